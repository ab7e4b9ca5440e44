"""Green Button's XML (NAESB's ESPI), in which North America's utilities give interval data.

It is an Atom feed. Links lead from each IntervalBlock of readings to a MeterReading, and on to a
ReadingType, which has the unit, a power of ten and the direction. Times are seconds since 1970.
"""

import math
import re
from collections.abc import Iterator

import numpy as np

from aggfc.errors import DataError
from aggfc.reading.cells.standards.runs import Labels, Run, table_of
from aggfc.reading.cells.web.xml_text import Element
from aggfc.reading.table import Table, quoted

_UNITS = {"72": "kWh", "38": "kW", "73": "kvarh", "63": "kvar", "71": "kVAh", "61": "kVA"}
"""By `uom`, which counts in a thousandth of each."""
_DIRECTIONS = {"1": "offtake", "8": "offtake", "19": "feed-in", "10": "feed-in", "4": "net"}
_ELECTRICITY = ("0", "1", "2")
"""The commodity: not stated, or metered on the secondary or the primary side."""


def is_feed(root: object) -> bool:
    return isinstance(root, Element) and any(
        _resources(entry, "IntervalBlock") for entry in root.every("entry")
    )


def read(file: str, feed: Element) -> Table:
    """A row for each reading. The feed's costs and summaries are left out."""
    runs = []
    for entry, reading_type, owner in _blocks_with_types(file, feed.every("entry")):
        fields = reading_type.texts()
        uom, power = fields.get("uom", ""), _number(file, reading_type, "powerOfTenMultiplier", 0)
        if abs(power) > 12:
            raise _damaged(file, reading_type, "powerOfTenMultiplier")
        is_power = fields.get("commodity", "0") in _ELECTRICITY
        kind = _DIRECTIONS.get(fields.get("flowDirection", ""), "") if is_power else "other"
        point, channel = (
            "".join(re.findall(rf"{name}/([^/]+)", owner)[:1])
            for name in ("UsagePoint", "MeterReading")
        )
        labels = Labels(point, channel, kind, _UNITS.get(uom, f"uom {uom}" * bool(uom)))
        for block in _resources(entry, "IntervalBlock"):
            if rows := list(_readings(file, block, reading_type)):
                starts, ends, values, lines = np.array(rows).T
                starts, ends, lines = (part.astype(np.int64) for part in (starts, ends, lines))
                runs.append(
                    Run(labels, starts, ends, values * 10 ** (power - 3 * bool(uom)), lines)
                )
    return table_of(file, "Green Button's XML", runs, "UTC")


def _resources(entry: Element, name: str) -> list[Element]:
    return [found for content in entry.every("content") for found in content.every(name)]


def _links(entry: Element, *relations: str) -> list[str]:
    links = (link.texts() for link in entry.every("link"))
    return [link.get("href", "").strip("/") for link in links if link.get("rel") in relations]


def _blocks_with_types(file: str, entries: list[Element]) -> Iterator[tuple[Element, Element, str]]:
    """Each entry of readings, its ReadingType, and the address that names its meter."""
    found = [(entry, kind) for entry in entries for kind in _resources(entry, "ReadingType")]
    types = {address: kind for entry, kind in found for address in _links(entry, "self")}
    # A MeterReading links to its type and to its blocks, whose addresses begin with its own.
    typed = {
        address: types[related]
        for entry in entries
        for related in set(_links(entry, "related")) & types.keys()
        for address in _links(entry, "self", "related")
    }
    sole = found[0][1] if found else Element()
    alike = all(kind == sole for _, kind in found)
    for entry in (entry for entry in entries if _resources(entry, "IntervalBlock")):
        own = _links(entry, "self", "up")
        above = [*own, *(address.partition("/IntervalBlock")[0] for address in own)]
        kind = next((typed[address] for address in above if address in typed), None)
        if kind is None and not alike:
            raise DataError(
                f"{file}, line {entry.line}: no link tells which ReadingType these readings have, "
                "so their unit is unknown. Download one kind of reading at a time, or as CSV."
            )
        yield entry, sole if kind is None else kind, " ".join(own).replace(" ", "/ ")


def _readings(file: str, block: Element, kind: Element) -> Iterator[tuple[float, ...]]:
    """Start, end, value and line. A reading with no period of its own follows the one before."""
    end = next((_number(file, span, "start") for span in block.every("interval")), None)
    for reading in block.every("IntervalReading"):
        if periods := reading.every("timePeriod"):
            start, length = (_number(file, periods[0], name) for name in ("start", "duration"))
        elif end is None:
            raise _damaged(file, reading, "timePeriod")
        else:
            start, length = end, _number(file, kind, "intervalLength")
        end = start + length
        yield start, end, _number(file, reading, "value", math.nan), reading.line


def _number(file: str, element: Element, name: str, default: float | None = None) -> float:
    text = element.get(name, "")
    if text == "" and default is not None:
        return default
    if not isinstance(text, str) or not re.fullmatch(r"[-+]?[0-9]{1,15}(\.[0-9]*)?", text):
        raise _damaged(file, element, name)
    return float(text)


def _damaged(file: str, element: Element, name: str) -> DataError:
    return DataError(
        f"{file}, line {element.line}: {quoted(name)} is missing or makes no sense. Download the "
        "file again, or mend that line."
    )
