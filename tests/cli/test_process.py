"""Results reach standard output whole, or the run fails; a signal leaves nothing behind."""

import os
import signal
import subprocess
import sys

import pytest

from tests.support import PROGRAM

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell and signals")

SIGNALLED_WHILE_WRITING = """
import os, sys
from aggfc.cli.main import main
number = int(sys.argv.pop())
os.fsync = lambda descriptor: os.kill(os.getpid(), number)
main()
"""


def in_shell(line, *arguments, folder):
    """`"$@"` in the line stands for aggfc with these arguments."""
    command = ["sh", "-c", line, "sh", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_short_write_is_an_error(files, tmp_path, unbuffered):
    line = f'ulimit -f 8; PYTHONUNBUFFERED={unbuffered} "$@" > cut.csv'
    result = in_shell(line, *PROGRAM, "inspect", files.prices, "--format=csv", folder=tmp_path)
    assert result.returncode == 1
    assert result.stderr.endswith("error: cannot write to standard output: File too large.\n")


def test_a_closed_standard_output_fails_only_a_run_that_prints(files, tmp_path):
    command = [*PROGRAM, "inspect", files.prices, "-q", "-o", "t.csv"]
    result = in_shell('"$@" --format=csv >&-', *command, folder=tmp_path)
    assert result.returncode == 1
    assert result.stderr == "error: cannot write to standard output: it is closed.\n"
    (tmp_path / "t.csv").unlink()
    assert in_shell('"$@" <&- >&- 2>&-', *command, folder=tmp_path).returncode == 0
    assert (tmp_path / "t.csv").read_text().count("\n") == files.prices.read_text().count("\n")


@pytest.mark.parametrize(
    ("trap", "code", "left"), [("", 128 + 1, []), ("trap '' HUP;", 0, ["t.csv"])]
)
def test_a_hang_up_leaves_no_temporary_file_and_nohup_holds(files, tmp_path, trap, code, left):
    program = [sys.executable, "-c", SIGNALLED_WHILE_WRITING]
    arguments = ["inspect", files.prices, "-q", "-o", "t.csv", str(signal.SIGHUP.value)]
    result = in_shell(f'{trap} exec "$@"', *program, *arguments, folder=tmp_path)
    assert (result.returncode, result.stderr, os.listdir(tmp_path)) == (code, "", left)
