"""From a contract's name, such as `Cal-27 Peak` or `M+1`, to its days and hours of delivery.

A name is rewritten in the spelling of `--period`, and `windows.periods` finds its days. Other
words are a vendor's and are passed over, unless they could change the meaning.
"""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from aggfc.core.spans import DAY
from aggfc.errors import UsageError
from aggfc.reading.time.month_names import month_number
from aggfc.windows.hours import hour_labels
from aggfc.windows.periods import periods

EPOCH = date(1970, 1, 1)
EXAMPLES = "2027, 2027-Q1, Jan-27, Cal-27, W03-27, Win-27, M+1 or 2027-01-10..2027-01-20"

_YEAR = r"(?P<year>(?:19|20)?\d\d)"
_FULL_YEAR = r"(?P<year>(?:19|20)\d\d)"
_MONTH = r"[^\W\d]{3,4}?(?:R?UARY?|CH|IL|UST|T?EMBER|OBER)?"
_GAP = r"[-/. ']{0,3}"
_ISO_DAY = r"\d{4}-\d\d-\d\d"
_TO = r" ?(?:\.\.|TO|BIS|[-/]) ?"
_WEEK = r"(?:W|WK|WEEK|KW|CW)"
_SEASON = r"(?P<season>SUM|SUMMER|SOM|SOMMER|WIN|WINTER)"
# EEX and OMIP put the hours into a product's code, and EEX the length too: DEBY, F7PQ, FTK.
_PRODUCT_CODE = r"[A-Z][A-Z\d](?P<load>[BP])(?P<length>[MQY])"
_HOURS = {
    "base": r"BASE(?: ?LOAD)?|BL|GRUNDLAST|FLAT|ATC|7X24|FTB",
    "offpeak": r"OFF[- ]?PEAK(?: ?LOAD)?|OP",
    "peak": r"(?:ON[- ]?)?PEAK(?: ?LOAD)?|PK|SPITZENLAST|PUNTA|POINTE|FTK",
}
_LENGTHS = {"Q": r"Q|QUARTERS?|QUARTERLY|QUARTAL", "Y": r"Y|YR|YEARS?|YEARLY|CAL|JAHR"}
OTHER_GOODS = r"GAS|TTF|NBP|THE|PEG|PSV|PVB|FGE|EUA|CARBON|COAL|BRENT|SOLAR|FTS|WIND|PPA|CALL|PUT"
"""FGE and FTS are OMIP's codes for gas and solar."""
_ZONE_CODE = r"(NO|SE|DK|NSW|QLD|VIC|SA|TAS)\d|[NSZ]P\d\d"
_CHANGES_MEANING = re.compile(
    r".*\d.*|[FG]Y|FIN(ANCIAL)?|FISCAL|BO[MWQY]|BAL\w*|REST|WE|WKE?ND|WEEKEND|WD|SPREAD|VS"
    r"|CAP|SUPER|EVENING|MORNING|NIGHT|SEASON|SUM(MER)?|WIN(TER)?|WEEK"
    rf"|PL|{OTHER_GOODS}"
)
"""Other years, parts of a period, other hours and other goods."""
_MONTH_CODES = "FGHJKMNQUVXZ"


class ContractError(ValueError):
    """The text says why a name cannot be read, and follows that name in a message."""


class Contract(NamedTuple):
    first_day: date
    end_day: date
    """The day after the last."""
    hours: str = "base"
    """A label that `--hours` takes."""

    def __str__(self) -> str:
        """A name that reads back as this contract."""
        first, last = self.first_day, self.end_day - timedelta(1)
        usual = (f"{first:%Y}", f"{first:%Y}-Q{(first.month + 2) // 3}", f"{first:%Y-%m}")
        names = (*usual, f"{first:%G-W%V}", f"{first}")
        name = next((n for n in names if _days(n, first) == self[:2]), f"{first}..{last}")
        return name if self.hours == "base" else f"{name}:{self.hours}"


def parse_contract(name: str, today: date | None = None) -> Contract:
    """`M+1` counts from `today`, the date of the quote."""
    period, hours = _spelling(name)
    if today is None and is_relative(name):
        raise ContractError("counts from a date, and there is none")
    try:
        return Contract(*_days(period, today or EPOCH), hours)
    except UsageError:
        raise ContractError("is not a period of the calendar") from None


def is_contract(name: str) -> bool:
    try:
        parse_contract(name, EPOCH)
    except ContractError:
        return False
    return True


def is_relative(name: str) -> bool:
    return "+" in _spelling(name)[0]


def named_hours(text: str) -> str | None:
    """The hours that a cell or a header names, such as `Peakload`; None if it names none."""
    try:
        return (text.strip() and _label(text.strip())) or _take_hours(_tidy(text))[1]
    except ContractError:
        return None


def _days(period: str, today: date) -> tuple[date, date]:
    found = periods((period,), (today - EPOCH).days * DAY, "UTC")
    return EPOCH + timedelta(found[0].start // DAY), EPOCH + timedelta(found[-1].end // DAY)


def _tidy(name: str) -> str:
    """In capitals, without a unit, and with a Nordic code such as ENOFUTBLQ1-27 taken apart."""
    text = re.sub(r"[\[(]?[^\s\[(]*/ ?[KM]WH[\])]?|[\[\]()_,|]", " ", name.upper())
    text = re.sub(r"\bENO[A-Z]*?(BL|PL)?(YR|[QW]\d+|M[A-Z]{3})(?=-\d\d\b)", r"ENO \1 \2", text)
    text = re.sub(
        rf"\b({_PRODUCT_CODE}) ?(?P<code>[{_MONTH_CODES}])(?P<year>\d\d|\d\^\d)\b", _decoded, text
    )
    return " ".join(re.sub("[–—‑]", "-", text).replace("’", "'").split())


def _decoded(match: re.Match[str]) -> str:
    """DEBQJ27 is the quarter from April 2027. An expired one may be written DEBQJ7^2."""
    year = match["year"][::-2] if "^" in match["year"] else match["year"]
    return f"{match[1]} 20{year}-{_MONTH_CODES.index(match['code']) + 1:02}"


def _take_hours(text: str) -> tuple[str, str | None]:
    """The text without the words that name hours, and those hours."""
    for word in re.findall(r"\b(?:OFF-?)?PEAK-[A-Z]+\b", text):
        if label := _label(word):
            return text.replace(word, " "), label
    found: set[str] = set()
    for label, pattern in _HOURS.items():
        text, count = re.subn(rf"\b(?:{pattern})\b", " ", text)
        found |= {label} if count else set()
    # PL is also Poland. It means peak only after another word, as in DE PL Cal-27.
    if found or re.search(r"\w.*\bPL\b", text):
        text, found = re.sub(r"\bPL\b", " ", text), found or {"peak"}
    codes = (re.fullmatch(_PRODUCT_CODE, word) for word in text.split())
    found |= {"peak" if code["load"] == "P" else "base" for code in codes if code}
    if len(found) > 1:
        raise ContractError(f"names both {' and '.join(sorted(found))} hours")
    return text, min(found, default=None)


def _label(text: str) -> str | None:
    try:
        (label,) = hour_labels((text.lower().replace("off-peak", "offpeak"),), False)
    except (UsageError, ValueError):
        return None
    return label


def _length(words: list[str]) -> str | None:
    for word in words:
        code = re.fullmatch(_PRODUCT_CODE, word)
        for length, pattern in _LENGTHS.items():
            if re.fullmatch(pattern, code["length"] if code else word):
                return length
    return None


@lru_cache(maxsize=4096)
def _spelling(name: str) -> tuple[str, str]:
    """The name as `--period` writes it, and its hours."""
    head, _, tail = name[:200].partition(":")
    if not (tail.strip() and is_contract(head)):
        head, tail = f"{head} {tail}", ""
    text, hours = _take_hours(_tidy(head))
    label = named_hours(tail)
    if tail and not (label and label.startswith(hours or "")):
        raise ContractError(f'has "{tail.strip()}" for its hours, which is not understood')
    for form, rewrite in _FORMS:
        for match in re.finditer(rf"(?<![\w+]){form}(?![\w+])", text):
            if period := rewrite(match):
                others = re.findall(r"[\w+]+", f"{text[: match.start()]} {text[match.end() :]}")
                _check_harmless(others)
                return _widened(period, _length(others)), label or hours or "base"
    raise ContractError("names no delivery period")


def _check_harmless(words: list[str]) -> None:
    for word in words:
        is_month = re.fullmatch(_MONTH, word) and month_number(word)
        is_code = re.fullmatch(f"{_PRODUCT_CODE}|{_ZONE_CODE}", word)
        if is_month or (_CHANGES_MEANING.fullmatch(word) and not is_code):
            raise ContractError(f'has "{word}" beside its period, which is not understood')


def _widened(period: str, length: str | None) -> str:
    """Exchanges list a quarter or a year under its first month: `DEBY 2027-01`."""
    month = re.fullmatch(r"(\d{4})-(\d\d)(?:-01)?", period)
    if not (month and length):
        return period
    if int(month[2]) not in ((1,) if length == "Y" else (1, 4, 7, 10)):
        raise ContractError("names a quarter or a year, and a month that starts none")
    return month[1] if length == "Y" else f"{month[1]}-Q{int(month[2]) // 3 + 1}"


def _year(match: re.Match[str]) -> int:
    year = int(match["year"])
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _months(year: int, first: int, count: int) -> str:
    more_years, last = divmod(first + count - 2, 12)
    return f"{year}-{first:02}..{year + more_years}-{last + 1:02}"


def _named_month(match: re.Match[str]) -> str:
    month = month_number(match["month"])
    return f"{_year(match)}-{month:02}" if month else ""


def _month_range(match: re.Match[str]) -> str:
    """`Oct-Mar 27` ends in 2027."""
    first, last = month_number(match["first"]), month_number(match["month"])
    year = int(match["since"][-2:]) + 2000 if match["since"] else _year(match) - (first > last)
    return f"{year}-{first:02}..{_year(match)}-{last:02}" if first and last else ""


def _season(match: re.Match[str]) -> str:
    """Summer is April to September, and a winter bears the year of its October."""
    return _months(_year(match), 4 if match["season"][0] == "S" else 10, 6)


def _part(match: re.Match[str]) -> str:
    """A numbered week, month, quarter or half of a year."""
    unit, number = match["unit"][-1:].replace("T", "Q"), int(match["number"])
    if unit == "H":
        return _months(_year(match), 6 * number - 5, 6)
    return f"{_year(match)}-" + {"Q": f"Q{number}", "M": f"{number:02}", "": f"{number:02}"}.get(
        unit, f"W{number}"
    )


def _relative(match: re.Match[str]) -> str:
    return f"{re.sub('[CJ]', 'Y', match['unit'][0])}+{match['lead'] or 1}"


_FORMS: tuple[tuple[str, Callable[[re.Match[str]], str]], ...] = (
    (rf"({_ISO_DAY}){_TO}({_ISO_DAY})", lambda m: f"{m[1]}..{m[2]}"),
    (r"\d{4}(?:-[QW]?\d\d?)?\.\.\d{4}(?:-[QW]?\d\d?)?", lambda m: m[0]),
    (_ISO_DAY, lambda m: m[0]),
    (r"(?P<unit>[DWMQY]|DAY|WK|WEEK|MONTH|QUARTER|YR|YEAR|CAL) ?\+ ?(?P<lead>\d\d?)", _relative),
    (r"FRONT[- ]?(?P<unit>WEEK|MONTH|QUARTER|QUARTAL|MONAT|YEAR|JAHR)(?P<lead>)", _relative),
    (r"(?P<unit>DAY|WEEK|MONTH|QUARTER|YEAR)[- ]AHEAD(?P<lead>)", _relative),
    (rf"(?P<unit>[QTH])(?P<number>[1-4]){_GAP}{_YEAR}", _part),
    (rf"(?P<unit>Q)[- ](?P<number>[1-4])[- ]{_YEAR}", _part),
    (rf"(?P<number>[1-4])(?P<unit>[QH]){_GAP}{_YEAR}", _part),
    (rf"(?P<unit>{_WEEK}|M)[- ]?(?P<number>\d\d?)[-/. ']{{1,3}}{_YEAR}", _part),
    (rf"{_FULL_YEAR}{_GAP}(?P<unit>[QHM]|{_WEEK})(?P<number>\d\d?)", _part),
    (rf"{_SEASON}{_GAP}{_YEAR}(?:[-/](?:20)?\d\d)?", _season),
    (
        rf"(?P<first>{_MONTH}){_GAP}(?P<since>(?:20)?\d\d)?{_TO}(?P<month>{_MONTH}){_GAP}{_YEAR}",
        _month_range,
    ),
    (rf"(?P<month>{_MONTH}){_GAP}{_YEAR}", _named_month),
    (rf"M(?P<month>[A-Z]{{3}})-{_YEAR}", _named_month),
    (rf"{_FULL_YEAR}{_GAP}(?P<month>{_MONTH})", _named_month),
    (rf"{_FULL_YEAR}(?P<unit>)[-/. ]?(?P<number>0[1-9]|1[0-2])", _part),
    (rf"(?P<unit>)(?P<number>0?[1-9]|1[0-2])[-/.]{_FULL_YEAR}", _part),
    (rf"(?:CAL|CALENDAR|CY|YR|YEAR|Y|JAHR){_GAP}{_YEAR}", lambda m: str(_year(m))),
    (_FULL_YEAR, lambda m: m[0]),
)
"""Each way to write a period, with its spelling for `--period`. The first that fits is taken."""
