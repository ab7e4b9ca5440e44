"""Which hours of the week count: `peak`, or the user's own such as `Mon-Sat 06-22`."""

import re

import numpy as np

from aggfc.core.arrays import BoolArray
from aggfc.errors import UsageError

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_NAMED = ("base", "peak", "offpeak", "off-peak")


def hour_labels(entries: tuple[str, ...], by_hour: bool) -> list[str]:
    """The sets of hours that each horizon or period is split into."""
    labels: list[str] = []
    for entry in entries or ("base",):
        names = [name.strip() for name in entry.lower().split(",")]
        labels += names if set(names) <= set(_NAMED) else [" ".join(entry.split())]
    for label in labels:
        if not weekly_mask(label).any():
            raise UsageError(f'--hours "{label}" leaves no hour of the week. Widen it.')
    if by_hour:
        labels = [
            f"{label} {hour:02}-{hour + 1:02}".removeprefix("base ")
            for label in labels
            for hour in np.flatnonzero(weekly_mask(label).any(axis=0))
        ]
    return list(dict.fromkeys(labels))


def weekly_mask(label: str) -> BoolArray:
    """Days by hours, from Monday 00:00. Each word of the label narrows those before it."""
    mask = np.ones((7, 24), bool)
    for word in re.sub(r"\s*([,-])\s*", r"\1", label.lower()).split():
        if word in _NAMED[1:]:
            mask &= weekly_mask("mon-fri 08-20") == (word == "peak")
        elif word != "base":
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
            f'cannot read "{text}" in --hours "{label}". Use base, peak, offpeak, or days and '
            'whole hours such as "Mon-Fri 08-20", "Sat,Sun" or "22-06". Repeat --hours for several.'
        )
    return mask
