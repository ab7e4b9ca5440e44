"""From the series that `records` finds to tables, with their names, units and titles."""

import re
from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from aggfc.reading import units
from aggfc.reading.cells.allowance import Allowance
from aggfc.reading.cells.layout.blocks import is_number
from aggfc.reading.cells.web.records import CELL_BYTES, PATH_MARK, Part, Search
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import TIME_NAME, time_kind
from aggfc.reading.table import NoTableError, Table, check_size, column_names, quoted_list

_SUMMARY = re.compile(r"(?i)aggregat|average|block|summar|stat(s|istic)|daily|monthly|current")
_UNIT = re.compile(r"(?i)units?|uom|unit.?of.?measure")
_MESSAGE = re.compile(r"(?i)error|message|reason|detail")
_PLACE = "location_id"
"""Open-Meteo numbers its places under this key, but leaves it out of the first."""
_ASIDE_SHARE = 0.1
"""Beside a series, a list of other fields that is this much shorter describes it."""


def read_nested(
    file: str, kind: str, root: Any, options: ReadOptions, allowance: Allowance, as_list: bool
) -> list[Table]:
    """`kind` names the format that the values came in."""
    places: dict[str, list[Part]] = {}
    for part in Search(file, allowance, as_list).parts(root, (), {}):
        places.setdefault(".".join(part.path), []).append(part)
    places = {sheet: parts for sheet, parts in places.items() if any(map(_has_values, parts))}
    if not places:
        fields = root.items() if isinstance(root, dict) else ()
        said = [v[:200] for k, v in fields if isinstance(v, str) and _MESSAGE.search(k)]
        raise NoTableError(
            f"{file} is {kind} with no list of times and values."
            + (f' It says: "{said[0]}"' if said else " Check that the download holds data.")
        )
    check_size(file, 0, 0, tables=len(places))
    chosen = any(condition.lower().startswith("sheet=") for condition in options.where)
    asides = [] if chosen else _asides(places)
    details = {"format": kind} | ({"sheets left out": quoted_list(asides)} if asides else {})
    return [
        _table(file, sheet, parts, details, allowance)
        for sheet, parts in places.items()
        if sheet not in asides
    ]


def _asides(places: dict[str, list[Part]]) -> list[str]:
    """Summaries of the main series, and short lists such as that of its stations."""
    rows = {sheet: sum(part.rows for part in parts) for sheet, parts in places.items()}
    summaries = {sheet for sheet in places if _SUMMARY.search(sheet.rpartition(".")[2])}
    main = max(places, key=lambda sheet: (rows[sheet], sheet not in summaries))
    return [
        sheet
        for sheet, parts in places.items()
        if (sheet in summaries and main not in summaries)
        or (
            rows[sheet] < _ASIDE_SHARE * rows[main]
            and parts[0].columns.keys() != places[main][0].columns.keys()
        )
    ]


def _has_values(part: Part) -> bool:
    return any(_is_value(name, cells) for name, cells in part.columns.items())


def _is_value(name: str, cells: list[Any]) -> bool:
    texts = [str(cell)[:200] for cell in cells[:: len(cells) // 20 + 1] if cell is not None]
    timed = TIME_NAME.search(name) and all(time_kind(t) in ("epoch", "compact") for t in texts)
    return not texts or (any(map(is_number, texts)) and not timed)


def _table(
    file: str, sheet: str, parts: list[Part], details: dict[str, str], allowance: Allowance
) -> Table:
    around = [part.around for part in parts]
    if any(_PLACE in fields for fields in around):
        around = [{_PLACE: 0} | fields for fields in around]
    keys = list(dict.fromkeys(k for fields in around for k in fields))
    paths = list(dict.fromkeys(path for part in parts for path in part.columns))
    rows = sum(part.rows for part in parts)
    check_size(file, rows, len(paths) + len(keys))
    allowance.unpack(file, CELL_BYTES * (rows * len(paths) + len(parts) * len(keys)))
    maps = {k: v for k, v in around[0].items() if isinstance(v, dict)}
    texts = {k: [_text(fields.get(k)) or "" for fields in around] for k in keys if k not in maps}
    shared = {key: own[0] for key, own in texts.items() if len(set(own)) == 1}

    columns = {
        name: [cell for part in parts for cell in part.columns.get(path, [None] * part.rows)]
        for name, path in zip(_short_names(paths), paths, strict=True)
    }
    stated = maps.get(f"{sheet.rpartition('.')[2]}_units") or maps.get("units", {})
    named = [_with_unit(name, columns, shared, stated) for name in columns]
    cells = [_to_arrow(values) for values in columns.values()]
    owner = np.repeat(np.arange(len(parts)), [part.rows for part in parts])
    for key, own in texts.items():
        label = key.lower().endswith("id") or not any(is_number(t) or time_kind(t) for t in own)
        if label and key not in shared and key not in columns:
            allowance.unpack(file, rows * max(map(len, own)))
            named.append((key, ""))
            cells.append(pa.array(own).take(owner))
    return Table(
        file,
        column_names(name for name, _ in named),
        tuple(column.type for column in cells),
        cells.__getitem__,
        np.arange(1, rows + 1),
        line_word="record",
        sheet=sheet,
        units=tuple(unit for _, unit in named),
        preamble=_titles(texts, shared),
        details=dict(details),
    )


def _short_names(paths: list[str]) -> list[str]:
    """The last key of each path, or all of them where that would be ambiguous."""
    names = [path.rpartition(PATH_MARK)[2] for path in paths]
    last = Counter(names)
    return list(
        column_names(
            name if last[name] == 1 else path.replace(PATH_MARK, ".")
            for name, path in zip(names, paths, strict=True)
        )
    )


def _with_unit(
    name: str, columns: dict[str, list[Any]], shared: dict[str, str], stated: dict[str, Any]
) -> tuple[str, str]:
    """A column's name and its unit. Some units go into the name, as in the portal's CSV files."""
    if not _is_value(name, columns[name]):
        return name, ""
    if unit := _text(stated.get(name)):
        return f"{name} ({unit})", ""
    own = [
        key
        for key in (f"{name}{mark}unit{s}" for mark in "-_." for s in ("s", ""))
        if key in columns
    ]
    for key in own or filter(_UNIT.fullmatch, columns):
        found = {_text(cell) for cell in columns[key]} - {None}
        return name, str(found.pop()) if len(found) == 1 else ""
    currency = next((text for key, text in shared.items() if key.lower() == "currency"), "")
    unit = next((text for key, text in shared.items() if _UNIT.fullmatch(key)), "")
    if currency and unit and not units.is_price(unit):
        return name, f"{currency}/{unit}"
    if currency and not unit and not units.is_price(name):
        return f"{name} ({currency})", ""
    return name, unit


def _titles(texts: dict[str, list[str]], shared: dict[str, str]) -> tuple[tuple[str, ...], ...]:
    """Places as the block that heads Open-Meteo's CSV files, and else a line for each field."""
    if "utc_offset_seconds" in texts:
        first = [key for key in (_PLACE, "latitude", "longitude") if key in texts]
        keys = list(dict.fromkeys([*first, *texts]))
        return (tuple(keys), *zip(*(texts[key] for key in keys), strict=True))
    return tuple(
        (key.replace("_", " "), text) for key, text in shared.items() if not is_number(text)
    )


def _text(value: Any) -> str | None:
    if value is None:
        return None
    return "[...]" if isinstance(value, dict | list) else str(value)


def _to_arrow(values: list[Any]) -> pa.Array:
    kinds = set(map(type, values)) - {type(None)}
    if kinds and kinds <= {int, float}:
        with suppress(OverflowError, pa.ArrowInvalid):
            return pa.array(values, pa.float64() if float in kinds else pa.int64())
    return pa.array([_text(value) or None for value in values], pa.string())
