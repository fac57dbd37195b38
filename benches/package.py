"""Measures the Python package beside xdis, the built-in `marshal` and rubymarshal, in CPU time.

Usage: python benches/package.py PYC_FOLDER RUBY_FOLDER
"""

from __future__ import annotations

import contextlib
import gc
import importlib
import io
import marshal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Callable

import marshalry

TURNS = 3
Work = Callable[[Any], object]


def seconds(work: Work, inputs: list[Any]) -> float:
    gc.collect()
    start = time.process_time()
    for item in inputs:
        work(item)
    return time.process_time() - start


def contest(title: str, size: int, inputs: list[Any], ours: Work, peer_name: str, peer: Work) -> None:
    """The two take turns, and the best turn of each counts."""
    turns = [(seconds(ours, inputs), seconds(peer, inputs)) for _ in range(TURNS)]
    our_rate, peer_rate = (size / 1e6 / min(times) for times in zip(*turns))
    print(f"{title}: {size / 1e6:.1f} MB, inputs: {len(inputs)}")
    print(f"  marshalry {our_rate:.1f} MB/s, {peer_name} {peer_rate:.1f} MB/s, ratio {our_rate / peer_rate:.2f}")


def readable(peer: Work, inputs: list[Any]) -> list[Any]:
    """The inputs on which the peer does not fail."""
    kept = []
    for item in inputs:
        with contextlib.suppress(Exception), contextlib.redirect_stderr(io.StringIO()):
            peer(item)
            kept.append(item)
    if len(kept) < len(inputs):
        print(f"The next peer fails on {len(inputs) - len(kept)} of {len(inputs)} inputs, which are left out.")
    return kept


def visit(code: Any) -> int:
    """Counts the names and the constants of a code object and of all those in it."""
    count = 0
    for _ in code.co_names:
        count += 1
    for constant in code.co_consts:
        count += visit(constant) if isinstance(constant, type(code)) else 1
    return count


def measure_pyc(folder: Path) -> None:
    load_module = importlib.import_module("xdis.load").load_module

    def ours(path: str) -> int:
        return visit(marshalry.load_pyc(path).code)

    def xdis(path: str) -> int:
        return visit(load_module(path)[3])

    paths = readable(xdis, sorted(map(str, folder.rglob("*.pyc"))))
    if any(ours(path) != xdis(path) for path in paths[::20]):
        sys.exit("marshalry and xdis count differently")
    size = sum(Path(path).stat().st_size for path in paths)
    contest("Load .pyc files, and visit names and constants", size, paths, ours, "xdis", xdis)


def measure_data(kind: str) -> None:
    data = subprocess.check_output([sys.executable, Path(__file__).parent / "peers" / "make_data.py", kind])
    contest(f"Load a million {kind}", len(data), [data], marshalry.loads, "marshal", marshal.loads)


def measure_small_values() -> None:
    values = [marshal.dumps({"id": number, "name": f"user{number}", "active": True}) for number in range(100_000)]
    contest(
        "Load one small dict in each call", sum(map(len, values)), values, marshalry.loads, "marshal", marshal.loads
    )


def measure_ruby(folder: Path) -> None:
    rubymarshal = importlib.import_module("rubymarshal.reader").loads
    files = readable(rubymarshal, [path.read_bytes() for path in sorted(folder.rglob("*.ri"))])
    contest("Load Ruby's .ri files", sum(map(len, files)), files, marshalry.ruby.loads, "rubymarshal", rubymarshal)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    measure_pyc(Path(sys.argv[1]))
    measure_data("dicts")
    measure_data("numbers")
    measure_small_values()
    measure_ruby(Path(sys.argv[2]))


if __name__ == "__main__":
    main()
