"""Which columns tell the time, judged by their names and a few of their cells."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from aggfc.core.arrays import IntArray
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import HOUR_WORDS, PERIOD_WORDS, PERIODS_A_DAY, TIME_NAME, time_kind
from aggfc.reading.table import NoTableError, Table, distinct, folded, is_text, quoted_list
from aggfc.reading.time import zones
from aggfc.reading.time.parse_clock import is_time_of_day

_DATE_PARTS = (
    r"year|yr|yyyy|jahr|a[ñn]o|anno|ann[ée]e|jaar|rok|år|vuosi|年",
    r"month|mo|mon|mm|monat|m[eê]s|mese|mois|maand|miesiąc|měsíc|månad|måned|kuukausi|kk|月",
    r"day|dy|dd|tag|d[ií]a|giorno|jour|dag|dzień|den|päivä|pv|日",
)
_DAY_OF_YEAR = r"doy|yday|day.?of.?(the.?)?year|julian.?day|jday"
ENDING = re.compile(
    r"(?<![a-z])(end|ending|ende|bis|to|until|he|tot|eind|fin|fine|hasta|till?|slutt?)(?![a-z])"
    r"|(hour|val|iod|time|delivery)end|end(time|date|zeit)"
)
_ASIDE = re.compile(
    r"creat|updat|modif|publi|issue|export|revis|trad(e|ing)|run|init|sun(rise|set)|woz"
)
_MAIN = re.compile(r"deliver|valid|start|begin|mtu")
_SUFFIX = r"([ _]?(end(ing)?|begin(ning)?|start(ing)?|of.day|n[or]\.?|number|id))?( ?[\[(].*)?"
HOUR_NAME = rf"((delivery|opr|trading|pricing|local|utc)[ _]?)?({HOUR_WORDS}){_SUFFIX}"
PERIOD_NAME = rf"((delivery|opr|settlement|trading)[ _]?)?({PERIOD_WORDS}){_SUFFIX}"
MINUTE_NAME = r"minutes?|minuto|mi|min"
NUMBERED = re.compile(r"(?:he|h|hour|q|[st]?p)? ?(\d{1,4})(?:[.,]0+)?h? ?([*abx]?)", re.IGNORECASE)
"""An hour or period, and any mark that tells it from the same one earlier in the night."""
_MISSING_PERIODS = 4
"""Of a day that still counts as running through all of them."""


def dated(table: Table) -> list[int]:
    return [index for index in range(len(table.names)) if _holds_dates(table, index)]


def _holds_dates(table: Table, index: int) -> bool:
    if pa.types.is_timestamp(table.types[index]):
        return True
    named = index == 0 or TIME_NAME.search(table.names[index])
    if not named and not is_text(table.types[index]):
        return False
    kinds = [time_kind(cell) for cell in table.sample(index, 7)]
    allowed = ("written", "compact", "epoch", "serial") if named else ("written",)
    return 2 * sum(kind in allowed for kind in kinds) > len(kinds)


def is_serial(table: Table, index: int) -> bool:
    """Excel's day numbers look just like a load in MW."""
    return "serial" in map(time_kind, table.sample(index, 7))


def date_parts(table: Table, given: list[int], dated: list[int]) -> list[int]:
    """The columns of year, month and day, or of year and day of year, if they give the date."""
    if given:
        count = 2 if set(given[1:2]) & set(table.matching(_DAY_OF_YEAR)) else 3
        return given[:count] if len(given) >= count and given[0] not in dated else []
    if all(is_serial(table, index) for index in dated):
        for patterns in (_DATE_PARTS, (_DATE_PARTS[0], _DAY_OF_YEAR)):
            if all(found := [table.matching(pattern) for pattern in patterns]):
                return [indices[0] for indices in found]
    return []


def likeliest(table: Table, given: list[int], dated: list[int], options: ReadOptions) -> list[int]:
    """The column of stamps, and any that have as good a claim."""
    if given:
        return [next((index for index in given if index in dated), given[0])]
    if not dated:
        raise NoTableError(
            f"{table.title} has no column of times among {quoted_list(table.names)}. "
            f"Name it with {options.flag('time_column', 'NAME')}."
        )
    written = [index for index in dated if not is_serial(table, index)]
    ranks = {index: _rank(table, index) for index in written or dated}
    return [index for index, rank in ranks.items() if rank == max(ranks.values())]


def _rank(table: Table, index: int) -> tuple[bool, ...]:
    """Higher for the column that more surely says when a row's step begins."""
    name, kind = folded(table.names[index]), table.types[index]
    typed = pa.types.is_timestamp(kind)
    cells = table.sample(index, 3)
    absolute = (typed and kind.tz) or any(re.search(r":\d\d(Z|[+-]\d\d:?\d\d)$", c) for c in cells)
    absolute = bool(absolute or zones.in_text(table.names[index]) == "UTC")
    starts, kinds = not ENDING.search(name), set(map(time_kind, cells))
    return (
        not _ASIDE.search(name),
        len(cells) > 1,  # The first day of the download may stand in every row.
        starts or absolute,  # An end in UTC is surer than a local time that may be either.
        typed or "written" in kinds or (absolute and "epoch" in kinds),
        absolute,
        starts,
        bool(_MAIN.search(name)),
    )


def within_day(table: Table, days: IntArray, taken: list[int]) -> list[int]:
    """The columns that give the time within a day."""
    hour, period, minute = (
        _first_that_counts(table, [i for i in table.matching(pattern) if i not in taken])
        for pattern in (HOUR_NAME, PERIOD_NAME, MINUTE_NAME)
    )
    for index in range(min(len(table.names), 30)):
        if is_text(table.types[index]) and index not in taken:
            name = folded(table.names[index])
            wanted = not hour or index == hour[0] or re.search(r"block|interval|period|slot", name)
            if wanted and not re.search(r"sun(rise|set)|max|min", name) and on_clock(table, index):
                return [index]
    period = [i for i in period if all(map(NUMBERED.fullmatch, table.sample(i)))]
    if hour or period:
        return hour + (minute or period) if hour else period
    others = (index for index in range(min(len(table.names), 30)) if index not in taken)
    return next(([index] for index in others if _counts_periods(table, index, days)), [])


def _first_that_counts(table: Table, named: list[int]) -> list[int]:
    """A column named H may hold the kind of each row, and an empty one holds nothing."""
    return [index for index in named if re.search(r"\d", "".join(table.sample(index)))][:1]


def _counts_periods(table: Table, index: int, days: IntArray) -> bool:
    """Whether a column, in whatever language it is named, runs through the periods of most days."""
    if not all(map(NUMBERED.fullmatch, table.sample(index))):
        return False
    texts, codes = distinct(table.column(index))
    if len(texts) < min(PERIODS_A_DAY) - _MISSING_PERIODS:
        return False
    numbers = np.array([int(m[1]) if (m := NUMBERED.fullmatch(t)) else -1 for t in texts])[codes]
    each = pd.Series(numbers).groupby(days).agg(["min", "max", "nunique"])
    count = each["max"] - each["min"] + 1
    whole = each["min"].isin((0, 1)) & count.isin(PERIODS_A_DAY)
    whole &= each["nunique"] >= count - _MISSING_PERIODS
    return 3 * int(whole.sum()) >= len(each)


def on_clock(table: Table, index: int) -> bool:
    cells = table.sample(index)
    return 2 * sum(map(is_time_of_day, cells)) > len(cells)
