"""Types that only a type checker needs."""

from os import PathLike
from typing import TypedDict

from _typeshed import ReadableBuffer, SupportsRead
from typing_extensions import TypeAlias

from ._native import Find, Member

class Limits(TypedDict, total=False):
    max_input: int | None
    max_memory: int | None
    max_depth: int | None
    max_decompressed: int | None
    max_output: int | None
    max_hashing: int | None

Source: TypeAlias = str | PathLike[str] | PathLike[bytes] | ReadableBuffer | SupportsRead[bytes] | Member | Find
