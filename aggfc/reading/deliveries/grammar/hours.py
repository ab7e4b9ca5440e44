"""The spelling of a set of hours: `peak`, `peak-pjm`, `5x16` or `Mon-Sat 06-22`.

A label is a row of words, and each word narrows those before it. `windows.hours` lays a label over
real dates, with holidays and each market's own rules.
"""

import re

import numpy as np

from aggfc.core.arrays import BoolArray
from aggfc.errors import UsageError

PLAIN_PEAK = "Mon-Fri 08-20"
NO_HOLIDAYS = "no-holidays"
MARKET_KEYS = ("pjm", "ercot", "caiso", "gb", "asx", "jepx", "tge", "opcom")
PEAK_WORD = re.compile(rf"(?P<off>off-?)?peak(?:-(?P<market>{'|'.join(MARKET_KEYS)}))?")
BLOCK_WORD = re.compile(r"(?P<days>[2567])x(?P<hours>8|12|16|24)")
"""Days of the week by hours of the day, as in `5x16`."""
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def is_named(word: str) -> bool:
    """Whether the word alone stands for a set of hours."""
    return word == "base" or bool(PEAK_WORD.fullmatch(word) or BLOCK_WORD.fullmatch(word))


def label_words(label: str) -> list[str]:
    return re.sub(r"\s*([,-])\s*", r"\1", label.lower()).split()


def as_label(text: str) -> str | None:
    """The text in lower case if it is a label that holds some hour, and else None."""
    label = " ".join(text.lower().split())
    try:
        return label if label and weekly_mask(label).any() else None
    except UsageError:
        return None


def narrowed(label: str, other: str) -> str:
    """The hours that belong to both labels."""
    return " ".join(dict.fromkeys(each for each in (label, other) if each != "base")) or "base"


def weekly_mask(label: str) -> BoolArray:
    """Days by hours, from Monday 00:00, as far as the local clock alone decides."""
    mask = np.ones((7, 24), bool)
    for word in label_words(label):
        if (peak := PEAK_WORD.fullmatch(word)) and not peak["market"]:
            mask &= weekly_mask(PLAIN_PEAK) != bool(peak["off"])
        elif not (is_named(word) or word == NO_HOLIDAYS):
            mask &= np.logical_or.reduce([_range_mask(part, label) for part in word.split(",")])
    return mask


def _range_mask(text: str, label: str) -> BoolArray:
    mask = np.zeros((7, 24), bool)
    ends = text.split("-")
    hours = re.fullmatch(r"(\d\d?)(?::00)?-(\d\d?)(?::00)?", text)
    if len(ends) <= 2 and set(ends) <= set(_DAYS):
        first, last = _DAYS.index(ends[0]), _DAYS.index(ends[-1])
        mask[(first + np.arange((last - first) % 7 + 1)) % 7] = True
    elif hours and (first := int(hours[1])) < 24 and first != (stop := int(hours[2])) <= 24:
        mask[:, (first + np.arange((stop - first - 1) % 24 + 1)) % 24] = True
    else:
        raise UsageError(
            f'cannot read "{text}" in the hours "{label}". Use base, peak, offpeak, a named peak '
            f"({', '.join(f'peak-{key}' for key in MARKET_KEYS)}), a block such as 5x16, or days "
            f'and whole hours such as "Mon-Fri 08-20 {NO_HOLIDAYS}", "Sat,Sun" or "22-06". '
            "Repeat --hours for several."
        )
    return mask
