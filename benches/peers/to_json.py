"""Prints a marshalled file as JSON, as fast as Python's own modules can."""

import gc
import json
import marshal
import sys
from pathlib import Path

gc.disable()
# `loads` and `dumps` are much faster than `load` and `dump`, which work in small pieces.
print(json.dumps(marshal.loads(Path(sys.argv[1]).read_bytes()), separators=(",", ":")))
