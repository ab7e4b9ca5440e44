"""Numbers that are no readings: marks that a file declares missing, and the codes of weather."""

import re
from functools import lru_cache

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, folded

_MISSING = re.compile(
    r"missing|no.?data|not available|fill.?value|fehl(wert|end|kenn)|ontbre|manquan|saknas|faltan"
)
# A count of missing values is neither negative, nor all nines, nor in quotes.
_MARK = re.compile(
    r"(?<![\w.:/-])(?P<number>-\d+(?:\.\d+)?|9{3,}(?:\.[09]+)?|99\.9+)(?![\w:/-]|\.\d)"
    r"|(?<!\w)['\"](?P<text>[^\s'\"]{1,6})['\"](?!\w)"
)
_DIRECTION = re.compile(r".*(wind.?(dir|richt)|wdir).*")
_CLOUD = re.compile(r".*(cloud|bewölk|bedeck).*")


def declared_missing(table: Table) -> tuple[str, ...]:
    """The marks in lines above the header such as `The value for missing data: -999`."""
    return _declared(table.preamble[:100]) if table.preamble else ()


@lru_cache(maxsize=16)
def _declared(titles: tuple[tuple[str, ...], ...]) -> tuple[str, ...]:
    lines = (folded(" ".join(row)[:500]) for row in titles)
    marks = []
    for line in lines:
        if word := _MISSING.search(line):
            found = list(_MARK.finditer(line))
            marks += [m for m in found if m.start() > word.start()][:1] or found[-1:]
    return tuple(mark["number"] or mark["text"] for mark in marks)


def decoded(values: FloatArray, name: str, portal: Portal) -> FloatArray:
    """Weather with what each code means in its place: a gap, or 0 for a trace."""
    name = folded(name)
    for columns, code, meaning in portal.codes:
        if re.fullmatch(columns, name):
            values = np.where(values == code, meaning, values)
    if _DIRECTION.fullmatch(name):
        return np.where(values > 360, np.nan, values)
    if _CLOUD.fullmatch(name) and not ((values < 0) & (values != -1)).any():
        return np.where(values == -1, np.nan, values)
    return values
