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
    start = time.process_time()
    for item in items:
        work(item)
    return time.process_time() - start


def best(work: Callable[[Any], object], items: List[Any], patience: float) -> float:
    rounds = [seconds(work, items)]
    while sum(rounds) < patience:
        rounds.append(seconds(work, items))
    return min(rounds)


def main() -> None:
    values, patience = read_values(sys.argv[1]), float(sys.argv[2])
    gc.disable()  # The collector is not the codec, and would only slow it.
    parse = best(marshal.loads, values, patience)
    print(parse, best(marshal.dumps, [marshal.loads(value) for value in values], patience))


main()
