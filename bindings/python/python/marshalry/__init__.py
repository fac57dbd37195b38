"""Read and write the marshal data and `.pyc` files of any Python, without running anything in them.

    pyc = marshalry.load_pyc("app.cpython-38.pyc")
    for code in pyc.code.walk():
        print(code.co_name, code.co_names)

`loads`, `load`, `dumps` and `dump` are those of `marshal`, with the keyword `python` for the release. `unwrap`,
`open_archive` and `find` reach data inside other data. The modules `marshalry.ruby` and `marshalry.ocaml` read and
write those languages' Marshal.

Bad input raises `Error`. The keywords `max_input`, `max_memory`, `max_depth`, `max_decompressed`, `max_output` and
`max_hashing` bound what an input may cost.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native, ocaml, ruby
from ._errors import Error, LimitError, TruncatedError
from ._frozendict import frozendict
from ._native import Archive, Code, Find, Member, dumps, find, load, load_pyc, loads, open_archive, unwrap, wrap
from ._tuples import Handler, Header, Instruction, Pyc, Unwrapped

if TYPE_CHECKING:
    from _typeshed import SupportsWrite
    from typing_extensions import Unpack

    from ._typing import Limits

__all__ = [
    "RELEASES",
    "Archive",
    "Code",
    "Error",
    "Find",
    "Handler",
    "Header",
    "Instruction",
    "LimitError",
    "Member",
    "Pyc",
    "TruncatedError",
    "Unwrapped",
    "dump",
    "dumps",
    "find",
    "frozendict",
    "load",
    "load_pyc",
    "loads",
    "ocaml",
    "open_archive",
    "ruby",
    "unwrap",
    "version",
    "wrap",
]

__version__: str = _native.VERSION

RELEASES: tuple[str, ...] = tuple(_native.releases())
"""What the keyword `python` takes."""

version: int = _native.marshal_version()
"""The marshal version that `dumps` writes for the running Python, as `marshal.version`."""


def dump(
    value: object,
    file: SupportsWrite[bytes],
    /,
    version: int | None = None,
    *,
    python: str | int | None = None,
    allow_code: bool = True,
    **limits: Unpack[Limits],
) -> int:
    """Writes what `dumps` gives to a binary file, and tells how many bytes that were. On an error it writes nothing."""
    data = dumps(value, version, python=python, allow_code=allow_code, **limits)
    file.write(data)
    return len(data)
