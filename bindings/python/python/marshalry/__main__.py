"""The `marshalry` command, also as `python -m marshalry`."""

import os
import signal
import sys

from ._native import run_command


def main() -> int:
    # Python's handler only sets a flag, which nothing would look at until the command had finished.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # If a standard stream is closed, the next file to be opened would take its number and get its output.
    descriptor = os.open(os.devnull, os.O_RDWR)
    while descriptor <= 2:
        descriptor = os.open(os.devnull, os.O_RDWR)
    os.close(descriptor)
    return run_command(["marshalry", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
