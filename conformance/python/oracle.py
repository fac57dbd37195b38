"""Answers questions about marshal with the interpreter that runs it: a JSON line out for each JSON line in.

    {"ask": "about"}                        the interpreter's version and marshal version
    {"ask": "dump", "source": "v = 1"}      marshal.dumps(v) at each marshal version
    {"ask": "load", "hex": "4e"}            the value of marshal.loads, or its error
    {"ask": "pyc", "source": "x = 1", "mode": "timestamp", "mtime": 0}      the .pyc that py_compile writes
    {"ask": "file", "path": "a.pyc"}        the value and the decoded tables of a .pyc

The work is done in a child process under a memory cap, since bad bytes can crash an interpreter.
This runs on Python 2.6 too, so its types stand in comments.
"""

import binascii
import json
import marshal
import os
import platform
import py_compile
import re
import resource
import shutil
import signal
import sys
import tempfile
import traceback
import types
import warnings

from describe import describe, tables, to_hex

MYPY = False
if MYPY:
    from typing import Any

SECONDS = 30
# Small, so that a false count of millions fails at once. PyPy's collector needs far more.
SPARE_MEMORY = (1024 if platform.python_implementation() == "PyPy" else 24) << 20
HEADER_SIZE = 16 if sys.version_info >= (3, 7) else 12 if sys.version_info >= (3, 3) else 8


def about():
    # type: () -> dict[str, Any]
    name = platform.python_implementation()
    release = ("pypy" if name == "PyPy" else "") + ".".join(platform.python_version_tuple()[:2])
    return {"release": release, "interpreter": name + " " + platform.python_version(), "version": marshal.version}


def failure(error):
    # type: (Exception) -> dict[str, Any]
    message = str(error)  # type: Any
    if isinstance(message, bytes):  # Python 2 quotes bad input as it is, and JSON needs text.
        message = message.decode("latin-1")
    # A place in the interpreter's C source would differ from build to build.
    return {"error": type(error).__name__ + ": " + re.sub(r"^\S+\.c:\d+: ", "", message)}


def reading(data):
    # type: (bytes) -> dict[str, Any]
    """Describes bytes that the interpreter itself wrote."""
    value = marshal.loads(data)
    answer = {"value": describe(value, bytecode=True)}  # type: dict[str, Any]
    if isinstance(value, types.CodeType):
        answer["tables"] = tables(value)
    return answer


def dump(source):
    # type: (str) -> list[dict[str, Any]]
    scope = {"intern": getattr(sys, "intern", None) or eval("intern")}  # type: dict[str, Any]
    try:
        exec(source, scope)
    except (NameError, SyntaxError):  # A type or a literal that this release lacks.
        return []
    answers = []  # type: list[dict[str, Any]]
    for version in range(marshal.version + 1):
        try:
            answers.append({"hex": to_hex(marshal.dumps(scope["v"], version))})
        except (ValueError, RuntimeError) as error:
            answers.append(failure(error))
    # Only now, since looking at a value can change the reference counts that decide its flags.
    for answer in answers:
        if "hex" in answer:
            answer.update(reading(binascii.unhexlify(answer["hex"])))
    return answers


def load(hex, allow_code=True):
    # type: (str, bool) -> dict[str, Any]
    options = {} if allow_code else {"allow_code": False}
    try:
        value = marshal.loads(binascii.unhexlify(hex), **options)
    except Exception as error:
        return failure(error)
    return {"value": describe(value, bytecode=False)}


def pyc(source, mode, mtime):
    # type: (str, str, int) -> dict[str, Any] | None
    answer = {}  # type: dict[str, Any]
    options = {}  # type: dict[str, Any]
    if hasattr(py_compile, "PycInvalidationMode"):
        options["invalidation_mode"] = py_compile.PycInvalidationMode[mode.upper().replace("-", "_")]
        answer["source_hash"] = to_hex(__import__("importlib.util").util.source_hash(source.encode("utf-8")))
    elif mode != "timestamp":
        return None
    folder = tempfile.mkdtemp()
    try:
        path = os.path.join(folder, "m.py")
        with open(path, "wb") as out:
            out.write(source.encode("utf-8"))
        os.utime(path, (mtime, mtime))
        py_compile.compile(path, path + "c", "m.py", True, **options)
        with open(path + "c", "rb") as compiled:
            data = compiled.read()
    finally:
        shutil.rmtree(folder)
    return dict(answer, hex=to_hex(data), **reading(data[HEADER_SIZE:]))


def file(path):
    # type: (str) -> dict[str, Any]
    with open(path, "rb") as compiled:
        return reading(compiled.read()[HEADER_SIZE:])


QUESTIONS = {"about": about, "dump": dump, "load": load, "pyc": pyc, "file": file}  # type: dict[str, Any]


def work(lines, pipe):
    # type: (list[str], int) -> None
    with open("/proc/self/statm") as statm:
        cap = int(statm.read().split()[0]) * resource.getpagesize() + SPARE_MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    out = os.fdopen(pipe, "w")
    for line in lines:
        signal.alarm(SECONDS)
        question = json.loads(line)
        out.write(json.dumps(QUESTIONS[question.pop("ask")](**question), sort_keys=True) + "\n")
        out.flush()


def in_child(lines):
    # type: (list[str]) -> list[str]
    """The answers that a new process gives before it ends or crashes."""
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            work(lines, writer)
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        answers = [line for line in pipe if line.endswith("\n")]
    _, status = os.waitpid(child, 0)
    if not answers and os.WIFEXITED(status):
        sys.exit("no answer to " + lines[0])
    return answers


def main():
    # type: () -> None
    warnings.simplefilter("ignore")
    # With --apart, no question can spoil the memory or the interned strings that the next one meets.
    batch = 1 if "--apart" in sys.argv else 200
    lines = sys.stdin.readlines()
    done = 0
    while done < len(lines):
        # A crash counts only if it is the first thing that a process does.
        answers = in_child(lines[done : done + batch]) or ['{"crash": true}\n']
        sys.stdout.writelines(answers)
        sys.stdout.flush()  # Or the next child would inherit the buffer.
        done += len(answers)


if __name__ == "__main__":
    main()
