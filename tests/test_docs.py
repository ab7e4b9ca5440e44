"""The manual is complete, and what it tells a reader to type works."""

import os
import re
import shlex
import shutil
import subprocess
from itertools import zip_longest
from pathlib import Path

import pandas as pd
import pytest
import typer

from aggfc.cli.main import make_app
from aggfc.settings.options import COMMANDS
from scripts import make_sample_data, options_page, tutorials
from tests.support import NOW, PROGRAM_AT_NOW, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)


def commands_on_the_samples():
    pages = [page for page in PAGES if page not in tutorials.PAGES]
    lines = "".join(block for page in pages for block in blocks(page, "sh")).replace("\\\n", "")
    return [line for line in lines.splitlines() if line.startswith("aggfc") and "$" not in line]


def test_every_command_and_option_is_documented():
    text = options_page.PAGE.read_text("utf-8")
    assert text == options_page.page(), "run: python scripts/options_page.py"
    assert options_page.KEYWORDS.read_text("utf-8") == options_page.keywords(), "run it again"
    program = typer.main.get_command(make_app([*COMMANDS, "--help-all"]))
    for name, command in program.commands.items():
        assert f"aggfc {name} " in text
        for parameter in command.params:
            if parameter.opts[0].startswith("--") and not parameter.hidden:
                assert re.search(rf"`{parameter.opts[0]}[ `]", text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [
                heading.lower().replace(",", "").replace(" ", "-") for heading in headings
            ]


def test_the_commands_and_code_in_the_manual_run(cli):
    for folder in ("sample_data", "configs"):
        shutil.copytree(ROOT / folder, folder)
    for line in commands_on_the_samples():
        cli(*shlex.split(line, comments=True)[1:])
    for page in PAGES:
        for code in blocks(page, "python"):
            exec(code, {})


NUMBER = re.compile(r"(-?\d+(?:,\d{3})*(?:\.\d+)?)")


def differences(shown, printed):
    """Words must be the same. A number may be off by 2%, or by one in its last digit."""
    old, new = (NUMBER.split(re.sub(r"[\s─━●]+", " ", text)) for text in (shown, printed))
    if old[::2] != new[::2]:
        return [pair for pair in zip_longest(old[::2], new[::2]) if pair[0] != pair[1]][:3]
    found = []
    for pair in zip(old[1::2], new[1::2], strict=True):
        was, now = (float(text.replace(",", "")) for text in pair)
        digit = 10.0 ** -len(pair[0].partition(".")[2])
        if now != pytest.approx(was, rel=0.02, abs=1.01 * digit):
            found.append(pair)
    return found


def test_a_changed_word_or_number_counts_as_a_difference():
    assert not differences("Cost  1,000.0 ━●━  0.4", "Cost 1,010.0 ━━●━ 0.5")
    assert differences("Cost 1,000.0", "Cost 1,050.0") and differences("Cost 1", "Price 1")


@pytest.mark.parametrize("page", tutorials.PAGES, ids=lambda page: page.name)
def test_a_tutorial_shows_what_its_commands_print(page, tmp_path):
    found = differences(page.read_text("utf-8"), tutorials.followed(page, tmp_path))
    assert not found, "run: python scripts/tutorials.py"
    made = {path.stem for path in tmp_path.iterdir()}
    assert {picture.stem for picture in tutorials.pictures(page)} <= made


def test_the_sample_data_are_what_their_script_writes(tmp_path):
    make_sample_data.main(tmp_path)
    for path in tmp_path.iterdir():
        read = pd.read_parquet if path.suffix == ".parquet" else pd.read_csv
        pd.testing.assert_frame_equal(read(path), read(ROOT / "sample_data" / path.name), atol=0.11)
    assert sum(path.stat().st_size for path in (ROOT / "sample_data").iterdir()) < 3_000_000


@pytest.fixture
def home(tmp_path, market):
    """A home folder as docs/weekly.md describes it, with prices that ended 20 days ago."""
    power, programs = tmp_path / "power", tmp_path / ".local" / "bin"
    for folder in (power / "prices", power / "weather", programs):
        folder.mkdir(parents=True)
    (programs / "aggfc").write_text(f'#!/bin/sh\nexec {shlex.join(PROGRAM_AT_NOW)} "$@"\n')
    (programs / "aggfc").chmod(0o755)
    shutil.copy(ROOT / "configs" / "weekly.toml", power)
    to_now = NOW.floor("D") - market.prices.index[-1]
    market.weather.shift(freq=to_now).to_csv(power / "weather" / "all.csv")
    prices = market.prices.shift(freq=to_now)
    prices[:-480].to_csv(power / "prices" / "old.csv")
    prices[-480:].to_csv(tmp_path / "new.csv")
    return tmp_path


def shell(command, home):
    env = {
        "HOME": str(home),
        "PATH": f"{home}/.local/bin{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
    }
    return subprocess.run(command, shell=True, env=env, cwd=home, capture_output=True, text=True)


def test_the_crontab_line(home):
    command = blocks(ROOT / "docs" / "weekly.md", "cron")[0].split(maxsplit=5)[5]
    assert shell(command, home).returncode == 3
    assert not (home / "power" / "forecasts").exists()
    shutil.move(home / "new.csv", home / "power" / "prices")
    run = shell(command, home)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
    (table,), (report,) = ((home / "power" / name).iterdir() for name in ("forecasts", "reports"))
    assert len(pd.read_csv(table)) == 16 and report.stem == table.stem


def test_the_makefile(home):
    Path(home, "power", "Makefile").write_text(blocks(ROOT / "docs" / "weekly.md", "make")[0])
    assert shell("make -C power", home).returncode and not (home / "power" / "latest.csv").exists()
    assert shell("aggfc interval --config power/weekly.toml --max-age 30d", home).returncode == 0
    shutil.move(home / "new.csv", home / "power" / "prices")
    run = shell("make -C power scores.csv", home)
    assert run.returncode == 0, run.stderr
    assert set(pd.read_csv(home / "power" / "scores.csv").horizon) == {"W+1"}
    assert shell("make -C power --question scores.csv", home).returncode == 0
