"""Compares the interpreter that runs it, any Python from 3.6 on, with the spec, and prints the TOML to add.

Usage: python3.X probe.py [SPEC-FOLDER]. The exit status is 0 if the spec is current, and 1 if not.
"""

import dis
import importlib.util
import marshal
import platform
import sys
import warnings
from pathlib import Path
from typing import Any, Iterator, List, Optional

import experiments
import opcode_probe
import toml_subset
from toml_subset import Table, entry, inline

PYTHON = "{}.{}".format(*sys.version_info)
IS_CPYTHON = sys.implementation.name == "cpython"
RELEASE = PYTHON if IS_CPYTHON else sys.implementation.name + PYTHON
MAGIC = int.from_bytes(importlib.util.MAGIC_NUMBER[:2], "little")
BYTECODE_FILES = ["opcodes.toml", "printable.toml"]
FOUND_KEYS = ["header", "hash", "version", "layout", "lines", "checks", "sorts_sets"]


def applies(item: Table) -> bool:
    """Whether this Python lies between an entry's `from` and `until`."""

    def numbers(version: str) -> List[int]:
        return [int(part) for part in version.split(".")]

    return numbers(item.get("from", "0")) <= numbers(PYTHON) <= numbers(item.get("until", PYTHON))


def named(entries: List[Table], name: str) -> Optional[Table]:
    return next((item for item in entries if item["name"] == name), None)


def new_kind(name: str, value: Any) -> Table:
    kind: Table = {"name": name, "doc": f"A {name}."}
    holds_values = hasattr(value, "__iter__") and not isinstance(value, (str, bytes))
    kind["hashable"] = "never" if value.__hash__ is None else "by-contents" if holds_values else "always"
    if holds_values:
        text = repr(value)
        opening = text[: text.index("1")]
        kind["notation"] = {"open": opening, "close": text[text.rindex("None") + len("None") :]}
        kind["notation"]["empty"] = repr(type(value)())
    return kind


def comparable(shape: Any) -> Any:
    """A shape without the names of its fields, which no experiment shows."""
    return {"fields": len(shape["fields"])} if isinstance(shape, dict) and "fields" in shape else shape


def tag_advice(spec: Table) -> Iterator[str]:
    listed = {ord(tag["byte"]): tag for tag in spec["tag"] if applies(tag)}
    accepted = experiments.tag_bytes()
    for byte in sorted(set(listed) - set(accepted)):
        yield f"# spec/tags.toml: this interpreter does not read {listed[byte]['name']}; end it with `until`"
    for byte in accepted:
        found, value = experiments.tag(byte)
        if byte in listed:
            tag = dict(listed[byte], shape=comparable(listed[byte]["shape"]))
            # The spec holds CPython's rules. Others differ on bytes that nobody writes, such as a cycle of tuples.
            keys = [key for key in found if found[key] != tag.get(key) and (IS_CPYTHON or key == "kind")]
            if keys:
                changes = "\n".join(f"{key} = {inline(found[key])}" for key in keys)
                yield f"# spec/tags.toml: change in the tag {tag['name']}\n{changes}"
            continue
        kind = found.get("kind")
        if kind and not named(spec["kind"], kind):
            yield "# spec/tags.toml: add\n" + entry("kind", new_kind(kind, value))
        if isinstance(found["shape"], dict) and "fields" in found["shape"]:
            found["shape"] = {"fields": [f"field{index}" for index in range(found["shape"]["fields"])]}
        name = (kind or "tag").upper().replace("-", "_")
        since = experiments.first_version(byte, value)
        tag = {"name": f"{name}_{byte}" if named(spec["tag"], name) else name, "byte": chr(byte), **found}
        tag.update({"since": marshal.version if since is None else since, "from": PYTHON})
        yield "# spec/tags.toml: add\n" + entry("tag", tag)


def field_advice(spec: Table) -> Iterator[str]:
    for name, value in experiments.fields().items():
        if not named(spec["field"], name):
            is_names = isinstance(value, tuple) and all(isinstance(item, str) for item in value)
            form = "names" if is_names else {int: "count", bytes: "bytes", str: "name"}.get(type(value), "tuple")
            yield "# spec/tags.toml: add\n" + entry("field", {"name": name, "type": form, "doc": f"`co_{name}`."})
    bits = {flag["bit"] for flag in spec["code"]["flags"] if applies(flag)}
    for bit, name in sorted(vars(dis)["COMPILER_FLAG_NAMES"].items()):
        if bit not in bits:
            flag = f'{{ name = "{name}", bit = {bit:#x}, from = "{PYTHON}" }},'
            yield "# spec/tags.toml: add to the flags of [code]\n" + flag


def layout_name(spec: Table, fields: List[str]) -> Optional[str]:
    plain = (layout for layout in spec["layout"] if "int" not in layout)
    return next((layout["name"] for layout in plain if layout["fields"] == fields), None)


def release_advice(releases: Table, layout: str) -> Iterator[str]:
    header, pyc = experiments.header()
    for key, value in pyc.items():
        if releases["pyc"][key] != value:
            yield f"# spec/releases.toml: this interpreter differs from [pyc]\n{key} = {inline(value)}"
    found = dict(header, version=marshal.version, layout=layout, lines=experiments.line_table())
    # PyPy checks nothing, and crashes on the faults that would show it.
    found.update(checks=experiments.checks() if IS_CPYTHON else [], sorts_sets=experiments.sorts_sets())
    release = named(releases["release"], RELEASE)
    if release is None:
        # From 3.11 on, CPython 3.n starts its magic numbers at 2900 + 50n.
        span = {"range": [MAGIC - MAGIC % 50, MAGIC]} if IS_CPYTHON and sys.version_info >= (3, 11) else {}
        table = {"name": RELEASE, "magic": MAGIC, **span, **{key: value for key, value in found.items() if value}}
        yield "# spec/releases.toml: add\n" + entry("release", table)
        return
    low, high = release.get("range", [release["magic"]] * 2)
    changes: Table = {}
    if not low <= MAGIC <= high:
        changes = {"magic": max(MAGIC, release["magic"]), "range": [min(low, MAGIC), max(high, MAGIC)]}
    stated = dict(release, **next((early for early in release.get("early", []) if early["until"] >= MAGIC), {}))
    changes.update((key, found.get(key)) for key in FOUND_KEYS if (found.get(key) or None) != (stated.get(key) or None))
    if changes:
        lines = (f"# remove {key}" if value is None else f"{key} = {inline(value)}" for key, value in changes.items())
        yield f"# spec/releases.toml: change in the release {RELEASE}\n" + "\n".join(lines)


def advice(tags: Table, releases: Table) -> Iterator[str]:
    yield from tag_advice(tags)
    yield from field_advice(tags)
    fields = list(experiments.fields())
    layout = layout_name(tags, fields)
    if layout is None:
        layout = f"{RELEASE}-{MAGIC}" if named(tags["layout"], RELEASE) else RELEASE
        yield "# spec/tags.toml: add\n" + entry("layout", {"name": layout, "count": len(fields), "fields": fields})
    yield from release_advice(releases, layout)


def main() -> int:
    warnings.simplefilter("ignore")
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "spec"
    tags, releases = (toml_subset.loads((folder / name).read_text("utf-8")) for name in ("tags.toml", "releases.toml"))
    opcodes, printable = (toml_subset.loads((folder / name).read_text("utf-8")) for name in BYTECODE_FILES)
    changes = [*advice(tags, releases), *opcode_probe.advice(RELEASE, opcodes["table"], printable["unicode"])]
    verdict = "needs these changes" if changes else "is current"
    interpreter = f"{platform.python_implementation()} {platform.python_version()}"
    print(f"# {interpreter}, magic number {MAGIC}: the spec {verdict}", *changes, sep="\n\n")
    return 1 if changes else 0


if __name__ == "__main__":
    sys.exit(main())
