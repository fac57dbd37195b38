"""The named tuples that functions give."""

from __future__ import annotations

from typing import NamedTuple

from ._native import Code


class Header(NamedTuple):
    """The start of a `.pyc`. `bytes(header) + dumps(code)` is a whole file.

    `mode` is "timestamp", with the `mtime` and from Python 3.3 on the `source_size`, or else "checked-hash" or
    "unchecked-hash", with the `source_hash`. `data` is the header as it is written.
    """

    magic: int
    mode: str
    mtime: int | None
    source_size: int | None
    source_hash: bytes | None
    data: bytes

    def __bytes__(self) -> bytes:
        return self.data


class Pyc(NamedTuple):
    """A `.pyc` file. `release` is that of the Python that wrote it, such as "3.8" or "pypy3.11"."""

    header: Header
    release: str
    code: Code


class Instruction(NamedTuple):
    """One instruction. `arg` is None where the opcode takes none, and `target` is the offset that a jump goes to."""

    offset: int
    opname: str
    arg: int | None
    argrepr: str
    line: int | None
    target: int | None


class Handler(NamedTuple):
    """An exception between the offsets `start` and `end` goes to `target`, with the stack cut to `depth`."""

    start: int
    end: int
    target: int
    depth: int
    lasti: bool


class Unwrapped(NamedTuple):
    """The `data` inside some `wrappers`, which are named innermost first.

    `notes` are what a person should be told, such as that a signature was not checked.
    """

    data: bytes
    wrappers: list[str]
    notes: list[str]
