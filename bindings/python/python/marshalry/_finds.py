"""Loading what a search found."""

from __future__ import annotations

from typing import Any

from . import ocaml, ruby
from ._errors import Error
from ._native import Find, load_pyc, loads


def load(find: Find, **limits: Any) -> Any:
    if find.format == "pyc":
        return load_pyc(find, **limits)
    if find.format == "python":
        return loads(find.data, python=next(iter(find.candidates), None), **limits)
    if find.format == "ruby":
        return ruby.loads(find.data, **limits)
    try:
        return ocaml.loads(find.data, **limits)
    except Error as error:
        if error.offset != 0:  # A file of the compiler starts with a magic of its own.
            raise
    return ocaml.load_compiler_file(find, **limits)
