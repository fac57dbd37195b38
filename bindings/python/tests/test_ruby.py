"""Ruby's values. The bytes are those that `Marshal.dump` gave."""

import copy
import io
import pickle
from datetime import datetime, timedelta, timezone

import pytest

import marshalry
from marshalry import ruby
from marshalry.ruby import Array, Bytes, Class, Hash, Object, Pairs, Regexp, String, Struct, Symbol, UserMarshal
from support import EXAMPLES

CASES = [
    (b"[\x090Ti\x06f\x081.5", [None, True, 1, 1.5]),
    (b"l+\x0a\0\0\0\0\0\0\0\0\1\0", 2**64),
    (b'I"\x07\xc3\xa9\x06:\x06ET', "é"),
    (b'"\x06\xff', b"\xff"),
    (b'I"\x07\x82\xa0\x06:\x0dencoding"\x0eShift_JIS', String("あ", "Shift_JIS")),
    (b'I"\x06\xff\x06:\x06ET', Bytes(b"\xff", "UTF-8")),
    (b'{\x07:\x06ai\x06I"\x06a\x06:\x06ETi\x07', {Symbol("a"): 1, "a": 2}),
    (b"}\0i\0", Hash(default=0)),
    (b"{\x06[\x06i\x06T", Pairs([([1], True)])),
    (b"{\x07i\x06Tf\x061F", Pairs([(1, True), (1.0, False)])),
    (b"o:\x0aActor\x06:\x0b@leveli\x0c", Object("Actor", {"@level": 7})),
    (b"S:\x0aPoint\x06:\x06xi\x06", Struct("Point", {"x": 1})),
    (b"I/\x06a\x01\x06:\x06EF", Regexp("a", 1)),
    (b"c\x0bString", Class("String")),
    (b"U:\x0dRational[\x07i\x07i\x08", UserMarshal("Rational", [2, 3])),
    (b"Ie:\x09MathC:\x09List[\0\x06:\x07@ai\x06", Array(class_name="List", ivars={"@a": 1}, modules=("Math",))),
]


@pytest.mark.parametrize("data, value", CASES, ids=repr)
def test_each_kind_is_read_written_shown_and_copied(data, value):
    data = b"\x04\x08" + data
    loaded = ruby.loads(data)
    assert (type(loaded), loaded, repr(loaded)) == (type(value), value, repr(value))
    for same in (value, eval(repr(value), vars(ruby)), copy.deepcopy(loaded), pickle.loads(pickle.dumps(loaded))):
        assert ruby.dumps(same) == data


def test_values_differ_and_are_shown_plainly():
    assert Symbol("a") != "a" and Symbol("a") != Symbol("b") and str(Symbol("a")) == "a"
    assert Object("A", {"@a": 1}) not in (Object("B", {"@a": 1}), Object("A", {"@a": 2}), Struct("A", {"@a": 1}))
    assert repr(Object("A", {"@a": [Symbol("b")]})) == "Object('A', {'@a': [Symbol('b')]})"
    assert repr(Hash({1: 2}, default=0)) == "Hash({1: 2}, default=0)"


def test_pairs_are_searched():
    pairs = ruby.loads(ruby.dumps({(1, 2): "switch"}))
    assert (pairs[[1, 2]], pairs.get([3]), list(pairs), len(pairs)) == ("switch", None, [[1, 2]], 1)


def test_sharing_and_cycles_are_kept():
    actor = Object("Actor")
    actor.ivars["@party"] = {"first": actor, "second": actor}
    loaded = ruby.loads(ruby.dumps(actor))
    assert loaded.ivars["@party"]["first"] is loaded.ivars["@party"]["second"] is loaded
    assert loaded == actor
    assert repr(loaded) == "Object('Actor', {'@party': {'first': ..., 'second': ...}})"


def test_times():
    # Time.new(2020, 1, 1, 0, 0, 0, "+09:00")
    data = bytes.fromhex("040849753a0954696d650defef1d8000000000073a0b6f66667365746902907e3a097a6f6e6530")
    moment = datetime(2020, 1, 1, tzinfo=timezone(timedelta(hours=9)))
    assert ruby.loads(data).to_datetime().isoformat() == moment.isoformat()
    assert ruby.loads(ruby.dumps(moment)) == ruby.loads(data)
    with pytest.raises(marshalry.Error, match="no Time"):
        ruby.UserDefined("Table", b"").to_datetime()


def test_a_saved_game_is_several_values():
    data = (EXAMPLES / "Save1.rxdata").read_bytes()
    source, sink = io.BytesIO(data), io.BytesIO()
    with pytest.raises(EOFError):
        while True:
            ruby.dump(ruby.load(source), sink)
    assert sink.getvalue() == data


def test_errors():
    with pytest.raises(marshalry.Error) as caught:
        ruby.loads(b"\x04\x08[\x070@\x0c")
    assert (caught.value.offset, caught.value.path) == (5, "value[1]")
    with pytest.raises(marshalry.LimitError, match="max_depth"):
        ruby.loads(b"\x04\x08[\x06[\x060", max_depth=2)
    for value in ({1}, String("あ", "ISO-8859-1")):
        with pytest.raises(marshalry.Error):
            ruby.dumps(value)
