"""The exceptions."""

from __future__ import annotations


class Error(ValueError):
    """Input that cannot be read, or a value that cannot be written.

    `kind` is the class of the fault, such as "BadReference". `offset` is its position in the input in bytes, and `path`
    its place in the value, such as "code.consts[3].names". Each of those two is None where there is none.
    """

    __module__ = "marshalry"

    def __init__(self, message: str, kind: str = "Invalid", offset: int | None = None, path: str | None = None) -> None:
        super().__init__(message)
        self.kind = kind
        self.offset = offset
        self.path = path


class TruncatedError(Error, EOFError):
    """The input ends inside a value, or before one. `marshal` raises `EOFError` there."""

    __module__ = "marshalry"


class LimitError(Error):
    """The input would cost more than a limit allows."""

    __module__ = "marshalry"
