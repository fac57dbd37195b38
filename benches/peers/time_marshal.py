"""Prints the best seconds of marshal.loads and marshal.dumps over a file of values, each after its length."""

import gc
import marshal
import sys
import time
from typing import Any, Callable, List


def read_values(path: str) -> List[bytes]:
    values = []
    with open(path, "rb") as file:
        for length in iter(lambda: file.read(4), b""):
            values.append(file.read(int.from_bytes(length, "big")))
    return values


def seconds(work: Callable[[Any], object], items: List[Any]) -> float:
    start = time.perf_counter()
    for item in items:
        work(item)
    return time.perf_counter() - start


def main() -> None:
    values, rounds = read_values(sys.argv[1]), range(int(sys.argv[2]))
    gc.disable()  # The collector is not the codec, and would only slow it.
    parse = min(seconds(marshal.loads, values) for _ in rounds)
    loaded = [marshal.loads(value) for value in values]
    print(parse, min(seconds(marshal.dumps, loaded) for _ in rounds))


main()
