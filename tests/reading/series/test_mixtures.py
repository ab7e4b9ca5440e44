"""Rows in two currencies or units are never one series, wherever the file says so."""

import pytest

from aggfc.errors import DataError
from aggfc.reading import read_weather
from tests.reading.samples import assert_holds, read, save, series, text

PRICES = series(days=4)
FORMS = {
    "column": ("time,Price,Currency", "{t},{v},UNIT"),
    "unnamed column": ("time,Price,x", "{t},{v},UNIT"),
    "column of units": ("time,Price,Einheit", "{t},{v},UNIT"),
    "cells": ("time,Price", "{t},{v} UNIT"),
    "header": ("time,Price [UNIT]", "{t},{v}"),
    "line of units": ("time,Price\n,UNIT", "{t},{v}"),
}


def halves(folder, form, units, pasted):
    header, row = FORMS[form]
    parts = [
        text(half, header.replace("UNIT", unit), row.replace("UNIT", unit))
        for half, unit in zip((PRICES[:50], PRICES[50:]), units, strict=True)
    ]
    if pasted:
        parts = [parts[0] + (parts[1] if "UNIT" in header else parts[1].partition("\n")[2])]
    return [save(folder, part, f"{number}.csv") for number, part in enumerate(parts)]


@pytest.mark.parametrize("pasted", [False, True])
@pytest.mark.parametrize("units", [("EUR", "PLN"), ("EUR/MWh", "EUR/kWh"), ("kW", "kWh")])
@pytest.mark.parametrize("form", FORMS)
def test_two_units_are_refused_by_name(tmp_path, form, units, pasted):
    with pytest.raises(DataError, match="one unit") as refusal:
        read(*halves(tmp_path, form, units, pasted))
    assert all(unit in str(refusal.value) for unit in units)


@pytest.mark.parametrize("units", [("EUR/MWh", "€/mwh"), ("USD/MWh", "$/MWh"), ("kWh", "KWH")])
@pytest.mark.parametrize("form", ["column", "cells", "line of units"])
def test_two_spellings_are_one_unit(tmp_path, form, units):
    assert_holds(read(*halves(tmp_path, form, units, pasted=False)), PRICES)


def test_the_remedy_keeps_one_currency(tmp_path):
    paths = halves(tmp_path, "column", ("EUR", "PLN"), pasted=True)
    with pytest.raises(DataError, match=r"line 52.*--where Currency=EUR or --where Currency=PLN"):
        read(*paths)
    kept = read(*paths, where=("Currency=PLN",))
    assert_holds(kept, PRICES[50:])
    assert kept.units == ("PLN",)
    assert read(*paths, series_by="Currency").units == ("EUR", "PLN")


def test_one_cell_in_another_currency_than_the_header(tmp_path):
    content = text(PRICES, "time,Price [EUR/MWh]") + "2024-01-16 00:00,400 PLN\n"
    with pytest.raises(DataError, match=r"EUR/MWh.*PLN"):
        read(save(tmp_path, content))


def test_the_unit_of_another_column_or_of_an_empty_row_does_no_harm(tmp_path):
    header = "time,price,currency,volume,volume_unit"
    rows = (f"{t},{v},EUR,5,{'MWh' if t.day < 14 else 'MW'}" for t, v in PRICES.items())
    content = "\n".join([header, *rows, "2024-01-16 00:00Z,,PLN,5,MW"])
    assert_holds(read(save(tmp_path, content)), PRICES)


def test_a_line_of_units_that_says_less_than_the_header(tmp_path):
    content = text(PRICES, "time,Price [EUR/MWh]\n,€")
    assert read(save(tmp_path, content)).units == ("EUR/MWh",)


def test_weather_in_two_units_is_refused(tmp_path):
    with pytest.raises(DataError, match=r"°C.*°F.*one unit"):
        read(*halves(tmp_path, "line of units", ("°C", "°F"), pasted=False), reader=read_weather)
