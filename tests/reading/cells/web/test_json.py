"""JSON in the shapes that the APIs of markets and weather services give."""

import json

import pandas as pd
import pytest

from aggfc.core import limits
from aggfc.errors import DataError
from aggfc.reading import read_any
from tests.reading.cells.changes import HOUR, around, both_changes, by_day, utc
from tests.reading.samples import BERLIN, assert_holds, read, save, series

PRICES = series()


def ms(time):
    return int(time.timestamp() * 1000)


def nord_pool(prices, currency="EUR"):
    first, last = utc(prices.index[0]), utc(prices.index[-1])
    block = {"deliveryStart": first, "deliveryEnd": last, "averagePricePerArea": {"EE": {"min": 1}}}
    return {
        "updatedAt": "2018-10-25T11:12:20.6032491Z",
        "deliveryAreas": ["EE"],
        "multiAreaEntries": [
            {"deliveryStart": utc(t), "deliveryEnd": utc(t + HOUR), "entryPerArea": {"EE": v}}
            for t, v in prices.items()
        ],
        "blockPriceAggregates": [block] * 9,
        "currency": currency,
    }


def energinet(prices):
    records = [
        {"HourUTC": utc(t)[:-1], "HourDK": f"{t:%Y-%m-%dT%H:%M}", "PriceArea": "DK1"}
        | {"SpotPriceDKK": 7.5 * v, "SpotPriceEUR": v}
        for t, v in prices[::-1].items()
    ]
    return {"total": len(records), "dataset": "Elspotprices", "records": records}


def energy_charts(prices):
    seconds = [ms(t) // 1000 for t in prices.index]
    return {"unix_seconds": seconds, "price": list(prices), "unit": "EUR / MWh", "old": False}


def awattar(prices):
    records = [
        {"start_timestamp": ms(t), "end_timestamp": ms(t + HOUR), "marketprice": v}
        for t, v in prices.items()
    ]
    return {"object": "list", "data": [record | {"unit": "Eur/MWh"} for record in records]}


def eia(prices):
    records = [
        {"period": utc(t + HOUR)[:13], "respondent": "X", "value": str(v), "value-units": "MWh"}
        for t, v in prices[::-1].items()
    ]
    request = {"params": {"data": ["value"], "start": "2018-01-01T00", "length": 5000}}
    return {"response": {"total": "9", "data": records}, "request": request}


def open_meteo(prices):
    times = [f"{t.tz_convert('UTC') + HOUR:%Y-%m-%dT%H:%M}" for t in prices.index]
    return {
        **{"latitude": 52.5, "longitude": 13.4, "utc_offset_seconds": 3600, "timezone": BERLIN},
        "hourly_units": {"time": "iso8601", "temperature_2m": "°C"},
        "hourly": {"time": times, "temperature_2m": list(prices)},
        "daily": {"time": ["2018-01-01", "2018-01-02"], "temperature_2m_max": [1.5, 2.5]},
    }


def with_stations(prices):
    station = {"height": 48.5, "first_record": "2010-01-01T00:00Z", "last": "2018-01-01T00:00Z"}
    readings = [{"timestamp": t.isoformat(), "temperature": v} for t, v in prices.items()]
    return {"weather": readings, "sources": [station]}


def chart(prices):
    times = list(map(ms, prices.index))
    return [
        {"name": {"en": "Hydro"}, "unit": "MW", "xAxisValues": times, "data": list(prices + 1)},
        {"name": [{"en": "Auction"}], "unit": "EUR/MWh", "data": list(prices)},
    ]


def rows(prices):
    return [[utc(t), 5 + t.hour, v] for t, v in prices.items()]


def from_pandas(orient, reset):
    def write(prices):
        frame = prices.rename("price").rename_axis("time").to_frame()
        frame = frame.reset_index() if reset else frame
        return json.loads(frame.to_json(orient=orient, date_format="iso"))

    return write


SHAPES = {
    **{f.__name__: f for f in (nord_pool, energinet, energy_charts, awattar, eia, open_meteo)},
    "a list of stations beside": with_stations,
    "a long list named like a summary": lambda p: {
        "daily_prices": [{"time": utc(t), "price": v} for t, v in p.items()],
        "rates": [{"date": "2018-01-01", "rate": 1.5}],
    },
    "notices within some records": lambda p: [
        {"time": utc(t), "price": v, "notices": [{"time": utc(t), "mw": 5}] * (t.hour == 9)}
        for t, v in p.items()
    ],
    "a chart's series": chart,
    "pairs": lambda p: {"meta": {"version": 1}, "series": [[ms(t), v] for t, v in p.items()]},
    "arrays below the times": lambda p: [
        {"timestamp": list(map(ms, p.index)), "indicators": {"quote": [{"close": list(p)}]}}
    ],
    "rows under fields": lambda p: {
        "fields": [{"name": name} for name in ("time", "volume", "price")],
        "data": rows(p),
    },
    "rows under a header": lambda p: [["time", "volume", "price"], *rows(p)],
    "keyed by time": lambda p: {"prices": {"DE": {t.isoformat(): v for t, v in p.items()}}},
    "Microsoft's dates": lambda p: [{"Date": f"/Date({ms(t)})/", "Price": v} for t, v in p.items()],
    "days of hours": lambda p: [
        {"date": str(d), "hours": [{"hour": k, "price": v} for k, v in enumerate(day, 1)]}
        for d, day in by_day(p)
    ],
    "days of arrays": lambda p: [{"date": str(d), "prices": list(day)} for d, day in by_day(p)],
    "arrays keyed by day": lambda p: {str(d): list(day) for d, day in by_day(p)},
    "records keyed by day": lambda p: {
        str(d): [{"start": utc(t), "price": v} for t, v in day.items()] for d, day in by_day(p)
    },
    **{
        f"pandas {orient}" + " with row numbers" * reset: from_pandas(orient, reset)
        for orient in ("split", "index", "columns", "table")
        for reset in (False, True)
    },
}


@both_changes
@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape_reads_back(tmp_path, shape, season):
    prices = around(season, shape)
    path = save(tmp_path, json.dumps(SHAPES[shape](prices)))
    zone = BERLIN if shape.startswith(("days of", "arrays keyed")) else None
    assert_holds(read(path, reader=read_any, tz=zone), prices)


@both_changes
def test_a_response_on_each_line(tmp_path, season):
    prices = around(season, 0)
    content = "\n".join(json.dumps(nord_pool(day)) for _, day in by_day(prices))
    assert_holds(read(save(tmp_path, content)), prices)


@pytest.mark.parametrize("write", [nord_pool, energinet, energy_charts, awattar, chart])
def test_the_unit_is_found_wherever_it_stands(tmp_path, write):
    assert read(save(tmp_path, json.dumps(write(PRICES)))).units == ("EUR/MWh",)


def test_responses_in_two_currencies_are_not_one_series(tmp_path):
    content = json.dumps([nord_pool(PRICES[:24]), nord_pool(PRICES[24:], "NOK")])
    with pytest.raises(DataError, match="NOK"):
        read(save(tmp_path, content))


def test_lists_under_different_keys_are_sheets(tmp_path):
    areas = {"ee": PRICES, "fi": PRICES + 1}
    lists = {a: [{"time": utc(t), "price": v} for t, v in p.items()] for a, p in areas.items()}
    path = save(tmp_path, json.dumps({"data": lists}))
    with pytest.raises(DataError, match=r"--where sheet=data\.ee or --where sheet=data\.fi"):
        read(path)
    assert_holds(read(path, where=("sheet=data.fi",)), PRICES + 1)


@pytest.mark.parametrize("frame", ["// saved on Monday\n{}\n", "```json\n{}\n```\n"])
def test_comments_and_fences_around_it(tmp_path, frame):
    assert_holds(read(save(tmp_path, frame.format(json.dumps(awattar(PRICES))))), PRICES)


def test_half_a_character_in_a_name(tmp_path):
    content = json.dumps([{"time": utc(t), "a\ud800": v} for t, v in PRICES.items()])
    assert read(save(tmp_path, content)).names == ("a\ufffd",)


def test_null_is_a_gap(tmp_path):
    gappy = PRICES.where(PRICES.index != PRICES.index[7])
    content = pd.Series(energy_charts(gappy)).to_json()
    assert "null" in content
    assert_holds(read(save(tmp_path, content)), gappy)


REFUSED = {
    "damaged or incomplete JSON": json.dumps(awattar(PRICES))[:-30],
    'It says: "No such key"': '{"error": "No such key"}',
    "72 times .* but 71 values": json.dumps(energy_charts(PRICES) | {"price": list(PRICES[1:])}),
    "two values under the key": '{"2024-10-27 02:00": 1.5, "2024-10-27 02:00": 2.5}',
    f"nested over {limits.NESTING} deep": '{"a":' * 60 + "1" + "}" * 60,
    "nested over": "[" * 100_000,
    "unpacks to more than": json.dumps([{"time": "2024-01-01", f"k{k}": 1} for k in range(5000)]),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal(tmp_path, cause):
    with pytest.raises(DataError, match=cause):
        read(save(tmp_path, REFUSED[cause]))


def test_the_limit_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 999)
    with pytest.raises(DataError, match="limit for JSON, XML and HTML is 999"):
        read(save(tmp_path, json.dumps(awattar(PRICES))))
