"""Writes the code of each source, without a header, to NAME.RELEASE. Run it here with Python 2.7, 3.9 and 3.14."""

import marshal
import sys

BODY = "".join(
    "    if a > {0}:\n        v{1} = g{2}(a, {0})\n    a = a + v{1}\n".format(100 + i, i % 20, i % 7) for i in range(38)
)
LONG = "def long(a):\n%s    try:\n        a = h(a)\n    except KeyError:\n        pass\n" + BODY + "    return a\n"
AFTER = "class After:\n    def method(self):\n        return 1\n"
FIRST, SECOND = "def first(x, y):\n    return x > y\n", "def second(x):\n    return x + 1000\n"
BRANCH = "def f(a):\n    if a:\n        g()\n%s    h()\n    k()\n"
LAMBDAS = "def f(a):\n%s" + "".join("    a = g(lambda: a + {})\n".format(1000 + i) for i in range(12))

SOURCES = {
    "long": LONG % "" + AFTER,
    "long-inserted": LONG % "    extra = g5(a, 'new')\n" + AFTER,
    "two": FIRST + SECOND,
    "two-compare": FIRST.replace(">", ">=") + SECOND,
    "two-lower": "\n" + FIRST + SECOND,
    "two-parameters": FIRST.replace("(x, y)", "(y, x)") + SECOND,
    "two-swapped": SECOND.replace("1000", "2000") + FIRST,
    "lambdas": LAMBDAS % "",
    "lambdas-inserted": LAMBDAS % "    a = g(lambda: a * 2)\n",
    "branch": BRANCH % "",
    "branch-wider": BRANCH % "    ",
}

for name, source in SOURCES.items():
    with open("{}.{}.{}".format(name, *sys.version_info), "wb") as file:
        marshal.dump(compile(source, "m.py", "exec"), file)
