# Answers the requests of dis_oracle.py in Python 1.0 to 2.7, whose `dis` can only print. `list` gives that text as it
# is, after a line that names the absolute jumps, for which it shows no target.
#
# Python 1.0 must be able to read this, and has no docstrings, string methods, annotations or `with`.
# mypy: ignore-errors
# ruff: noqa: SIM115

import dis
import marshal
import string
import sys

CODE = type(compile("1\n", "", "exec"))


def say(line):
    sys.stdout.write(line + "\n")


def inner(code):
    found = []
    for constant in code.co_consts:
        if type(constant) is CODE:
            found.append(constant)
    return found


def list_code(code):
    # A lambda of Python 1.0 has None for its name.
    say("code\t" + (code.co_name or "None"))
    dis.disco(code)
    for constant in inner(code):
        list_code(constant)


def list_file(header_length, path):
    say("file")
    for opcode in dis.hasjabs:
        say("absolute\t" + dis.opname[opcode])
    file = open(path, "rb")
    file.seek(header_length)
    list_code(marshal.load(file))


def write_compiled(request, source, path):
    try:
        code = compile(open(source, "r").read(), "sample.py", "exec")
    except SyntaxError:
        return
    if request == "function":
        code = inner(code)[0]
    out = open(path, "wb")
    marshal.dump(code, out)
    out.close()


def main():
    # Up to 1.4, `dis` takes the count of this opcode for the index of a name, and fails if there is no such name.
    if "UNPACK_VARARG" in dis.opname:
        dis.hasname.remove(dis.opname.index("UNPACK_VARARG"))
    for line in sys.stdin.readlines():
        words = string.splitfields(line[:-1], "\t")
        if words[0] == "library":
            say(string.joinfields(sys.path, "\n"))
        elif words[0] == "list":
            list_file(string.atoi(words[1]), words[2])
        else:
            write_compiled(words[0], words[1], words[2])


main()
