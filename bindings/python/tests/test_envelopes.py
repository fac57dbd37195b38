"""Wrappers, archives and `find`."""

import base64
import io
import marshal
import zipfile
import zlib

import pytest

import marshalry
from support import CONFORMANCE, EXAMPLES

DATA = CONFORMANCE / "envelope" / "data"
PYC = (EXAMPLES / "greet.pyc").read_bytes()


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


def test_wrappers_come_off_and_go_on():
    data = marshal.dumps({"key": list(range(20))})
    assert marshalry.unwrap(base64.b64encode(zlib.compress(data)))[:2] == (data, ["zlib", "base64"])
    assert marshalry.unwrap(data) == (data, [], [])
    assert zlib.decompress(base64.b64decode(marshalry.wrap(data, ["zlib", "base64"]))) == data


def test_members_are_listed_and_loaded():
    archive = marshalry.open_archive(zipped(b=PYC, a=zipped(inner=PYC)))
    assert (archive.kind, len(archive), archive.damage) == ("zip", 2, None)
    assert [member.name for member in archive] == ["a", "b"]
    assert (archive["b"].read(), archive["b"].size, archive["b"].is_file) == (PYC, len(PYC), True)
    assert marshalry.load_pyc(marshalry.open_archive(archive["a"])["inner"]) == marshalry.load_pyc(PYC)
    assert "b" in archive and "c" not in archive
    with pytest.raises(KeyError):
        archive["c"]
    with pytest.raises(marshalry.Error, match="no archive"):
        marshalry.open_archive(PYC)


@pytest.mark.parametrize("name", ["archives/pax.tar.xz", "special/pyinstaller.pkg"])
def test_other_archives(name):
    members = [member for member in marshalry.open_archive(DATA / name) if member.name.endswith(".pyc")]
    assert members and all(marshalry.load_pyc(member).code.instructions() for member in members)


def test_a_bomb_meets_the_limit():
    with pytest.raises(marshalry.LimitError, match="max_decompressed"):
        marshalry.open_archive(zipped(a=bytes(1 << 20)), max_decompressed=1 << 16)["a"].read()


def test_find_gives_the_code_in_a_script():
    packed = base64.b64encode(zlib.compress(PYC[16:]))
    script = b"import marshal\nexec(marshal.loads(zlib.decompress(base64.b64decode('" + packed + b"'))))\n"
    (find,) = marshalry.find(script)
    assert (find.format, find.data, find.candidates[0]) == ("python", PYC[16:], "3.14")
    assert packed in script[find.offset : find.offset + find.length] and find.place.endswith("base64,zlib")
    assert find.load() == marshalry.load_pyc(find).code == marshalry.load_pyc(PYC).code


def test_each_format_is_found_and_loaded():
    actor = marshalry.ruby.Object("Actor", {"@name": "Alice", "@level": 7, "@items": ["sword", "shield"]})
    block = marshalry.ocaml.Block(0, [b"some text", 7])
    parts = [PYC, marshalry.ruby.dumps(actor), marshalry.ocaml.dumps(block)]
    finds = list(marshalry.find(bytes(100).join([b"", *parts, b""])))
    assert [find.format for find in finds] == ["pyc", "ruby", "ocaml"]
    assert [find.load() for find in finds] == [marshalry.load_pyc(PYC), actor, block]
    loaded = [find.load() for find in marshalry.find(DATA / "special" / "hello.cmo")]
    assert loaded and None not in loaded
