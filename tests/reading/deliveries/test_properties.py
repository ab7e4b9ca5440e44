"""Known books, plans and scenarios in random layouts, with words that the reader has never met."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import aggfc
from aggfc.drivers.daily import load_scenario
from aggfc.reading import ReadOptions
from tests.support import heard

MONTHS = (
    "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def new_word(rng):
    return "".join(rng.choice(list("zxqjw"), 3)) + "".join(rng.choice(list("aeiouäé"), 3))


def periods_in(rng):
    """Some months or quarters of 2027, and columns that name them in one of many ways."""
    unit = pick(rng, "M", "Q")
    year = pd.period_range("2027", periods={"M": 12, "Q": 4}[unit], freq=unit)
    periods = year[np.sort(rng.choice(len(year), rng.integers(2, 5), replace=False))]
    names = pick(rng, *MONTHS).split()
    parts = [names[p.month - 1] if unit == "M" else f"Q{p.quarter}" for p in periods]
    form = pick(rng, "%Y-%m-%d", "%d.%m.%Y")
    starts = [p.start_time.strftime(form) for p in periods]
    ends = [(p.end_time + timedelta(pick(rng, 0, 1))).strftime(form) for p in periods]
    numbers = [p.month if unit == "M" else p.quarter for p in periods]
    return periods, pick(
        rng,
        {pick(rng, "period", "Produkt", new_word(rng)): [f"{part} 2027" for part in parts]},
        {"contract": [f"{part}-27" for part in parts]},
        {"year": [2027] * len(parts), {"M": "month", "Q": "quarter"}[unit]: numbers},
        {"Jahr": [2027] * len(parts), new_word(rng): parts},
        {pick(rng, "start", "von"): starts, pick(rng, "end", "bis"): ends},
    )


def hours_in(period, peak=False):
    hours = pd.date_range(period.start_time, period.end_time, freq="h")
    return ((hours.day_of_week < 5) & (hours.hour >= 8) & (hours.hour < 20) | (not peak)).sum()


def saved(rng, path, columns, across=None):
    """With the columns in any order, or with the periods across if `across` names the values."""
    frame = pd.DataFrame(columns)
    if across and len(columns) == 2 and rng.random() < 0.5:
        (names,) = set(columns) - {across}
        frame = pd.DataFrame([[across, *frame[across]]], columns=["item", *frame[names]])
    else:
        frame = frame[rng.permutation(frame.columns)]
    semicolon = rng.random() < 0.5
    frame.to_csv(path, index=False, sep=",;"[semicolon], decimal=".,"[semicolon])
    return path


def outcome(verb, *data, **options):
    try:
        return heard(verb, *data, **options)
    except aggfc.DataError as error:
        return None, str(error)


@pytest.mark.parametrize("seed", range(150))
def test_a_book_is_right_or_a_message_names_the_word(tmp_path, seed):
    rng, strange = np.random.default_rng(seed), []
    periods, columns = periods_in(rng)
    is_peak, is_sale = rng.random((2, len(periods))) < 0.4

    def column(header, known, where):
        """Known words under any header, or new words that carry the meaning."""
        words = pick(rng, *known, ("", new_word(rng)), (new_word(rng), new_word(rng)))
        header = pick(rng, header, new_word(rng))
        if words not in known:
            strange.extend([header, *(words[k] for k in set(map(int, where)) if words[k])])
        columns[header] = [words[int(k)] for k in where]

    column("hours", [("Base", "Peak"), ("", "peakload"), ("7x24", "On-Peak")], is_peak)
    column("side", [("Buy", "Sell"), ("Kauf", "Verkauf"), ("compra", "venta")], is_sale)
    mw = rng.integers(1, 40, len(periods)) / 4
    mwh = mw * [hours_in(period, peak) for period, peak in zip(periods, is_peak, strict=True)]
    volumes = {"MW": mw, "volume [kW]": 1000 * mw, "Menge (MWh)": mwh, "qty [MWh/h]": mw}
    columns |= dict([pick(rng, *volumes.items())]) | {"price": mw + 40.5}
    columns |= pick(rng, {}, {"Deal ID": 1000 + np.arange(len(mw))}, {"Counterparty": "Alpha"})
    table, said = outcome(aggfc.inspect, hedges=saved(rng, tmp_path / "h.csv", columns))
    if table is None or not np.allclose(table.mwh, np.where(is_sale, -mwh, mwh)):
        # A row without a side is refused under a header that promises one.
        assert any(word in said for word in strange), said
    else:
        assert strange or not said


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_is_right_or_a_message_names_the_word(tmp_path, seed):
    rng = np.random.default_rng(seed)
    periods, columns = periods_in(rng)
    mw, span = rng.integers(1, 40, len(periods)) / 4, new_word(rng)
    mwh = mw * list(map(hours_in, periods))
    volumes = {"MWh": mwh, "kWh": 1000 * mwh, "MW": mw, "MWh per day": 24 * mw}
    header, values = pick(rng, *volumes.items(), (f"MWh per {span}", 8 * mw))
    path = saved(rng, tmp_path / "p.csv", columns | {header: values}, header)
    table, said = outcome(aggfc.inspect, profile=path)
    if span in header:
        assert table is None and span in said
    else:
        assert not said
        by_period = table.groupby(table.timestamp.dt.tz_localize(None).dt.to_period(periods.freq))
        np.testing.assert_allclose(by_period.mwh.sum()[periods], mwh)


@pytest.mark.parametrize("seed", range(60))
def test_a_scenario_is_right_or_a_message_names_the_word(tmp_path, seed):
    rng = np.random.default_rng(seed)
    periods, columns = periods_in(rng)
    values, name = rng.integers(20, 90, len(periods)) + 0.5, pick(rng, "gas", "TTF", new_word(rng))
    path = saved(rng, tmp_path / "s.csv", columns | {name: values}, name)
    held, said = heard(load_scenario, (str(path),), ReadOptions(), "UTC", {"TTF": ""})
    assert (name in said) == (name not in ("gas", "TTF")), said
    daily = held.to_frame().TTF.tz_localize(None).dropna()
    found = daily.groupby(daily.index.to_period(periods.freq)).agg(["mean", "size"])
    assert found["mean"].tolist() == values.tolist()
    assert found["size"].tolist() == [hours_in(period) // 24 for period in periods]
