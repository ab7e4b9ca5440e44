"""Names of the parts of a day, such as `Hour 3B`, `HE 1`, `TP48` and `00:00-00:30`."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from aggfc.reading.table import folded

_HOUR_WORD = r"hour[ _-]?(?:end(?:ing)?|beg(?:inning)?)?|he|hb|hr|hora|heure|stunde|ora|uur|godzina"
_PERIOD_WORD = r"(?:trading |settlement )?period[oe]?|interval|slot|[ts]?p|q?h|q|hh"
_MARK = r" ?(?P<mark>[abx*]|\(?dst\)?)?"
_CLOCK = r"\d\d?:\d\d(?::00)?(?: ?[ap]m)?"
_NUMBERED = re.compile(
    rf"(?:(?P<word>{_HOUR_WORD}|{_PERIOD_WORD})[ _.-]?)?(?P<number>\d{{1,3}})h?{_MARK}"
    r"(?:[ _-]?q(?P<quarter>[1-4]))?"
)
_ON_CLOCK = re.compile(
    rf"(?P<word>he |hour ending )?(?P<clock>(?:{_CLOCK}|\d\d?) ?[-–] ?(?:{_CLOCK}|\d\d?)|{_CLOCK}"
    rf"|\d\d? ?[ap]m){_MARK}"
)
_WHOLE_DAYS = {hours * parts for hours in (23, 24, 25) for parts in (1, 2, 4, 12)}
FEWEST_HOURS = 12
"""A peak block. Fewer columns than this are not the hours of a day."""


class Label(NamedTuple):
    """What a column's name says of its part of the day."""

    word: str
    """`clock` for a time of day, and else the word before the number."""
    text: str
    mark: str
    """Tells the two passes of the hour that comes twice."""
    quarter: str


@lru_cache(maxsize=4096)
def read_label(name: str) -> Label | None:
    # A name that comes twice is told apart by `column_names`, or by pandas before it.
    text = re.sub(r" \(column \d+\)$|(?<=:\d\d)\.1$", "", folded(name[:60]))
    if match := _NUMBERED.fullmatch(text):
        number = str(int(match["number"]))
        return Label(match["word"] or "", number, match["mark"] or "", match["quarter"] or "")
    if match := _ON_CLOCK.fullmatch(text):
        return Label(
            "clock" + " end" * bool(match["word"]), match["clock"], match["mark"] or "", ""
        )
    return None


def parts_of_day(names: Sequence[str]) -> dict[int, Label]:
    """The names that together count through a day, by position; none if they do not."""
    if len(names) < FEWEST_HOURS:
        return {}
    labels = {index: label for index, name in enumerate(names) if (label := read_label(name))}
    words = Counter(label.word for label in labels.values()).most_common(1)
    labels = {index: label for index, label in labels.items() if label.word == words[0][0]}
    texts = {label.text for label in labels.values()}
    if len(texts) < FEWEST_HOURS:
        return {}
    word = words[0][0]
    if word.startswith("clock"):
        return labels
    numbers = sorted(map(int, texts))
    whole_day = numbers[0] <= 1 and numbers[-1] - numbers[0] + 1 in _WHOLE_DAYS
    unbroken = numbers[-1] - numbers[0] <= len(numbers)  # Spring may skip one.
    named = re.fullmatch(_HOUR_WORD, word) and numbers[-1] <= 25
    return labels if unbroken and (whole_day or named) else {}
