"""What oracle.py and describe.py do, for Python 1.5 and 2.0. It answers `about`, `dump`, `load` and `pyc`.

Those releases have no JSON, no `+=`, no comprehensions, and at first no methods of strings. A question is read as a
Python literal, and an answer is put together as text. The types stand in comments.
"""

import marshal
import os
import py_compile
import string
import struct
import sys
import tempfile

MYPY = 0
if MYPY:
    from typing import Any, Callable

HEADER_SIZE = 8
KINDS = {"string": "bytes", "str": "bytes", "unicode": "str", "long int": "int", "dictionary": "dict"}
NUMBER_FIELDS = ["argcount", "stacksize", "flags", "firstlineno"]
join = vars(string)["join"]  # type: Callable[[Any, str], str]


def quoted(text):
    # type: (str) -> str
    return '"' + text + '"'


def json_list(function, items):
    # type: (Any, Any) -> str
    return "[" + join(map(function, items), ",") + "]"


def json_object(fields):
    # type: (list[tuple[str, str]]) -> str
    return "{" + join(map(lambda field: quoted(field[0]) + ":" + field[1], fields), ",") + "}"


def to_hex(data):
    # type: (Any) -> str
    return quoted(join(map(lambda byte: "%02x" % ord(byte), data), ""))


def from_hex(text):
    # type: (str) -> Any
    data = ""
    for at in range(0, len(text), 2):
        data = data + chr(eval("0x" + text[at : at + 2]))
    return data


def bits(number):
    # type: (float) -> str
    """The bytes are taken from memory, because the portable formats of `struct` lose the sign of zero."""
    little_endian = list(struct.pack("d", number))
    little_endian.reverse()
    return to_hex(little_endian)


def describe_code(code):
    # type: (Any) -> str
    fields = []
    for name in NUMBER_FIELDS:
        fields.append((name, str(getattr(code, "co_" + name))))
    for name in ["names", "varnames", "consts"]:
        fields.append((name, json_list(describe, getattr(code, "co_" + name))))
    for name in ["filename", "name", "lnotab", "code"]:
        fields.append((name, describe(getattr(code, "co_" + name))))
    return json_object(fields)


def describe(value):
    # type: (Any) -> str
    kind = KINDS.get(type(value).__name__, type(value).__name__)
    if value is None:
        kind, contents = "none", "null"
    elif kind == "ellipsis":
        contents = "null"
    elif kind == "int":
        contents = quoted(vars(string)["replace"](repr(value), "L", ""))
    elif kind == "float":
        contents = bits(value)
    elif kind == "complex":
        contents = json_list(bits, [value.real, value.imag])
    elif kind == "bytes":
        contents = to_hex(value)
    elif kind == "str":
        contents = quoted(join(map(lambda letter: "\\u%04x" % ord(letter), value), ""))
    elif kind == "dict":
        contents = json_list(lambda entry: json_list(describe, entry), value.items())
    elif kind == "code":
        contents = describe_code(value)
    else:
        contents = json_list(describe, value)
    return json_object([(kind, contents)])


def about(question):
    # type: (dict[str, Any]) -> str
    interpreter = "CPython " + vars(string)["split"](sys.version)[0]
    return json_object([("interpreter", quoted(interpreter)), ("release", quoted(sys.version[:3])), ("version", "0")])


def dump(question):
    # type: (dict[str, Any]) -> str
    scope = {}  # type: dict[str, Any]
    try:
        exec(question["source"], scope)
    except (NameError, SyntaxError):  # A type that this release lacks.
        return "[]"
    data = marshal.dumps(scope["v"])
    return "[" + json_object([("hex", to_hex(data)), ("value", describe(marshal.loads(data)))]) + "]"


def load(question):
    # type: (dict[str, Any]) -> str
    try:
        value = marshal.loads(from_hex(question["hex"]))
    except Exception:
        error = sys.exc_info()  # type: Any
        return json_object([("error", quoted(error[0].__name__ + ": " + str(error[1])))])
    return json_object([("value", describe(value))])


def pyc(question):
    # type: (dict[str, Any]) -> str
    path = tempfile.mktemp()
    source = open(path, "w")
    source.write(question["source"])
    source.close()
    os.utime(path, (question["mtime"], question["mtime"]))
    py_compile.compile(path, path + "c", "m.py")
    data = open(path + "c", "rb").read()
    os.remove(path)
    os.remove(path + "c")
    return json_object([("hex", to_hex(data)), ("value", describe(marshal.loads(data[HEADER_SIZE:])))])


QUESTIONS = {"about": about, "dump": dump, "load": load, "pyc": pyc}

for line in sys.stdin.readlines():
    question = eval(line)
    sys.stdout.write(QUESTIONS[question["ask"]](question) + "\n")
