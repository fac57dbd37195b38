"""Writes vectors/RELEASE.txt: code objects, each followed by what that release's own `dis` makes of it.

Usage: python3.14 make_vectors.py RELEASE=PROGRAM..., as in 3.15=python3.15 pypy3.11=pypy3.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Dict, Iterator, List

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "python"))

import opcode_probe  # noqa: E402
import toml_subset  # noqa: E402

# A function with some of every table, whose bytecode is then replaced.
HOST = "def host(a, b, c, d):\n    e = 1\n    x.y.z(2, 3, 4)\n    return lambda: (a, b, e)\n"

# A release leaves out those that it cannot compile.
SOURCES = [
    "import os\nfrom os import sep\nx = 0.1\nx = 1e100\nx = 1e15\nx = 100.0\nx = 1.0e-7\nx = 0.3333333333333333\n",
    "x = 'it\\'s'\nx = '\\'\"'\nx = '\\n\\t\\r\\0\\177\\377\\\\'\n",
    "try:\n    from . import x\nexcept KeyError:\n    pass\n",
    "x = 2.9802322387695312e-08\n",  # Two texts of 17 digits are equally near to it.
    "x = 5L\nx = 123456789012345678901234567890L\n",
    "x = 0.1j\nx = 1 - 2.5j\nx = -0.0\nx = 123456789012345678901234567890j\n",
    "x = u'\\351\\n\\u20ac\\u0378\\u200b\\u00a0\\u32ff'\n",
    "x = '\\U00010000\\U0001fae8\\ud800', b'\\xff\"', (1,), (), ..., None, True, 1e999\nx in {'only'}\nx[1:2]\n",
    "def f(a, b):\n    for i in a:\n        if i > b or not i:\n            continue\n        try:\n"
    "            return g(i)\n        except KeyError:\n            break\n" + "\n" * 300 + "    return 0\n",
    "class C(B):\n    async def f(self, a=1, *, k=2):\n        async with a as b:\n            async for c in b:\n"
    "                yield f'{c!r:>{k}}', super().f(), [a for _ in c]\n",
]


def arguments(row: Dict[str, Any]) -> List[int]:
    """Arguments that show all that an opcode's row says."""
    shift, operand = row.get("shift", 0), row.get("operand")
    marks = [(1 << shift) | mark["bit"] for mark in row.get("marks", [])]
    if operand == "choice":
        return [index << shift for index in range(len(row["texts"]))] + marks
    if operand == "flags":
        return [1 << bit for bit in range(len(row["texts"]))] + [3]
    special = {"number": 3, "two-locals": 0x12, "call-counts": 0x102, "absolute": 2, None: 0}
    return [special.get(operand, 1 << shift), *marks]


def every_opcode(table: Dict[str, Any]) -> Iterator[int]:
    """Bytecode with each opcode of a table. Old releases can list the unknown ones too, so they get all 256."""
    rows, is_old = table["opcodes"], table["encoding"] == "bytes"
    counting = next(code for code, row in rows.items() if row["name"] == "BUILD_TUPLE")
    first_with_argument = min(code for code, row in rows.items() if "operand" in row)
    for code in range(256) if is_old else sorted(rows):
        row = rows.get(code, {})
        for argument in arguments(row):
            width = 1 if not is_old else 2 if code >= first_with_argument else 0
            yield from [code, *argument.to_bytes(width, "little"), *bytes(2 * row.get("caches", 0))]
        if row.get("operand") == "extension":
            yield from [counting, *(1).to_bytes(2 if is_old else 1, "little")]


def with_bytecode(marshalled: bytes, bytecode: bytes) -> bytes:
    """The bytecode is the first string of a code object, and only small integers stand before it."""
    start = next(at for at, byte in enumerate(marshalled) if byte & 0x7F == ord("s")) + 1
    end = start + 4 + int.from_bytes(marshalled[start : start + 4], "little")
    return marshalled[:start] + len(bytecode).to_bytes(4, "little") + bytecode + marshalled[end:]


def vectors(release: str, program: str, folder: Path) -> Iterator[str]:
    def ask(*words: object) -> str:
        script = "old_dis_oracle.py" if release.removeprefix("pypy")[0] in "12" else "dis_oracle.py"
        request = "\t".join(map(str, words)) + "\n"
        # Python 1.0 crashes on a syntax error, so a source that does not compile shows only in the missing output.
        command, check = [program, str(HERE / script)], words[0] != "compile"
        return subprocess.run(command, input=request, stdout=subprocess.PIPE, encoding="utf-8", check=check).stdout

    tables = toml_subset.loads((HERE.parents[1] / "spec/opcodes.toml").read_text("utf-8"))["table"]
    source, out = folder / "source.py", folder / "code"
    for text in [HOST, *SOURCES]:
        source.write_text(text)
        out.unlink(missing_ok=True)
        ask("function" if text is HOST else "compile", source, out)
        if text is HOST:
            table = opcode_probe.resolved(tables, "1.1" if release == "1.2" else release)
            out.write_bytes(with_bytecode(out.read_bytes(), bytes(every_opcode(table))))
        if out.exists():
            yield f"value\t{out.read_bytes().hex()}\n" + ask("list", 0, out)


def main() -> None:
    for pair in sys.argv[1:]:
        release, program = pair.split("=")
        with tempfile.TemporaryDirectory() as folder:
            (HERE / "vectors" / f"{release}.txt").write_text("".join(vectors(release, program, Path(folder))), "utf-8")


if __name__ == "__main__":
    main()
