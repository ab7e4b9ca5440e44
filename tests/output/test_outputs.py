import errno
import json
import os
import re
import shlex
from html import unescape
from pathlib import Path

import pandas as pd
import pytest

from aggfc.core import extras
from tests.support import BOUNDS

HOSTILE = "=cmd|[bold red]x[/]<script>$\\q{$\x1b[31m"
QUICK = ["--horizon", "1w,2w", "--draws", "300"]


def test_the_three_formats_hold_the_same_full_precision(cli, files):
    for suffix in ("csv", "json", "parquet"):
        cli("interval", files.prices, *QUICK, "--tz", "America/New_York", "-o", f"t.{suffix}")
    exact, rows = pd.read_parquet("t.parquet"), json.loads(Path("t.json").read_text())
    assert pd.DataFrame(rows)[BOUNDS].equals(exact[BOUNDS])
    assert pd.read_csv("t.csv", converters=dict.fromkeys(BOUNDS, float))[BOUNDS].equals(
        exact[BOUNDS]
    )
    assert (rows[-1]["start"], rows[-1]["end"]) == (
        "2025-02-23T19:00:00-05:00",
        "2025-03-09T19:00:00-04:00",
    )
    printed = cli("interval", files.prices, *QUICK, "--tz", "America/New_York", "--format", "csv")
    assert printed.stdout == Path("t.csv").read_text()


def test_the_table_fits_80_columns_with_its_bars(cli, market):
    market.prices.rename("price [EUR/MWh]").to_csv("p.csv")
    lines = cli("interval", "p.csv").stdout.splitlines()
    assert max(map(len, lines)) <= 80 and "EUR/MWh" in lines[0]
    assert sum("●" in line for line in lines) == 17
    assert lines[-1].startswith("17w     2025-06-22")


def test_small_prices_keep_their_digits(cli, market):
    (market.prices / 100_000).to_csv("p.csv")
    assert re.search(r"0\.000[4-6]\d{3} to", cli("interval", "p.csv", *QUICK).stdout)


def test_a_column_name_stays_text_everywhere(cli, market):
    market.prices.rename(HOSTILE).to_frame().to_parquet("p.parquet")
    outputs = ["-o", "t.csv", "--report", "r.html", "--plot", "c.svg"]
    result = cli("interval", "p.parquet", *QUICK, *outputs)
    assert "[bold red]x[/]" in result.stdout and "\x1b" not in result.output
    assert pd.read_csv("t.csv").series[0].startswith("'=cmd")
    for name in ("r.html", "c.svg"):
        assert "<script" not in Path(name).read_text()
    assert "\x1b" not in cli("inspect", "p.parquet", "-o", "clean.csv").output
    assert pd.read_csv("clean.csv").columns[1].startswith("'=cmd")


@pytest.mark.parametrize(
    ("suffix", "magic"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_chart_is_the_same_each_time(cli, files, suffix, magic):
    for name in "ab":
        cli("interval", files.prices, *QUICK, "--plot", f"{name}.{suffix}")
    assert Path(f"a.{suffix}").read_bytes().startswith(magic)
    assert Path(f"a.{suffix}").read_bytes() == Path(f"b.{suffix}").read_bytes()


@pytest.mark.parametrize(
    ("command", "heading"),
    [
        ("interval {} --period M+0..M+2 --hours base,peak --above 55", "Over each period, peak"),
        ("interval {} --period W+1 --by hour --simultaneous", "By hour of the day"),
        ("interval {} --horizon 1w --statistic sum", "Sum of price"),
        ("backtest {} --horizon 1w,2w --every 9w --simultaneous", "Coverage by horizon"),
        ("simulate --scenario low --n 400 --p 8 --horizon 6h,1d --trials 2", "long errors"),
    ],
)
def test_each_kind_of_chart_and_report(cli, files, command, heading):
    cli(*command.format(files.prices).split(), "--plot", "c.svg", "--report", "r.html")
    assert heading in Path("c.svg").read_text()
    assert "<table>" in Path("r.html").read_text()


def test_the_report_is_self_contained_and_its_command_repeats_it(cli, files):
    Path("run.toml").write_text('history = "3w"\nlevel = [50, 95]\nexplain = true')
    cli("interval", files.prices, "--config", "run.toml", "--report", "r.html", "-o", "first.csv")
    page = Path("r.html").read_text()
    assert re.findall(r'(?:src|href)="(\w+)', page) == ["data"]
    assert "Warning: " in page and "prices.csv" in page
    command = shlex.split(unescape(re.search("<pre>(.*)</pre>", page)[1]))
    cli(*command[1:], "-o", "again.csv")
    assert Path("again.csv").read_bytes() == Path("first.csv").read_bytes()


def test_a_full_disk_leaves_all_earlier_files_and_no_new_one(cli, files, monkeypatch):
    Path("t.csv").write_text("earlier")
    calls = []

    def fills_up(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fills_up)
    result = cli("interval", files.prices, *QUICK, "-o", "t.csv", "--save-draws", "d.csv", code=1)
    assert "cannot write d.csv: No space left" in result.stderr
    assert os.listdir() == ["t.csv"] and Path("t.csv").read_text() == "earlier"


def test_a_failed_run_leaves_an_earlier_output_untouched(cli, files):
    Path("t.csv").write_text("earlier")
    cli("interval", files.prices, "--history", "1d", "-o", "t.csv", code=1)
    assert Path("t.csv").read_text() == "earlier"


def test_bad_output_names_are_refused_before_any_work(cli, files):
    assert "must end in .csv" in cli("interval", "absent.csv", "-o", "t.xlsx", code=2).stderr
    assert "another file" in cli("interval", files.prices, "-o", files.prices, code=2).stderr
    assert (
        "cannot write" in cli("interval", "absent.csv", "-o", files.prices / "t.csv", code=1).stderr
    )


@pytest.mark.parametrize(
    ("option", "extra"),
    [("--plot=c.png", "plot"), ("--method=ets", "rivals"), ("--cluster=127.0.0.1:0", "dask")],
)
def test_a_missing_extra_gives_the_command_that_installs_it(cli, monkeypatch, option, extra):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    assert f'pip install ".[{extra}]"' in cli("interval", "absent.csv", option, code=2).stderr


def test_periods_that_overlap_stand_side_by_side(cli, files):
    cli("interval", files.prices, "--period", "2025-04,2025-Q2", "--plot", "c.svg")
    chart = Path("c.svg").read_text()
    assert "2025-Q2" in chart and "up to each date" not in chart


def test_a_cost_names_its_currency(cli, market):
    market.prices.rename("price [ct/kWh]").to_csv("p.csv")
    market.prices[-24:].shift(1, "D").clip(2, 2).rename("load [kW]").to_csv("load.csv")
    printed = cli("interval", "p.csv", "--profile", "load.csv", "--statistic", "sum").stdout
    assert printed.startswith("Cost in ct\n") and " 48.00 " in printed


def test_the_report_warns_of_a_method_that_covers_too_little(cli, files):
    cli("interval", files.prices, "--method", "clt", "--report", "r.html", "--quiet")
    assert "Warning: This far ahead, the intervals of" in Path("r.html").read_text()


def test_an_unknown_placeholder_is_refused(cli, files):
    assert "only {origin}" in cli("interval", files.prices, "-o", "{date}.csv", code=2).stderr
