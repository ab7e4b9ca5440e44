import numpy as np
import pytest

from aggfc.errors import UsageError
from aggfc.settings.config import make_settings


def configured(tmp_path, text, command="interval", **given):
    (tmp_path / "run.toml").write_text(text)
    return make_settings(command, {"config": tmp_path / "run.toml", **given})


def test_flags_win_and_paths_are_relative_to_the_file(tmp_path):
    text = 'weather = "w/*.csv"\nlevel = [50, 95]\nas-of = 2027-01-04\nseed = 3\nquiet = true'
    settings = configured(tmp_path, text, seed="9", quiet=False)
    assert settings.weather == (str(tmp_path / "w/*.csv"),)
    assert (settings.level, settings.as_of) == ((50, 95), "2027-01-04")
    assert (settings.seed, settings.quiet) == (9, False)


def test_a_table_serves_one_command(tmp_path):
    text = 'every = "2w"\nseed = 1\n[interval]\nseed = 2'
    assert configured(tmp_path, text).seed == 2
    backtest = configured(tmp_path, text, "backtest")
    assert (backtest.seed, backtest.every) == (1, "2w")


def test_a_horizon_flag_replaces_the_configs_periods(tmp_path):
    settings = configured(tmp_path, 'period = "M+1"', horizon="2w")
    assert (settings.period, settings.horizon) == ((), ("2w",))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("levle = 90", 'unknown key "levle". Did you mean "level"'),
        ('[fit]\nevery = "1w"', r'unknown key "every" under \[fit\]'),
        ("level = 0.9", "from 1 to 99.9"),
        ("level = nan", "from 1 to 99.9"),
        ("draws = 1000000", "from 200 to 100,000"),
        ("seed = 1.5", "whole number"),
        ('quiet = "yes"', "true or false"),
        ("history = 365", "not a length of time"),
        ('statistic = "median"', "Choose from: mean, sum"),
        ('horizon = "1w,,2w"', "empty entry"),
        ("level = ", "not valid TOML"),
    ],
)
def test_a_bad_config_names_its_cause(tmp_path, text, cause):
    with pytest.raises(UsageError, match=cause):
        configured(tmp_path, text)


def test_an_option_of_another_verb_is_refused():
    with pytest.raises(UsageError, match='fit has no option "trials"'):
        make_settings("fit", {"trials": 5})


def test_an_array_is_not_taken_for_file_names():
    with pytest.raises(UsageError, match="cannot be given as ndarray"):
        make_settings("interval", {"prices": np.ones(5)})
