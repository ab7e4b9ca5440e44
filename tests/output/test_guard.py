"""No output replaces a file that the run reads, by whatever name either is reached."""

import os
import shutil
from pathlib import Path

import pytest

from aggfc.output.deliver import OUTPUT_OPTIONS
from aggfc.settings.options import OPTIONS, flag

QUICK = ["--horizon", "1w", "--draws", "200"]
INPUTS = [
    n for n, option in OPTIONS.items() if option.metavar == "FILE" and n not in OUTPUT_OPTIONS
]


@pytest.fixture
def download(cli, market):
    path = Path("downloads/2024/prices.csv")
    path.parent.mkdir(parents=True)
    market.prices[:1000].to_csv(path)
    before = path.read_bytes()
    yield path
    assert path.read_bytes() == before


@pytest.mark.parametrize("given", ["downloads", "downloads/*/*.csv", "**/p*.csv", "./downloads/"])
def test_prices_given_by_folder_or_glob(cli, download, given):
    said = cli("interval", given, "-o", download, code=2).stderr
    assert f"--output {download} is another file of this run: it belongs to PRICES {given}" in said


@pytest.mark.parametrize("option", sorted(set(INPUTS) - {"prices", "model"}))
def test_every_option_that_reads_files(cli, files, download, option):
    command = next(name for name in ("interval", "backtest") if name in OPTIONS[option].commands)
    result = cli(command, files.prices, flag(option), download.parent, "-o", download, code=2)
    assert f"it belongs to {flag(option)} " in result.stderr


def test_the_options_that_read_files_are_known_as_such():
    assert {"prices", "weather", "future_weather", "profile", "model", "forecasts"} < set(INPUTS)
    assert {"forwards", "drivers", "future_drivers", "load", "hedges"} < set(INPUTS)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_another_name_for_the_same_file(cli, download, link):
    link(download, "alias.csv")
    assert "another file" in cli("interval", "downloads", "-o", "alias.csv", code=2).stderr
    assert "another file" in cli("fit", "alias.csv", "-o", download, code=2).stderr


def test_every_kind_of_output(cli, download):
    for command, option in (("interval", "--save-draws"), ("backtest", "--summary")):
        assert "another file" in cli(command, "downloads", option, download, code=2).stderr
    assert "another file" in cli("inspect", "downloads", "-o", download, code=2).stderr
    twice = ["-o", "t.csv", "--save-draws", "./t.csv"]
    assert "belongs to --output t.csv" in cli("interval", download, *twice, code=2).stderr


def test_a_config_and_a_model_are_inputs_too(cli, download):
    Path("run.toml").write_text(f'prices = "{download}"\noutput = "run.toml"')
    assert "belongs to --config" in cli("fit", "--config", "run.toml", code=2).stderr
    cli("fit", download, "-o", "m.json")
    assert (
        "belongs to --model" in cli("interval", "--model", "m.json", "-o", "m.json", code=2).stderr
    )


def test_a_name_that_clashes_only_once_the_origin_is_known(cli, download):
    dated = Path(shutil.copy(download, "2024-02-11.csv"))
    result = cli("interval", "2024-*.csv", *QUICK, "-o", "{origin}.csv", code=2)
    assert "--output 2024-02-11.csv is another file" in result.stderr
    assert dated.read_bytes() == download.read_bytes()


def test_an_output_that_later_runs_would_read_is_warned_of(cli, download):
    assert not cli("interval", "downloads", *QUICK, "-q", "-o", "t.csv").stderr
    said = cli("interval", "downloads", *QUICK, "-q", "-o", "downloads/t.csv").stderr
    assert "--output writes among the files of PRICES downloads" in said


def test_a_read_only_output_stays(cli, download):
    Path("t.csv").write_text("kept")
    Path("t.csv").chmod(0o444)
    assert "t.csv: it is read-only" in cli("interval", download, "-o", "t.csv", code=1).stderr
    assert Path("t.csv").read_text() == "kept"


@pytest.mark.parametrize(
    "table",
    ['future-weather = "{}"', '[backtest]\nhedges = "{}"', '[site.works]\nfuture-drivers = "{}"'],
)
def test_a_file_that_the_config_names_for_another_command(cli, files, download, table):
    Path("job.toml").write_text(f'prices = "{files.prices}"\n' + table.format(download))
    assert "another file" in cli("fit", "--config", "job.toml", "-o", download, code=2).stderr


def test_fit_may_renew_the_model_that_the_config_gives_to_interval(cli, download):
    Path("job.toml").write_text(f'prices = "{download}"\n[interval]\nmodel = "job.model"')
    Path("job.model").write_text("old")
    cli("fit", "--config", "job.toml", "-o", "job.model")
    assert Path("job.model").read_bytes().startswith(b"PK")
