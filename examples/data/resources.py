from typing import Any

# The `package` example puts a dict from file names to contents in the place of this string.
FILES: Any = "<files>"


def read(name: str) -> bytes:
    return bytes(FILES[name])
