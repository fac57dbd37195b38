"""Nothing ends the interpreter or hangs it. What could do so runs in a process of its own."""

import contextlib
import marshal
import random

import pytest

import marshalry
from support import EXAMPLES, int32, reference, run_python


def doubling(tag, levels=64):
    """Containers of which each holds the one inside it twice. They take the slots from 0 on."""
    head = bytes([ord(tag) | 0x80]) + int32(2)
    return head * levels + b"NN" + b"".join(reference(slot) for slot in range(levels - 1, 0, -1))


def chain(head, tail, length):
    """A list of containers, of which each holds the one before it. So the data is shallow, and the value deep."""
    links = (head + (reference(slot - 1) if slot else b"N") + tail for slot in range(length))
    return b"[" + int32(length) + b"".join(links)


def outcome(data, tmp_path, load="marshalry.loads(data)"):
    (tmp_path / "data").write_bytes(data)
    return run_python(f"""
        import marshalry
        data = open({str(tmp_path / "data")!r}, "rb").read()
        try:
            print(type({load}).__name__)
        except marshalry.Error as error:
            print(type(error).__name__, error.offset, error.path, error)
    """)


def test_a_tuple_that_holds_itself(tmp_path):
    assert outcome(b"[\2\0\0\0N\xa9\1" + reference(0), tmp_path).startswith("Error 6 value[1] a tuple holds itself")
    assert outcome(b"<\1\0\0\0\xa9\1" + reference(0), tmp_path).startswith("Error 5 value[0] ")


@pytest.mark.parametrize("start, end", [(b"<\1\0\0\0", b""), (b">\1\0\0\0", b""), (b"{", b"N0"), (b"}", b"N0")])
def test_a_key_that_doubles(start, end, tmp_path):
    found = outcome(start + doubling("(") + end, tmp_path)
    assert found.startswith(f"LimitError {len(start)} value") and "max_hashing" in found


def test_doubling_is_fine_outside_a_key():
    value = marshalry.loads(doubling("("))
    assert value[0] is value[1]
    assert len(marshalry.dumps(value)) < 1000
    with pytest.raises(marshalry.LimitError, match="max_output"):
        marshalry.dumps(value, 2)


def test_the_limit_on_hashing_can_be_set():
    data = b"<\1\0\0\0" + doubling("(", 16)
    assert len(marshalry.loads(data)) == 1
    with pytest.raises(marshalry.LimitError):
        marshalry.loads(data, max_hashing=1000)


def test_keys_with_one_hash(tmp_path):
    keys = [number * (2**61 - 1) for number in range(1, 30_000)]
    assert outcome(b"<" + marshal.dumps(keys, 2)[1:], tmp_path).startswith("LimitError")
    data = marshalry.ruby.dumps(marshalry.ruby.Pairs((key, None) for key in keys))
    assert outcome(data, tmp_path, "marshalry.ruby.loads(data, max_hashing=0)") == "Pairs"


def test_depth_that_comes_from_references(tmp_path):
    tuples = chain(b"\xa9\1", b"", 200_000)
    assert outcome(tuples, tmp_path) == "list"
    assert outcome(b")\2" + tuples + b"<\1\0\0\0" + reference(199_999), tmp_path).startswith("LimitError")
    assert outcome(chain(b"\xba", b"NN", 200_000), tmp_path).startswith("LimitError")


def test_deep_values_are_loaded_compared_shown_dumped_and_freed():
    assert (
        run_python("""
        import marshalry
        from marshalry import ocaml, ruby

        data = ocaml.dumps(list(range(200_000)))
        assert ocaml.dumps(ocaml.loads(data)) == data

        data = ocaml.dumps(list(range(20_000)))
        assert ocaml.loads(data) == ocaml.loads(data) and repr(ocaml.loads(data)).count("Block") == 20_000

        data = b"\\4\\10U:\\6A" + b"U;\\0" * 90_000 + b"0"
        assert ruby.dumps(ruby.loads(data)) == data

        data = b"[\\1\\0\\0\\0)\\1" * 50_000 + b"N"
        assert marshalry.dumps(marshalry.loads(data, max_depth=10**6), max_depth=10**6) == data
        print("done")
    """)
        == "done"
    )


def test_blocks_that_double_are_compared_and_shown():
    block = 0
    for _ in range(64):
        block = marshalry.ocaml.Block(0, [block, block])
    loaded = marshalry.ocaml.loads(marshalry.ocaml.dumps(block))
    assert loaded == block and len(repr(loaded)) < 2_000_000


def test_damage_gives_only_our_errors():
    rng = random.Random(0)
    cases = [
        (lambda data: [code.instructions() for code in marshalry.load_pyc(data).code.walk()], "greet.pyc"),
        (lambda data: marshalry.dumps(marshalry.loads(data)), "users.marshal"),
        (lambda data: marshalry.ruby.dumps(marshalry.ruby.loads(data)), "Save1.rxdata"),
    ]
    cases = [(load, (EXAMPLES / name).read_bytes()) for load, name in cases]
    cases.append((marshalry.ocaml.loads, marshalry.ocaml.dumps(("a", [1.5, (2, b"b")], marshalry.ocaml.Int64(3)))))
    for load, data in cases:
        loaded = 0
        for _ in range(400):
            damaged = bytearray(data)
            damaged[rng.randrange(len(data))] = rng.randrange(256)
            with contextlib.suppress(marshalry.Error):
                load(damaged)
                loaded += 1
        assert 0 < loaded < 400
