"""Code objects and `.pyc` files."""

import copy
import dis
import gc
import gzip
import importlib.util
import io
import json.decoder
import marshal
import pickle
import py_compile
import types
import warnings
import weakref
from pathlib import Path

import pytest

import marshalry
from support import CONFORMANCE, EXAMPLES, RUNNING, vectors

SOURCE = Path(json.decoder.__file__).read_text(encoding="utf-8")
SOURCE += "\ndef outer(a, *b):\n    c = 1" + "\n" * 300 + "    return lambda: (a, c, " + "b, " * 200 + "\n b)\n"
REAL = compile(SOURCE, "decoder.py", "exec")


def walk(code):
    return [code, *(inner for item in code.co_consts if isinstance(item, types.CodeType) for inner in walk(item))]


def pairs():
    real, ours = walk(REAL), marshalry.loads(marshal.dumps(REAL)).walk()
    assert len(real) == len(ours) > 10
    return zip(real, ours)


def pyc_of(release):
    path = CONFORMANCE / "python" / "vectors" / f"{release}.jsonl"
    return next(bytes.fromhex(vector["hex"]) for vector in vectors(path) if vector.get("pyc"))


def test_it_has_every_attribute_of_a_real_code_object():
    warnings.simplefilter("ignore", DeprecationWarning)  # That is for `co_lnotab`.
    for real, ours in pairs():
        assert ours.release == RUNNING
        for name in dir(real):
            if name.startswith("co_") and name != "co_consts" and not callable(getattr(real, name)):
                assert getattr(ours, name) == getattr(real, name), name
                assert name in dir(ours)


def test_instructions_are_those_of_dis():
    for real, ours in pairs():
        expected = list(dis.get_instructions(real))
        found = ours.instructions()
        assert [it[:3] for it in found] == [(it.offset, it.opname, it.arg) for it in expected]
        for instruction, real_instruction in zip(found, expected):
            if real_instruction.opcode in dis.hasname:
                assert instruction.argrepr == real_instruction.argrepr
            if real_instruction.opcode in dis.hasjrel + dis.hasjabs:
                assert instruction.target == real_instruction.argval
    assert found[0]._fields == ("offset", "opname", "arg", "argrepr", "line", "target")
    assert found[-1].line >= ours.co_firstlineno


def test_it_has_only_the_fields_of_its_release():
    code = marshalry.load_pyc(pyc_of("2.7")).code.walk()[1]
    assert (code.co_name, code.co_varnames) == (b"f", (b"a", b"b", b"c", b"d"))
    assert "GENERATOR" in code.flag_names
    assert repr(code) == '<Code f of 2.7, file "m.py", line 1>'
    assert not hasattr(code, "co_qualname") and "co_qualname" not in dir(code)


def test_it_cannot_be_changed_or_run():
    code = marshalry.loads(marshal.dumps(REAL))
    with pytest.raises(AttributeError):
        code.co_name = "other"
    for run in (exec, lambda code: types.FunctionType(code, {}), lambda _: marshalry.Code()):
        with pytest.raises(TypeError):
            run(code)


def test_real_code_and_loaded_code_are_dumped():
    data = marshal.dumps(REAL)
    assert marshalry.dumps(marshalry.loads(data + b"more")) == data
    assert marshal.loads(marshalry.dumps([REAL])) == [REAL]
    assert marshal.loads(marshalry.dumps(marshalry.loads(data).walk())) == walk(REAL)


def test_code_decides_the_release_that_is_written():
    code = marshalry.load_pyc(pyc_of("2.7")).code
    assert marshalry.loads(marshalry.dumps([b"a", code]), python="2.7") == [b"a", code]
    for call in (lambda: marshalry.dumps(code, python="3.8"), lambda: marshalry.dumps([code, REAL])):
        with pytest.raises(marshalry.Error, match="not translated"):
            call()


def test_replace_gives_a_copy_that_python_runs():
    code = marshalry.loads(marshal.dumps(compile("(lambda: 'old')()", "m.py", "eval")))

    def swapped(item):
        if isinstance(item, marshalry.Code):
            return item.replace(co_consts=tuple(map(swapped, item.co_consts)), co_filename="new.py")
        return "new" if item == "old" else item

    changed = swapped(code)
    assert eval(marshal.loads(marshalry.dumps(changed))) == "new"
    assert (code.co_filename, changed.co_filename) == ("m.py", "new.py")
    assert changed != code and code.replace() == code and hash(code.replace()) == hash(code)


def test_code_can_be_put_inside_a_copy_of_itself():
    code = marshalry.loads(marshal.dumps(REAL))
    assert code.replace(co_consts=(code,)).co_consts == (code,)


def test_replace_refuses_what_does_not_fit():
    code = marshalry.loads(marshal.dumps(REAL))
    with pytest.raises(TypeError, match="stores no co_colour"):
        code.replace(co_colour=1)
    for changes in ({"co_names": (1,)}, {"co_argcount": "1"}, {"co_code": None}):
        with pytest.raises(marshalry.Error):
            code.replace(**changes)


def test_it_is_pickled_and_copied():
    pyc = marshalry.load_pyc(pyc_of("3.6"))
    assert pickle.loads(pickle.dumps(pyc)) == copy.deepcopy(pyc) == pyc


def test_a_cycle_through_code_is_collected():
    code = marshalry.loads(marshal.dumps(REAL)).replace(co_consts=([],))
    code.co_consts[0].extend([code, set()])
    witness = weakref.ref(code.co_consts[0][1])
    del code
    gc.collect()
    assert witness() is None


@pytest.mark.parametrize("release", ["1.5", "2.7", "3.6", "3.10", "3.13", "3.15", "pypy3.11"])
def test_a_pyc_of_any_release_is_written_back(release):
    data = pyc_of(release)
    pyc = marshalry.load_pyc(data)
    assert pyc.release == pyc.code.release == release
    assert bytes(pyc.header) + marshalry.dumps(pyc.code) == data
    assert pyc.code.instructions()[-1].opname.startswith("RETURN")


def test_load_pyc_takes_a_path_bytes_or_a_file():
    path = EXAMPLES / "greet.pyc"
    data = path.read_bytes()
    for source in (path, str(path), data, bytearray(data), io.BytesIO(data), gzip.compress(data)):
        assert "greet" in marshalry.load_pyc(source).code.co_names
    with pytest.raises(FileNotFoundError):
        marshalry.load_pyc(path.with_name("absent.pyc"))
    with pytest.raises(TypeError, match="a path, bytes or a binary file"):
        marshalry.load_pyc(3)
    with pytest.raises(marshalry.LimitError):
        marshalry.load_pyc(path, max_input=100)
    with pytest.raises(marshalry.TruncatedError) as caught:
        marshalry.load_pyc(data[:-9])
    assert caught.value.path.startswith("code") and caught.value.offset > 16


def test_loads_says_what_it_cannot_tell():
    data = pyc_of("3.4")
    with pytest.raises(marshalry.Error, match="load_pyc"):
        marshalry.loads(data)
    empty = marshalry.load_pyc(data).code.replace(co_code=b"d\0\0S", co_consts=(None,), co_lnotab=b"")
    with pytest.warns(UserWarning, match="also fits"):
        assert marshalry.loads(marshalry.dumps(empty)).co_consts == (None,)


def test_an_unknown_magic_number_needs_the_release():
    data = b"\x0f\x0f" + (EXAMPLES / "greet.pyc").read_bytes()[2:]
    with pytest.raises(marshalry.Error, match='python="3'):
        marshalry.load_pyc(data)
    assert marshalry.load_pyc(data, python="3.14").release == "3.14"
    assert marshalry.load_pyc(bytes(16) + data[16:], python="3.14").header.magic == 0


def test_the_header_is_that_of_py_compile(tmp_path):
    source = tmp_path / "m.py"
    source.write_bytes(b"x = 1\n")
    modes = py_compile.PycInvalidationMode
    header = marshalry.load_pyc(py_compile.compile(source, invalidation_mode=modes.TIMESTAMP)).header
    magic = int.from_bytes(importlib.util.MAGIC_NUMBER[:2], "little")
    assert header[:5] == (magic, "timestamp", int(source.stat().st_mtime), 6, None)
    header = marshalry.load_pyc(py_compile.compile(source, invalidation_mode=modes.CHECKED_HASH)).header
    assert header[1:5] == ("checked-hash", None, None, importlib.util.source_hash(b"x = 1\n"))
