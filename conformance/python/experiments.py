"""Finds out by experiment how the interpreter that runs it marshals. The answers use the spec's words."""

import collections
import dis
import importlib.util
import io
import marshal
import os
import py_compile
import re
import struct
import sys
import tempfile
import types
from typing import Any, Dict, List, Optional, Tuple

from toml_subset import Table

# The marshal version whose bytes hold no references, and so can be cut and spliced.
PLAIN = 2
FLAG = 0x80
REFUSED = object()


def i32(number: int) -> bytes:
    return struct.pack("<i", number)


def load(data: bytes) -> Any:
    """The value that takes exactly these bytes, or REFUSED."""
    stream = io.BytesIO(data)
    try:
        value = marshal.load(stream)
    except Exception:
        return REFUSED
    return REFUSED if stream.read() else value


# ---- The .pyc header


def compile_file(source: bytes, mtime: int, mode: str) -> bytes:
    options: Table = {}
    if hasattr(py_compile, "PycInvalidationMode"):
        options["invalidation_mode"] = py_compile.PycInvalidationMode[mode]
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "m.py")
        with open(path, "wb") as out:
            out.write(source)
        os.utime(path, (mtime, mtime))
        py_compile.compile(path, path + "c", doraise=True, **options)
        with open(path + "c", "rb") as compiled:
            data = compiled.read()
    return next(data[:size] for size in range(4, len(data)) if isinstance(load(data[size:]), types.CodeType))


def siphash(key: int, data: bytes, rounds: int, final_rounds: int) -> bytes:
    state = [key ^ 0x736F6D6570736575, 0x646F72616E646F6D, key ^ 0x6C7967656E657261, 0x7465646279746573]

    def rotated(word: int, bits: int) -> int:
        return (word << bits | word >> 64 - bits) % 2**64

    def mix(times: int) -> None:
        for a, b, bits, turn in [(0, 1, 13, 32), (2, 3, 16, 0), (0, 3, 21, 0), (2, 1, 17, 32)] * times:
            total = (state[a] + state[b]) % 2**64
            state[a], state[b] = rotated(total, turn), rotated(state[b], bits) ^ total

    for (word,) in struct.iter_unpack("<Q", data + bytes(7 - len(data) % 8) + bytes([len(data) % 256])):
        state[3] ^= word
        mix(rounds)
        state[0] ^= word
    state[2] ^= 0xFF
    mix(final_rounds)
    return struct.pack("<Q", state[0] ^ state[1] ^ state[2] ^ state[3])


def header() -> Tuple[Table, Table]:
    """The release's keys on its header, and the keys of `[pyc]`."""
    source, mtime = b"answer = 6 * 7\n", 1_234_567_890
    magic, stamp = importlib.util.MAGIC_NUMBER, i32(mtime) + i32(len(source))
    forms = {magic + i32(mtime): "mtime", magic + stamp: "mtime-size", magic + i32(0) + stamp: "flags"}
    release: Table = {"header": forms.get(compile_file(source, mtime, "TIMESTAMP"), "unknown")}
    pyc: Table = {"magic_end": list(magic[2:])}
    if hasattr(py_compile, "PycInvalidationMode"):
        unchecked, checked = (compile_file(source, mtime, mode) for mode in ("UNCHECKED_HASH", "CHECKED_HASH"))
        pyc.update(hash_based=unchecked[4], check_source=checked[4] ^ unchecked[4])
        key = int.from_bytes(magic, "little")
        hashes = {siphash(key, source, c, d): f"siphash{c}{d}" for c, d in [(1, 3), (2, 4)]}
        release["hash"] = hashes.get(checked[8:], "unknown")
    return release, pyc


# ---- Code objects

# Each of its fields has a value that no other field has.
SPECIMEN = """
def outer(free):
    def specimen(a, b, SLASH c, *, d):
        e = f = g = cell = print(a, b, c, d, a, b, c, d, a, b, c, d, 0.5)
        try:
            return lambda: cell + free
        except ValueError:
            pass
    return specimen
"""


def specimen() -> types.CodeType:
    scope: Table = {}
    exec(compile("\n" * 999 + SPECIMEN.replace("SLASH", "/," * (sys.version_info >= (3, 8))), "m.py", "exec"), scope)
    code: types.CodeType = scope["outer"](None).__code__
    return code


def fields() -> Dict[str, Any]:
    """The name and value of each field of the specimen, in the order in which they are written."""
    code = specimen()
    known = {name[3:]: getattr(code, name) for name in dir(code) if name.startswith("co_")}
    known["localsplusnames"] = code.co_varnames + code.co_cellvars + code.co_freevars
    data = marshal.dumps(code, PLAIN)
    stream = io.BytesIO(data[1:])
    found: Dict[str, Any] = {}
    while stream.tell() < len(data) - 1:
        value: Any = int.from_bytes(stream.read(4), "little")
        # No tag is a control character, so a first byte like that starts a number.
        if value not in known.values() and value % 256 >= ord(" "):
            stream.seek(-4, io.SEEK_CUR)
            value = marshal.load(stream)
        names = [name for name in known if known[name] == value and name not in found]
        if not names and isinstance(value, bytes) and len(value) == len(found.get("localsplusnames", ())):
            names = ["localspluskinds"]
        found[names[0] if names else f"unknown{len(found)}"] = value
    return found


def respliced(**changes: Any) -> Any:
    """Loads the specimen with some fields changed."""
    values = dict(fields(), **changes).values()
    parts = (i32(value) if isinstance(value, int) else marshal.dumps(value, PLAIN) for value in values)
    return load(marshal.dumps(specimen(), PLAIN)[:1] + b"".join(parts))


# For each form of line table: one for three instructions, and the offsets at which it starts which line.
LINE_TABLES = {
    "lnotab": (b"\x02\x01\x02\xff", [(0, 9), (2, 10), (4, 265)]),
    "signed-lnotab": (b"\x02\x01\x02\xff", [(0, 9), (2, 10), (4, 9)]),
    "linetable": (b"\x02\x01\x04\xff", [(0, 10), (2, 9)]),
    "locations": (b"\xe8\x02\xe9\x03", [(0, 10), (2, 9)]),
    "pypy-positions": (b"\x02\x00\x01\x00\x01\x00", [(0, 10), (2, 9)]),
}


def line_table() -> str:
    field = "lnotab" if "lnotab" in fields() else "linetable"
    for name, (table, starts) in LINE_TABLES.items():
        code = respliced(code=bytes(6), firstlineno=9, **{field: table})
        try:
            if list(dis.findlinestarts(code)) == starts:
                return name
        except Exception:
            continue
    return "unknown"


def checks() -> List[str]:
    faults = {
        "argument-names": respliced(argcount=99),
        "signs": respliced(stacksize=-1),
        "whole-instructions": respliced(code=bytes(3)),
    }
    return [name for name, code in faults.items() if code is REFUSED]


def sorts_sets() -> bool:
    # Neither their hashes, nor their values, nor this list has the order of their bytes.
    members = frozenset([9, 7, 256])
    return marshal.dumps(members, PLAIN).endswith(b"".join(sorted(marshal.dumps(n, PLAIN) for n in members)))


# ---- Tags


def tag_bytes() -> List[int]:
    """The bytes that do not get the error that most bytes get."""

    def outcome(byte: int) -> str:
        try:
            return repr(marshal.loads(bytes([byte])))
        except Exception as error:
            return re.sub(r"\d+", "", repr(error))

    outcomes = [outcome(byte) for byte in range(FLAG)]
    [(unknown, _)] = collections.Counter(outcomes).most_common(1)
    return [byte for byte in range(FLAG) if outcomes[byte] != unknown]


def payloads(item: bytes) -> List[Tuple[Any, bytes, Any]]:
    """Each shape that has a payload, a payload of it, and the value that this stands for if that is a plain one."""
    one, text = marshal.dumps(1, PLAIN), "\xe9 probe"
    utf8, latin1 = text.encode(), text.encode("latin-1")
    code = marshal.dumps(specimen(), PLAIN)[1:]
    return [
        # Containers first: one would take the start of a text for a count of millions, and allocate them.
        ({"items": "i32"}, i32(2) + one + item, None),
        ({"items": "u8"}, b"\x02" + one + item, None),
        ("pairs", one + item + marshal.dumps({}, PLAIN)[1:], None),
        *(({"fields": count}, one * (count - 1) + item, None) for count in range(1, 6)),
        ("code", code, None),
        ({"int": "i32"}, i32(-2), -2),
        ({"int": "i64"}, struct.pack("<q", -2), -2),
        ("digits", i32(1) + b"\x05\x00", 5),
        ({"text_floats": 1}, b"\x031.5", 1.5),
        ({"text_floats": 2}, b"\x031.5\x012", 1.5 + 2j),
        ({"binary_floats": 1}, struct.pack("<d", 1.5), 1.5),
        ({"binary_floats": 2}, struct.pack("<2d", 1.5, 2), 1.5 + 2j),
        ({"bytes": "i32"}, i32(len(utf8)) + utf8, utf8),
        ({"utf8": "i32"}, i32(len(utf8)) + utf8, text),
        ({"latin1": "i32"}, i32(len(latin1)) + latin1, text),
        ({"latin1": "u8"}, bytes([len(latin1)]) + latin1, text),
    ]


def in_list(*parts: bytes) -> bytes:
    return marshal.dumps([], PLAIN)[:1] + i32(len(parts)) + b"".join(parts)


def flagged(data: bytes) -> bytes:
    return bytes([data[0] | FLAG]) + data[1:]


def reference() -> bytes:
    """A reference to slot 0."""
    cycle: List[Any] = []
    cycle.append(cycle)
    return marshal.dumps(cycle)[-5:]


def slot(tag: bytes, shape: Any, data: bytes) -> str:
    if load(in_list(flagged(data), reference())) is REFUSED:
        return "never"
    if shape == "code":
        own = marshal.dumps(fields()["consts"], PLAIN)
        return own_slot(data.replace(own, marshal.dumps((None,), PLAIN)[:-1] + reference()))
    cyclic = tag + next(payload for other, payload, _ in payloads(reference()) if other == shape)
    return "at-once" if cyclic == data else own_slot(cyclic)


def own_slot(cyclic: bytes) -> str:
    try:
        marshal.loads(flagged(cyclic))
    except ValueError:
        return "after-contents"
    except TypeError:  # A set was found, and is no member for a set.
        pass
    return "before-contents"


def tag(byte: int) -> Tuple[Table, Any]:
    """What a tag's entry would say of its kind, shape and slot, and a value that it builds."""
    first = bytes([byte])
    if marshal.dumps({}, PLAIN).endswith(first):
        return {"shape": "end", "slot": "never"}, REFUSED
    if reference().startswith(first):
        return {"shape": "reference", "slot": "never"}, REFUSED
    value = load(first)
    if value is not REFUSED:
        name = getattr(value, "__name__", repr(value))
        shape: Any = "none" if value is None else {"bool": value} if isinstance(value, bool) else {"constant": name}
        return {"kind": kind(value), "shape": shape, "slot": "never"}, value
    for shape, payload, plain in payloads(marshal.dumps(None)):
        value = load(first + payload)
        if value is not REFUSED and (value == plain if plain else not isinstance(value, (int, float, complex))):
            return {"kind": kind(value), "shape": shape, "slot": slot(first, shape, first + payload)}, value
    return {"shape": "unknown"}, REFUSED


def kind(value: Any) -> str:
    name = "None" if value is None else getattr(value, "__name__", type(value).__name__)
    return re.sub(r"(?<=.)([A-Z])", r"-\1", name).lower()


def first_version(byte: int, value: Any) -> Optional[int]:
    """The first marshal version that writes the value with this tag."""
    for version in range(marshal.version + 1):
        try:
            if marshal.dumps(value, version)[0] & ~FLAG == byte:
                return version
        except ValueError:
            continue
    return None
