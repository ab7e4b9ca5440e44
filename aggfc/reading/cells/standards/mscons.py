"""MSCONS, the EDIFACT message in which grid operators send load curves (EDI@Energy's guide).

A LOC segment names a metering point, and LIN with PIA opens a channel under its OBIS code. Each
QTY segment is a reading, followed by DTM segments with its start (163) and end (164). In older
messages the point has one start and a step (672) instead. There may be millions of readings, so
only their distinct texts are parsed one by one.
"""

import re
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from aggfc.core.arrays import FloatArray, IntArray
from aggfc.core.spans import DAY, HOUR, MINUTE
from aggfc.errors import DataError
from aggfc.reading.cells.standards.runs import Labels, Run, table_of
from aggfc.reading.table import NoTableError, Table, check_size, distinct, quoted

START = re.compile(rb"\s*(?:UNA(?P<marks>[!-/:-@\[-`{-~]{4}.[^\w ])\s*)?UN[BH][^\w\s,;]", re.S)
_MARKS = b":+.? '"
"""Between components, between elements, the decimal mark, the escape, a spare, and the end."""
_COMPONENT, _ELEMENT, _END = "\x1f", "\x1e", "\x1d"
"""What the marks become, once those that were escaped are plain text."""
_UNITS = {"KWH": "kWh", "MWH": "MWh", "WHR": "Wh", "KWT": "kW", "MAW": "MW", "K3": "kvarh"}
_UNUSABLE = "20"
"""The status of a value that its sender has withdrawn."""
_QUANTITY = r"^QTY\x1e(?P<status>\w+)\x1f(?P<value>-?\d*[.,]?\d+)(?:\x1f(?P<unit>\w*))?$"
_POWER_CODE = re.compile(r".*:\d+\.[456]\.\d+")
_TIME = re.compile(r"(?:([01]\d|2[0-4])([0-5]\d)(?:00)?(?:([+-][01]\d)(?:00)?)?)?\x1f[123]0[234]")


class _Segments(NamedTuple):
    file: str
    texts: pa.Array
    heads: pa.DictionaryArray
    """The first characters of each, of which few are distinct."""

    def starting(self, *elements: str) -> IntArray:
        found = pc.starts_with(self.heads.dictionary, _ELEMENT.join(elements))
        return np.flatnonzero(found.to_numpy(zero_copy_only=False)[self.heads.indices.to_numpy()])

    def fields(self, place: int) -> list[list[str]]:
        """The components of each element, with empty ones for all that are left out."""
        elements = self.texts[place].as_py().split(_ELEMENT) + [""] * 3
        return [element.split(_COMPONENT) + [""] * 3 for element in elements]

    def times(self, code: str) -> tuple[FloatArray, set[bool]]:
        """The time in each DTM segment of a code, else NaN; and whether they have offsets."""
        places = self.starting("DTM", code + _COMPONENT)
        own = self.texts.take(places)
        days = self._parsed(places, pc.utf8_slice_codeunits(own, 8, 16), _midnight)
        clocks = self._parsed(places, pc.utf8_slice_codeunits(own, 16), _time_of_day).reshape(-1, 2)
        times = np.full(len(self.texts), np.nan)
        times[places] = days + clocks[:, 0]
        return times, {zoned for zoned in (False, True) if zoned in clocks[:, 1]}

    def _parsed(self, places: IntArray, parts: pa.Array, parse: Callable[[str], Any]) -> FloatArray:
        (texts, which), numbers = distinct(parts, trimmed=False), []
        for text in texts:
            try:
                numbers.append(parse(text))
            except ValueError:
                place = places[(which == len(numbers)).argmax()]
                raise self.fault(place, "cannot be read") from None
        return np.array(numbers, float)[which]

    def fault(self, place: int, cause: str) -> DataError:
        text = self.texts[place].as_py().translate(str.maketrans(_COMPONENT + _ELEMENT, ":+"))
        return DataError(
            f"{self.file}, segment {place + 1}: {quoted(text)} {cause}. Ask the sender for the "
            "load curve again, as MSCONS or as CSV."
        )


def read(file: str, data: bytes) -> Table:
    """A row for each reading of each channel, in all the messages of the file."""
    segments = _split(file, data)
    readings = segments.starting("QTY", "")
    values, unit_codes = _quantities(segments, readings)
    (all_starts, zoned), (all_ends, ends_zoned) = segments.times("163"), segments.times("164")
    if len(zoned | ends_zoned) > 1:
        raise DataError(
            f"{file} has times with and without an offset. Ask the sender for one form."
        )
    runs = []
    for labels, opening, stop, step in _channels(segments):
        own = slice(*np.searchsorted(readings, [opening[-1], stop]))
        if not len(places := readings[own]):
            continue
        starts, ends = (_first_after(places, stop, times) for times in (all_starts, all_ends))
        if step and np.isnan(starts).all():
            first = np.fmax.reduce(all_starts[opening[0] : places[0]])
            starts = first + step * np.arange(len(places))
        if np.isnan(starts).any():
            raise segments.fault(places[np.isnan(starts).argmax()], "has no start (DTM+163)")
        if len(changes := np.flatnonzero(np.diff(unit_codes[own]))):
            raise segments.fault(places[changes[0] + 1], "changes the unit")
        if stated := segments.fields(places[0])[1][2]:
            labels = labels._replace(unit=_UNITS.get(stated.upper(), stated))
        ends = np.where(np.isnan(ends), starts + step, ends)
        runs.append(
            Run(labels, starts.astype(np.int64), ends.astype(np.int64), values[own], places + 1)
        )
    return table_of(file, "MSCONS", runs, "UTC" * any(zoned), "segment")


def _split(file: str, data: bytes) -> _Segments:
    opening = START.match(data)
    assert opening is not None
    component, element, _, escape, _, end = (bytes([mark]) for mark in opening["marks"] or _MARKS)
    marks = escape + component + element + end
    if len(set(marks)) < len(marks):
        raise DataError(f"{file} has a UNA segment with one mark for two jobs. Ask for it again.")
    stand_ins = b"\x1c" + (_COMPONENT + _ELEMENT + _END).encode()
    data = data[opening.end("marks") if opening["marks"] else 0 :].strip(b" \t")
    text = np.frombuffer(data.translate(bytes.maketrans(marks, stand_ins), b"\n".strip(end)), "u1")
    text, escapes = text.copy(), np.flatnonzero(text[:-1] == stand_ins[0])
    # In a row of escapes, every second one is itself escaped.
    firsts = np.maximum.accumulate(np.where(np.diff(escapes, prepend=-2) > 1, escapes, 0))
    escapes = escapes[(escapes - firsts) % 2 == 0]
    text[escapes + 1] = np.frombuffer(bytes.maketrans(stand_ins, marks), "u1")[text[escapes + 1]]
    text[escapes] = 0
    whole = text.tobytes().translate(None, b"\0")
    check_size(file, whole.count(_END.encode()) // 3, 1)
    texts = pc.split_pattern(pa.array([whole], pa.large_string()), _END).flatten()[:-1]
    texts = pc.ascii_ltrim(texts, " \t") if b" " in whole or b"\t" in whole else texts
    segments = _Segments(file, texts, pc.utf8_slice_codeunits(texts, 0, 8).dictionary_encode())
    kinds = [segments.fields(place)[2][0] for place in segments.starting("UNH", "")]
    if other := set(kinds) - {"MSCONS"}:
        raise NoTableError(f"{file} is the EDIFACT message {quoted(min(other))}. Ask for MSCONS.")
    if len(segments.starting("UNT", "")) < max(len(kinds), 1):
        raise DataError(f"{file} breaks off before the end of its message. Download it again.")
    return segments


def _channels(segments: _Segments) -> Iterator[tuple[Labels, tuple[int, int], int, int]]:
    """Each channel's labels, where its point and it begin, where it stops, and any stated step."""
    tags = [("LOC", ""), ("LIN", ""), ("PIA", "5", ""), ("DTM", "672"), ("UNT", ""), ("UNH", "")]
    places = np.sort(np.concatenate([segments.starting(*tag) for tag in tags])).tolist()
    point, code, step, opened = "", "", 0, 0
    for place, stop in zip([0, *places], [*places, len(segments.texts)], strict=True):
        (tag, *_), first, second, *_ = segments.fields(place)
        if tag == "LOC":
            point, code, step, opened = second[0] or second[3], "", 0, place
        elif tag in ("LIN", "PIA"):
            code = second[0]
        elif tag == "DTM":
            if first[2] != "806" or not re.fullmatch(r"[0-9]{1,4}", first[1]):
                raise segments.fault(place, "is not a step in minutes")
            step = int(first[1]) * MINUTE
        unit = "kW" if _POWER_CODE.fullmatch(code) else "kWh"
        yield Labels(point, code, "", unit), (opened, place), stop, step


def _first_after(places: IntArray, stop: int, times: FloatArray) -> FloatArray:
    """The time that stands between each reading and the next, or NaN."""
    return np.fmin.reduceat(times[places[0] : stop], places - places[0])


def _quantities(segments: _Segments, places: IntArray) -> tuple[FloatArray, IntArray]:
    """Each reading's value, and a number that stands for its unit."""
    encoded = segments.texts.take(places).dictionary_encode()
    parts, which = pc.extract_regex(encoded.dictionary, _QUANTITY), encoded.indices.to_numpy()
    if parts.null_count:
        unread = parts.is_null().to_numpy(zero_copy_only=False)[which]
        raise segments.fault(places[unread.argmax()], "cannot be read")
    numbers = pc.replace_substring(parts.field("value"), ",", ".").cast(pa.float64())
    usable = pc.if_else(pc.equal(parts.field("status"), _UNUSABLE), np.nan, numbers)
    return usable.to_numpy()[which], distinct(parts.field("unit"))[1][which]


def _midnight(text: str) -> int:
    return (date(int(text[:4]), int(text[4:6]), int(text[6:])) - date(1970, 1, 1)).days * DAY


def _time_of_day(text: str) -> tuple[int, bool]:
    """The seconds after midnight less the offset from UTC, and whether an offset is given."""
    if not (match := _TIME.fullmatch(text)):
        raise ValueError
    hours, minutes, offset = (int(part or 0) for part in match.groups())
    return (hours - offset) * HOUR + minutes * MINUTE, match[3] is not None
