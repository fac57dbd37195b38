"""Read and write OCaml's Marshal, without OCaml.

    name, numbers = marshalry.ocaml.loads(data)    # of the type string * int list
    print(name.decode(), marshalry.ocaml.to_list(numbers))
    data = marshalry.ocaml.dumps(("ann", [1, 2]))

The data has no types. An `int` is also a `bool`, a `char`, `()`, `[]`, `None` or a constant constructor. A string is
`bytes`. A tuple, a record, an array, a constructor with arguments and the cell of a list are each a `Block`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._errors import Error
from ._records import Record, Shown

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, SupportsRead, SupportsWrite
    from typing_extensions import Unpack

    from ._typing import Limits, Source

__all__ = [
    "Bigarray",
    "Block",
    "CodePointer",
    "CompilerFile",
    "Custom",
    "FloatArray",
    "Infix",
    "Int32",
    "Int64",
    "Nativeint",
    "Z",
    "dump",
    "dumps",
    "load",
    "load_compiler_file",
    "loads",
    "to_list",
]


def loads(data: ReadableBuffer, /, **limits: Unpack[Limits]) -> Any:
    """Reads a value, as `Marshal.from_string` does. Bytes after it are ignored. Bad input raises `marshalry.Error`."""
    return _native.loads_ocaml(data, limits)


def load(file: SupportsRead[bytes], /, **limits: Unpack[Limits]) -> Any:
    """Reads one value from a binary file, and leaves the file just after it. At the end it raises an `EOFError`."""
    return _native.load_ocaml(file, limits)


def dumps(
    value: object,
    /,
    *,
    no_sharing: bool = False,
    compat_32: bool = False,
    compressed: bool = False,
    **limits: Unpack[Limits],
) -> bytes:
    """Gives the bytes of a value, as `Marshal.to_string` does with those flags.

    A tuple is a block with the tag 0, a list an OCaml list, a `str` its UTF-8, and None the integer 0.
    """
    return _native.dumps_ocaml(value, no_sharing, compat_32, compressed, limits)


def dump(value: object, file: SupportsWrite[bytes], /, **options: Any) -> None:
    """Writes what `dumps` gives to a binary file."""
    file.write(dumps(value, **options))


class CompilerFile(NamedTuple):
    """A file of the compiler: its `kind`, such as "cmi", the `version` of that, and its `values` with their names."""

    kind: str
    version: int
    values: list[tuple[str, Any]]


def load_compiler_file(source: Source, /, **limits: Unpack[Limits]) -> CompilerFile:
    """Reads a `.cmi`, `.cmt`, `.cmo`, `.cma`, `.cmx` or `.cmxa` from a path, bytes, a binary file or a `Member`."""
    return CompilerFile(*_native.load_compiler_file(source, limits))


def to_list(value: object) -> list[Any]:
    """The items of an OCaml list. A value that is no list, or one without an end, raises `marshalry.Error`."""
    items = []
    cells = set()
    while isinstance(value, Block) and value.tag == 0 and len(value.fields) == 2 and id(value) not in cells:
        cells.add(id(value))
        item, value = value.fields
        items.append(item)
    if type(value) is not int or value != 0:
        raise Error("the value is no list that ends")
    return items


class Block(Record):
    """A `tag` and a list of `fields`, which indexing and iteration reach too.

    The tag is 0 for a tuple, a record or an array. For a constructor it is its number among those with arguments.
    """

    __slots__ = ("fields", "tag")
    __match_args__ = ("tag", "fields")

    def __init__(self, tag: int, fields: Iterable[Any] = ()) -> None:
        self.tag = tag
        self.fields = list(fields)

    def __getitem__(self, index: int) -> Any:
        return self.fields[index]

    def __setitem__(self, index: int, value: object) -> None:
        self.fields[index] = value

    def __iter__(self) -> Iterator[Any]:
        return iter(self.fields)

    def __len__(self) -> int:
        return len(self.fields)


class FloatArray(Shown, list[float]):
    """A `float array`, or a record of floats. It compares as a list."""

    def _arguments(self) -> list[Any]:
        return [list(self)]


class _Boxed(Shown, int):
    def _arguments(self) -> list[Any]:
        return [int(self)]

    def __str__(self) -> str:
        return str(int(self))


class Int32(_Boxed):
    """An `int32`. It compares as an `int`."""


class Int64(_Boxed):
    """An `int64`. It compares as an `int`."""


class Nativeint(_Boxed):
    """A `nativeint`. It compares as an `int`."""


class Z(_Boxed):
    """Zarith's `Z.t`. A small one is written as a plain `int`, and so is read as one."""


class _Opaque(Record):
    """A value that is written back as it was read. Only `loads` makes one."""

    _marshalled: bytes

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is read-only")


class Bigarray(_Opaque):
    """A bigarray, which is read-only. `element` is its kind, such as "float64", and `layout` is "c" or "fortran".

    `values` are its numbers in the order of memory. A complex number is two of them.
    """

    __match_args__ = ("element", "layout", "dimensions", "values")
    element: str
    layout: str
    dimensions: tuple[int, ...]
    values: tuple[float, ...]

    def __init__(self, element: str, layout: str, dimensions: list[int], values: list[float], marshalled: bytes):
        vars(self).update(element=element, layout=layout, dimensions=tuple(dimensions), values=tuple(values))
        vars(self)["_marshalled"] = marshalled


class Custom(_Opaque):
    """Any other custom block, which is read-only. `value` is its number if it is one, as the Num library's `nat`."""

    __match_args__ = ("identifier", "payload")
    identifier: str
    payload: bytes
    value: int | None

    def __init__(self, identifier: str, payload: bytes, value: int | None, marshalled: bytes) -> None:
        vars(self).update(identifier=identifier, payload=payload, value=value, _marshalled=marshalled)


class CodePointer(Record):
    """The code of a closure: an `offset` in the program that has the `digest`."""

    __match_args__ = ("offset", "digest")

    def __init__(self, offset: int, digest: bytes) -> None:
        self.offset = offset
        self.digest = digest


class Infix(Record):
    """One of several mutually recursive functions, which starts `offset` bytes into the block `closure`."""

    __match_args__ = ("offset", "closure")

    def __init__(self, offset: int, closure: Block) -> None:
        self.offset = offset
        self.closure = closure
