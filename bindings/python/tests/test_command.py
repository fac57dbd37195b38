"""The command that the package installs, and the manual's examples."""

import doctest
import json
import marshal
import os
import shutil
import signal
import subprocess
import sys

import pytest

import marshalry
from support import EXAMPLES, ROOT

COMMAND = shutil.which("marshalry")
PYC = EXAMPLES / "greet.pyc"
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals")


def run(*arguments, **options):
    return subprocess.run([COMMAND, *arguments], capture_output=True, timeout=60, **options)


def test_all_versions_are_the_crates():
    assert f'\nversion = "{marshalry.__version__}"\n' in (ROOT / "Cargo.toml").read_text().split("\n\n")[0]
    assert run("--version").stdout.decode().split() == ["marshalry", marshalry.__version__]
    assert b"Usage: marshalry " in subprocess.check_output([sys.executable, "-m", "marshalry", "--help"])


def test_dis_gives_the_fields_of_instructions():
    listed = [json.loads(line)["instructions"] for line in run("dis", "--json", PYC).stdout.splitlines()]
    assert listed == [[it._asdict() for it in code.instructions()] for code in marshalry.load_pyc(PYC).code.walk()]


def test_exit_statuses_and_output_without_a_line_end():
    assert [run(*arguments).returncode for arguments in (["check", PYC], ["check", __file__], ["--no"])] == [0, 1, 2]
    assert marshal.loads(run("from-json", "--format", "python", "-", input=b"[1]").stdout) == [1]


@posix
def test_a_closed_pipe_ends_it_quietly(tmp_path):
    (tmp_path / "long").write_bytes(marshal.dumps(list(range(100_000))))
    with subprocess.Popen([COMMAND, "explain", tmp_path / "long"], **PIPES) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (b"", 0)


@posix
def test_ctrl_c_ends_it_at_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    # A shell that runs the tests in the background has them ignore the signal.
    options = {**PIPES, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    # Opening the pipe waits until the command has opened it too.
    with subprocess.Popen([COMMAND, "show", tmp_path / "pipe"], **options) as process, open(tmp_path / "pipe", "wb"):
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (-signal.SIGINT, b"")


def test_the_examples_of_the_manual(monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    manual = (ROOT / "docs" / "python-package.md").read_text(encoding="utf-8").replace("\n```\n", "\n\n")
    results = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(manual, {}, "manual", None, 0))
    assert results.failed == 0 and results.attempted > 10
