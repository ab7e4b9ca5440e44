"""Which clock a file is on: from the words that name one, or from offsets that fit one."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import IntArray
from aggfc.core.spans import DAY, HOUR, MINUTE
from aggfc.errors import UsageError
from aggfc.reading.table import Table
from aggfc.reading.time.parsed import BadCellError

COMMON = (
    *("Europe/Berlin", "Europe/London", "Europe/Helsinki"),
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("America/Halifax", "Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland"),
)
"""One zone for each set of offsets and rules that a power market with summer time has."""

# The winter name, the summer name, the winter offset in hours, and a zone that has them.
_SEASONS = (
    ("cet", "cest", 1, "Europe/Berlin"),
    ("mez", "mesz", 1, "Europe/Berlin"),
    ("eet", "eest", 2, "Europe/Helsinki"),
    ("wet", "west", 0, "Europe/Lisbon"),
    ("gmt", "bst", 0, "Europe/London"),
    ("est", "edt", -5, "America/New_York"),
    ("cst", "cdt", -6, "America/Chicago"),
    ("mst", "mdt", -7, "America/Denver"),
    ("pst", "pdt", -8, "America/Los_Angeles"),
    ("aest", "aedt", 10, "Australia/Sydney"),
    ("nzst", "nzdt", 12, "Pacific/Auckland"),
)
_WINTER = {winter: hours * HOUR for winter, _, hours, _ in _SEASONS}
_SUMMER = {summer: (hours + 1) * HOUR for _, summer, hours, _ in _SEASONS}
_OFFSETS = _WINTER | _SUMMER | {"z": 0, "utc": 0, "ut": 0}
_ZONES = {name: zone for *names, _, zone in _SEASONS for name in map(str, names)}
_ZONES |= {"ept": "America/New_York", "cpt": "America/Chicago", "ppt": "America/Los_Angeles"}
_ZONES |= {"mpt": "America/Denver"}
_ALL_YEAR = ("cet", "mez", "eet", "wet")
"""Winter names that are commonly used for the clock with its summer time."""
_OFFSET = r"([+-])(\d{1,2})(?::?(\d\d))?"
_SPELLED_OUT = re.compile(
    r"(central european|eastern|central|mountain|pacific) (?:(standard|prevailing|daylight) )?time"
)
_STATEMENTS = (
    r"(?i)(?:time ?zone|zeitzone|times (?:are )?in)\b\W*(.{3,40})",
    # A looser wording counts only before what looks like a zone: "Hours in West hub" does not.
    r"(?i:\b(?:time|hour|date|stamp)s?\b.{0,60}\b(?:are|in)) "
    r"((?:\w+ ){1,3}(?i:time)|[A-Z]{3,4}\b.*)",
)
_ABOUT_THE_FILE = re.compile(r"creat|updat|generat|download|publish|print", re.IGNORECASE)
_BETWEEN_WORDS = re.compile(r"(?<=[a-z])(?=[A-Z]{3})|(?<=[A-Z]{3})(?=[A-Z][a-z])")
_SECONDS = re.compile(r"-?[0-4]?\d{1,4}")


def named(name: str) -> str | None:
    """The name, if it is that of a zone."""
    try:
        clock.get_zone(name)
    except UsageError:
        return None
    return f"UTC{name}" if name[0] in "+-" else name


def fixed(offset: int) -> str:
    hours, minutes = divmod(abs(offset) // MINUTE, 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}" if offset else "UTC"


def in_text(text: str) -> str | None:
    """The clock that a header such as `MTU (CET/CEST)` or `HourUTC` names."""
    for name in re.findall(r"[A-Z][a-z]+/[A-Z][A-Za-z_]+", text):
        if named(name):
            return str(name)
    if stated := re.search(rf"(?:utc|gmt) ?({_OFFSET})", text.lower()):
        offset = _offset(stated[1])
        return None if offset is None else fixed(offset)
    if (spelled := _SPELLED_OUT.search(text.lower())) and "austral" not in text.lower():
        short = f"{spelled[1][0]}{(spelled[2] or 'prevailing')[0]}t"
        text = "CET" if " " in spelled[1] else short
    words = re.findall(r"[a-z]+", _BETWEEN_WORDS.sub(" ", text).lower())
    for word in words:
        if word in _ZONES and (word in _ALL_YEAR or word not in _WINTER):
            return _ZONES[word]
    if any(word.endswith(("utc", "gmt")) or word.startswith(("utc", "gmt")) for word in words):
        return "UTC"
    return next((fixed(_WINTER[word]) for word in words if word in _WINTER), None)


def in_preamble(table: Table) -> str | None:
    """The clock that a line such as `Time zone: UTC` or `All times in CET` states."""
    for row in table.preamble[:100]:
        line = " ".join(row)[:300]
        for statement in _STATEMENTS[:1] if _ABOUT_THE_FILE.search(line) else _STATEMENTS:
            if (stated := re.search(statement, line)) and (zone := in_text(stated[1])):
                return zone
    return None


def _offset(suffix: str) -> int | None:
    if not (match := re.fullmatch(rf"(?:utc|gmt)?{_OFFSET}", suffix)):
        return _OFFSETS.get(suffix)
    hours, minutes = int(match[2]), int(match[3] or 0)
    if hours > 14 or minutes > 59:
        return None
    return (hours * HOUR + minutes * MINUTE) * (-1 if match[1] == "-" else 1)


def read_suffixes(suffixes: list[str]) -> tuple[IntArray | None, str | None, IntArray | None]:
    """What the stamps' endings say: every offset, or else a zone and which repeat each is."""
    stated = set(suffixes) - {""}
    if not stated:
        return None, None, None
    offsets = [_offset(suffix) if suffix else 0 for suffix in suffixes]
    if None in offsets:
        raise BadCellError(offsets.index(None), "does not end in a known zone or offset")
    zones = {_ZONES.get(suffix) for suffix in stated}
    zone = zones.pop() if len(zones) == 1 and stated != {"gmt"} else None
    if len(stated) == 1 and stated <= set(_ALL_YEAR) and "" not in suffixes:
        return None, zone, None
    if "" not in suffixes:
        return np.array(offsets, np.int64), zone, None
    if zone is None and 2 * suffixes.count("") > len(suffixes):
        odd = next(position for position, suffix in enumerate(suffixes) if suffix)
        raise BadCellError(odd, "has an offset from UTC, while most rows have none")
    if zone is None:
        raise BadCellError(suffixes.index(""), "has no offset from UTC, while other rows have one")
    return None, zone, np.array([-1 if not s else int(s in _WINTER) for s in suffixes])


def fitting(instants: IntArray, offsets: IntArray, likely: Sequence[str]) -> str | None:
    """A zone that has these offsets at these instants."""
    constant = offsets.min() == offsets.max()
    for zone in likely if constant else (*likely, *COMMON):
        if np.array_equal(clock.to_wall(instants, zone) - instants, offsets):
            return zone
    return fixed(int(offsets[0])) if constant else None


def with_day_of(midnight: int, hours: int) -> str | None:
    """A common zone in which the day that begins at a wall time has so many hours."""
    day = midnight + np.array([0, DAY])
    return next((z for z in COMMON if np.ptp(clock.from_wall(day, z)) == hours * HOUR), None)


def places(table: Table) -> dict[str, dict[str, str]]:
    """A block of metadata above the header that gives each place's position and offset."""
    rows = [[cell.strip().lower() for cell in row] for row in table.preamble]
    for number, header in enumerate(rows):
        if "utc_offset_seconds" in header:
            records = (dict(zip(header, row, strict=False)) for row in rows[number + 1 :])
            sound = takewhile(
                lambda r: _SECONDS.fullmatch(r.get("utc_offset_seconds", "")), records
            )
            return {record.get("location_id", ""): record for record in sound}
    return {}
