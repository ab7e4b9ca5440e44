"""From times of day, such as `2:00 PM`, `02:00+01:00` or `02 - 03`, to seconds and zones."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, HOUR, MINUTE
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table, distinct
from aggfc.reading.time import zones
from aggfc.reading.time.parsed import BadCellError, Stamps, located

_TIME = (
    r"(\d{1,2})(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)?"
    r"(?: ?(?:h|uhr)\b)?(?: ?([ap])\.? ?m\b\.?)?"
)
_CLOCK = re.compile(
    rf"[-t_,.:@ ]*(?:at |um |klo?\.? ?)?(?:{_TIME})? ?"
    r"(?:\(?(?P<zone>(?:utc|gmt)?[+-]\d{1,2}(?::?\d\d)?|[a-z]{1,4})\)?(?:\[.*\]| [a-z]{3,4})?)??"
    rf"(?P<end>(?: - | ?[–—] ?| to | bis ){_TIME}(?: ?\(?[a-z]{{3,4}}\)?)?)?"
)
_MARK = re.compile(r"(\W*t?\d\d?(?::\d\d){0,2}) ?([*abx])(?![a-z.]| m)")
_NAME_AND_OFFSET = re.compile(r"(?<![a-z])(?!utc|gmt)[a-z]{3,4} ?(?=[+-]\d\d:?\d\d$)")
"""In `CEST+0200`, the offset says all."""
_DST = re.compile(r" ?\(?dst\)?$", re.IGNORECASE)
_END_MARK = re.compile(r"(?<=\d)[*abx](?![a-z.]| m)")


def add_clock(
    table: Table, index: int, dates: Stamps, options: ReadOptions, rests: pa.Array | None = None
) -> Stamps:
    """The dates with a column's times of day, or with the `rests` that follow its own dates."""
    texts, codes = distinct(table.column(index) if rests is None else rests)
    if 8 * sum(map(bool, map(_DST.search, texts))) <= len(texts):
        # On one hour of the day alone, DST marks that hour's second pass.
        texts = [_DST.sub("*", text) for text in texts]
    with located(table, index, codes, options):
        seconds, suffixes, ranges = _read(texts, dated=rests is not None)
        offsets, zone, repeat = zones.read_suffixes(suffixes)
    if repeat is None:
        marks = (_MARK.match(text.lower()) for text in texts)
        repeat = second_passes([mark[2] if mark else "" for mark in marks])
    return replace(
        dates,
        seconds=seconds[codes],
        offsets=None if offsets is None else offsets[codes],
        zone=zone,
        repeat=None if repeat is None else repeat[codes],
        ranges=ranges,
    )


def second_passes(marks: list[str]) -> IntArray | None:
    """`Stamps.repeat` from the marks of a repeated hour: 2 then 2*, 2X or 2A; or 2A then 2B."""
    first = "a" if "b" in marks else ""
    return np.array([int(m != first) if m else -1 for m in marks]) if any(marks) else None


def is_time_of_day(cell: str) -> bool:
    match = _CLOCK.fullmatch(_tidy(cell)) if len(cell) < 60 else None
    marked = re.search(r"\d[ab]?:\d\d|\d ?[ap]\.?m|^\d\d?\s?[-–]\s?\d", cell, re.IGNORECASE)
    return bool(match and match[1] and marked)


def _tidy(text: str) -> str:
    text = _NAME_AND_OFFSET.sub("", " ".join(text.lower().split()))
    if mark := _MARK.match(text):
        text = mark[1] + text[mark.end() :]
    return _END_MARK.sub("", text)


def _read(texts: list[str], dated: bool) -> tuple[IntArray, list[str], bool]:
    """Distinct times of day, their zones, and whether they are ranges, whose start counts."""
    seconds, suffixes, ranges = [], [], False
    for position, text in enumerate(texts):
        match = _CLOCK.fullmatch(_tidy(text)) if len(text) < 80 else None
        if not match or not (dated or match[1]):
            raise BadCellError(position, "is not a time")
        hour, minute = int(match[1] or 0), int(match[2] or 0)
        second = float((match[3] or "0").replace(",", "."))
        if match[4] and hour <= 12:
            hour = hour % 12 + 12 * (match[4] == "p")
        total = hour * HOUR + minute * MINUTE + round(second)
        if minute > 59 or second > 60 or total > DAY:
            raise BadCellError(position, "is not a time of day")
        seconds.append(total)
        suffixes.append(match["zone"] or "")
        ranges |= bool(match["end"])
    # In "01:00-02:00" the second part looks like an offset, but no clock has that many.
    ends = {suffix for suffix in suffixes if suffix.startswith("-")}
    if ends and (not dated or len(ends) > 2):
        suffixes, ranges = ["" if suffix in ends else suffix for suffix in suffixes], True
    return np.array(seconds, np.int64), suffixes, ranges
