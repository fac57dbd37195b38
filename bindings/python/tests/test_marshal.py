"""`loads`, `load`, `dumps` and `dump`, beside the built-in `marshal`."""

import array
import collections
import contextlib
import gzip
import io
import marshal
import os
import pickle
import sys
import threading

import pytest

import marshalry
from support import EXAMPLES, int32

PLAIN = [None, True, ..., StopIteration, -(2**31), 2**63, -(10**40), 1.5, 2j, "é\udc80", b"\0", (), [{"a": {1}}]]
PLAIN += [frozenset({(1, "b")}), "x" * 300, tuple(range(300))]


@pytest.mark.parametrize("version", range(marshal.version + 2))
def test_each_version_is_read_and_written(version):
    for value in (marshalry.loads(marshal.dumps(PLAIN, version)), marshal.loads(marshalry.dumps(PLAIN, version))):
        assert repr(value) == repr(PLAIN)
    assert marshalry.version == marshal.version


def test_the_bytes_are_those_of_marshal_where_it_has_no_references():
    assert marshalry.dumps(PLAIN, 2) == marshal.dumps(PLAIN, 2)


@pytest.mark.parametrize("dumps, loads", [(marshal.dumps, marshalry.loads), (marshalry.dumps, marshal.loads)])
def test_sharing_and_cycles_are_kept(dumps, loads):
    shared, table = [1], {}
    outer = (shared, shared, [1], table)
    table["outer"] = outer
    value = loads(dumps(outer))
    assert value[0] is value[1] and value[0] is not value[2]
    assert value[3]["outer"] is value


def test_python_2_has_bytes_for_str():
    data = b"[" + int32(3) + b"t" + int32(1) + b"\xff" + b"R" + int32(0) + b"u" + int32(1) + b"a"
    assert marshalry.loads(data, python="2.7") == [b"\xff", b"\xff", "a"]
    assert marshalry.dumps([b"a", "b"], python="2.7") == b"[\2\0\0\0s\1\0\0\0au\1\0\0\0b"
    with pytest.raises(marshalry.Error, match=r'python="2\.7"'):
        marshalry.loads(data)


def test_the_kinds_of_newer_releases_load_on_any_python():
    assert marshalry.loads(b":i\1\0\0\0NN") == slice(1, None)
    assert marshalry.dumps(slice(1, None), python="3.14") == b":i\1\0\0\0NN"
    frozen = marshalry.loads(b"}z\1aT0")
    assert type(frozen) is marshalry.frozendict and frozen == {"a": True} and frozen in {marshalry.frozendict(a=True)}
    assert marshalry.dumps(frozen, python="3.15") == b"}z\1aT0"
    with pytest.raises(marshalry.Error, match="slice"):
        marshalry.dumps(slice(1), python="3.13")


@pytest.mark.parametrize("kind", [bytearray, memoryview, lambda data: array.array("B", data)])
def test_any_buffer_is_bytes(kind):
    assert marshalry.loads(kind(b"T and more")) is True
    assert marshal.loads(marshalry.dumps(kind(b"ab"))) == b"ab"


@pytest.mark.parametrize("value", [object(), collections.OrderedDict(), type("Text", (str,), {})("a"), [len]])
def test_what_marshal_cannot_write_is_refused(value):
    file = io.BytesIO()
    with pytest.raises(ValueError, match="unmarshallable"):
        marshalry.dump(value, file)
    assert file.getvalue() == b""


class Unbuffered:
    def __init__(self, path):
        self.read = io.BytesIO(path.read_bytes()).read


@pytest.mark.parametrize("how", ["buffered", "raw", "memory", "gzip", "only read"])
def test_load_takes_one_value_and_no_more(how, tmp_path):
    values, path = [1, list(range(9000)), "a" * 200_000, {"b": None}], tmp_path / "values"
    with (gzip.open if how == "gzip" else open)(path, "wb") as file:
        assert sum(marshalry.dump(value, file) for value in values) == file.tell()
        file.write(b"rest")
    with gzip.open(path) if how == "gzip" else open(path, "rb", buffering=-(how != "raw")) as file:
        source = {"memory": io.BytesIO(path.read_bytes()), "only read": Unbuffered(path)}.get(how, file)
        assert [marshalry.load(source) for _ in values] == values
        assert source.read(10) == b"rest"
        with pytest.raises(EOFError):
            marshalry.load(source)


def test_load_does_not_wait_for_more_than_its_value():
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as sink:
        marshal.dump(["first"], sink)
        assert marshalry.load(source) == ["first"]


def test_load_tells_the_release_of_code():
    file = io.BytesIO((EXAMPLES / "greet.pyc").read_bytes())
    file.seek(16)
    assert marshalry.load(file).release == "3.14"
    assert file.read() == b""


def test_the_exceptions_of_a_file_pass_through():
    class Broken:
        def read(self, size):
            raise OSError("no disk")

    with pytest.raises(OSError, match="no disk"):
        marshalry.load(Broken())
    with pytest.raises(TypeError, match="rb"):
        marshalry.load(io.StringIO("N"))


def test_an_error_has_its_kind_and_its_place():
    with pytest.raises(ValueError) as caught:
        marshalry.loads(b")\2Nr\7\0\0\0")
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert (type(error), error.kind, error.offset, error.path) == (marshalry.Error, "BadReference", 3, "value[1]")
        assert "at byte 0x3, in value[1]" in str(error)


@pytest.mark.parametrize("data", [b"", b"[\2\0\0\0N"])
def test_input_that_ends_early_is_an_eof_error_too(data):
    with pytest.raises(EOFError) as caught:
        marshalry.loads(data)
    assert isinstance(caught.value, marshalry.Error)


def test_wrong_arguments():
    for call in (lambda: marshalry.loads("N"), lambda: marshalry.loads(b"N", python=3.8)):
        with pytest.raises(TypeError):
            call()
    with pytest.raises(TypeError, match="max_dept"):
        marshalry.loads(b"N", max_dept=1)
    with pytest.raises(marshalry.Error, match="unknown release"):
        marshalry.loads(b"N", python="9.9")
    assert {"1.0", "2.7", "3.14", "pypy3.11"} <= set(marshalry.RELEASES)


@pytest.mark.parametrize("limit", ["max_depth", "max_input", "max_memory"])
def test_limits_are_keywords(limit):
    data = marshal.dumps([[[1]]])
    assert marshalry.loads(data, **{limit: None}) == [[[1]]]
    with pytest.raises(marshalry.LimitError, match=limit):
        marshalry.loads(data, **{limit: 2})


def test_code_can_be_forbidden():
    code = compile("1", "m.py", "eval")
    with pytest.raises(marshalry.Error, match="code"):
        marshalry.loads(marshal.dumps([code]), allow_code=False)
    with pytest.raises(marshalry.Error, match="code"):
        marshalry.dumps([code], allow_code=False)


@pytest.mark.parametrize("codec", [marshalry, marshalry.ruby, marshalry.ocaml])
def test_parsing_releases_the_gil(codec):
    # The data is cut short, so all the time goes into parsing. No thread is made to give way, so the other one can
    # run only if the parser lets it.
    data = codec.dumps((None,) * 200_000)
    data = data[:-1] + b"\x1f" if codec is marshalry.ocaml else data[:-1]
    started, ran = threading.Event(), []
    other = threading.Thread(target=lambda: started.wait() and ran.append(True))
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        started.set()
        for _ in range(200):
            if not ran:
                with contextlib.suppress(marshalry.Error):
                    codec.loads(data)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()
