"""Answers for the `dis` of the interpreter that runs it, any Python from 3.4 on.

Each line of standard input is a request, with tabs between its words:

    library                    print the folders of the interpreter's modules
    compile SOURCE OUT         marshal the module's code to OUT, unless the source does not compile
    function SOURCE OUT        the same for the code of the module's first function
    list HEADER-LENGTH FILE    print `file`, then for each code object `code` and a line for each instruction

An instruction's line has its offset, name, argument, target, line and meaning, with tabs between them.
"""

import dis
import marshal
import sys
import warnings

MYPY = False
if MYPY:
    from types import CodeType
    from typing import Dict, List, Optional


def inner(code: "CodeType") -> "List[CodeType]":
    return [constant for constant in code.co_consts if hasattr(constant, "co_code")]


def lines_by_offset(code: "CodeType") -> "Dict[int, Optional[int]]":
    """Where the line changes. Before 3.13, `dis` does not say where a stretch has none, though the code object does."""
    if not hasattr(code, "co_lines"):
        return dict(dis.findlinestarts(code))
    lines = dict.fromkeys(range(0, len(code.co_code), 2))  # type: Dict[int, Optional[int]]
    for start, end, line in code.co_lines():
        lines.update(dict.fromkeys(range(start, end, 2), line))
    return lines


def list_code(code: "CodeType", lines: "List[str]") -> None:
    lines.append("code\t" + code.co_name)
    starts, line = lines_by_offset(code), None
    for found in dis.get_instructions(code):
        line = starts.get(found.offset, line)
        target = found.argval if found.opcode in dis.hasjrel or found.opcode in dis.hasjabs else None
        fields = (found.offset, found.opname, found.arg, target, line, found.argrepr)
        lines.append("\t".join("" if field is None else str(field) for field in fields))
    for constant in inner(code):
        list_code(constant, lines)


def answer(request: str, first: str = "", second: str = "") -> "List[str]":
    if request == "library":
        return sys.path
    if request == "list":
        with open(second, "rb") as file:
            lines = ["file"]
            list_code(marshal.loads(file.read()[int(first) :]), lines)
        return lines
    try:
        with open(first, "rb") as file:
            code = compile(file.read(), "sample.py", "exec")
    except SyntaxError:
        return []
    with open(second, "wb") as out:
        marshal.dump(code if request == "compile" else inner(code)[0], out)
    return []


def main() -> None:
    warnings.simplefilter("ignore")
    for request in sys.stdin:
        lines = answer(*request.rstrip("\n").split("\t"))
        sys.stdout.buffer.write("".join(line + "\n" for line in lines).encode("utf-8"))


if __name__ == "__main__":
    main()
