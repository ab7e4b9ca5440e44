"""Finding the series in nested values: records, parallel arrays, rows, or values under times.

Each place that holds one becomes a sheet, named by the keys that lead to it. What stands around a
series becomes its titles and units, or a column where it differs from one part to the next.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import Any, NamedTuple

from aggfc.core import limits
from aggfc.errors import DataError
from aggfc.reading.cells.allowance import Allowance
from aggfc.reading.cells.layout.undated import title_date
from aggfc.reading.patterns import HOUR_WORDS, PERIOD_WORDS, PERIODS_A_DAY, TIME_NAME, time_kind
from aggfc.reading.table import check_size, column_names, quoted

Columns = dict[str, list[Any]]
PATH_MARK = "\0"
CELL_BYTES = 8
_MOST_TITLES = 100
_NESTED = (dict, list)
_HOUR = re.compile(rf"(?i)(.*(?=hour|period))?({HOUR_WORDS}|{PERIOD_WORDS})(.?ending)?")
_EDGE = re.compile(r"(?i)from|to|end|until|von|bis|valid.*|x(.?axis.*)?")
_NAMING = ("name", "label", "title", "id")
_NAMELESS = ("data", "values")
"""Keys that leave it to the object around an array to say what it holds."""


class Part(NamedTuple):
    """Equally long columns, found in one place."""

    path: tuple[str, ...]
    columns: Columns
    around: dict[str, Any]
    """The plain values in the objects that hold them."""

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values())))


def too_deep(file: str) -> DataError:
    return DataError(
        f"{file} is nested over {limits.NESTING} deep, the limit. Save the series as CSV."
    )


@dataclass(frozen=True)
class Search:
    file: str
    allowance: Allowance
    as_list: bool
    """Records count even if they have no time, as in a list of contracts."""

    def parts(
        self, node: Any, path: tuple[str, ...], around: dict[str, Any], depth: int = 0
    ) -> Iterator[Part]:
        if depth > limits.NESTING:
            raise too_deep(self.file)
        if isinstance(node, dict):
            around = around | _plain_fields(node)
            node = self._with_named_rows(node)
            if columns := self._parallel(node, depth) or self._keyed(node, depth):
                yield Part(path, columns, around)
                return
            for key, child in node.items():
                if isinstance(child, _NESTED):
                    step = () if time_kind(key) == "written" else (key,)
                    yield from self.parts(child, path + step, around, depth + 1)
        elif isinstance(node, list):
            holders = [child for child in node if _holds_nested(child)]
            if columns := self._on_one_axis(holders, depth):
                yield Part(path, columns, around)
                return
            # A list of days holds its series further down. A list of hours may hold a few notices.
            inner = [p for holder in holders for p in self.parts(holder, path, around, depth + 1)]
            if sum(part.rows for part in inner) < len(node):
                columns = self._rows(node) or self._records(node, around, depth)
            yield from [Part(path, columns, around)] if columns else inner

    def _with_named_rows(self, node: dict[str, Any]) -> dict[str, Any]:
        """Rows with a list of names beside them, as arrays under those names."""
        lists = {key: value for key, value in node.items() if isinstance(value, list) and value}
        header = next((key for key in lists if re.search("(?i)col|field|head", key)), "")
        names = [_name_of(entry) for entry in lists.get(header, [None])]
        for key, rows in lists.items() if all(names) else ():
            if all(_is_array(row) and len(row) == len(names) for row in rows):
                others = {k: v for k, v in node.items() if k not in (key, header)}
                return others | self._under_names(names, rows)
        return node

    def _parallel(self, node: dict[str, Any], depth: int) -> Columns | None:
        """An array of times, and the equally long ones beside and below it."""
        times = _time_keys(node) or [key for key in node if self.as_list and _is_array(node[key])]
        if not times:
            return None
        time = max(times, key=lambda key: len(node[key]))
        count = len(node[time])
        arrays = [(time, node[time])]
        for name, values in self._arrays({k: v for k, v in node.items() if k != time}, "", depth):
            if len(values) == count:
                arrays.append((name, values))
            elif 2 * len(values) > count > 4:  # A much shorter one is a position, or the like.
                raise DataError(
                    f"{self.file} has {count} times in {quoted(time)} but {len(values)} values in "
                    f"{quoted(name)}, so they cannot be paired. Download it again."
                )
        names, columns = zip(*arrays, strict=True)
        return dict(zip(column_names(names), columns, strict=True)) if len(arrays) > 1 else None

    def _arrays(self, node: Any, name: str, depth: int) -> Iterator[tuple[str, list[Any]]]:
        if depth > limits.NESTING:
            raise too_deep(self.file)
        if _is_array(node):
            yield name, node
        elif isinstance(node, list):
            for child in filter(_holds_nested, node):
                yield from self._arrays(child, name, depth + 1)
        elif isinstance(node, dict) and not (name and _time_keys(node)):  # Else on its own times.
            unit = f" ({node['unit']})" if name and isinstance(node.get("unit"), str) else ""
            for key, child in node.items():
                own = (_name_of(node) or name or key) + unit if key in _NAMELESS else key
                yield from self._arrays(child, own, depth + 1)

    def _on_one_axis(self, series: list[Any], depth: int) -> Columns | None:
        """The series of a chart, of which only the first has the times."""
        if len(series) < 2 or not all(isinstance(each, dict) for each in series):
            return None
        times = _time_keys(series[0])
        if not times or any(map(_time_keys, series[1:])):
            return None
        first = {key: value for key, value in series[0].items() if key not in times}
        return self._parallel({"time": series[0][times[0]], "value": [first, *series[1:]]}, depth)

    def _keyed(self, node: dict[str, Any], depth: int) -> Columns | None:
        """Records or columns whose keys are times, or the numbers of rows."""
        children = list(node.values())
        if _are_times("", list(node)):
            if any(isinstance(child, list) and not _is_day(child) for child in children):
                return None
            records = [v if isinstance(v, dict) else {"value": v} for v in children]
            return self._columns(
                ({"time": k} | r for k, r in zip(node, records, strict=True)), depth
            )
        if not node or not all(isinstance(child, dict) and child for child in children):
            return None
        if all(map(str.isdigit, node)) and (columns := self._records(children, {}, depth)):
            return columns
        if any(map(_holds_nested, children)):
            return None
        keys = list(dict.fromkeys(key for child in children for key in child))
        self._check(len(keys), len(node))
        columns = {name: [child.get(key) for key in keys] for name, child in node.items()}
        if _are_times("", keys):
            return {"time": keys} | columns
        return columns if all(map(str.isdigit, keys)) and self._is_timed(columns) else None

    def _records(self, node: list[Any], around: dict[str, Any], depth: int) -> Columns | None:
        if not all(isinstance(item, dict) or item is None for item in node):
            return None
        columns = self._columns(filter(None, node), depth)
        if self._is_timed(columns):
            return columns
        if any(map(_HOUR.fullmatch, columns)):
            fields = [(key, value) for key, value in around.items() if isinstance(value, str)]
            if date := title_date(self.file, fields):
                return {"date": [date] * len(next(iter(columns.values())))} | columns
        return None

    def _rows(self, node: list[Any]) -> Columns | None:
        """Arrays of a time and its values, under a first one of names if there is one."""
        if not node or not all(map(_is_array, node)):
            return None
        if len(node) > 1 and all(isinstance(c, str) and not time_kind(c) for c in node[0]):
            columns = self._under_names(node[0], node[1:])
        else:
            values = (f"value {k}" for k in range(2, max(map(len, node))))
            columns = self._under_names(["time", "value", *values], node)
        return columns if self._is_timed(columns) else None

    def _under_names(self, names: list[str], rows: list[list[Any]]) -> Columns:
        self._check(len(rows), len(names))
        return {
            name: [row[index] if index < len(row) else None for row in rows]
            for index, name in enumerate(column_names(names))
        }

    def _check(self, rows: int, columns: int) -> None:
        """Records that each have other fields make a table far larger than their file."""
        check_size(self.file, rows, columns)
        self.allowance.foresee(self.file, CELL_BYTES * rows * columns)

    def _is_timed(self, columns: Columns) -> bool:
        return self.as_list or any(map(_are_times, columns, columns.values()))

    def _columns(self, records: Iterable[dict[str, Any]], depth: int) -> Columns:
        rows = [self._flat(record, depth) for record in records]
        paths = dict.fromkeys(path for row in rows for path in row)
        steps = sum(len(cell) for row in rows for cell in row.values() if isinstance(cell, list))
        self._check(max(len(rows), steps), len(paths))
        if steps:
            rows, paths = [step for row in rows for step in _steps(row)], paths | {"period": None}
        return {path: [row.get(path) for row in rows] for path in paths}

    def _flat(self, record: dict[str, Any], depth: int, prefix: str = "") -> dict[str, Any]:
        """A record's values under their paths, with `PATH_MARK` between the keys."""
        if depth > limits.NESTING:
            raise too_deep(self.file)
        flat: dict[str, Any] = {}
        for key, value in record.items():
            if isinstance(value, dict):
                flat |= self._flat(value, depth + 1, f"{prefix}{key}{PATH_MARK}")
            elif not isinstance(value, list) or _is_day(value):
                flat[prefix + key] = value
        return flat


def _steps(record: dict[str, Any]) -> list[dict[str, Any]]:
    """The record itself, or one for each period if it holds a day's values as an array."""
    arrays = {key: value for key, value in record.items() if isinstance(value, list)}
    if not arrays:
        return [record]
    steps = enumerate(zip_longest(*arrays.values()), 1)
    return [record | {"period": k} | dict(zip(arrays, step, strict=True)) for k, step in steps]


def _holds_nested(node: Any) -> bool:
    """False for the plain record or row, of which there may be millions."""
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return any(isinstance(child, _NESTED) for child in children)


def _plain_fields(node: dict[str, Any]) -> dict[str, Any]:
    """An object's plain values, and its maps of units such as `hourly_units`."""
    return {
        key: value
        for key, value in islice(node.items(), _MOST_TITLES)
        if not isinstance(value, _NESTED) or (isinstance(value, dict) and key.endswith("units"))
    }


def _name_of(entry: Any) -> str:
    """A text, or the name of an object, in the first of its languages."""
    if isinstance(entry, dict):
        entry = next((entry[key] for key in _NAMING if key in entry), None)
        entry = entry[0] if isinstance(entry, list) and entry else entry
        entry = next(iter(entry.values()), None) if isinstance(entry, dict) else entry
    return entry if isinstance(entry, str) else ""


def _time_keys(node: dict[str, Any]) -> list[str]:
    return [key for key, value in node.items() if _is_array(value) and _are_times(key, value)]


def _are_times(name: str, values: list[Any]) -> bool:
    cells = [value for value in values[:: len(values) // 5 + 1] if value is not None]
    kinds = [None if isinstance(cell, _NESTED) else time_kind(str(cell)) for cell in cells]
    named = not name or TIME_NAME.search(name) or _EDGE.fullmatch(name)
    allowed = ("written", "compact", "epoch") if named else ("written",)
    return 2 * sum(kind in allowed for kind in kinds) > len(kinds)


def _is_array(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not isinstance(value[0], _NESTED)


def _is_day(values: list[Any]) -> bool:
    return len(values) in PERIODS_A_DAY and _is_array(values)
