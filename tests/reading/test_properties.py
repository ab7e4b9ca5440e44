"""Seeded properties: random dialects read back equal, and damaged bytes end in a refusal."""

import csv
import gzip
import io
import random
from contextlib import suppress

import pytest

from aggfc.errors import DataError
from aggfc.reading import read_any, read_weather
from tests.reading import test_portals
from tests.reading.cells import test_forms
from tests.reading.samples import BERLIN, assert_holds, heard, save, series

DATES = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%B %d, %Y"]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%H:%M%z"]


def in_random_dialect(prices, chance):
    date, time = chance.choice(DATES), chance.choice(TIMES)
    stamps = [date, time] if chance.random() < 0.4 and "z" not in time else [f"{date} {time}"]
    marks = str.maketrans(",.", chance.choice([",.", ".,", " ,", "'."]))
    number, missing = (
        chance.choice(["{:,.2f}", "{:.2f}", "{:+.4f}"]),
        chance.choice(["", "n/a", "-"]),
    )
    header = [*["Date", "Time"][-len(stamps) :], chance.choice(["Price", " PREIS ø ", "x"])]
    rows = [
        [*map(t.strftime, stamps), number.format(v).translate(marks) if v == v else missing]
        for t, v in prices.items()
    ]
    rows = [
        header,
        *[[""] * len(stamps) + ["EUR/MWh"]] * chance.randrange(2),
        *rows[:: chance.choice([1, -1])],
    ]
    if chance.random() < 0.3:
        rows = [row[::-1] for row in rows]
    if chance.random() < 0.3:
        rows.insert(chance.randrange(len(rows)), [])
    rows = [["Spot prices, day ahead"]] * chance.randrange(3) + rows
    rows += [["Source: made up"]] * chance.randrange(2)
    out = io.StringIO()
    csv.writer(
        out,
        delimiter=chance.choice(",;\t"),
        quoting=chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=chance.choice(["\n", "\r\n"]),
    ).writerows(rows)
    content = out.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(content) if chance.random() < 0.2 else content


@pytest.mark.parametrize("seed", range(80))
def test_random_dialects_read_back_equal(tmp_path, seed):
    chance = random.Random(seed)
    zone = chance.choice(["UTC", BERLIN, "America/Chicago"])
    start = chance.choice(["2024-03-09", "2024-03-30", "2024-10-26", "2024-11-02", "2023-12-31"])
    prices = series(start, 3, chance.choice(["15min", "30min", "1h"]), zone, seed)
    prices.iloc[chance.sample(range(4, len(prices) - 4), 3)] = float("nan")
    dataset, warnings, _ = heard(save(tmp_path, in_random_dialect(prices, chance)), tz=zone)
    assert_holds(dataset, prices)
    assert not warnings


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5, 30])):
        at = chance.randrange(min(len(content), chance.choice([120, 10**6])) + 1)
        length = chance.choice([0, 1, 1, 1, 8, 200, 10**6])
        junk = [chance.randbytes(1), b"", b"9" * 25, content[at // 2 : at]]
        junk += [bytes([byte]) for byte in chance.sample(b'0123456789",;:.-+\n\t e', 6)]
        content[at : at + length] = chance.choice(junk)
    return bytes(content)


def sound_files():
    forms = [
        form if isinstance(form, bytes) else form.encode() for form in test_forms.FORMS.values()
    ]
    for layout, _, zone, _, _ in test_portals.CASES:
        forms.append("\n".join(layout(series("2024-10-27", 1, zone=zone))).encode())
    places = [(50, 3600, series(days=1)), (51, 0, series(days=1))]
    forms.append("\n".join(test_portals.open_meteo(places)).encode())
    book = io.BytesIO()
    series(days=1).tz_localize(None).to_excel(book)
    return forms + [book.getvalue(), test_forms.FORMS["parquet"]] * 5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_damaged_bytes_never_give_a_traceback(tmp_path, seed):
    chance = random.Random(seed)
    for content in sound_files():
        path = save(tmp_path, damaged(content, chance))
        options = chance.choice([{}, {"tz": BERLIN}, {"all_columns": True}, {"step": "1h"}])
        with suppress(DataError):
            dataset, _, _ = heard(path, reader=chance.choice([read_any, read_weather]), **options)
            assert dataset.values.shape == (len(dataset), len(dataset.names))
            assert len(dataset.to_frame().dropna(how="all"))
