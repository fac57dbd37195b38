"""Prints the processor seconds that listing some .pyc files takes, or nothing if the tool is not installed.

Usage: time_dis.py dis|xdis FILE...
"""

import dis
import gc
import importlib
import importlib.util
import io
import marshal
import sys
import time
from pathlib import Path
from typing import Callable

HEADER_LENGTH = 16


def with_dis(path: str) -> None:
    dis.dis(marshal.loads(Path(path).read_bytes()[HEADER_LENGTH:]), file=io.StringIO())


def with_xdis() -> Callable[[str], None]:
    disassemble_file = importlib.import_module("xdis.disasm").disassemble_file
    return lambda path: disassemble_file(path, outstream=io.StringIO())


def main() -> None:
    tool, *paths = sys.argv[1:]
    if importlib.util.find_spec(tool) is None:
        return
    work = with_dis if tool == "dis" else with_xdis()
    gc.disable()  # The collector is not the disassembler, and would only slow it.
    start = time.process_time()
    for path in paths:
        work(path)
    print(time.process_time() - start)


main()
