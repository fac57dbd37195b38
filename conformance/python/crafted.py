"""Bytes that no interpreter writes, for interpreters to judge. A case is a name and its bytes."""

import struct

Cases = dict[str, bytes]


def i32(number: int) -> bytes:
    return struct.pack("<i", number)


def flag(value: bytes) -> bytes:
    return bytes([value[0] | 0x80]) + value[1:]


def sized(tag: bytes, payload: bytes) -> bytes:
    return tag + i32(len(payload)) + payload


def short(tag: bytes, payload: bytes) -> bytes:
    return tag + bytes([len(payload)]) + payload


def items(tag: bytes, *values: bytes) -> bytes:
    return tag + i32(len(values)) + b"".join(values)


def integer(number: int) -> bytes:
    return b"i" + i32(number)


def digits(count: int, *values: int) -> bytes:
    return b"l" + i32(count) + struct.pack(f"<{len(values)}H", *values)


def ref(slot: int) -> bytes:
    return b"r" + i32(slot)


ONE = integer(1)
LIST = items(b"[")

COMMON: Cases = {
    "INT64": b"I" + struct.pack("<q", -(2**63)),
    "INTERNED": sized(b"t", "\xe9".encode()),
    "ASCII": sized(b"a", b"a b"),
    "ASCII_INTERNED": sized(b"A", b"ab"),
    "SHORT_ASCII": short(b"z", b"a b"),
    "SHORT_ASCII_INTERNED": short(b"Z", b"ab"),
    "SMALL_TUPLE": b")\x01N",
    "SLICE": b":NNN",
    "FROZENDICT": b"}NT0",
    "REF": items(b"[", flag(LIST), ref(0)),
    "STRINGREF": items(b"[", sized(b"t", b"ab"), b"R" + i32(0)),
    "unknown tag": b"?",
    "truncated tuple": b"(" + i32(2) + b"N",
    "bytes after the value": b"Nxyz",
    "list as a dict's key": b"{" + LIST + b"N0",
}

# For Python 1.5 and 2.0, which have no guard against most damage.
ANCIENT: Cases = {
    **{name: COMMON[name] for name in ["INT64", "SHORT_ASCII", "SMALL_TUPLE", "unknown tag", "bytes after the value"]},
    **{f"the later tag {tag}": tag.encode() for tag in "TFS"},
    "UNICODE": sized(b"u", "\xe9".encode()),
    "BINARY_FLOAT": b"g" + bytes(8),
    "truncated STRING": b"s" + i32(3) + b"ab",
    "small LONG": digits(1, 5),
}

TRUNCATED: Cases = {
    "no bytes": b"",
    **{f"only the tag {tag}": tag.encode() for tag in "iIlfgxysutaAzZ()[{<>cr:"},
    "truncated INT": b"i\x01\x02\x03",
    "truncated LONG": digits(2, 1),
    "truncated BINARY_COMPLEX": b"y" + bytes(15),
    "truncated STRING": b"s" + i32(3) + b"ab",
    "dict without an end": b"{NN",
    "dict cut after a key": b"{N",
    **{f"negative size of {tag}": tag.encode() + i32(-1) for tag in "sutaA([<>"},
    **{f"size of {tag} beyond the data": tag.encode() + i32(2**31 - 1) + b"N" for tag in "su([<"},
}

NULLS: Cases = {
    "NULL alone": b"0",
    **{f"NULL in {tag}": items(tag.encode(), b"0") for tag in "([<>"},
    "NULL in a slice": b":N0N",
    "NULL in place of a dict's value": items(b"[", b"{" + ONE + b"T" + integer(2) + b"0", b"F"),
    "NULL after an unhashable key": b"{" + LIST + b"0",
    "flagged NULL ends a dict": items(b"[", b"{" + flag(b"0"), flag(LIST), ref(0)),
    "a dropped key keeps its slot": items(b"[", b"{" + flag(integer(7)) + b"0", ref(0)),
}

NUMBERS: Cases = {
    "small INT64": b"I" + struct.pack("<q", 1),
    "largest INT64": b"I" + struct.pack("<q", 2**63 - 1),
    "flagged INT64": items(b"[", flag(b"I" + struct.pack("<q", 2**40)), ref(0)),
    "LONG zero": digits(0),
    "flagged LONG zero": items(b"[", flag(digits(0)), ref(0)),
    "small LONG": digits(1, 5),
    "small negative LONG": digits(-1, 5),
    "LONG with a zero low digit": digits(2, 0, 1),
    "LONG with a zero top digit": digits(2, 1, 0),
    "LONG of one zero digit": digits(1, 0),
    "LONG with a top digit of 2**15": digits(1, 2**15),
    "LONG with a low digit of 2**15": digits(3, 2**15, 1, 1),
    "LONG with the least count": digits(-(2**31)),
    "signalling NaN": b"g" + struct.pack("<Q", 0x7FF0_0000_0000_0001),
    **{
        f"float text {text!r}": short(b"f", text.encode("latin-1"))
        for text in [
            *["1", "+1", "1.", ".5", "1.50", "001", "1E3", "1e+3", "-0", "1e999", "-1e999", "1e-999", "1\0junk"],
            *["inf", "+Infinity", "-INF", "nan", "-nan", "+NaN", "9007199254740993", "1e99999999999999999999"],
            *["", "\0", " 1", "1 ", "1\n", "1_0", ".", "-", "e5", "1e", "1e+", "--1", "0x10", "1,5", "infinit"],
            *["nan(1)", "1\xff", "1\0\xff"],
        ]
    },
    "complex text": short(b"x", b"1.0") + short(b"", b"-inf"),
    "bad imaginary text": short(b"x", b"1") + short(b"", b"j"),
}

STRINGS: Cases = {
    **{f"Latin-1 in {tag}": sized(tag.encode(), b"\xe9\xff") for tag in "aA"},
    **{f"Latin-1 in {tag}": short(tag.encode(), b"\xe9") for tag in "zZ"},
    "UTF-8 in z": short(b"z", "\xe9".encode()),
    "ASCII in u": sized(b"u", b"ab"),
    "empty u": sized(b"u", b""),
    "two encoded surrogates": sized(b"u", b"\xed\xa0\xbd\xed\xb0\x8d"),
    "a cut surrogate": sized(b"u", b"\xed\xa0"),
    "a surrogate with a bad last byte": sized(b"u", b"\xed\xa0A"),
    "overlong UTF-8": sized(b"u", b"\xc0\x80"),
    "UTF-8 beyond U+10FFFF": sized(b"u", b"\xf4\x90\x80\x80"),
    "a stray continuation byte": sized(b"t", b"a\x80"),
}

REFERENCES: Cases = {
    **{f"flagged {tag} takes no slot": items(b"[", flag(tag.encode()), flag(LIST), ref(0)) for tag in "NFTS."},
    "flagged REF takes no slot": items(b"[", flag(ONE), flag(ref(0)), flag(LIST), ref(1)),
    "reference to a flagged None": items(b"[", flag(b"N"), ref(0)),
    "reference with no slots": ref(0),
    "reference past the slots": items(b"[", flag(ONE), ref(1)),
    "negative reference": items(b"[", flag(ONE), ref(-1)),
    "tuple inside itself": flag(items(b"(", ref(0))),
    "small tuple inside itself": flag(b")\x01" + ref(0)),
    "list inside itself": flag(items(b"[", ref(0))),
    "dict inside itself": flag(b"{N" + ref(0) + b"0"),
    "dict as its own key": flag(b"{" + ref(0) + b"N0"),
    "set inside itself": flag(items(b"<", ref(0))),
    "frozenset inside itself": flag(items(b">", ref(0))),
    "slice inside itself": flag(b":NN" + items(b"[", ref(0))),
    "frozenset takes its slot first": items(b"[", flag(items(b">", flag(ONE))), ref(0), ref(1)),
    "slice takes its slot first": items(b"[", flag(b":NN" + flag(LIST)), ref(0), ref(1)),
    "flagged empty containers": items(b"[", *(flag(items(tag.encode())) for tag in "(><"), ref(2), ref(1), ref(0)),
}

KEYS: Cases = {
    "duplicate keys": b"{" + ONE + b"T" + b"NN" + ONE + b"F0",
    "duplicate members": items(b"<", ONE, ONE),
    "equal members of three types": items(b">", ONE, b"T", short(b"f", b"1")),
    "set as a key": b"{" + items(b"<") + b"N0",
    "list in a set": items(b"<", LIST),
    "dict in a frozenset": items(b">", b"{0"),
    "list in a tuple in a set": items(b"<", items(b"(", ONE, items(b"(", LIST))),
    "list in a slice in a set": items(b"<", b":NN" + LIST),
    "shared list as a key": items(b"[", flag(LIST), b"{" + ref(0) + b"N0"),
    "constants as members": items(b"<", b"N", b"S", b"."),
}

DEPTH: Cases = {f"{count} tuples around None": b")\x01" * count + b"N" for count in (1999, 2000)}

FULL: Cases = COMMON | TRUNCATED | NULLS | NUMBERS | STRINGS | REFERENCES | KEYS | DEPTH

FROZENDICT: Cases = {
    "frozendict inside itself": flag(b"}N" + items(b"[", ref(0)) + b"0"),
    "frozendict takes its slot first": items(b"[", flag(b"}N" + flag(LIST) + b"0"), ref(0), ref(1)),
    "NULL in place of a frozendict's value": b"}NT" + ONE + b"0",
    "list as a frozendict's key": b"}" + LIST + b"N0",
    "frozendict that drops a list in a set": items(b"<", b"}NT" + LIST + b"0"),
    "frozendict of a list in a set": items(b"<", b"}N" + LIST + b"0"),
}


def code_cases(layout: list[str], types: dict[str, str], text_tag: bytes, full: bool) -> Cases:
    """Code objects with the fields of `layout`, sound but for what each case changes."""

    def names(*texts: bytes) -> bytes:
        return items(b"(", *(sized(text_tag, text) for text in texts))

    blank = {"count": i32(0), "int": i32(1), "bytes": sized(b"s", b""), "name": sized(text_tag, b"m")}

    def code(**changes: bytes) -> bytes:
        # NOFREE and a stack, which some releases would add while loading.
        fields = {"flags": i32(0x40), "stacksize": i32(1), "code": sized(b"s", bytes(2))} | changes
        return b"c" + b"".join(fields.get(name, blank.get(types[name], names())) for name in layout)

    def variables(kinds: bytes, **changes: bytes) -> bytes:
        texts = names(*(bytes([ord("a") + index]) for index in range(len(kinds))))
        common = {"localsplusnames": texts, "localspluskinds": sized(b"s", kinds)}
        return code(**common | {"varnames": texts, "nlocals": i32(len(kinds))} | changes)

    cases = {
        "least code object": code(),
        "code of odd length": code(code=sized(b"s", bytes(3))),
        "more arguments than names": variables(b"\x20", argcount=i32(2)),
    }
    if not full:
        return cases
    for name in layout:
        if types[name] in ("count", "int"):
            cases[f"negative {name}"] = code(**{name: i32(-1)})
        else:
            wrong = {"bytes": sized(b"u", b""), "name": sized(b"s", b"m")}.get(types[name], LIST)
            cases[f"{name} of a wrong type"] = code(**{name: wrong})
    return cases | {
        "empty bytecode": code(code=sized(b"s", b"")),
        "NULL as a field": code(consts=b"0"),
        "truncated code object": code()[:-1],
        "names that are no strings": code(names=items(b"(", ONE)),
        "bytes among the names": code(names=items(b"(", sized(b"s", b"a"))),
        "None among the variables": variables(b"\x20", localsplusnames=items(b"(", b"N")),
        "more kinds than variables": code(localspluskinds=sized(b"s", b"\x20")),
        "more variables than kinds": code(localsplusnames=names(b"a")),
        "variables of each kind": variables(b"\x20\x60\x30\x40\x80", argcount=i32(2)),
        "variable of no kind": variables(b"\x00"),
        "argument that is only a cell": variables(b"\x40", argcount=i32(1)),
        "more positional-only than positional": variables(b"\x20", posonlyargcount=i32(1)),
        "keyword-only argument without a name": code(kwonlyargcount=i32(1)),
        "*args without a name": code(flags=i32(0x44)),
        "**kwargs without a name": variables(b"\x20", flags=i32(0x4C)),
        "largest stacksize": code(stacksize=i32(2**31 - 1)),
        "list among the constants": code(consts=items(b"(", LIST)),
        "code inside itself": flag(code(consts=items(b"(", ref(0)))),
        "code takes its slot first": items(b"[", flag(code(consts=items(b"(", flag(LIST)))), ref(0), ref(1)),
        "code in a set": items(b"<", code()),
        "code that holds a list in a set": items(b"<", code(consts=items(b"(", LIST))),
    }
