"""NEM12, the interval data of Australia's meters (AEMO's Meter Data File Format).

A 200 record opens a channel, with its unit and the length of its intervals. Each 300 record holds
a day of that channel, on market time. 400 records give the quality of parts of that day.
"""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.spans import DAY, MINUTE
from aggfc.errors import DataError
from aggfc.reading import units
from aggfc.reading.cells.standards.runs import Labels, Run, table_of
from aggfc.reading.table import Table, quoted

START = re.compile(
    rb'(?P<title>(?:.{0,300}\n){0,10}?) *"?100"?(?P<mark>[,;\t]) *"?NEM1[23]'
    rb'|[\s,;]*"?200"?(?P<bare>[,;\t])(?:[^\n,;\t]*(?P=bare)){7}.*\s+"?300\b'
)
"""The 100 record, or a first channel, as some distributors leave that record out."""
_MARKET_TIME = "UTC+10:00"
_KINDS = {"E": "offtake", "B": "feed-in", "N": "net"}
"""By the first letter of the suffix. The others are check meters, reactive energy and the like."""
_QUALITY = re.compile(r"[AEFNSV](\d\d)?")
_NULL = "N"
"""The quality of intervals that have no data, and hold 0 in its place."""


class _Fault(Exception):
    """What is wrong with a record."""


def read(file: str, data: bytes) -> Table:
    """A row for each interval of each channel. Active energy is in kWh, and power in kW."""
    opening = START.match(data)
    assert opening is not None
    delimiter, runs = (opening["mark"] or opening["bare"]).decode(), list[Run]()
    channel, day = None, None
    title = (opening["title"] or b"").count(b"\n")
    for number, line in enumerate(data.decode().replace('"', "").split("\n")[title:], title + 1):
        # Only a spreadsheet that writes decimal commas parts the fields by another mark.
        fields = (line if delimiter == "," else line.replace(",", ".")).split(delimiter)
        try:
            match fields[0].strip(), channel, day:
                case "200", _, _:
                    channel, day = _channel(fields), None
                case "300", (labels, step, factor), _:
                    starts = _midnight(fields) + np.arange(0, DAY, step)
                    day = _values(fields[2:], len(starts)) * factor
                    runs.append(Run(labels, starts, starts + step, day, np.full(len(day), number)))
                case "400", _, np.ndarray():
                    _mark_null(fields, runs[-1].values)
                case "100", _, _ if "NEM13" in line:
                    raise _Fault("this is NEM13, which has totals but no intervals")
                case (("100" | "500" | "900"), _, _):
                    pass
                case _ if any(field.strip() for field in fields):
                    raise _Fault(f"{quoted(fields[0])} is not a record that can stand here")
        except _Fault as fault:
            raise DataError(
                f"{file}, line {number}: {fault}. Ask for the NEM12 file again, or mend that line."
            ) from None
    return table_of(file, "NEM12", runs, _MARKET_TIME)


def _channel(fields: list[str]) -> tuple[Labels, int, float]:
    """The labels, the seconds of an interval, and the factor that gives the labels' unit."""
    _, nmi, _, _, suffix, _, _, unit, minutes = (f.strip() for f in [*fields, *[""] * 9][:9])
    step = int(minutes) * MINUTE if re.fullmatch(r"[0-9]{1,4}", minutes) else 0
    if not step or DAY % step:
        raise _Fault(
            f"the length of an interval is {quoted(minutes)}, not minutes that divide a day"
        )
    factor = 1.0
    if volume := units.volume(unit):  # A new meter may count in another unit than the old one.
        unit, factor = str(volume._replace(prefix="k")), volume.mwh / units.Volume("k").mwh
    kind = _KINDS.get(suffix[:1].upper())
    return (
        Labels(nmi, suffix, f"{kind}, register {suffix}" if kind else "other", unit),
        step,
        factor,
    )


def _midnight(fields: list[str]) -> int:
    text = "".join(fields[1:2]).strip()
    if re.fullmatch(r"[0-9]{8}", text):
        with suppress(ValueError):
            return (datetime.fromisoformat(text) - datetime(1970, 1, 1)).days * DAY
    raise _Fault(f"{quoted(text)} is not a date such as 20250301")


def _values(fields: list[str], count: int) -> FloatArray:
    """The quality must follow the last value, which shows that none is lost or extra."""
    quality = "".join(fields[count : count + 1]).strip()
    if not _QUALITY.fullmatch(quality):
        raise _Fault(f"the day does not have the {count} values and the quality of its channel")
    try:
        values = np.array([field.strip() or "nan" for field in fields[:count]], float)
    except ValueError:
        raise _Fault("one of the day's values is not a number") from None
    return values * np.nan if quality == _NULL else values


def _mark_null(fields: list[str], day: FloatArray) -> None:
    event = re.fullmatch(r"([0-9]{1,4}),([0-9]{1,4}),(\w+)", ",".join(fields[1:4]).replace(" ", ""))
    if not event or not 1 <= int(event[1]) <= int(event[2]) <= len(day):
        raise _Fault(f"the record does not name intervals from 1 to {len(day)} and their quality")
    if event[3] == _NULL:
        day[int(event[1]) - 1 : int(event[2])] = np.nan
