"""Makes the golden vectors with every interpreter on PATH. Needs Python 3.11 or later itself.

Usage: generate.py [FOLDER]
"""

import itertools
import json
import os
import re
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import crafted
import values

Json = dict[str, Any]

HERE = Path(__file__).resolve().parent
TAGS = tomllib.loads((HERE / "../../spec/tags.toml").read_text())
RELEASES = tomllib.loads((HERE / "../../spec/releases.toml").read_text())
# A PYTHONHOME that suits this interpreter would break the others.
ENVIRONMENT = {name: text for name, text in os.environ.items() if "PYTHON" not in name} | {"PYTHONHASHSEED": "0"}
# These are too old for oracle.py, and crash on much of what the others are asked.
ANCIENT = ["python1.5", "python2.0"]
KEY_ORDER = ["dump", "load", "pyc", "versions", "allow_code", "mode", "mtime", "source_hash", "hex"]


def interpreters() -> list[str]:
    names = {path.name for folder in os.get_exec_path() for path in Path(folder).glob("py*")}
    return sorted(name for name in names if re.fullmatch(r"python(1\.5|2\.[067]|3\.([4-9]|\d\d))|pypy3", name))


def ask(interpreter: str, questions: list[Json]) -> list[Any]:
    arguments = (
        [str(HERE / "ancient.py")] if interpreter in ANCIENT else ["-B", "-s", str(HERE / "oracle.py"), "--apart"]
    )
    output = subprocess.run(
        [interpreter, *arguments],
        input="".join(json.dumps(question) + "\n" for question in questions),
        env=ENVIRONMENT,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    ).stdout
    return [json.loads(line) for line in output.splitlines()]


def dumps(interpreter: str, sources: list[str]) -> Iterator[Json]:
    answers = ask(interpreter, [{"ask": "dump", "source": source} for source in sources])
    for source, by_version in zip(sources, answers, strict=True):
        for answer, group in itertools.groupby(enumerate(by_version), key=lambda pair: pair[1]):
            yield {"dump": source, "versions": [version for version, _ in group], **answer}


def loads(interpreter: str, cases: crafted.Cases, **options: bool) -> Iterator[Json]:
    answers = ask(interpreter, [{"ask": "load", "hex": data.hex(), **options} for data in cases.values()])
    for (name, data), answer in zip(cases.items(), answers, strict=True):
        yield {"load": name, "hex": data.hex(), **options, **answer}


def pycs(interpreter: str, cases: list[tuple[str, str, int]]) -> Iterator[Json]:
    questions = [{"ask": "pyc", "source": source, "mode": mode, "mtime": mtime} for source, mode, mtime in cases]
    for (source, mode, mtime), answer in zip(cases, ask(interpreter, questions), strict=True):
        if answer is not None:
            yield {"pyc": source, "mode": mode, "mtime": mtime, **answer}


def vectors(interpreter: str, release: Json) -> Iterator[Json]:
    if interpreter in ANCIENT:
        yield from dumps(interpreter, values.ANCIENT)
        yield from loads(interpreter, crafted.ANCIENT)
        yield from pycs(interpreter, values.ANCIENT_PYCS)
        return
    full = release["name"] == RELEASES["default"]
    layout = next(layout["fields"] for layout in TAGS["layout"] if layout["name"] == release["layout"])
    types = {field["name"]: field["type"] for field in TAGS["field"]}
    code = crafted.code_cases(layout, types, b"s" if release["name"].startswith("2.") else b"u", full)
    if release["name"].startswith("pypy"):
        del code["more arguments than names"]  # PyPy reads past the names, and may crash.
    yield from dumps(interpreter, values.FULL if full else values.COMMON + values.OWN.get(release["name"], []))
    yield from loads(interpreter, (crafted.FULL if full else crafted.COMMON) | code)
    if release["version"] >= 6:
        yield from loads(interpreter, crafted.FROZENDICT)
    if full:
        cases = {"no code object": b"N", "forbidden code object": crafted.items(b"[", code["least code object"])}
        yield from loads(interpreter, cases, allow_code=False)
    yield from pycs(interpreter, values.FULL_PYCS if full else values.COMMON_PYCS)


def line(vector: Json) -> str:
    ordered = {key: vector[key] for key in KEY_ORDER if key in vector} | vector
    return json.dumps(ordered, separators=(",", ":")) + "\n"


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "vectors"
    folder.mkdir(exist_ok=True)
    for interpreter in interpreters():
        # A version manager leaves names on PATH for interpreters that it has not selected.
        if (
            subprocess.run([interpreter, "-c", "pass"], env=ENVIRONMENT, capture_output=True, check=False).returncode
            != 0
        ):
            print(f"{interpreter}: skipped, it does not start", file=sys.stderr)
            continue
        [about] = ask(interpreter, [{"ask": "about"}])
        release = next((release for release in RELEASES["release"] if release["name"] == about["release"]), None)
        if release is None:
            print(f"{interpreter}: skipped, the spec lacks {about['release']}; run probe.py with it", file=sys.stderr)
            continue
        lines = [line(vector) for vector in (about, *vectors(interpreter, release))]
        (folder / f"{about['release']}.jsonl").write_text("".join(lines))
        print(f"{about['interpreter']}: {len(lines) - 1} vectors")


if __name__ == "__main__":
    main()
