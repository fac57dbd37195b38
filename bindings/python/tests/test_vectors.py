"""The golden vectors, which the real interpreters wrote."""

import marshal
import re
import sys

import pytest

import marshalry
from marshalry import ocaml, ruby
from support import CONFORMANCE, RUNNING, vectors

sys.path.append(str(CONFORMANCE / "python"))
import describe

PYTHON_FILES = sorted((CONFORMANCE / "python" / "vectors").glob("*.jsonl"))
# Python loads these, and then crashes on hashing them.
REFUSED = {"tuple inside itself", "small tuple inside itself"}


class Describer(describe.Describer):
    """The describer that made the vectors, which here takes a `Code` of any release for a code object."""

    def value(self, value, pointer, depth):
        if not isinstance(value, marshalry.Code):
            return super().value(value, pointer, depth)
        if pointer is not None:
            if id(value) in self.seen:
                return {"same": self.seen[id(value)][0]}
            self.seen[id(value)] = (pointer, value)
        return {"code": self.code(value, describe.below(pointer, "code"), depth + 1)}

    def code(self, code, pointer, depth):
        fields = {"consts": self.contents(code.co_consts, describe.below(pointer, "consts"), depth)}
        for name in [*describe.NUMBER_FIELDS, *describe.NAME_FIELDS, *describe.OTHER_FIELDS, "code"]:
            name = "linetable" if name == describe.LINE_FIELD else name
            name = "lnotab" if name == "linetable" and not hasattr(code, "co_linetable") else name
            field = getattr(code, "co_" + name, None)
            if isinstance(field, tuple):
                fields[name] = [describe.scalar(item) for item in field]
            elif field is not None:
                fields[name] = field if isinstance(field, int) else describe.scalar(field)
        return fields


def described(value):
    return Describer(bytecode=True).value(value, "", 0)


def matches(found, expected, is_ordered):
    """A vector leaves out the fields of code that its interpreter would not tell, and an old dict has no order."""
    if isinstance(expected, list):
        pairs = zip(found, expected)
        return len(found) == len(expected) and all(matches(*pair, is_ordered) for pair in pairs)
    if not isinstance(expected, dict):
        return found == expected
    if "dict" in expected and "dict" in found and not is_ordered:
        return sorted(found["dict"], key=describe.sort_key) == sorted(expected["dict"], key=describe.sort_key)
    return all(key in found and matches(found[key], expected[key], is_ordered) for key in expected)


def load_vector(vector, release):
    data = bytes.fromhex(vector["hex"])
    if "pyc" in vector:
        return marshalry.load_pyc(data).code
    return marshalry.loads(data, python=release, allow_code=vector.get("allow_code", True))


@pytest.mark.parametrize("path", PYTHON_FILES, ids=lambda path: path.stem)
def test_each_release_gives_the_values_that_its_interpreter_gave(path):
    release, compared = path.stem, 0
    is_ordered = release.startswith("pypy") or tuple(map(int, release.split("."))) >= (3, 6)
    for vector in vectors(path):
        if vector.get("value") is None or vector.get("load") in REFUSED:
            continue
        try:
            value = load_vector(vector, release)
        except marshalry.Error as error:
            assert sys.version_info < (3, 12) and "unhashable type: 'slice'" in str(error), vector
            continue
        assert matches(described(value), vector["value"], is_ordered), vector
        again = marshalry.loads(marshalry.dumps(value, python=release), python=release)
        assert matches(described(again), vector["value"], is_ordered), vector
        compared += 1
    assert compared > 5


@pytest.mark.parametrize("path", PYTHON_FILES, ids=lambda path: path.stem)
def test_what_an_interpreter_refused_is_refused(path):
    for vector in vectors(path):
        if "load" in vector and ("error" in vector or vector["load"] in REFUSED):
            with pytest.raises(marshalry.Error):
                load_vector(vector, path.stem)
                pytest.fail(str(vector))


def test_the_values_are_those_of_the_built_in_marshal():
    compared = 0
    for path in PYTHON_FILES:
        for vector in vectors(path):
            if vector.get("value") is None or "pyc" in vector or vector.get("load") in REFUSED:
                continue
            # Another release's code would crash this one, and Python 2's strings are not Python 3's.
            if path.stem != RUNNING and ('"code"' in describe.sort_key(vector["value"]) or path.stem < "3"):
                continue
            data = bytes.fromhex(vector["hex"])
            try:
                expected = Describer(bytecode=False).value(marshal.loads(data), "", 0)
            except (ValueError, TypeError, EOFError, describe.TooLargeError):
                assert path.stem != RUNNING
                continue
            assert matches(described(marshalry.loads(data)), without_bytecode(expected), True), vector
            compared += 1
    assert compared > 300


def without_bytecode(description):
    """An interpreter mends the bytecode that it loads, so that of a crafted vector may differ."""
    if isinstance(description, list):
        return [without_bytecode(item) for item in description]
    if not isinstance(description, dict):
        return description
    is_code = "consts" in description
    return {key: without_bytecode(item) for key, item in description.items() if not (is_code and key == "code")}


@pytest.mark.parametrize("path", PYTHON_FILES, ids=lambda path: path.stem)
def test_lines_and_handlers_are_those_of_the_interpreter(path):
    for vector in vectors(path):
        if "tables" not in vector:
            continue
        for code, expected in zip(load_vector(vector, path.stem).walk(), vector["tables"]):
            assert [list(line) for line in code.co_lines()] == expected["lines"]
            assert [list(place) for place in code.co_positions()] == expected.get("positions", [])
            assert [list(handler) for handler in code.handlers()] == expected.get("handlers", [])


def test_ruby_writes_back_what_ruby_wrote():
    written = [it for it in vectors(CONFORMANCE / "ruby" / "vectors-4.0.jsonl") if it.get("origin") == "dumped"]
    assert len(written) > 100
    for vector in written:
        # Python cannot tell whether a string of one letter is shared, so those that the vectors share get two.
        data = re.sub(rb'"\x06([st])', rb'"\a\1\1', bytes.fromhex(vector["bytes"]))
        # Ruby 4.0 gives a class's name an encoding that Ruby 3.1 refuses, so none is written.
        expected = data.replace("Ic\x0cÉtoile\x06:\x06ET".encode(), "c\x0cÉtoile".encode())
        assert ruby.dumps(ruby.loads(data)) == expected, vector["name"]


def test_ocaml_writes_back_what_ocaml_wrote():
    written = [it for it in vectors(CONFORMANCE / "ocaml" / "ocaml5.jsonl") if it["origin"] == "written"]
    written += [it for it in vectors(CONFORMANCE / "ocaml" / "libraries64.jsonl") if "Big_int" in it["name"]]
    assert len(written) > 100
    for vector in written:
        data = bytes.fromhex(vector["bytes"])
        no_sharing = "no sharing" in vector["name"].lower()
        assert ocaml.dumps(ocaml.loads(data), no_sharing=no_sharing) == data, vector["name"]
