"""Finding the series in nested values: records, parallel arrays, pairs, or values under times.

Each place that holds one becomes a sheet, named by the keys that lead to it. What stands around a
series becomes its titles and units, or a column where it differs from one part to the next.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from aggfc.core import limits
from aggfc.errors import DataError
from aggfc.reading.cells.layout.undated import title_date
from aggfc.reading.patterns import TIME_NAME, time_kind
from aggfc.reading.table import check_size, quoted

PATH_MARK = "\0"
_NESTED = (dict, list)
_HOUR = re.compile(r"(?i)(delivery.?)?(hour|he|stunde|hora|ora|period|interval)(.?ending)?")
_EDGE = re.compile(r"(?i)from|to|end|until|von|bis|valid.*|x")


class Part(NamedTuple):
    """Equally long columns, found in one place."""

    path: tuple[str, ...]
    columns: dict[str, list[Any]]
    around: dict[str, Any]
    """The plain values in the objects that hold them."""

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values())))


def too_deep(file: str) -> DataError:
    return DataError(
        f"{file} is nested over {limits.NESTING} deep, the limit. Save the series as CSV."
    )


def find_parts(
    file: str, node: Any, path: tuple[str, ...], around: dict[str, Any], depth: int = 0
) -> Iterator[Part]:
    if depth > limits.NESTING:
        raise too_deep(file)
    if isinstance(node, dict):
        around = around | _plain_fields(node)
        if columns := _parallel(file, node) or _under_times(file, node, depth):
            yield Part(path, columns, around)
            return
        for key, child in node.items():
            if isinstance(child, _NESTED):
                yield from find_parts(file, child, (*path, key), around, depth + 1)
    elif isinstance(node, list) and node:
        # A list of days, each with a list of hours, holds its series further down.
        inner = [
            part
            for child in node
            if isinstance(child, _NESTED) and _holds_series(child)
            for part in find_parts(file, child, path, around, depth + 1)
        ]
        if inner:
            yield from inner
        elif columns := _records(file, node, around, depth) or _pairs(file, node):
            yield Part(path, columns, around)


def _holds_series(node: dict[str, Any] | list[Any]) -> bool:
    """False for the plain record or pair, of which there may be millions."""
    children = node.values() if isinstance(node, dict) else node
    return any(isinstance(child, _NESTED) for child in children)


def _plain_fields(node: dict[str, Any]) -> dict[str, Any]:
    """An object's plain values, and its maps of units such as `hourly_units`."""
    return {
        key: value
        for key, value in node.items()
        if not isinstance(value, _NESTED) or (isinstance(value, dict) and key.endswith("units"))
    }


def _are_times(name: str, values: list[Any]) -> bool:
    cells = [value for value in values[:: len(values) // 5 + 1] if value is not None]
    kinds = [None if isinstance(cell, _NESTED) else time_kind(str(cell)) for cell in cells]
    named = not name or TIME_NAME.search(name) or _EDGE.fullmatch(name)
    allowed = ("written", "compact", "epoch") if named else ("written",)
    return 2 * sum(kind in allowed for kind in kinds) > len(kinds)


def _parallel(file: str, node: dict[str, Any]) -> dict[str, list[Any]] | None:
    """Arrays beside one of times, also where each sits in an object with its name."""
    arrays = {key: value for key, value in node.items() if _is_array(value)}
    times = [key for key, values in arrays.items() if _are_times(key, values)]
    if not times:
        return None
    time = max(times, key=lambda key: len(arrays[key]))
    for child in node.values():
        if isinstance(child, dict):
            arrays |= {key: value for key, value in child.items() if _is_array(value)}
        for item in child if isinstance(child, list) and not _is_array(child) else ():
            if isinstance(item, dict):
                name = next((value for value in item.values() if isinstance(value, str)), "value")
                for values in filter(_is_array, item.values()):
                    arrays[name + f" {len(arrays) + 1}" * (name in arrays)] = values
    if (names := arrays.get("columns")) and isinstance(rows := node.get("data"), list):
        del arrays["columns"]  # As pandas writes with orient="split".
        arrays |= _columns(
            file, [dict(zip(map(str, names), _listed(r), strict=False)) for r in rows]
        )
    count = len(arrays[time])
    for key, values in arrays.items():
        # A much shorter array is something else, such as a position.
        if len(values) != count and 2 * len(values) > count > 4:
            raise DataError(
                f"{file} has {count} times in {quoted(time)} but {len(values)} values in "
                f"{quoted(key)}, so they cannot be paired. Download it again."
            )
    columns = {key: values for key, values in arrays.items() if len(values) == count}
    return {time: columns[time]} | columns if len(columns) > 1 else None


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _is_array(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], _NESTED)


def _under_times(file: str, node: dict[str, Any], depth: int) -> dict[str, list[Any]] | None:
    """Objects whose keys are times, or columns that are such objects."""
    if node and _are_times("", list(node)):
        if any(isinstance(value, list) for value in node.values()):
            return None
        records = [v if isinstance(v, dict) else {"value": v} for v in node.values()]
        flat = [_flat(file, record, depth) for record in records]
        return {"time": list(node)} | _columns(file, flat)
    if not node or not all(isinstance(child, dict) and child for child in node.values()):
        return None
    if any(_holds_series(child) for child in node.values()):
        return None
    keys = list(dict.fromkeys(key for child in node.values() for key in child))
    check_size(file, len(keys), len(node))
    columns = {name: [child.get(key) for key in keys] for name, child in node.items()}
    if _are_times("", keys):
        return {"time": keys} | columns
    numbered = all(map(str.isdigit, keys))
    return columns if numbered and any(map(_are_times, columns, columns.values())) else None


def _records(
    file: str, node: list[Any], around: dict[str, Any], depth: int
) -> dict[str, list[Any]] | None:
    if not all(isinstance(item, dict) or item is None for item in node):
        return None
    columns = _columns(file, [_flat(file, item, depth) for item in node if item])
    if any(map(_are_times, columns, columns.values())):
        return columns
    if any(map(_HOUR.fullmatch, columns)):
        fields = [(key, value) for key, value in around.items() if isinstance(value, str)]
        if date := title_date(file, fields):
            return {"date": [date] * len(next(iter(columns.values())))} | columns
    return None


def _pairs(file: str, node: list[Any]) -> dict[str, list[Any]] | None:
    """Rows without names: a time and one or more values."""
    if not all(map(_is_array, node)) or not _are_times("", [row[0] for row in node]):
        return None
    width = max(map(len, node))
    check_size(file, len(node), width)
    names = ["time", "value", *(f"value {k}" for k in range(2, width))][:width]
    return _columns(file, [dict(zip(names, row, strict=False)) for row in node])


def _flat(file: str, record: dict[str, Any], depth: int, prefix: str = "") -> dict[str, Any]:
    """A record's values under their paths, with `PATH_MARK` between the keys."""
    if depth > limits.NESTING:
        raise too_deep(file)
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= _flat(file, value, depth + 1, f"{prefix}{key}{PATH_MARK}")
        elif not isinstance(value, list):
            flat[prefix + key] = value
    return flat


def _columns(file: str, records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    paths = dict.fromkeys(path for record in records for path in record)
    check_size(file, len(records), len(paths))
    return {path: [record.get(path) for record in records] for path in paths}
