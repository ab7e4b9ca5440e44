"""What times and numbers look like in a cell. The patterns suit both `re` and Arrow's RE2."""

import re
from functools import lru_cache

_WORD = "[A-Za-zÀ-ÿ]"
_YEAR = r"(?:\d{4}|\d{2}\b)"
WEEKDAY = rf"(?:{_WORD}{{2,10}}\.?,? +)?"
COMPACT_DATE = r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])"
WRITTEN_DATE = (
    r"(?:\d{4}(?:[-/年]|\. ?)\d{1,2}(?:[-/月]|\. ?)\d{1,2}日?"
    rf"|\d{{1,2}}(?:[-/]|\. ?)\d{{1,2}}(?:[-/]|\. ?){_YEAR}"
    rf"|\d{{4}}[-/ ]{_WORD}{{3,10}}[-/ ]\d{{1,2}}"
    rf"|\d{{1,2}}(?:st|nd|rd|th|er)?[-./ ]{{0,2}}{_WORD}{{3,10}}[-./, ]{{0,2}}{_YEAR}"
    rf"|{_WORD}{{3,10}}[-./ ]{{1,2}}\d{{1,2}}(?:st|nd|rd|th)?[-/, ]{{1,2}}{_YEAR})"
)
STARTS_ROW = rf"^\s*(?:{WEEKDAY}{WRITTEN_DATE}|\d{{8}}|\d[^A-Za-z]*(?:[eE]\+?\d+)?$)"
"""A time cell, sound or not. Titles and footers do not match."""

_TIME_KINDS = re.compile(
    rf"(?P<written>{WEEKDAY}{WRITTEN_DATE}(?:,? ?[^,;|\t]*(?::\d\d,\d{{3}})?))"
    rf"|(?P<compact>{COMPACT_DATE}(?:[T _:-]?\d\d[\d:]*(?: ?Z|[+-][\d:]+)?)?(?:\.0)?)"
    r"|(?P<epoch>(?:\d{9,10}|\d{12,13}|\d{15,16}|\d{18,19})(?:\.\d+)?|\d\.\d+[eE]\+?(?:0?9|1[258]))"
    r"|(?P<year>(?:19|20)\d\d)"
    r"|(?P<serial>[2-6]\d{4}(?:[.,]\d+)?)"
)
NUMBER = re.compile(r"[-+−(]?[€$£]? ?[.,]?\d[\d.,' \xa0]*(?:[eE][-+]?\d+)?[)€$£%]?")
TIME_NAME = re.compile(
    r"time|dat[eauo]|zeit|stamp|epoch|unix|mtu|fecha|tijd|period|start|begin|^(ds|ts|dt|t|day|tag)$"
    r"|utc|hour|yyyy|index",
    re.IGNORECASE,
)
HOUR_WORDS = (
    r"hours?|hr|hh?|he|hb|hhmm|ora(?: ?/ ?hour)?|hora|heure|stunde|uur|time|zeit|uhrzeit|tid"
    r"|godz(?:ina|\.)?|hodina|óra|timme|tunti|tund|stunda|valanda|ura|saat|час|ώρα|時刻?|時間"
)
PERIOD_WORDS = (
    r"periode?|interval|sp|slot|quarter(?:[ _]?hour)?|qh|ptu|isp|mtu|viertelstunde"
    r"|per[ií]od[oa]|période|okres|kwadrans|kwartier|half.?hour|tp|時刻コード|コマ"
)
PERIODS_A_DAY = [hours * parts for hours in (23, 24, 25) for parts in (1, 2, 4, 12)]


@lru_cache(maxsize=1024)
def time_kind(cell: str) -> str | None:
    """`written`, `compact`, `epoch`, `year` or `serial` (Excel's count of days), if any."""
    match = _TIME_KINDS.fullmatch(cell.strip()) if len(cell) < 120 else None
    return match.lastgroup if match else None
