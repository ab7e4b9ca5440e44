"""Which columns hold values, which tell series apart, and which rows are wanted."""

import re

import numpy as np
import pyarrow as pa

from aggfc.core.arrays import IntArray
from aggfc.core.spans import some
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, distinct, folded, quoted, quoted_list
from aggfc.reading.time.find_columns import HOUR_NAME, NUMBERED, PERIOD_NAME
from aggfc.reading.time.parsed import Times
from aggfc.reading.values import numbers
from aggfc.reading.values.numbers import Numbers

STATION = (
    r"(weather.?)?(stations?|stn|site|location|city|place|ort|stadt)([ _]?(id|name|code|n[or]))?"
)
SERIES_KEY = (
    r"(price|bidding|market|load)?.?(area|zone|region|country)(.?(id|code|name))?|sequence|name"
    r"|currency|p?node(.?name)?|settlement.?(point|location)(.?name)?|hub|market|location|series|meter"
)
"""Columns whose values must not be mixed in one series."""

POINT = (
    r"mprn|mpan|nmi|icp|ean(.?code)?|gsrn|esi.?id|cups|pod|cpe|ppe|(identifiant )?(prm|pdl)"
    r"|(zähl|m[åä][lt]e?)punkt.*|(markt|mess)lokation.*|mittauspiste.*|(metering|usage).?point.*"
    r"|site.?id"
)
"""Columns that name a connection to the grid. It keeps its number when its meter is replaced."""
METER = rf"{POINT}|zähler.*|meter.?id|(meter|serial|account).*(number|n[or]\.?)|serial"
MOST_CHOICES = 5
"""A refusal spells out no more options than these."""

_NOT_VALUES = {
    "an id": rf"{STATION}|(.*[ _])?(id|nbr)|ptid|index|unnamed: \d+|__index_level_\d+__|#|n[or]\.?"
    r"|row|sequence|version|eor|wmo|usaf|wban|zip|plz|zone|node|area|region|meter|group|source"
    r"|(customer|contract|revision|version|run).*(number|n[or]\.?)"
    rf"|.*nummer|.*_type|type|{METER}|obis.*|(m|p?node)id",
    "a quality flag": r"(qn|qc|qf)([ _].*|\d*)|(.*[ _])?(quality|qualit(ae|ä)t|status)([ _].*)?"
    r"|.*flags?|flag[ _].*|.*[ _](qc|qf|qn)",
    "a code": r"(.*[ _])?(code|coco)( \(.*)?|weather.?code.*",
    "a coordinate": r"(station.)?(lat|lon|lng|latitude|longitude|elev|elevation|altitude)"
    r"(_m| \(.*)?|geo(breite|laenge)|stationshoehe",
    "part of the time": r"year|month|day|hour|minute|week|weekday|day.?of.?(week|year)|dow|doy"
    r"|(utc.?)?offset(.seconds)?|time.?zone|timestamp|epoch|unix.?time",
}
# Among short names, HR is also humidity, SP pressure and TP precipitation.
_PERIOD = rf"he|hb|(?=.{{3}})({HOUR_NAME}|{PERIOD_NAME}|resolution(.?code)?|duration|pas)"


def filtered(table: Table, options: ReadOptions) -> tuple[Table, DataError | None]:
    """The rows that `--where` picks, and the error to raise if no other piece has any either."""
    wanted: dict[str, list[str]] = {}
    for condition in options.where:
        name, _, value = condition.partition("=")
        wanted.setdefault(folded(name), []).append(value.strip())
    for name, values in wanted.items():
        name, texts, codes = key_column(table, name, options.flag("where", "COLUMN=VALUE"))
        spell = next((s for s in (str, folded) if set(map(s, values)) & set(map(s, texts))), _id)
        keep = np.array([spell(text) in set(map(spell, values)) for text in texts])
        if not keep.any():
            return table, DataError(
                f"{table.title} has no row with {quoted(values[0])} in column {quoted(name)}. "
                f"Choose one: {choices(options, name, texts)}"
            )
        table = table.take(np.flatnonzero(keep[codes]))
    return table, None


def _id(text: str) -> str:
    return text.lstrip("0")


def key_column(table: Table, name: str, flag: str) -> tuple[str, list[str], IntArray]:
    """A column's name, its distinct texts and each row's. `sheet` and `file` work as columns."""
    whole = {"sheet": table.sheet, "file": re.split(r"[/\\]", table.file)[-1]}.get(folded(name))
    if whole and not table.find(name):
        return folded(name), [whole], np.zeros(len(table), np.int64)
    index = table.index(name, flag)
    return table.names[index], *distinct(table.column(index))


def choices(options: ReadOptions, column: str, values: list[str]) -> str:
    flags = [options.flag("where", f"{column}={value}") for value in dict.fromkeys(values)]
    return some(flags, MOST_CHOICES, " or ")


def named(table: Table, name: str, portal: Portal, options: ReadOptions) -> int:
    """The column that `--column` names. Portals rename their usual one from time to time."""
    if not table.find(name) and portal.value and re.fullmatch(portal.value, folded(name)):
        renamed = table.matching(portal.value)
        if len(renamed) == 1 and "(" not in name and "[" not in name:
            return renamed[0]
    return table.index(name, options.flag("column", "NAME"))


def by_name(table: Table, times: Times, portal: Portal, keys: list[int]) -> dict[int, str]:
    """The columns that are not values, whatever they hold, each with the reason."""
    reasons = dict.fromkeys(table.matching(portal.skip), "a code") if portal.skip else {}
    for reason, pattern in _NOT_VALUES.items():
        reasons = dict.fromkeys(table.matching(pattern), reason) | reasons
    if table.matching("lat"):  # Without it, "long" is an imbalance price.
        reasons |= dict.fromkeys(table.matching("long"), "a coordinate")
    # "NO" is also Norway, and "ID" intraday.
    reasons = {
        index: reason
        for index, reason in reasons.items()
        if reason != "an id" or not _has_fractions(table, index)
    }
    periods = [i for i in table.matching(_PERIOD) if all(map(NUMBERED.fullmatch, table.sample(i)))]
    reasons |= dict.fromkeys(periods, "part of the time")
    reasons = dict.fromkeys(keys, "tells the series apart") | reasons
    others = set(times.others) - set(table.matching(f"{METER}|meter"))  # Long ids look like times.
    return reasons | dict.fromkeys((*others, *times.columns), "a time")


def _has_fractions(table: Table, index: int) -> bool:
    return any(re.fullmatch(r"-?[\d.,]*[.,]0*[1-9]\d*", cell) for cell in table.sample(index, 40))


def by_content(table: Table, index: int, read: Numbers) -> str | None:
    """Why a column is no value column, if it is none."""
    count = len(read.values) - np.count_nonzero(np.isnan(read.values))
    if count == 0 or 4 * count < len(read.faults):
        return "text" if len(read.faults) else "empty"
    unnamed = table.names[index] == "column 1" and not pa.types.is_floating(table.types[index])
    if unnamed and count > 2 and (np.diff(read.values) == 1).all():
        return "row numbers"
    return None


def usable(
    table: Table, reasons: dict[int, str], options: ReadOptions
) -> tuple[dict[int, Numbers], dict[int, str]]:
    """The numbers of every value column, and why each other column is none."""
    values, reasons = {}, dict(reasons)
    for index in range(len(table.names)):
        if index not in reasons:
            read = numbers.read_numbers(table, index, options)
            if reason := by_content(table, index, read):
                reasons[index] = reason
            else:
                values[index] = read
    return values, reasons


def no_numbers(table: Table, indices: list[int]) -> DataError:
    where = f" in {quoted_list((table.names[i] for i in indices), 5)}" if indices else ""
    return DataError(f"{table.title} has no numbers{where}. Check that the download holds data.")
