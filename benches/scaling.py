"""Runs each command on an input and on one ten times as large, and prints how its time and its memory grow.

Usage: python3 benches/scaling.py MARSHALRY. It needs Python 3.11 or later on Linux, and fails if a cost grows much
faster than its input.
"""

from __future__ import annotations

import base64
import dis
import gzip
import importlib.util
import marshal
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

# A larger input falls out of the processor's caches, so even linear work may grow by more than ten.
MOST_GROWTH = 20
# Shorter times are mostly the start of the process.
SHORTEST_SECONDS = 0.02

# Linux counts a parent's memory into the peak of its child, so a small interpreter of its own starts each command.
LAUNCHER = """
import os, sys
quiet = [(os.POSIX_SPAWN_OPEN, descriptor, os.devnull, os.O_WRONLY, 0) for descriptor in (1, 2)]
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet), 0)
print(os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


def pyc(instructions: list[tuple[str, int]], times: int) -> bytes:
    bytecode = bytes(byte for name, argument in instructions for byte in (dis.opmap[name], argument))
    code = compile("x = 1", "m.py", "exec").replace(co_code=bytecode * times)
    return importlib.util.MAGIC_NUMBER + bytes(12) + marshal.dumps(code)


def functions(folder: Path, size: int) -> None:
    (folder / "a.pyc").write_bytes(pyc([("LOAD_CONST", 0), ("POP_TOP", 0)], size // 2))
    (folder / "b.pyc").write_bytes(pyc([("LOAD_NAME", 0), ("STORE_NAME", 0)], size // 2))


def jumps(folder: Path, size: int) -> None:
    (folder / "a.pyc").write_bytes(pyc([("JUMP_FORWARD", 0)], size))
    (folder / "b.pyc").write_bytes(pyc([("JUMP_FORWARD", 1), ("JUMP_FORWARD", 0)], size // 2))


def archives(folder: Path, size: int) -> None:
    for name, times in (("a.zip", 1), ("b.zip", 2)):
        member = pyc([("NOP", 0)], times)
        with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive:
            for number in range(size):
                archive.writestr(f"{number // 1000}/{number}.pyc", member)


def records(folder: Path, size: int) -> None:
    data = marshal.dumps([{"id": number, "name": f"user{number}"} for number in range(size)])
    (folder / "wrapped").write_bytes(base64.b64encode(gzip.compress(data, 0)))


def ruby_long(number: int) -> bytes:
    return b"\x04" + number.to_bytes(4, "little")


def ruby_objects(folder: Path, size: int) -> None:
    name = b":" + ruby_long(5 * size) + b"A" * (5 * size)
    (folder / "objects").write_bytes(b"\x04\x08[" + ruby_long(size + 1) + name + b"o;\x00\x00" * size)


def ruby_arrays(folder: Path, size: int) -> None:
    depth = 50_000
    (folder / "arrays").write_bytes(
        b"\x04\x08[" + ruby_long(size // depth) + (b"[\x06" * depth + b"0") * (size // depth)
    )


def false_starts(folder: Path, size: int) -> None:
    (folder / "starts").write_bytes(b"\x04\x08[\x04\xe3\x00\x00\x00\x84\x95\xa6\xbe" * size)


# What is counted, how the input is made, the larger count, and the commands.
CASES: list[tuple[str, Callable[[Path, int], None], int, list[str]]] = [
    ("instructions with nothing in common", functions, 1_000_000, ["diff --full a.pyc b.pyc"]),
    ("jumps", jumps, 1_000_000, ["dis a.pyc", "dis --json a.pyc", "explain a.pyc", "diff --full a.pyc b.pyc"]),
    (
        "members of a zip",
        archives,
        100_000,
        ["check a.zip", "dis a.zip", "to-json a.zip", "find a.zip", "extract a.zip -o out", "diff a.zip b.zip"],
    ),
    ("wrapped records", records, 1_000_000, ["check wrapped", "show wrapped", "to-json --exact wrapped"]),
    ("Ruby objects of one long class", ruby_objects, 1_000_000, ["show --full objects", "explain objects"]),
    ("nested Ruby arrays", ruby_arrays, 1_500_000, ["show --full arrays", "explain arrays"]),
    ("false starts", false_starts, 1_000_000, ["find starts"]),
]


def cost(command: list[str], folder: str) -> tuple[float, float]:
    """The processor's seconds, and the peak of resident memory in MiB."""
    printed = subprocess.check_output([sys.executable, "-S", "-c", LAUNCHER, *command], cwd=folder, text=True)
    status, seconds, memory = printed.split()
    if int(status) != (1 if command[1] == "diff" else 0):
        sys.exit(f"{' '.join(command)} ended with status {status}")
    return float(seconds), float(memory)


def main() -> None:
    program = str(Path(sys.argv[1]).resolve())
    worst = 0.0
    for counted, make, size, jobs in CASES:
        with tempfile.TemporaryDirectory() as small, tempfile.TemporaryDirectory() as large:
            make(Path(small), size // 10)
            make(Path(large), size)
            for job in jobs:
                short, little = cost([program, *job.split()], small)
                seconds, memory = cost([program, *job.split()], large)
                time_growth, memory_growth = seconds / max(short, SHORTEST_SECONDS), memory / little
                worst = max(worst, time_growth, memory_growth)
                print(
                    f"{size:9,} {counted:36} {job:26} {seconds:6.2f} s {time_growth:5.1f}x"
                    f" {memory:6.0f} MiB {memory_growth:5.1f}x"
                )
    if worst > MOST_GROWTH:
        sys.exit(f"a cost grew {worst:.0f} times")


if __name__ == "__main__":
    main()
