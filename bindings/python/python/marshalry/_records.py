"""`repr` and `==` for Ruby's and OCaml's values.

Neither recurses, since an OCaml list nests as deep as it is long. Both end on cycles, and on values that are shared so
often that writing each use out would never end.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

# Once a text is this long, a value that was shown already is left out.
LONG_TEXT = 1_000_000
LEFT_OUT = "..."
SHORT_LEAF = 80


class Shown:
    """A value whose `repr` is the call that makes it."""

    __slots__ = ()
    __match_args__: ClassVar[tuple[str, ...]] = ()
    # The attributes that are given by keyword, and shown only where they differ from the class's own.
    _keywords: ClassVar[tuple[str, ...]] = ()

    def _arguments(self) -> list[Any]:
        return [getattr(self, name) for name in self.__match_args__]

    def _set(self, keywords: dict[str, Any]) -> None:
        for name, value in keywords.items():
            if name not in self._keywords:
                raise TypeError(f"{type(self).__name__}() got an unexpected keyword argument {name!r}")
            setattr(self, name, value)

    def __repr__(self) -> str:
        return describe(self)


class Record(Shown):
    """A value that equals another of its class whose attributes are equal."""

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return are_equal(self, other) if type(other) is type(self) else NotImplemented


def _parts(value: Any) -> Iterator[tuple[str, Any]]:
    """The values in a container, each with the text before it."""
    if isinstance(value, Shown):
        yield from _separated(value._arguments())
        for name in value._keywords:
            given, default = getattr(value, name), getattr(type(value), name)
            if given is not default and (default is None or given != default):
                yield f", {name}=", given
    elif isinstance(value, dict):
        for before, (key, item) in _separated(value.items()):
            yield before, key
            yield ": ", item
    else:
        yield from _separated(value)


def _separated(items: Any) -> Iterator[tuple[str, Any]]:
    return ((", " if position else "", item) for position, item in enumerate(items))


def _brackets(value: Any) -> tuple[str, str] | None:
    if isinstance(value, Shown):
        return f"{type(value).__name__}(", ")"
    if type(value) is tuple:
        return "(", ",)" if len(value) == 1 else ")"
    if type(value) is list:
        return "[", "]"
    return ("{", "}") if type(value) is dict else None


def _leaf(value: Any) -> str:
    try:
        return repr(value)
    except ValueError:  # Python refuses to write a very long integer in decimal.
        return hex(value)


def describe(root: object) -> str:
    pieces: list[str] = []
    length = 0
    seen: dict[int, object] = {}  # It holds the values, so that their ids are not reused.
    open_ids: set[int] = set()
    stack: list[tuple[int, Iterator[tuple[str, Any]], str]] = [(0, iter([("", root)]), "")]
    while stack:
        container, parts, closing = stack[-1]
        part = next(parts, None)
        if part is None:
            stack.pop()
            open_ids.discard(container)
            pieces.append(closing)
            continue
        before, value = part
        brackets = _brackets(value)
        if id(value) in open_ids or (length > LONG_TEXT and id(value) in seen):
            text = LEFT_OUT
        elif brackets:
            text = brackets[0]
            stack.append((id(value), _parts(value), brackets[1]))
            open_ids.add(id(value))
        else:
            text = _leaf(value)
        if brackets or len(text) > SHORT_LEAF:
            seen[id(value)] = value
        pieces += before, text
        length += len(before) + len(text)
    return "".join(pieces)


def _paired(first: Any, second: Any) -> list[tuple[Any, Any]] | None:
    """The values that must be equal for these two to be, or None if the two differ already."""
    if isinstance(first, Record):
        if type(second) is not type(first):
            return None
        return [(getattr(first, name), getattr(second, name)) for name in first.__match_args__ + first._keywords]
    if isinstance(first, dict) and isinstance(second, dict):
        return [(first[key], second[key]) for key in first] if first.keys() == second.keys() else None
    if any(isinstance(first, kind) and isinstance(second, kind) for kind in (list, tuple)):
        return list(zip(first, second)) if len(first) == len(second) else None
    return [] if first == second else None


def are_equal(first: object, second: object) -> bool:
    pending = [(first, second)]
    assumed: set[tuple[int, int]] = set()
    while pending:
        first, second = pending.pop()
        if first is second or (id(first), id(second)) in assumed:
            continue
        pairs = _paired(first, second)
        if pairs is None:
            return False
        if pairs:
            assumed.add((id(first), id(second)))
            pending += pairs
    return True
