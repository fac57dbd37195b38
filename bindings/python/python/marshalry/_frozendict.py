"""`frozendict`: the built-in one from Python 3.15 on, and before that a stand-in, so that data of 3.15 loads."""

from __future__ import annotations

import builtins
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any


class frozendict(Mapping[Any, Any]):  # noqa: N801
    """A mapping that cannot be changed. It is hashable if its values are."""

    __slots__ = ("_entries",)

    def __init__(self, *entries: Any, **named: Any) -> None:
        self._entries = dict(*entries, **named)

    def __getitem__(self, key: Any) -> Any:
        return self._entries[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __eq__(self, other: object) -> bool:
        return self._entries == (other._entries if isinstance(other, frozendict) else other)

    def __hash__(self) -> int:
        return hash(sum(map(hash, self._entries.items())))

    def __repr__(self) -> str:
        return f"frozendict({self._entries!r})"


if not TYPE_CHECKING:
    frozendict = getattr(builtins, "frozendict", frozendict)
