"""Writes a million marshalled `dicts` or `numbers` to standard output."""

import marshal
import random
import sys
from typing import Any, List

COUNT = 1_000_000


def dicts(rng: random.Random) -> List[Any]:
    return [
        {"id": number, "name": f"user{number}", "score": rng.randrange(10_000) / 100, "active": rng.random() < 0.5}
        for number in range(COUNT)
    ]


def numbers(rng: random.Random) -> List[Any]:
    """In random order, which no branch predictor can learn."""
    return [rng.randrange(-(2**31), 2**31) if rng.random() < 0.5 else rng.random() for _ in range(COUNT)]


sys.stdout.buffer.write(marshal.dumps({"dicts": dicts, "numbers": numbers}[sys.argv[1]](random.Random(0))))
