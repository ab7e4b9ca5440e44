"""From the XML of ENTSO-E's API (IEC 62325) to a table with a row for every step.

A document has time series, each with periods of numbered points. Under curve type A03 a point holds
until the next one or the end of its period; under any other, an omitted point is a gap.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from aggfc.core import clock, limits
from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, HOUR, MINUTE
from aggfc.errors import DataError
from aggfc.reading.cells.allowance import Allowance
from aggfc.reading.cells.web.xml_text import Element
from aggfc.reading.table import NoTableError, Table, check_size, column_names, quoted

_VALUE = re.compile(r"(.*\.)?(amount|quantity)")
_SEQUENCE = "classificationSequence_AttributeInstanceComponent.position"
_NO_LABELS = ("mRID", "curveType", _SEQUENCE)
_RESOLUTION = re.compile(r"PT(\d{1,4})([MH])")
_MEASURES = {"MWH": "MWh", "KWH": "kWh", "MAW": "MW"}
_DAYS_ZONE = "Europe/Brussels"
"""All of Europe changes its clocks at one instant, so any of its zones counts its days."""
_ROW_BYTES = 100


class Curve(NamedTuple):
    """The steps of one period, each with the point that gives its value."""

    starts: IntArray
    points: list[Element]
    labels: dict[str, str]


def is_market_document(root: object) -> bool:
    return isinstance(root, Element) and "mRID" in root and bool({"TimeSeries", "Reason"} & {*root})


def read_document(file: str, root: Element, allowance: Allowance) -> Table:
    curves = [
        curve
        for series in root.every("TimeSeries")
        for period in series.every("Period")
        for curve in _curves(file, series, period, allowance)
    ]
    points = [point for curve in curves for point in curve.points]
    fields = list(dict.fromkeys(n for point in points for n in point if _VALUE.fullmatch(n)))
    if not fields:
        reasons = [reason.texts().get("text", "")[:200] for reason in root.every("Reason")]
        said = f' It says: "{reasons[0]}"' if reasons else ""
        raise NoTableError(f"{file} is an ENTSO-E document with no prices or quantities.{said}")
    names = list(dict.fromkeys(name for curve in curves for name in curve.labels))
    check_size(file, len(points), len(names) + len(fields))
    starts = np.concatenate([curve.starts for curve in curves])
    columns = {"start": pa.array(starts, pa.timestamp("s", "UTC"))}
    units = [""]
    for field in fields:
        name = field.removesuffix(".amount")
        columns[name] = pa.array(
            [str(point.get(field, "")) or None for point in points], pa.string()
        )
        units.append(_unit(file, name, {_unit_of(curve.labels, field) for curve in curves}))
    owner = np.repeat(np.arange(len(curves)), [len(curve.starts) for curve in curves])
    for name in names:
        texts = [curve.labels.get(name, "") for curve in curves]
        # These three are there to be chosen by, in every file of a series alike.
        if name in ("area", "sequence", "resolution") or len(set(texts)) > 1:
            columns[name] = pa.array(texts).take(owner)
    cells = list(columns.values())
    return Table(
        file,
        column_names(columns),
        tuple(column.type for column in cells),
        cells.__getitem__,
        np.array([point.line for point in points]),
        units=tuple(units),
        details={"format": "ENTSO-E's XML"},
    )


def _curves(file: str, series: Element, period: Element, allowance: Allowance) -> Iterator[Curve]:
    """One curve for each category of point, such as a surplus and a deficit."""
    starts = _starts(file, period, allowance)
    categories: dict[tuple[tuple[str, str], ...], dict[int, Element]] = {}
    for point in period.every("Point"):
        texts = point.texts()
        text = texts.pop("position", "")
        position = int(text) if re.fullmatch("[0-9]{1,9}", text) else 0
        key = tuple(item for item in texts.items() if item[0].endswith("category"))
        given = categories.setdefault(key, {})
        if not 1 <= position <= len(starts) or given.setdefault(position, point) != point:
            raise DataError(
                f"{file}, line {point.line}: the position {quoted(text)} comes twice, or is not "
                f"one of the {len(starts)} steps of its period. Download the file again."
            )
    gap = Element()
    gap.line = period.line
    for key, given in categories.items():
        allowance.unpack(file, _ROW_BYTES * len(starts))
        points, held = [], gap
        for position in range(1, len(starts) + 1):
            held = given.get(position, held if series.get("curveType") == "A03" else gap)
            points.append(held)
        yield Curve(starts, points, _labels(series, period) | dict(key))


def _starts(file: str, period: Element, allowance: Allowance) -> IntArray:
    where = f"{file}, line {period.line}"
    interval = next(iter(period.every("timeInterval")), Element()).texts()
    try:
        times = [datetime.fromisoformat(interval[edge]) for edge in ("start", "end")]
    except (KeyError, ValueError):
        times = []
    if not times or not all(limits.FIRST_YEAR <= time.year <= limits.LAST_YEAR for time in times):
        raise DataError(f"{where}: the period has no sound start and end. Download the file again.")
    edges = np.array([int(time.replace(tzinfo=time.tzinfo or UTC).timestamp()) for time in times])
    resolution = period.texts().get("resolution", "")
    if resolution == "P1D":
        first, last = clock.to_wall(edges, _DAYS_ZONE)
        return clock.from_wall(np.arange(first, last - HOUR, DAY), _DAYS_ZONE)
    match = _RESOLUTION.fullmatch(resolution)
    if not match or not (step := int(match[1]) * (MINUTE if match[2] == "M" else HOUR)):
        raise DataError(
            f"{where}: the resolution {quoted(resolution)} is not one of minutes, hours or a day. "
            "Download the data at a finer one."
        )
    allowance.foresee(file, _ROW_BYTES * int(edges[1] - edges[0]) // step)
    return np.arange(edges[0], edges[1], step)


def _labels(series: Element, period: Element) -> dict[str, str]:
    """What tells one curve from another. Sequences are spelled as on ENTSO-E's site."""
    texts = series.texts()
    domains = {name: text for name, text in texts.items() if name.endswith("_Domain.mRID")}
    labels = {
        "area": " ".join(dict.fromkeys(domains.values())),
        "sequence": f"Sequence {texts[_SEQUENCE]}" if _SEQUENCE in texts else "Without Sequence",
        "resolution": period["resolution"],
        "domain": " ".join(name.removesuffix("_Domain.mRID") for name in domains),
    }
    for kind in series.every("MktPSRType"):
        texts |= kind.texts()
    return labels | {n: text for n, text in texts.items() if n not in (*_NO_LABELS, *domains)}


def _unit_of(labels: dict[str, str], field: str) -> str:
    money = field.endswith("amount")
    measure = labels.get(f"{'price' if money else 'quantity'}_Measure_Unit.name", "")
    parts = [labels.get("currency_Unit.name", "") * money, _MEASURES.get(measure, measure)]
    return "/".join(filter(None, parts))


def _unit(file: str, name: str, units: set[str]) -> str:
    if len(units) > 1:
        raise DataError(
            f"{file} has its {name} in {' and in '.join(sorted(units))}. A series needs one unit, "
            "so download each by itself."
        )
    return units.pop()
