"""Describes a value as JSON. docs/conformance.md defines the form.

This runs on Python 2.6 too, so its types stand in comments.
"""

import __future__

import binascii
import dis
import inspect
import json
import numbers
import struct
import sys
import types

MYPY = False
if MYPY:
    from typing import Any

MAX_DEPTH = 30
MAX_VALUES = 5000
CONSTANTS = [(None, "none"), (StopIteration, "stop-iteration"), (Ellipsis, "ellipsis")]
NUMBER_FIELDS = ["argcount", "posonlyargcount", "kwonlyargcount", "stacksize", "flags", "firstlineno"]
NAME_FIELDS = ["names", "varnames", "freevars", "cellvars"]
LINE_FIELD = "linetable" if sys.version_info >= (3, 10) else "lnotab"
OTHER_FIELDS = ["filename", "name", "qualname", LINE_FIELD, "exceptiontable"]


class TooLargeError(Exception):
    """The value nests too deep, or repeats too much, to be described."""


def to_hex(data):
    # type: (bytes) -> str
    return binascii.hexlify(data).decode("ascii")


def scalar(value):
    # type: (Any) -> dict[str, Any] | None
    for constant, kind in CONSTANTS:
        if value is constant:
            return {kind: None}
    if isinstance(value, bool):
        return {"bool": value}
    if isinstance(value, numbers.Integral):
        return {"int": str(value)}
    if isinstance(value, float):
        return {"float": to_hex(struct.pack(">d", value))}
    if isinstance(value, complex):
        return {"complex": [to_hex(struct.pack(">d", part)) for part in (value.real, value.imag)]}
    if isinstance(value, bytes):
        return {"bytes": to_hex(value)}
    if type(value).__name__ in ("str", "unicode"):
        has_surrogates = any(0xD800 <= ord(letter) <= 0xDFFF for letter in value)
        return {"str": [ord(letter) for letter in value] if has_surrogates else value}
    return None


class Describer:
    """One walk over a value. A `pointer` is the place in the description, or None where identity is not told."""

    def __init__(self, bytecode):
        # type: (bool) -> None
        self.bytecode = bytecode
        self.seen = {}  # type: dict[int, tuple[str, Any]]
        self.count = 0

    def value(self, value, pointer, depth):
        # type: (Any, str | None, int) -> dict[str, Any]
        self.count += 1
        if depth > MAX_DEPTH or self.count > MAX_VALUES:
            raise TooLargeError
        described = scalar(value)
        if described is not None:
            return described
        kind = type(value).__name__
        # Interpreters keep one empty tuple, and some one empty frozenset, whatever the bytes say.
        if pointer is not None and (value or kind in ("list", "dict", "set")):
            if id(value) in self.seen:
                return {"same": self.seen[id(value)][0]}
            self.seen[id(value)] = (pointer, value)
        return {kind: self.contents(value, below(pointer, kind), depth + 1)}

    def contents(self, value, pointer, depth):
        # type: (Any, str | None, int) -> Any
        if isinstance(value, types.CodeType):
            return self.code(value, pointer, depth)
        if isinstance(value, (set, frozenset)):
            return sorted((self.value(member, None, depth) for member in value), key=sort_key)
        if hasattr(value, "items"):
            return [
                [self.value(key, None, depth), self.value(item, below(below(pointer, index), 1), depth)]
                for index, (key, item) in enumerate(value.items())
            ]
        items = (value.start, value.stop, value.step) if isinstance(value, slice) else value
        return [self.value(item, below(pointer, index), depth) for index, item in enumerate(items)]

    def code(self, code, pointer, depth):
        # type: (Any, str | None, int) -> dict[str, Any]
        fields = dict((name, getattr(code, "co_" + name)) for name in NUMBER_FIELDS if hasattr(code, "co_" + name))
        for name in NAME_FIELDS:
            fields[name] = [scalar(item) for item in getattr(code, "co_" + name)]
        for name in OTHER_FIELDS:
            if hasattr(code, "co_" + name):
                fields[name] = scalar(getattr(code, "co_" + name))
        fields["consts"] = self.contents(code.co_consts, below(pointer, "consts"), depth)
        if self.bytecode:
            fields["code"] = scalar(code.co_code)
        return fields


def below(pointer, step):
    # type: (str | None, object) -> str | None
    return None if pointer is None else pointer + "/" + str(step)


def sort_key(description):
    # type: (Any) -> str
    return json.dumps(description, sort_keys=True)


def describe(value, bytecode):
    # type: (Any, bool) -> dict[str, Any] | None
    """The description, or None if the value is too large. `co_code` is safe to ask for only if it is sound."""
    try:
        return Describer(bytecode).value(value, "", 0)
    except TooLargeError:
        return None


def line_ranges(code):
    # type: (Any) -> list[list[Any]]
    """`co_lines()` as Python 3.12 gives it: no range is empty, and neighbours differ in their line."""
    if hasattr(code, "co_lines"):
        ranges = list(code.co_lines())
    else:
        starts = [start for start in dis.findlinestarts(code) if start[0] < len(code.co_code)]
        ends = [start for start, _ in starts[1:]] + [len(code.co_code)]
        ranges = [(start, ends[index], line) for index, (start, line) in enumerate(starts)]
    merged = []  # type: list[list[Any]]
    for start, end, line in ranges:
        if merged and merged[-1][2] == line:
            merged[-1][1] = end
        elif start < end:
            merged.append([start, end, line])
    return merged


def flag_names(code):
    # type: (Any) -> list[str]
    names = dict(getattr(dis, "COMPILER_FLAG_NAMES", {}))
    for module in (inspect, __future__):
        names.update((bit, name[3:]) for name, bit in vars(module).items() if name.startswith("CO_"))
    return [name for bit, name in sorted(names.items()) if code.co_flags & bit]


def tables(code):
    # type: (Any) -> list[dict[str, Any]]
    """What the interpreter decodes from a code object and from those nested in it, in preorder."""
    decoded = {"lines": line_ranges(code), "flags": flag_names(code)}  # type: dict[str, Any]
    if hasattr(code, "co_positions"):
        decoded["positions"] = list(code.co_positions())
        decoded["handlers"] = vars(dis.Bytecode(code))["exception_entries"]
    nested = [inner for const in code.co_consts if isinstance(const, types.CodeType) for inner in tables(const)]
    return [decoded] + nested
