"""The repository's test data, and marshal bytes that no Python would write."""

import json
import struct
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
CONFORMANCE = ROOT / "conformance"
EXAMPLES = ROOT / "examples" / "data"
RUNNING = "{}.{}".format(*sys.version_info)


def vectors(path):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def int32(number):
    return struct.pack("<i", number)


def reference(slot):
    return b"r" + int32(slot)


def run_python(source):
    """Runs code in an interpreter of its own, which must neither crash nor hang. Gives what it printed."""
    command = [sys.executable, "-c", textwrap.dedent(source)]
    done = subprocess.run(command, cwd=Path(__file__).parent, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()
