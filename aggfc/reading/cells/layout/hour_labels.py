"""Names of the parts of a day, such as `Hour 3B`, `HE 1`, `price_h24` and `00:00-00:30`."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from aggfc.reading import units
from aggfc.reading.patterns import HOUR_WORDS, PERIOD_WORDS, PERIODS_A_DAY

_CLOCK = r"\d\d?(?::\d\d(?::00)?(?: ?[ap]m)?| ?[ap]m)"
_EDGE = rf"(?:{_CLOCK}|\d\d?h?)"
_LABEL = re.compile(
    rf"(?P<before>\D*?)(?:(?P<clock>{_EDGE} ?[-–] ?{_EDGE}|{_CLOCK})|(?P<number>\d{{1,4}}))"
    r"(?: ?(?P<mark>[abx*]|\(?dst\)?)(?![a-pr-z]))?(?:[ _-]?q(?P<quarter>[1-4]))?(?P<after>\D*)",
    re.IGNORECASE,
)
_TIME_WORD = re.compile(
    rf"(?<![\w/])(?:(?:trading|settlement|delivery) ?)?(?:{PERIOD_WORDS}|^[pq]$|{HOUR_WORDS})"
    r"(?:[ -]?(?:end(?:ing)?|beg(?:inning)?))?(?!\w)",
    re.IGNORECASE,
)
_FEWEST_HOURS = 12
"""A peak block. Fewer columns than this are not the hours of a day."""


class Label(NamedTuple):
    """What a column's name says of its part of the day."""

    text: str
    """The number, or the time of day."""
    mark: str
    """Tells the two passes of the hour that comes twice."""
    quarter: str
    word: str
    """Such as `hour ending` or `tp`, if there is one."""
    rest: str
    """What else the name says, such as `price` or `(EUR/MWh)`."""

    @property
    def on_clock(self) -> bool:
        return not self.text.isdigit()

    @property
    def kind(self) -> tuple[bool, str, str]:
        """What all the labels of one day have in common."""
        return self.on_clock, self.word, self.rest


Day = dict[int, Label]
"""Labels that together count through a day, by their position."""


@lru_cache(maxsize=4096)
def read_label(name: str) -> Label | None:
    # A name that comes twice is told apart by `column_names`, or by pandas before it.
    name = re.sub(r" \(column \d+\)$|(?<=:\d\d)\.1$", "", " ".join(name[:80].split()))
    if not (match := _LABEL.fullmatch(name)):
        return None
    around = re.sub(r"_|(?<=[a-z]{2})(?=[A-Z])", " ", f"{match['before']} {match['after']}").strip()
    found = _TIME_WORD.search(around)
    word = found[0].lower() if found else ""
    rest = " ".join(_TIME_WORD.sub("", around, 1).split()).strip(" .-:#")
    clock, number = match["clock"], match["number"]
    # Under any other word, numbered columns are as likely nodes, meters or stations.
    if around and not (word or clock or units.is_unit(rest)):
        return None
    text = clock.lower().replace("h", "") if clock else str(int(number))
    return Label(text, (match["mark"] or "").lower(), match["quarter"] or "", word, rest)


def days_in(names: Sequence[str]) -> list[Day]:
    """Each set of names that counts through a day, as for a price and a volume; longest first."""
    kinds: dict[object, Day] = {}
    for index, name in enumerate(names if len(names) >= _FEWEST_HOURS else ()):
        if label := read_label(name):
            kinds.setdefault(label.kind, {})[index] = label
    return sorted(filter(_is_day, map(_with_colons, kinds.values())), key=len, reverse=True)


def _with_colons(labels: Day) -> Day:
    """Numbers such as 30, 100, 130 up to 2400 are times of day."""
    if labels[min(labels)].on_clock or len(labels) not in PERIODS_A_DAY:
        return labels
    clocks = {index: divmod(int(label.text), 100) for index, label in labels.items()}
    if not all(hour <= 24 and minute in (0, 15, 30, 45) for hour, minute in clocks.values()):
        return labels
    return {i: labels[i]._replace(text=f"{h}:{m:02}") for i, (h, m) in clocks.items()}


def _is_day(labels: Day) -> bool:
    first, texts = labels[min(labels)], {label.text for label in labels.values()}
    if len(texts) < _FEWEST_HOURS:
        return False
    if first.on_clock:
        return True
    numbers = sorted(map(int, texts))
    whole_day = numbers[0] <= 1 and numbers[-1] - numbers[0] + 1 in PERIODS_A_DAY
    unbroken = numbers[-1] - numbers[0] <= len(numbers)  # Spring may skip one.
    if numbers[-1] > 25:
        return unbroken and whole_day
    plainly_hours = first.word not in ("h", "hh") and re.fullmatch(
        rf"({HOUR_WORDS})\W?(end.*|beg.*)?", first.word
    )
    # Q1 to Q24 are the quarters of six years.
    return unbroken and bool(whole_day or plainly_hours) and first.word != "q"
