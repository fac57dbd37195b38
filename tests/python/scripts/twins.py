# Runs on Python 2.7 too, so the types are in comments.
"""Writes twins of .pyc files, and compares the code of two sets of them.

twins.py make SOURCE TARGET     the same code, with every value held and every string interned
twins.py compare ONE ANOTHER    fails unless the files of the same name load as equal code
"""

import marshal
import os
import sys
import types

HEADER = 16 if sys.version_info >= (3, 7) else 8
intern = getattr(sys, "intern", None) or __builtins__.intern


def load(path):
    # type: (str) -> tuple[bytes, object]
    with open(path, "rb") as file:
        data = file.read()
    return data[:HEADER], marshal.loads(data[HEADER:])


def parts(value):
    # type: (object) -> list[object]
    if isinstance(value, types.CodeType):
        names = [name for name in dir(value) if name.startswith("co_") and not callable(getattr(value, name))]
        return [getattr(value, name) for name in names if name != "co_lnotab" or sys.version_info < (3, 10)]
    return list(value) if isinstance(value, (tuple, frozenset)) else []


def hold(value, held):
    # type: (object, list[object]) -> None
    held.append(intern(value) if isinstance(value, str) else value)
    for part in parts(value):
        hold(part, held)


def describe(value):
    # type: (object) -> str
    """Stricter than ==, which overlooks file names and fails on NaN."""
    if not isinstance(value, (types.CodeType, tuple, frozenset)):
        return hex(value) if type(value) is int else repr(value)
    described = [describe(part) for part in parts(value)]
    return "%s(%s)" % (type(value).__name__, ",".join(sorted(described) if isinstance(value, frozenset) else described))


def main(job, one, another):
    # type: (str, str, str) -> None
    for name in sorted(os.listdir(one)):
        header, code = load(os.path.join(one, name))
        if job == "make":
            held = []  # type: list[object]
            hold(code, held)
            with open(os.path.join(another, name), "wb") as file:
                file.write(header + marshal.dumps(code))
        elif describe(code) != describe(load(os.path.join(another, name))[1]):
            sys.exit(name + " differs")


main(*sys.argv[1:])
