"""OCaml's values."""

import io
import pickle

import pytest

import marshalry
from marshalry import ocaml
from marshalry.ocaml import Block, FloatArray, Int32, Int64, Nativeint, Z
from support import CONFORMANCE, vectors

# Marshal.to_string ("a", [1; 2]) []
PAIR = b"\x84\x95\xa6\xbe\0\0\0\x08\0\0\0\x04\0\0\0\x0b\0\0\0\x0b\xa0\x21a\xa0\x41\xa0\x42\x40"


def test_blocks_and_lists():
    pair = ocaml.loads(PAIR)
    assert pair == Block(0, [b"a", Block(0, [1, Block(0, [2, 0])])]) != Block(1, pair.fields)
    assert repr(pair) == "Block(0, [b'a', Block(0, [1, Block(0, [2, 0])])])"
    name, numbers = pair
    assert (name, ocaml.to_list(numbers)) == (b"a", [1, 2])
    assert ocaml.dumps(pair) == ocaml.dumps(("a", [1, 2])) == PAIR
    assert pickle.loads(pickle.dumps(pair)) == pair


@pytest.mark.parametrize("value", [Int32(-5), Int64(2**63 - 1), Nativeint(7), Z(10**30), FloatArray([1.5]), 2.5, -3])
def test_numbers_keep_their_types(value):
    loaded = ocaml.loads(ocaml.dumps(value))
    assert (type(loaded), loaded) == (type(value), value)
    assert type(eval(repr(loaded), vars(ocaml))) is type(value)


def test_a_bigarray_shows_its_numbers():
    loaded = [
        ocaml.loads(bytes.fromhex(vector["bytes"]))
        for vector in vectors(CONFORMANCE / "ocaml" / "ocaml5.jsonl")
        if vector["origin"] == "written"
    ]
    matrix = next(it for it in loaded if isinstance(it, ocaml.Bigarray) and len(it.dimensions) == 2 and it.values)
    assert len(matrix.values) == matrix.dimensions[0] * matrix.dimensions[1]
    with pytest.raises(AttributeError):
        matrix.values = ()


def test_sharing_and_cycles_are_kept():
    ring = Block(0, [1, 0])
    ring[1] = ring
    loaded = ocaml.loads(ocaml.dumps(ring))
    assert loaded[1] is loaded and loaded == ring and repr(loaded) == "Block(0, [1, ...])"
    for call in (lambda: ocaml.to_list(loaded), lambda: ocaml.dumps(ring, no_sharing=True)):
        with pytest.raises(marshalry.Error):
            call()


def test_a_channel_and_compression():
    file = io.BytesIO()
    ocaml.dump("a" * 1000, file, compressed=True)
    assert file.tell() < 100
    ocaml.dump(None, file)
    file.seek(0)
    assert [ocaml.load(file), ocaml.load(file)] == [b"a" * 1000, 0]


def test_a_file_of_the_compiler():
    file = ocaml.load_compiler_file(CONFORMANCE / "envelope" / "data" / "special" / "hello.cmo")
    assert file.kind == "cmo" and b"Hello" in file.values[-1][1].fields


def test_errors():
    with pytest.raises(marshalry.Error) as caught:
        ocaml.loads(PAIR[:-1] + b"\x1f")
    assert caught.value.offset == len(PAIR) - 1 and caught.value.path.startswith("value")
    for value in (2**62, 2**64, Int32(2**31), Block(256), Block(252, [1]), {}):
        with pytest.raises(marshalry.Error):
            ocaml.dumps(value)
