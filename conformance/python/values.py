"""The values that interpreters are asked to write. Each is Python source that sets `v`."""


def expressions(*sources: str) -> list[str]:
    return [f"v = {source}" for source in sources]


def compiled(source: str) -> str:
    return f"v = compile({source!r}, 'm.py', 'exec')"


# For every interpreter: enough to meet each tag that it writes.
COMMON = [
    *expressions(
        "(None, True, False, StopIteration, Ellipsis)",
        "42",
        "[2**31 - 1, 2**31, -2**31 - 1, 2**63, -2**128]",
        "[4, long(4)]",
        "[0.1, -0.0, 1e22, float('inf'), 1.5 - 2j]",
        r"[b'\x00\xff', u'a b', u'\xe9\u20ac\U0001f40d', u'\ud800']",
        "[intern('one two'), intern('one two')]",
        "{1: [], 2: {}}",
        "[{256, 1, 2}, frozenset([3, 512])]",
        "slice(1, None, -1)",
        "frozendict({u'k v': [1], (2,): frozendict()})",
    ),
    "s = [1.5]; v = [s, (s,), [1.5]]",
    "v = []; v.append(v)",
    "d = frozendict({1: 2}); v = [d, d, {d: 3}]",
    "v = [u'a ' * 128, intern('b ' * 128)]",
]

# Python 2.6 has no literal for a set.
OWN = {"2.6": expressions("[set([1]), frozenset([3])]")}

# For Python 1.5 and 2.0, in their syntax.
ANCIENT = [
    *expressions(
        "(None, Ellipsis)",
        "[0, -1, 2147483647, 2147483648, -2147483649]",
        "[4, 4L, 0L, -2L**128]",
        "[0.5, 0.1, -0.0, 1e22, 1.5 - 2j]",
        r"['', 'a b', '\000\377']",
        r"[u'a b', u'\351' + unichr(0x20ac)]",
        "{1: [], 2: {}}",
    ),
    "s = [1]; v = [s, (s,)]",
]

INTEGERS = ["0", "1", "-1", "255", "256", "257", "2**30", "10**100"] + [
    f"{sign}2**{bits}{offset}" for bits in (15, 31, 63, 128) for sign in ("", "-") for offset in (" - 1", "", " + 1")
]

FLOATS = [
    *["0.0", "-0.0", "1.0", "-1.5", "0.1", "1 / 3.0", "100.0", "1e-4", "1e-5", "1e16", "1e17", "123456789012345678.0"],
    *["5e-324", "2.2250738585072014e-308", "1.7976931348623157e308"],
    *["float('inf')", "float('-inf')", "float('nan')", "-float('nan')"],
    *["0j", "1j", "complex(-0.0, 0.1)", "complex(float('inf'), float('nan'))"],
]

STRINGS = [
    *["b''", "b'a'", r"b'\x00\x80\xff'", "b'a' * 255", "b'a' * 256"],
    *["''", "'a'", "'a b'", r"'\x00\x7f'", "' ' * 255", "' ' * 256", r"'\x80'", r"'\xe9' * 3", r"'\uffff\U0010ffff'"],
    *[r"'\ud800'", r"'a\udfffb'", r"'\ud83d\udc0d'"],
    *["intern('name')", "intern('n' * 255)", "intern('n' * 256)", r"intern('caf\xe9')", r"intern('x\udc80')"],
]

CONTAINERS = [
    *["()", "(1,)", "(None,) * 255", "(None,) * 256", "[]", "[[], [[]]]", "[None] * 256"],
    *["{}", "{'b': 1, 'a': 2}", "{None: None, (1, 2): {b'k': [0.5]}}"],
    *["set()", "frozenset()", "{1}", "{'b b', 'a a a', 'c', b'c', 1.5, 256, 1, -1, 2**40, None, (2, 1), (1, 2)}"],
    *["frozenset([frozenset([256, 1]), frozenset([2]), frozenset()])", "{0.5, 0.25, 10.0, 1e100, 2j}"],
    *["slice(None)", "slice([1], 'a b', slice(2, 3))", "{slice(1, 2): 3}"],
]

SHARING = [
    "s = 'a b' * 2; v = [s, s]",
    "a, b, c, d = 2**70, 1.5, 2j, b'xy'; v = (a, b, c, d, d, c, b, a)",
    "v = [1, 1, (), (), None, None, '', '']",
    "t = (1, []); v = [t, t, t[1]]",
    "a, b = set(), {}; v = [a, b, a, b, set(), {}]",
    "f = frozenset([1, 2]); v = [f, f, {f}]",
    "v = [frozenset(), frozenset()]",
    "s = slice(1, []); v = [s, s.stop, s]",
    "s = 'x y' * 2; v = [{s, 'z z', (s, 1)}, s]",
    "v = {}; v['self'] = v",
    "v = ([],); v[0].append(v)",
    "a = []; b = [a]; a.append(b); v = [a, b]",
    "v = []; v.append(slice(v))",
    "v = [0.5]\nfor _ in range(4): v = [v, v]",
    "c = compile('1', 'm.py', 'eval'); v = [c, c]",
]

# Small programs that between them fill every field of a code object and every form of entry in its tables.
FUNCTION = """\
def f(a, b=1, *c, **d):
    e = 2.5
    try:
        yield lambda: a + e
    except E:
        pass
"""
FAR_APART = "f(a," + "\n" * 300 + " " * 300 + "b)\n"
PROGRAMS = [
    "",
    '"""Doc."""\nimport os.path\nx = (1, 2.0, "three", b"4", None, ..., 5j, 2**64, "\\udc80")\ny = x[1:2]\n',
    "def f(a, /, b, *, c): return a in {1, 2, 'x y'}\n",
    "class C:\n    def m(self):\n        'Doc.'\n        return [super().m(i) for i in self]\n",
    "from __future__ import annotations\nasync def f(x: T):\n    async with x as y:\n        yield await y\n",
    "while a:\n    b = (c +\n" + " " * 90 + "d)\n" + "\n" * 40 + "    e\n",
    "caf\xe9 = lambda \u03b1: \u03b1\n",
]

FULL = [
    *COMMON,
    *expressions("None", "True", "False", "StopIteration", "Ellipsis", *INTEGERS, *FLOATS, *STRINGS, *CONTAINERS),
    *SHARING,
    *(compiled(program) for program in PROGRAMS),
]

# The source, mode and modification time of each .pyc.
COMMON_PYCS = [(FUNCTION, "timestamp", 1_700_000_000), (FAR_APART, "checked-hash", 0), ("x = 1\n", "unchecked-hash", 0)]
FULL_PYCS = [*COMMON_PYCS, ("x = 1\n", "timestamp", 2**32 + 5), ("x = 1\n", "checked-hash", 0), ("", "checked-hash", 0)]
ANCIENT_PYCS = [("def f(a, b=1, *c):\n    d = 2.5\n    return lambda: a\n" + FAR_APART, "timestamp", 900_000_000)]
