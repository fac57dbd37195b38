"""Writes marshalled `dicts`, `numbers` or `records` to standard output."""

import marshal
import random
import sys
from typing import Any, List

COUNT = 1_000_000
RECORDS = 200_000


def dicts(rng: random.Random) -> List[Any]:
    return [
        {"id": number, "name": f"user{number}", "score": rng.randrange(10_000) / 100, "active": rng.random() < 0.5}
        for number in range(COUNT)
    ]


def numbers(rng: random.Random) -> List[Any]:
    """In random order, which no branch predictor can learn."""
    return [rng.randrange(-(2**31), 2**31) if rng.random() < 0.5 else rng.random() for _ in range(COUNT)]


def records(rng: random.Random) -> List[Any]:
    """The floats have all their digits, and the pair has an integer that Python shares and one that it does not."""
    return [
        {
            "id": number,
            "name": f"user{number}",
            "score": rng.random() * 100,
            "active": rng.random() < 0.5,
            "place": (rng.randrange(100), rng.randrange(1_000, 100_000)),
        }
        for number in range(RECORDS)
    ]


MAKERS = {"dicts": dicts, "numbers": numbers, "records": records}
sys.stdout.buffer.write(marshal.dumps(MAKERS[sys.argv[1]](random.Random(0))))
