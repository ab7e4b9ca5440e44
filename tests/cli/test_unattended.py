"""The real program, as cron and make run it."""

import io
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from aggfc import __version__
from aggfc.cli.main import _HELP
from aggfc.settings.options import COMMANDS, OPTIONS, flag
from tests.support import NOW, PROGRAM, ROOT

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc or /dev/full")


def test_version_and_an_example_in_every_help(cli):
    assert cli("--version").stdout == f"aggfc {__version__}\n"
    for command in COMMANDS:
        assert f"Example: aggfc {command}" in cli(command, "--help").stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_the_help_is_short_and_help_all_has_every_option(cli, monkeypatch, command):
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 100)
    monkeypatch.setenv("COLUMNS", "100")
    short, whole = (cli(command, each).stdout for each in ("--help", "--help-all"))
    assert len(short.splitlines()) <= 60 and "--help-all" in short
    own = {name for name, option in OPTIONS.items() if command in option.commands} - {"prices"}
    assert set(_HELP[command].everyday.split()) <= own
    assert [name for name in own if f"│ {flag(name)} " not in whole] == []


def test_the_help_groups_the_market_and_the_position(cli):
    text = cli("interval", "--help-all").stdout
    words = [" Market ", "--forwards", "--future-drivers", " Position ", "--hedges", " Method "]
    assert sorted(words, key=text.index) == words


def test_help_imports_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "aggfc", "interval", "--help"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imported and "numpy" not in imported


def test_errors_have_exit_codes_and_no_traceback(cli, files):
    assert "absent.csv" in cli("interval", "absent.csv", code=1).stderr
    assert "no prices were given" in cli("interval", code=2).stderr
    for option in ("--method=best", "--tz=Mars", "--as-of=soon", "--holidays=XX", "--level=100"):
        result = cli("interval", files.prices, option, code=2)
        assert result.stderr.startswith("error: ") and not result.stdout


def test_a_stopped_feed_exits_with_3_before_anything_is_written(cli, files, market):
    result = cli("interval", files.prices, "--max-age", "3d", "-o", "t.csv", code=3)
    assert "the prices end at 2025-02-24 00:00" in result.stderr and not os.listdir()
    cli("interval", files.prices, "--max-age", "3d", "--as-of", "2025-02-26")
    cli("interval", files.prices, "--max-age", "3d", "--as-of", "2025-02-28", code=3)
    fresh = market.prices.shift(freq=NOW - market.prices.index[-1])
    fresh.to_csv("fresh.csv")
    cli("interval", "fresh.csv", "--max-age", "3d")


def test_a_paper_method_gets_a_note_that_quiet_silences(cli, files):
    command = ["interval", files.prices, "--method", "clt"]
    assert "known to be too narrow" in cli(*command).stderr
    assert "known to be too narrow" not in cli(*command, "--horizon", "1d").stderr
    assert cli(*command, "--quiet").stderr == ""


def test_no_terminal_locale_or_home(files, tmp_path):
    bare = {"HOME": str(files.prices / "none"), "LC_ALL": "C", "PYTHONUTF8": "0"}
    bare |= {"PYTHONCOERCECLOCALE": "0", "PYTHONPATH": str(ROOT)}
    options = {"env": bare, "cwd": tmp_path, "stdin": subprocess.DEVNULL, "capture_output": True}
    command = [*PROGRAM, "interval", files.prices]
    silent = subprocess.run([*command, "-q", "-o", "{origin}.csv", "--report", "r.html"], **options)
    assert (silent.returncode, silent.stdout, silent.stderr) == (0, b"", b"")
    assert sorted(os.listdir(tmp_path)) == ["2025-02-24.csv", "r.html"]
    plain = subprocess.run(command, **options).stdout.decode("ascii")
    assert "=o=" in plain and "?" not in plain and "\x1b" not in plain


@pytest.mark.parametrize("form", ["table", "csv"])
def test_a_closed_pipe_ends_quietly(files, form):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PROGRAM, "interval", files.prices, "-q", "--format", form]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@linux_only
def test_a_full_standard_output_is_an_error(files):
    with open("/dev/full", "w") as full:
        command = [*PROGRAM, "interval", files.prices, "-q"]
        result = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert result.returncode == 1
    assert result.stderr == "error: cannot write to standard output: No space left on device.\n"


@linux_only
@pytest.mark.parametrize(
    ("number", "send"), [(signal.SIGINT, os.killpg), (signal.SIGTERM, os.kill)]
)
def test_a_signal_leaves_no_file_and_no_worker(tmp_path, number, send):
    command = [
        *PROGRAM,
        "simulate",
        "--scenario",
        "high",
        "--jobs",
        "2",
        "-q",
        "-o",
        tmp_path / "t.csv",
    ]
    # A test run in the background of a shell would hand on that SIGINT is ignored.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    process = subprocess.Popen(
        command, stderr=subprocess.PIPE, start_new_session=True, preexec_fn=listen
    )
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    while len(workers := children.read_text().split()) < 2:
        assert process.poll() is None
        time.sleep(0.05)
    time.sleep(0.3)
    send(process.pid, number)
    assert process.communicate(timeout=120)[1] == b""
    assert process.returncode == 128 + number
    assert not os.listdir(tmp_path)
    assert not any(Path("/proc", worker).exists() for worker in workers)


@pytest.mark.parametrize(
    ("options", "note"),
    [
        ("--estimator lad --folds 3", "no effect on adaptive: --estimator, --folds"),
        ("--hours peak", "follow UTC"),
        (
            "--hours peak --horizon 1d..3d --as-of 2025-02-15",
            "hours asked for, and get no row: 1d, 2d",
        ),
        ("--as-of 2025-02-15T10:20", "the origin is 2025-02-15 11:00"),
    ],
)
def test_what_might_surprise_gets_a_note(cli, files, options, note):
    assert note in cli("interval", files.prices, *options.split()).stderr


@linux_only
def test_a_config_can_come_through_a_pipe(files):
    command = [*PROGRAM, "interval", files.prices, "--format=csv", "--config=/dev/stdin"]
    config = 'horizon = "2w"\nlevel = 50'
    printed = subprocess.run(command, input=config, capture_output=True, text=True, check=True)
    table = pd.read_csv(io.StringIO(printed.stdout))
    assert table[["horizon", "level"]].to_numpy().tolist() == [["2w", 50]]
