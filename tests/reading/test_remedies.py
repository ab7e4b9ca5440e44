"""Following the first option that a refusal offers leads to the right reading."""

import re
import shlex
from dataclasses import fields

import pandas as pd
import pytest

from aggfc.errors import DataError
from aggfc.reading import ReadOptions
from tests.reading.samples import BERLIN, assert_holds, heard, save, series, text

PRICES = series()
AUTUMN, ONE_DAY = series("2024-10-26", zone=BERLIN), series("2024-01-02", 1)
FLAG = r"""--[a-z-]+ (?:"[^"]*"|'[^']*'|[^\s;]*[^\s;.,:])"""
REPEATABLE = {each.name for each in fields(ReadOptions) if each.default == ()}


def rivals(header, row, others):
    rest = (text(PRICES + 1 + k, "", row.replace("@", name)) for k, name in enumerate(others[1:]))
    return text(PRICES, header, row.replace("@", others[0])) + "".join(part[1:] for part in rest)


CASES = {
    "columns": (text(PRICES, "time,$x,FR", "{t},{v},{t.hour}"), PRICES),
    "many columns": (
        text(PRICES, "time," + ",".join(f"node {k}" for k in range(40)), "{t}" + ",{v}" * 40),
        PRICES,
    ),
    "many areas": (rivals("time,area,price", "{t},@,{v}", [f"A{k}" for k in range(40)]), PRICES),
    "the simplest column": (
        rivals("time,row id,updated,kind,price", "{t},@{t:%d%H},2024-02-0@ {t:%H}:00,k@,{v}", "12"),
        PRICES,
    ),
    "a code": (rivals("time,channel,price", "{t},@,{v}", "12"), PRICES),
    "units": (
        text(PRICES, "time,currency,price", "{t},EUR,{v}")
        + text(series("2024-01-15"), "", "{t},DKK,{v}")[1:],
        PRICES,
    ),
    "times": (text(PRICES, "a,b,p", "{t},2024-02-02 {t:%H}:00Z,{v}"), PRICES),
    "unreadable times": (text(PRICES, "start,stamp,p", "{t:%F} noon,{t:%F %R},{v}"), PRICES),
    "the hour's column": (text(PRICES[::2], "date,k,price", "{t:%F},{t:%H%M},{v}"), PRICES[::2]),
    "a name like an id": (text(PRICES, "time,site", "{t},{v:.0f}"), PRICES.round()),
    "order of dates": (text(ONE_DAY, row="{t:%d/%m/%Y %R},{v}"), ONE_DAY),
    "decimal mark": (text(PRICES, "time;load", "{t};1.234"), PRICES * 0 + 1.234),
    "missing mark": (text(PRICES) + "2024-01-15 00:00,tbd\n", PRICES),
    "zone": (text(AUTUMN), AUTUMN),
    "start or end": (text(PRICES[1:20], "date,hour,price", "{t:%F},{t.hour},{v}"), PRICES[1:20]),
    "step": (text(series(step="1min") * 0 + 5), series(step="15min") * 0 + 5),
    "blocks side by side": (
        pd.concat(
            [PRICES.rename("DE").reset_index(), (PRICES[5:] + 1).rename("FR").reset_index()], axis=1
        ).to_csv(index=False),
        PRICES,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_first_advice_gives_the_right_reading(tmp_path, case):
    content, expected = CASES[case]
    path = save(tmp_path, content)
    with pytest.raises(DataError) as refusal:
        heard(path)
    offers = re.findall(rf"{FLAG}(?: {FLAG})*", str(refusal.value))
    assert len(set(offers)) == len(offers) <= 6
    words, options = shlex.split(offers[0]), {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        name = flag[2:].replace("-", "_")
        options[name] = (*options.get(name, ()), value) if name in REPEATABLE else value
    assert_holds(heard(path, **options)[0], expected)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("{t:%F} noon,{v}", 'the times in column "time" cannot be read'),
        ("{t},about {v}", 'column "price" holds no numbers'),
    ],
)
def test_where_every_row_fails_the_column_is_blamed(tmp_path, row, said):
    with pytest.raises(DataError, match=said) as refusal:
        heard(save(tmp_path, text(PRICES, row=row)))
    assert not re.search("line|--", str(refusal.value).partition("prices.csv")[2])


def test_no_option_is_offered_for_a_plain_contradiction(tmp_path):
    with pytest.raises(DataError, match="two values") as refusal:
        heard(save(tmp_path, text(PRICES) + "2024-01-12 03:00,1\n"))
    assert " --" not in str(refusal.value)


def test_blocks_side_by_side_are_all_read(tmp_path):
    blocks = [
        part.rename("price").reset_index() for part in (PRICES[:30], PRICES[30:50], PRICES[50:])
    ]
    assert_holds(heard(save(tmp_path, pd.concat(blocks, axis=1).to_csv(index=False)))[0], PRICES)


def test_midnights_beside_hours_are_dates_even_as_epoch_numbers(tmp_path):
    prices = series(zone="America/Bogota")
    for midnight in (lambda t: t.tz_localize(None).normalize(), pd.Timestamp.normalize):
        rows = (f"{midnight(t).timestamp():.0f},{t.hour + 1},{v}" for t, v in prices.items())
        path = save(tmp_path, "\n".join(["date,hour,price", *rows]))
        assert_holds(heard(path, tz="America/Bogota")[0], prices)


@pytest.mark.parametrize("row", ["{t:%F %T %Z%z},{v}", "{t:%F} Kl. {t:%H}-{t:%H},{v}"])
def test_words_within_a_stamp(tmp_path, row):
    assert_holds(heard(save(tmp_path, text(AUTUMN, row=row)), tz=BERLIN)[0], AUTUMN)


def test_xml_with_too_many_elements_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr("aggfc.core.limits.XML_NODES", 100)
    path = save(tmp_path, text(PRICES, "<never closed>", '<r time="{t}" price="{v}"/>'))
    with pytest.raises(
        DataError, match=r"217 elements and attributes.* 100\. Download it in parts"
    ):
        heard(path)


def test_a_block_that_is_too_short_for_a_table_is_named(tmp_path):
    _, _, notes = heard(save(tmp_path, text(PRICES[:2], "date,old price") + text(PRICES[2:])))
    assert "left out: line 2, line 3" in notes
