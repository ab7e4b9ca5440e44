"""ENTSO-E's XML, other XML, and web pages."""

import numpy as np
import pandas as pd
import pytest

from aggfc.errors import DataError
from tests.reading.cells.changes import around, both_changes, by_day, utc
from tests.reading.samples import BERLIN, assert_holds, german, read, save, series

PRICES = series()
SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"


def tag(name, *inner):
    return f"<{name}>{''.join(map(str, inner))}</{name}>\n"


def time_series(day, curve="A03", currency="EUR", more=""):
    """Under A03, a point that equals the one before is left out."""
    step = day.index[1] - day.index[0]
    told = day.notna() & ((day != day.shift()) | (curve != "A03"))
    points = (
        tag("Point", tag("position", k + 1), tag("price.amount", day.iloc[k]))
        for k in np.flatnonzero(told)
    )
    edges = tag("start", utc(day.index[0])), tag("end", utc(day.index[-1] + step))
    resolution = tag("resolution", f"PT{step.seconds // 60}M")
    return tag(
        "TimeSeries",
        '<in_Domain.mRID codingScheme="A01">10Y-MADE-UP</in_Domain.mRID>',
        tag("currency_Unit.name", currency) + tag("price_Measure_Unit.name", "MWH") + more,
        tag("curveType", curve),
        tag("Period", tag("timeInterval", *edges), resolution, *points),
    )


def document(*inner):
    return '<?xml version="1.0"?>\n' + tag("Publication_MarketDocument", tag("mRID", 1), *inner)


def entsoe(prices, curve="A03"):
    return document(*(time_series(day, curve) for _, day in by_day(prices)))


def records(prices):
    rows = (
        tag("Row", tag("Day", f"{d:%Y%m%d}"), tag("Ora", k), tag("PUN", german(v)))
        for d, day in by_day(prices)
        for k, v in enumerate(day, 1)
    )
    return tag("DataSet", *rows)


def attributes(prices):
    items = (f'<item date="{t.isoformat()}" price="{v}"/>' for t, v in prices.items())
    return tag("soap:Envelope", tag("data", *items))


def web_page(prices):
    """A date spans its rows, and no tag that may be left open is closed."""
    page = '<html><style>td{}</style><table><tr><td colspan="3">Prices in EUR/MWh'
    page += "<tr><th>Date<th>Hours<th>Oslo"
    for date, day in by_day(prices):
        rows = (f"<td>{t:%H}&nbsp;-&nbsp;{t.hour + 1:02}<td><b>{german(v)}" for t, v in day.items())
        page += f'<tr><td rowspan="{len(day)}">{date:%d.%m.%Y}' + "<tr>".join(rows)
    return page + "</table></html>"


def excel_2003(prices):
    rows = [("time", "price"), *((t.isoformat(), v) for t, v in prices.items())]
    table = (tag("Row", *(tag("Cell", tag("Data", cell)) for cell in row)) for row in rows)
    return '<?xml version="1.0"?>' + tag("Workbook", tag("Worksheet", tag("Table", *table)))


LAYOUTS = [entsoe, records, attributes, web_page, excel_2003]


@both_changes
@pytest.mark.parametrize("write", LAYOUTS)
def test_a_layout_reads_back(tmp_path, write, season):
    prices = around(season, write.__name__)
    assert_holds(read(save(tmp_path, write(prices), "download.xls"), tz=BERLIN), prices)


@both_changes
@pytest.mark.parametrize("step", ["15min", "1h"])
def test_an_omitted_point_repeats_the_last_up_to_the_end_of_its_period(tmp_path, step, season):
    prices = around(season, step, step)
    prices = prices.where((prices > 400) & (prices.index.hour < 22)).ffill().bfill()
    content = entsoe(prices)
    assert content.count("<Point>") < 0.7 * len(prices)
    dataset = read(save(tmp_path, content))
    assert_holds(dataset, prices)
    assert dataset.units == ("EUR/MWh",)


def test_under_other_curve_types_an_omitted_point_is_a_gap(tmp_path):
    gappy = PRICES.where(PRICES.index != PRICES.index[7])
    assert_holds(read(save(tmp_path, entsoe(gappy, "A01"))), gappy)


def test_two_auctions_are_not_averaged(tmp_path):
    first = time_series(PRICES, more=tag(SEQUENCE, 1))
    second = time_series(series(step="15min", seed=1), more=tag(SEQUENCE, 2))
    path = save(tmp_path, document(second, first))
    with pytest.raises(DataError, match=r'--where "sequence=Sequence 1"'):
        read(path)
    assert_holds(read(path, where=("sequence=Sequence 1",)), PRICES)


def test_a_change_of_resolution(tmp_path):
    finer = series("2024-01-15", step="15min")
    dataset = read(save(tmp_path, entsoe(pd.concat([PRICES, finer]))))
    assert_holds(dataset, pd.concat([PRICES, finer.resample("1h").mean()]))


SOUND = entsoe(PRICES)
REFUSED = {
    "XML is damaged or incomplete": SOUND[:-200],
    'It says: "No matching data"': document(tag("Reason", tag("text", "No matching data"))),
    "EUR/MWh and in PLN/MWh": SOUND.replace("EUR", "PLN", 1),
    'position "99"': SOUND.replace("<position>2<", "<position>99<", 1),
    'position "1" comes twice': SOUND.replace("<position>2<", "<position>1<", 1),
    'resolution "P1Y"': SOUND.replace("PT60M", "P1Y"),
    "over the limit": SOUND.replace("<end>2024", "<end>2199").replace("PT60M", "PT1M"),
    "nested over 50 deep": "<a>" * 60 + "</a>" * 60,
    "nested over": "<table><tr><td>" * 60,
    "incomplete web page": web_page(PRICES)[:-200],
    "unpacks to more than": "<table><tr><td rowspan=999>" + "x" * 50_000 + "<tr><td>1" * 999,
    "merged cells that span far more": "<table><tr>" + '<td colspan="99999">' * 99,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal(tmp_path, cause):
    with pytest.raises(DataError, match=cause):
        read(save(tmp_path, REFUSED[cause]))


@pytest.mark.parametrize("entity", ['"12.5"', 'SYSTEM "{}"'])
def test_entities_are_never_expanded(tmp_path, entity):
    other = save(tmp_path, "12.5", "other.txt")
    body = records(PRICES).replace(german(PRICES.iloc[0]), "&x;", 1)
    content = f"<!DOCTYPE DataSet [<!ENTITY x {entity.format(other)}>]>{body}"
    with pytest.raises(DataError, match="XML with a DOCTYPE is not read"):
        read(save(tmp_path, content))


def test_merged_cells_cannot_make_a_small_page_a_huge_table(tmp_path):
    page = "<table><tr>" + "<td rowspan=9999 colspan=50>1" * 20 + "<tr><td>1" * 200 + "</table>"
    with pytest.raises(DataError, match="merged cells that span far more"):
        read(save(tmp_path, page))
