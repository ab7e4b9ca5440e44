"""The tables `[site.NAME]`: what a site takes from the top level, and what is refused."""

import pytest

from aggfc.core import limits
from aggfc.errors import UsageError
from aggfc.settings.config import make_settings
from aggfc.settings.sites import site_settings

COMPANY = """
prices = "de.csv"
forwards = "eex.csv"
hedges = "book.csv"
holidays = "DE"
column = "DE"
history = "2y"
exchange-rate = 2

[site.works]
load = "works.csv"
history = "3y"

[site.office]
prices = "./de.csv"
load = "office.csv"

[site.poznan]
prices = "pl.csv"
profile = "plan.csv"
"""


def configured(tmp_path, text, command="interval", **given):
    (tmp_path / "run.toml").write_text(text)
    return make_settings(command, {"config": tmp_path / "run.toml", **given})


def test_the_top_level_gives_defaults_but_nothing_of_another_market(tmp_path):
    settings = configured(tmp_path, COMPANY, period="Y+1")
    works, office, poznan = (site_settings(settings, site) for site in settings.site)
    assert (works.load, works.history) == ((str(tmp_path / "works.csv"),), "3y")
    for own in (works, office):
        assert (own.forwards, own.holidays) == ((str(tmp_path / "eex.csv"),), "DE")
    assert (poznan.forwards, poznan.hedges, poznan.holidays, poznan.column) == ((), (), None, ())
    assert (poznan.history, poznan.period) == ("2y", ("Y+1",))
    assert [site.exchange_rate for site in settings.site] == [2, 2, None]


def test_a_top_level_without_prices_is_no_other_market(tmp_path):
    settings = configured(tmp_path, 'tz = "Europe/Berlin"\n[site.a]\nprices = "a.csv"')
    assert site_settings(settings, settings.site[0]).tz == "Europe/Berlin"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            '[site.works]\nlaod = "a"',
            'unknown key "laod" for the site "works". Did you mean "load"',
        ),
        ("[site.works]\nscale = 0.3", 'generation-read = "scale='),
        ('[site.works]\nperiod = "Y+1"', 'for the site "works". It holds for all sites'),
        ("[site.works]\nexchange-rate = 0", '"exchange-rate" in .* for the site "works" must be'),
        ('[site.works]\nfloor = "low"', 'for the site "works" must be a number'),
        ("exchange-rate = 2", "belongs in the table of a site"),
        ('[site.Total]\nload = "a"', 'cannot be called "Total"'),
        ('[site]\nload = "a"', r"a name and its keys: \[site.works\]"),
        ('[[site]]\nload = "a"', "a name and its keys"),
        ('[sites.works]\nload = "a"', 'Did you mean "site"'),
        ("".join(f"[site.s{n}]\n" for n in range(limits.SITES + 1)), "the limit is 200"),
    ],
    ids=range(11),
)
def test_a_wrong_table_is_named(tmp_path, text, said):
    with pytest.raises(UsageError, match=said):
        configured(tmp_path, text)


def test_a_model_takes_the_place_of_all_prices_and_of_since(tmp_path):
    settings = configured(tmp_path, 'since = "1w"' + COMPANY, model="company.model")
    assert not settings.since and not any(site_settings(settings, s).prices for s in settings.site)
