"""Read and write Ruby's Marshal, without Ruby. No class need exist, and no code runs.

    actor = marshalry.ruby.loads(data)
    actor.ivars["@level"] += 1
    data = marshalry.ruby.dumps(actor)

`nil`, booleans, numbers, arrays and hashes are Python's own. A string is `str`, or `bytes` if it is binary. A hash
whose keys no dict can hold is `Pairs`. All else has a class here, which compares by value.

A string, a regexp, an array, a hash or an object can also have instance variables and be extended with modules. Those
are the keywords and attributes `ivars` and `modules`, and `class_name` is the subclass of the first four.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta, timezone
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

from . import _native
from ._errors import Error
from ._native import Symbol
from ._records import Record, Shown

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, SupportsRead, SupportsWrite
    from typing_extensions import Self, Unpack

    from ._typing import Limits

__all__ = [
    "Array",
    "Bytes",
    "Class",
    "ClassOrModule",
    "Data",
    "Hash",
    "Module",
    "Object",
    "Pairs",
    "Regexp",
    "String",
    "Struct",
    "Symbol",
    "UserDefined",
    "UserMarshal",
    "dump",
    "dumps",
    "load",
    "loads",
]

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_SECOND = timedelta(seconds=1)


def loads(data: ReadableBuffer, /, **limits: Unpack[Limits]) -> Any:
    """Reads a value, as `Marshal.load` does. Bytes after it are ignored. Bad input raises `marshalry.Error`."""
    return _native.loads_ruby(data, limits)


def load(file: SupportsRead[bytes], /, **limits: Unpack[Limits]) -> Any:
    """Reads one value from a binary file, and leaves the file just after it. At the end it raises an `EOFError`."""
    return _native.load_ruby(file, limits)


def dumps(value: object, /, **limits: Unpack[Limits]) -> bytes:
    """Gives the bytes of a value, as `Marshal.dump` does. A tuple is an array, and a `datetime` a `Time`."""
    return _native.dumps_ruby(value, limits)


def dump(value: object, file: SupportsWrite[bytes], /, **limits: Unpack[Limits]) -> None:
    """Writes what `dumps` gives to a binary file."""
    file.write(dumps(value, **limits))


class _Extras(Shown):
    """What Ruby can add to any object. To give a value its first instance variable, assign a dict to `ivars`."""

    _keywords: ClassVar[tuple[str, ...]] = ("ivars", "modules")
    ivars: Any = MappingProxyType({})
    modules: tuple[str, ...] = ()


class _Subclassed(_Extras):
    _keywords: ClassVar[tuple[str, ...]] = ("class_name", *_Extras._keywords)
    class_name: str | None = None


class _HashExtras(_Subclassed):
    _keywords = ("default", "compare_by_identity", "ruby2_keywords", *_Subclassed._keywords)
    default: Any = None
    compare_by_identity: bool = False
    ruby2_keywords: bool = False


class String(_Subclassed, str):
    """A `str` that Ruby has in another `encoding` than UTF-8, or that has extras. It compares as a `str`."""

    encoding: str

    def __new__(cls, text: str = "", encoding: str = "UTF-8", **extras: Any) -> Self:
        self = super().__new__(cls, text)
        self.encoding = encoding
        self._set(extras)
        return self

    def _arguments(self) -> list[Any]:
        return [str.__str__(self), self.encoding]


class Bytes(_Subclassed, bytes):
    """A string that cannot be read as text in its `encoding`, or a binary one with extras. It compares as `bytes`."""

    encoding: str

    def __new__(cls, data: bytes = b"", encoding: str = "ASCII-8BIT", **extras: Any) -> Self:
        self = super().__new__(cls, data)
        self.encoding = encoding
        self._set(extras)
        return self

    def _arguments(self) -> list[Any]:
        return [bytes(memoryview(self)), self.encoding]


class Array(_Subclassed, list[Any]):
    """A list with extras. It compares as a list."""

    def __init__(self, items: Iterable[Any] = (), **extras: Any) -> None:
        list.__init__(self, items)
        self._set(extras)

    def _arguments(self) -> list[Any]:
        return [list(self)]


class Hash(_HashExtras, dict[Any, Any]):
    """A dict with a `default`, `compare_by_identity`, `ruby2_keywords` or extras. It compares as a dict.

    The default is only kept: a missing key raises `KeyError`.
    """

    def __init__(self, entries: Any = (), **extras: Any) -> None:
        dict.__init__(self, entries)
        self._set(extras)

    def _arguments(self) -> list[Any]:
        return [dict(self)]


class Pairs(_HashExtras, Record):
    """A hash that no dict can hold: a key is not hashable, as an array, or two are equal in Python, as 1 and 1.0.

    `pairs` is the list of its keys and values. A lookup searches that list, and finds the last key that is equal. It
    has the keywords of `Hash`.
    """

    __match_args__ = ("pairs",)

    def __init__(self, pairs: Iterable[tuple[Any, Any]] = (), **extras: Any) -> None:
        self.pairs = [(key, value) for key, value in pairs]
        self._set(extras)

    def __getitem__(self, key: object) -> Any:
        for candidate, value in reversed(self.pairs):
            if candidate == key:
                return value
        raise KeyError(key)

    def __iter__(self) -> Iterator[Any]:
        return (key for key, _ in self.pairs)

    def __len__(self) -> int:
        return len(self.pairs)

    def get(self, key: object, default: Any = None) -> Any:
        """The value for a key, or else `default`."""
        try:
            return self[key]
        except KeyError:
            return default

    def items(self) -> list[tuple[Any, Any]]:
        """The list `pairs`, so that one loop serves for this and for a dict."""
        return self.pairs


class Object(_Extras, Record):
    """A plain object. The names in `ivars` have their `@`, but for Ruby's hidden ones, such as a range's `begin`."""

    __match_args__ = ("class_name", "ivars")
    _keywords = ("modules",)

    def __init__(self, class_name: str, ivars: Mapping[str, Any] | None = None, **extras: Any) -> None:
        self.class_name = class_name
        self.ivars = dict(ivars or {})
        self._set(extras)


class Struct(_Extras, Record):
    """A `Struct` or a `Data` value. Ruby loads it only if the `members` are in the order of its class."""

    __match_args__ = ("class_name", "members")

    def __init__(self, class_name: str, members: Mapping[str, Any], **extras: Any) -> None:
        self.class_name = class_name
        self.members = dict(members)
        self._set(extras)


class Regexp(_Subclassed, Record):
    """A regexp, with the `source`, `options` and `encoding` that it has in Ruby. A source that is no text is bytes."""

    __match_args__ = ("source", "options", "encoding")

    def __init__(self, source: str | bytes, options: int = 0, encoding: str | None = None, **extras: Any) -> None:
        self.source = source
        self.options = options
        self.encoding = encoding or ("US-ASCII" if source.isascii() else "UTF-8")
        self._set(extras)


class UserDefined(_Extras, Record):
    """An object that wrote itself as the bytes `dump`, with `_dump`: a `Time`, or RPG Maker's `Table`."""

    __match_args__ = ("class_name", "dump", "encoding")

    def __init__(self, class_name: str, dump: bytes, encoding: str = "ASCII-8BIT", **extras: Any) -> None:
        self.class_name = class_name
        self.dump = dump
        self.encoding = encoding
        self._set(extras)

    def to_datetime(self) -> datetime:
        """A `Time` as a `datetime` with its offset, cut to microseconds. Any other object raises `marshalry.Error`."""
        time = _native.ruby_time(self)
        if time is None:
            raise Error(f"this {self.class_name} is no Time")
        seconds, nanoseconds, offset = time
        try:
            moment = _EPOCH + timedelta(seconds=seconds, microseconds=nanoseconds // 1000)
            return moment if offset is None else moment.astimezone(timezone(offset * _SECOND))
        except OverflowError:
            raise Error("the year is outside those that a datetime can have", "Inexpressible") from None


def _time_parts(moment: datetime) -> tuple[int, int, int | None]:
    """The Unix seconds, the nanoseconds, and the offset unless it is UTC. A naive `datetime` is in the local zone."""
    if moment.utcoffset() is None:
        moment = moment.astimezone()
    seconds, rest = divmod(moment - _EPOCH, _SECOND)
    offset = moment.utcoffset()
    return seconds, rest.microseconds * 1000, offset // _SECOND if offset else None


class _Dumped(_Extras, Record):
    __match_args__ = ("class_name", "dump")

    def __init__(self, class_name: str, dump: Any, **extras: Any) -> None:
        self.class_name = class_name
        self.dump = dump
        self._set(extras)


class UserMarshal(_Dumped):
    """An object that wrote itself as the value `dump`, with `marshal_dump`: a `Rational`, or a `Gem::Version`."""


class Data(_Dumped):
    """An object of a C extension that wrote itself as the value `dump`, with `_dump_data`."""


class _Constant(Record):
    __match_args__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name

    def __hash__(self) -> int:
        return hash(self.name)


class Class(_Constant):
    """A class itself, by `name`. It is hashable."""


class Module(_Constant):
    """A module, by `name`. It is hashable."""


class ClassOrModule(_Constant):
    """Either of the two, as early Rubies wrote them. To write it, make it a `Class` or a `Module`."""
