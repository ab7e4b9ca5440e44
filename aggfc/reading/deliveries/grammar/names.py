"""From a delivery's name, such as `Cal-27 Peak` or `M+1`, to its days and hours.

This one grammar serves quotes, hedges, plans, scenarios and `--period`. A name is a period, which
is rewritten in the plain spelling of `periods`, and words, each of which `words` accounts for.
"""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from aggfc.reading.deliveries.grammar.hours import as_label, is_named
from aggfc.reading.deliveries.grammar.periods import EPOCH, period_range
from aggfc.reading.deliveries.grammar.words import (
    HOURS,
    PRODUCT_CODE,
    Meaning,
    Word,
    having,
    tidy,
    values,
    words_in,
)
from aggfc.reading.time.month_names import month_by_language, month_number

EXAMPLES = "2027, 2027-Q1, Jan-27, Cal-27, W03-27, Win-27, M+1 or 2027-01-10..2027-01-20"
NO_POWER_BLOCK: tuple[Meaning, ...] = ("fuel", "as produced", "option", "not held")
"""Words with these meanings show that a row is no firm block of power at a fixed price."""

_YEAR = r"(?P<year>(?:19|20)?\d\d)"
_FULL_YEAR = r"(?P<year>(?:19|20)\d\d)"
_MONTH = r"[^\W\d]{3,}"
_GAP = r"(?: DEL? |[-/. ']{0,3})"
_ISO_DAY = r"\d{4}-\d\d-\d\d"
_TO = r" ?(?:\.\.|TO|BIS|-) ?"
_DOTTED_DAY = r"(\d\d?)\.(\d\d?)\.(\d{4})"
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4}
_WEEK = r"(?:W|WK|WEEK|KW|CW)"
_QUARTER = r"(?:QUARTER|QUARTAL|TRIMESTRE|KWARTAAL|KVARTAL)"
_SEASON = r"(?P<season>SUM|SUMMER|SOM|SOMMER|WIN|WINTER)"
_MONTH_CODES = "FGHJKMNQUVXZ"
_TIMED = re.compile(rf"({_ISO_DAY}T\d\d:\d\d)\.\.({_ISO_DAY}T\d\d:\d\d)(?::(.+))?")


class ContractError(ValueError):
    """The text says why a name cannot be read, and follows that name in a message."""


class Contract(NamedTuple):
    first_day: date
    end_day: date
    """The day after the last."""
    hours: str = "base"
    """A label that `--hours` takes."""
    times: tuple[datetime, datetime] | None = None
    """The start and the end, where they are not the midnights of those days."""

    @property
    def edges(self) -> tuple[datetime, datetime]:
        """On the local clock."""
        start, end = (datetime.combine(day, time()) for day in self[:2])
        return self.times or (start, end)

    def __str__(self) -> str:
        """A name that reads back as this contract."""
        first, last = self.first_day, self.end_day - timedelta(1)
        usual = (f"{first:%Y}", f"{first:%Y}-Q{(first.month + 2) // 3}", f"{first:%Y-%m}")
        names = (*usual, f"{first:%G-W%V}", f"{first}")
        name = next((n for n in names if _days(n, first) == self[:2]), f"{first}..{last}")
        if self.times:
            name = "..".join(f"{edge:%Y-%m-%dT%H:%M}" for edge in self.times)
        return name if self.hours == "base" else f"{name}:{self.hours}"


class Name(NamedTuple):
    period: str
    """In the plain spelling."""
    words: tuple[Word, ...]
    """All the others."""

    @property
    def plain(self) -> str:
        """Such as `2027-Q1:peak` or `M+1`."""
        period, hours = _widened(self.period, self.words), hours_of(self.words) or "base"
        if "+" in period:
            return period if hours == "base" else f"{period}:{hours}"
        return str(_contract(period, hours, EPOCH))


def parse_contract(name: str, today: date | None = None) -> Contract:
    """The delivery of a block of power. `M+1` counts from `today`."""
    period, words = read_name(name)
    for word in having(words, *NO_POWER_BLOCK):
        raise ContractError(f'has "{word.text}" beside its period, which is not understood')
    if today is None and "+" in period:
        raise ContractError("counts from a date, and there is none")
    return _contract(_widened(period, words), hours_of(words) or "base", today or EPOCH)


def names_period(text: str) -> bool:
    """Whether the text holds a period, and nothing that could make it another."""
    try:
        return bool(read_name(text).plain)
    except ContractError:
        return False


def is_relative(name: str) -> bool:
    return "+" in read_name(name).period


@lru_cache(maxsize=16384)
def read_name(name: str) -> Name:
    """The period and the other words. After a colon, a name may give its hours."""
    if timed := _TIMED.fullmatch(name):
        return Name(f"{timed[1]}..{timed[2]}", read_hours(timed[3] or ""))
    head, _, tail = name[:200].partition(":")
    if not (tail.strip() and names_period(head)):
        head, tail = f"{head} {tail}", ""
    text = _codes_apart(tidy(head))
    hours = (*words_in(" / ".join(HOURS.findall(text))), *read_hours(tail))
    text = " ".join(HOURS.sub(" ", text).split())
    for form, rewrite in _FORMS:
        for match in re.finditer(rf"(?<![\w+]){form}(?![\w+])", text):
            if period := rewrite(match):
                others = words_in(f"{text[: match.start()]} / {text[match.end() :]}")
                _check_others(others)
                return Name(period, _with_pl_settled((*hours, *others), text))
    raise ContractError("names no delivery period")


def read_hours(text: str) -> tuple[Word, ...]:
    """The words of a text that must name hours, unless it is empty."""
    words = words_in(text)
    if (label := as_label(re.sub(r"(?i)^mo ?- ?fr\b", "Mon-Fri", text))) and {
        word.meaning for word in words
    } != {"hours"}:
        return (Word("hours", label, text.strip()),)
    if text.strip() and not having(words, "hours"):
        raise ContractError(f'has "{text.strip()}" for its hours, which is not understood')
    return words


def hours_of(words: tuple[Word, ...]) -> str | None:
    """The one label that the words name. `peak-pjm` says more than `peak`, and so wins."""
    labels = values(words, "hours")
    labels -= {label for label in labels if any(other.startswith(f"{label}-") for other in labels)}
    if len(labels) > 1 and any(map(is_named, labels)):
        raise ContractError(f"names both {' and '.join(sorted(labels))} hours")
    return " ".join(sorted(labels, reverse=True)) or None


def _contract(period: str, hours: str, today: date) -> Contract:
    if timed := _TIMED.fullmatch(period):
        try:
            start, end = map(datetime.fromisoformat, timed.groups()[:2])
        except ValueError:
            start = end = datetime.min
        if start < end:
            return Contract(start.date(), (end + timedelta(1, -1)).date(), hours, (start, end))
    if not (days := _days(period, today)):
        raise ContractError("is not a period of the calendar")
    return Contract(*days, hours)


def _days(period: str, today: date) -> tuple[date, date] | None:
    found = period_range(period, today)
    return found and (found[0].first_day, found[1].after(1).first_day)


def _codes_apart(text: str) -> str:
    """Exchanges write a whole contract as one word: ENOFUTBLQ1-27, or DEBQJ27 for 2027-Q2."""

    def decoded(match: re.Match[str]) -> str:
        # An expired contract may be written DEBQJ7^2.
        year = match["year"][::-2] if "^" in match["year"] else match["year"]
        return f"{match[1]} 20{year}-{_MONTH_CODES.index(match['code']) + 1:02}"

    text = re.sub(r"\bENO[A-Z]*?(BL|PL)?(YR|[QW]\d+|M[A-Z]{3})(?=-\d\d\b)", r"ENO \1 \2", text)
    return re.sub(
        rf"\b({PRODUCT_CODE}) ?(?P<code>[{_MONTH_CODES}])(?P<year>\d\d|\d\^\d)\b", decoded, text
    )


def _check_others(words: tuple[Word, ...]) -> None:
    """A number or a month that is left over shows that the period was only partly understood."""
    for word in having(words, "unknown", "other period"):
        is_code = re.fullmatch(PRODUCT_CODE, word.text)
        is_date = re.search(r"\d", word.text) or month_by_language(word.text)
        if word.meaning == "other period" or (is_date and not is_code):
            raise ContractError(f'has "{word.text}" beside its period, which is not understood')


def _with_pl_settled(words: tuple[Word, ...], text: str) -> tuple[Word, ...]:
    """PL is Poland beside other hours, and peak load beside another area, as in DE PL Cal-27."""
    others = tuple(word for word in words if word.text != "PL")
    if others == words or having(words, "hours"):
        return words
    if text.startswith("PL"):
        raise ContractError('has "PL" beside its period, which may be Poland or peak load')
    doubt = () if having(others, "area") else (Word("unknown", "PL", "PL"),)
    return (*others, Word("hours", "peak", "PL"), *doubt)


def _widened(period: str, words: tuple[Word, ...]) -> str:
    """Exchanges list a quarter or a year under its first month: `DEBY 2027-01`."""
    month, lengths = re.fullmatch(r"(\d{4})-(\d\d)(?:-01)?", period), values(words, "length")
    if not (month and lengths):
        return period
    if len(lengths) > 1 or (int(month[2]) - 1) % {"M": 1, "Q": 3, "Y": 12}[min(lengths)]:
        raise ContractError("names a quarter or a year, and a month that starts none")
    by_length = {"Y": "", "Q": f"-Q{int(month[2]) // 3 + 1}", "M": f"-{month[2]}"}
    return month[1] + by_length[lengths.pop()]


def _year(match: re.Match[str]) -> int:
    year = int(match["year"])
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _month(word: str) -> int:
    """A word of the trade is no month, whatever it abbreviates in some language: BAL, AVG."""
    return month_number(word) if having(words_in(word), "unknown") else 0


def _months(year: int, first: int, count: int) -> str:
    more_years, last = divmod(first + count - 2, 12)
    return f"{year}-{first:02}..{year + more_years}-{last + 1:02}"


def _named_month(match: re.Match[str]) -> str:
    month = _month(match["month"])
    return f"{_year(match)}-{month:02}" if month else ""


def _month_range(match: re.Match[str]) -> str:
    """`Oct-Mar 27` ends in 2027."""
    first, last = _month(match["first"]), _month(match["month"])
    year = int(match["since"][-2:]) + 2000 if match["since"] else _year(match) - (first > last)
    return f"{year}-{first:02}..{_year(match)}-{last:02}" if first and last else ""


def _season(match: re.Match[str]) -> str:
    """Summer is April to September, and a winter bears the year of its October."""
    return _months(_year(match), 4 if match["season"][0] == "S" else 10, 6)


def _weekend(match: re.Match[str]) -> str:
    """A weekend bears the number of its week."""
    days = _days(f"{_year(match)}-W{match['number']}", EPOCH)
    return f"{days[1] - timedelta(2)}..{days[1] - timedelta(1)}" if days else ""


def _part(match: re.Match[str]) -> str:
    """A numbered week, month, quarter or half of a year."""
    unit, number = match["unit"], int(match["number"])
    if unit == "H":
        return _months(_year(match), 6 * number - 5, 6)
    if re.fullmatch(_WEEK, unit):
        return f"{_year(match)}-W{number}"
    return f"{_year(match)}-{number:02}" if unit in ("M", "") else f"{_year(match)}-Q{number}"


def _roman_quarter(match: re.Match[str]) -> str:
    return f"{_year(match)}-Q{_ROMAN[match['number']]}"


def _dotted_days(match: re.Match[str]) -> str:
    """With dots, the day comes first in every language."""
    days = match.groups()[:3], match.groups()[3:]
    return "..".join(f"{year}-{month:0>2}-{day:0>2}" for day, month, year in days)


def _relative(match: re.Match[str]) -> str:
    return f"{re.sub('[CJ]', 'Y', match['unit'][0])}+{match['lead'] or 1}"


_FORMS: tuple[tuple[str, Callable[[re.Match[str]], str]], ...] = (
    (rf"({_ISO_DAY})(?:{_TO}|/)({_ISO_DAY})", lambda m: f"{m[1]}..{m[2]}"),
    (rf"{_DOTTED_DAY}{_TO}{_DOTTED_DAY}", _dotted_days),
    (rf"((?:19|20)\d\d){_TO}((?:19|20)\d\d)", lambda m: f"{m[1]}..{m[2]}"),
    (r"\d{4}(?:-[QW]?\d\d?)?\.\.\d{4}(?:-[QW]?\d\d?)?", lambda m: m[0]),
    (_ISO_DAY, lambda m: m[0]),
    (r"(?P<unit>[DWMQY]|DAY|WK|WEEK|MONTH|QUARTER|YR|YEAR|CAL) ?\+ ?(?P<lead>\d\d?)", _relative),
    (r"FRONT[- ]?(?P<unit>WEEK|MONTH|QUARTER|QUARTAL|MONAT|YEAR|JAHR)(?P<lead>)", _relative),
    (r"(?P<unit>DAY|WEEK|MONTH|QUARTER|YEAR)[- ]AHEAD(?P<lead>)", _relative),
    (rf"(?P<unit>[QTH]|KV)(?P<number>[1-4]){_GAP}{_YEAR}", _part),
    (rf"(?P<unit>Q|{_QUARTER})[- ](?P<number>[1-4])[-/ ]{_YEAR}", _part),
    (rf"(?P<number>[1-4])(?P<unit>[QTH]){_GAP}{_YEAR}", _part),
    (rf"(?P<number>I{{1,3}}|IV)\.? (?:{_QUARTER}|KW\.?){_GAP}{_YEAR}", _roman_quarter),
    (rf"(?P<number>[1-4])(?:\.|[A-Z]{{1,2}})? (?P<unit>{_QUARTER}){_GAP}{_YEAR}", _part),
    (rf"(?:WE|WKE?ND|WEEKEND)[- ]?(?P<number>\d\d?)[-/. ']{{1,3}}{_YEAR}", _weekend),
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
    (rf"{_FULL_YEAR}(?P<unit>)年(?P<number>\d\d?)月", _part),
    (rf"{_FULL_YEAR}(?P<unit>)[-/. ]?(?P<number>0[1-9]|1[0-2])", _part),
    (rf"(?P<unit>)(?P<number>0?[1-9]|1[0-2])[-/.]{_FULL_YEAR}", _part),
    (rf"(?:CAL|CALENDAR|CY|YR|YEAR|Y|JAHR){_GAP}{_YEAR}", lambda m: str(_year(m))),
    (_FULL_YEAR, lambda m: m[0]),
)
"""Each way to write a period, with its plain spelling. The first that fits is taken."""
