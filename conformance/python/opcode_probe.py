"""Finds the opcodes of the interpreter that runs it, any Python from 3.6 on, and prints what the spec lacks.

Each fact comes from handing one made-up instruction to the interpreter's own `dis`. Nothing is ever executed.
`probe.py` runs this as its last part.
"""

import dis
import sys
import textwrap
import unicodedata
from typing import Any, Dict, Iterator, List, Optional, Set

from toml_subset import Table, inline

# The keys that a table takes over from its base.
INHERITED = [
    "encoding",
    "jump_unit",
    "labels",
    "misnames_cells",
    "unicode",
    "float_digits",
    "complex_digits",
    "escapes",
]
# An interpreter makes these while it runs, and cannot load them from a file.
RUN_TIME_ONLY = ("<", "INSTRUMENTED_", "ENTER_EXECUTOR", "TRACE_RECORD")
# These have a name, but no compiler writes them.
PLACEHOLDERS = ("CACHE", "RESERVED", "INTERPRETER_EXIT")
# Control never passes from these to the next instruction, so bytecode can end with one.
ENDINGS = ("RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "RERAISE", "JUMP_ABSOLUTE", "JUMP_BACKWARD")
# The instruction under test stands this far in, so that it has room to jump back.
START = 16
ARGUMENTS = range(256)


class MadeUpCode:
    """Looks to `dis` like a code object whose tables are long enough for every argument."""

    co_consts = tuple(f"const{index}" for index in ARGUMENTS)
    co_names = tuple(f"name{index}" for index in ARGUMENTS)
    co_varnames = co_cellvars = tuple(f"variable{index}" for index in ARGUMENTS)

    def __init__(self, opcode: int, argument: int) -> None:
        padding = bytes([dis.opmap["POP_TOP"], 0])
        self.co_code = padding * (START // 2) + bytes([opcode, argument]) + padding * 16

    def _varname_from_oparg(self, index: int) -> str:
        return self.co_varnames[index]

    def __getattr__(self, name: str) -> Any:
        return getattr(compile("", "", "exec"), name)


def listed(opcode: int, argument: int) -> List[dis.Instruction]:
    """The instruction under test, and those after it."""
    code: Any = MadeUpCode(opcode, argument)
    return [instruction for instruction in dis.get_instructions(code) if instruction.offset >= START]


def meaning(opcode: int, argument: int) -> Optional[str]:
    """What `dis` prints in brackets, or None if the argument is out of range."""
    try:
        return listed(opcode, argument)[0].argrepr
    except IndexError:
        return None


def jump(opcode: int) -> Table:
    near, far = listed(opcode, 0)[0], listed(opcode, 1)[0]
    direction = "absolute" if opcode in dis.hasjabs else "forward" if far.argval > near.argval else "backward"
    found: Table = {"operand": direction}
    if far.argrepr and not far.argrepr.startswith("to "):
        found["preposition"] = far.argrepr.split()[0]
    return found


def packing(opcode: int) -> Table:
    """How many bits lie below the index, and what each of them adds to the meaning."""
    first = listed(opcode, 0)[0]
    shift = next(bits for bits in range(8) if listed(opcode, 1 << bits)[0].argval != first.argval)
    texts = {1 << bit: listed(opcode, 1 << bit)[0].argrepr for bit in range(shift)}
    marks = [{"bit": bit, "text": text.replace(first.argrepr, "{}")} for bit, text in texts.items()]
    found = {"shift": shift, "marks": [mark for mark in marks if mark["text"] != "{}"]}
    return {key: value for key, value in found.items() if value}


def halves(name: str) -> List[str]:
    """The two instructions whose work one with two variables does."""
    splits = ([name[:at], name[at + 1 :]] for at in range(len(name)))
    return next(split for split in splits if all(half in dis.opmap for half in split))


def texts_of(opcode: int, shift: int) -> Table:
    """An operand that indexes none of the code object's tables."""
    if not any(meaning(opcode, argument) for argument in range(4)):
        return {"operand": "number"}
    texts = [meaning(opcode, argument) for argument in range(0, 256, 1 << shift)]
    if None in texts:
        return {"operand": "choice", "texts": texts[: texts.index(None)]}
    flags = [text for text in (texts[1 << bit] for bit in range(8 - shift)) if text]
    joined = (", ".join(flag for bit, flag in enumerate(flags) if index >> bit & 1) for index in range(len(texts)))
    if texts == list(joined):
        return {"operand": "flags", "texts": flags}
    # `dis` ignores the higher bits of some operands, so their texts repeat.
    distinct = len(set(texts))
    if len(set(texts[:distinct])) == distinct < len(texts):
        return {"operand": "choice", "texts": texts[:distinct]}
    return {"operand": "unknown"}


def operand(opcode: int) -> Table:
    instruction = listed(opcode, 0)[0]
    if instruction.arg is None:
        return {}
    if opcode == dis.EXTENDED_ARG:
        return {"operand": "extension"}
    if opcode in dis.hascompare:
        packed = packing(opcode)
        return {"operand": "choice", **packed, **texts_of(opcode, packed.get("shift", 0))}
    if opcode in dis.hasjrel or opcode in dis.hasjabs:
        found = jump(opcode)
    elif opcode in dis.hasconst:
        found = {"operand": "constant"}
    elif opcode in dis.haslocal and isinstance(instruction.argval, tuple):
        shift = next(bits for bits in range(8) if listed(opcode, 1 << bits)[0].argval[0] != instruction.argval[0])
        found = {"operand": "two-locals", "shift": shift, "texts": halves(instruction.opname)}
    elif opcode in dis.hasname or opcode in dis.haslocal or opcode in dis.hasfree:
        kind = "name" if opcode in dis.hasname else "local" if opcode in dis.haslocal else "cell"
        found = {"operand": kind, **packing(opcode)}
    else:
        return texts_of(opcode, 0)
    return found if instruction.argrepr else {**found, "silent": True}


def opcodes() -> Dict[int, Table]:
    rows = {}
    for name, opcode in dis.opmap.items():
        if opcode < 256 and not name.startswith(RUN_TIME_ONLY):
            row = {"code": opcode, "name": name, **operand(opcode)}
            caches = (listed(opcode, 0)[1].offset - START) // 2 - 1
            if caches:
                row["caches"] = caches
            if name in PLACEHOLDERS:
                row["placeholder"] = True
            if name.startswith(ENDINGS):
                row["ends"] = True
            rows[opcode] = row
    return rows


def misnames_cells() -> bool:
    """Whether `dis` gives the name of another variable for a cell."""
    module = compile("def outer(plain):\n cell = 1\n return lambda: cell", "", "exec")
    outer = next(constant for constant in module.co_consts if hasattr(constant, "co_code"))
    return any(found.opname == "STORE_DEREF" and found.argval != "cell" for found in dis.get_instructions(outer))


def interpreter() -> Table:
    """The table of this interpreter, in the form that `resolved` gives."""
    near, far = (listed(dis.opmap["JUMP_FORWARD"], argument)[0] for argument in (0, 1))
    return {
        "encoding": "words",
        "jump_unit": far.argval - near.argval,
        "labels": far.argrepr.startswith("to L"),
        "misnames_cells": misnames_cells(),
        "unicode": unicodedata.unidata_version,
        "float_digits": 0,
        "complex_digits": 0,
        "escapes": "hex",
        "opcodes": opcodes(),
    }


def resolved(tables: List[Table], name: str) -> Table:
    """A table of the spec with all that it inherits, and its opcodes by number."""
    table = next(table for table in tables if table["name"] == name)
    whole = resolved(tables, table["base"]) if "base" in table else {"opcodes": {}}
    whole.update((key, table[key]) for key in INHERITED if key in table)
    added = table.get("opcodes", [])
    gone = table.get("remove", []) + [row["name"] for row in added]
    whole["opcodes"] = {code: row for code, row in whole["opcodes"].items() if row["name"] not in gone}
    whole["opcodes"].update((row["code"], row) for row in added)
    return whole


def wrapped(key: str, items: List[Any], indent: str = "") -> str:
    """A TOML array, on several lines if it is long."""
    line = f"{key} = {inline(items)}"
    if len(indent + line) <= 100:
        return line
    # Lines may break between items only, so the blanks inside items are hidden from `fill`.
    text = " ".join(inline(item).replace(" ", "\0") + "," for item in items)
    inner = indent + "    "
    lines = textwrap.fill(text, 116, initial_indent=inner, subsequent_indent=inner, break_on_hyphens=False)
    return f"{key} = [\n" + lines.replace("\0", " ") + f"\n{indent}]"


def row_text(row: Table) -> str:
    pairs = [
        wrapped(key, value, "    ") if key == "texts" else f"{key} = {inline(value)}" for key, value in row.items()
    ]
    return "    { " + ", ".join(pairs) + " },"


def entry(name: str, table: Table, base_name: Optional[str], base: Table) -> str:
    """The TOML of a table, as its difference from a base."""
    lines = ["[[table]]", f"name = {inline(name)}"] + ([f"base = {inline(base_name)}"] if base_name else [])
    lines += [f"{key} = {inline(table[key])}" for key in INHERITED if table.get(key) != base.get(key)]
    rows, old_rows = table["opcodes"], base["opcodes"]
    names = {row["name"] for row in rows.values()}
    removed = [row["name"] for _, row in sorted(old_rows.items()) if row["name"] not in names]
    if removed:
        lines.append(wrapped("remove", removed))
    changed = [row_text(row) for code, row in sorted(rows.items()) if row != old_rows.get(code)]
    if changed:
        lines += ["opcodes = [", *changed, "]"]
    return "\n".join(lines)


def shortest_entry(name: str, table: Table, tables: List[Table]) -> str:
    """The entry from whichever earlier release makes it shortest, or from none."""
    names = [other["name"] for other in tables if "/" not in other["name"]]
    earlier = names[: names.index(name)] if name in names else names
    entries = [entry(name, table, base, resolved(tables, base)) for base in reversed(earlier)]
    return min([entry(name, table, None, {"opcodes": {}}), *entries], key=lambda text: text.count("\n"))


def code_points(version: Table) -> Set[int]:
    spans = (span.split("-") for span in version["adds"])
    return {point for span in spans for point in range(int(span[0], 16), int(span[-1], 16) + 1)}


def unicode_entry(name: str, added: Set[int]) -> str:
    firsts = sorted(point for point in added if point - 1 not in added)
    lasts = sorted(point for point in added if point + 1 not in added)
    spans = [f"{first:x}" if first == last else f"{first:x}-{last:x}" for first, last in zip(firsts, lasts)]
    return f"[[unicode]]\nname = {inline(name)}\n" + wrapped("adds", spans)


def advice(release: str, tables: List[Table], unicode_versions: List[Table]) -> Iterator[str]:
    """What `spec/opcodes.toml` and `spec/printable.toml` need for this interpreter, whose release has that name."""
    table = interpreter()
    if all(version["name"] != table["unicode"] for version in unicode_versions):
        printable = {point for point in range(sys.maxunicode + 1) if chr(point).isprintable()}
        added = printable.difference(*map(code_points, unicode_versions))
        yield "# spec/printable.toml: add\n" + unicode_entry(table["unicode"], added)
    if all(other["name"] != release for other in tables):
        yield "# spec/opcodes.toml: add\n" + shortest_entry(release, table, tables)
    elif resolved(tables, release) != table:
        yield f"# spec/opcodes.toml: replace the table {release}\n" + shortest_entry(release, table, tables)
