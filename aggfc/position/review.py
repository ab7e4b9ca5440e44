"""What looks wrong about a position, said before any money is put on it."""

import numpy as np

from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, HOUR, YEAR, in_words, listed
from aggfc.covariates.weather import group_means
from aggfc.errors import DataError
from aggfc.position.load.forecast import LoadForecast
from aggfc.windows.build import Windows

_MOST_HEDGED = 300
"""Per cent. A mistaken unit gives 400 or more: kWh in a quarter of an hour read as kW."""
_LEAST_EXPORTS = 0.01
"""Of the offtake. The fee is too low by at most this share."""
_FLAT_ENOUGH = 0.05
"""The usual day of a volume counts as flat if its hours differ from its mean by less than this
share. Such a shape moves the cost by about 1% at most."""


def check_metered(load: LoadForecast, windows: Windows, option: str) -> None:
    """A period under way needs readings for the part of it that is past."""
    count = windows.past.shape[1]
    label = windows.members[int(windows.past.sum(axis=1).argmax())].stretch.label
    if count > len(load.past):
        raise DataError(
            f"{label} began before the first reading of --{option}. Supply those readings, or "
            "choose a later --period."
        )
    past = windows.inside[:, :count]
    unmetered = (past & np.isnan(load.past[len(load.past) - count :])).sum(axis=1)
    if unmetered.any():
        shares = unmetered / windows.inside.sum(axis=1)
        warn(
            f"{windows.members[int(shares.argmax())].stretch.label} is under way, and the meter "
            f"lacks {shares.max():.1%} of it. That {option} is estimated, and taken as certain."
        )


def review_hedged_shares(windows: Windows, shares: FloatArray) -> None:
    """Warn of hedges that are far too large for the volume, or that have the wrong sign."""
    # The largest window decides, as a single hour of solar power may have next to no volume.
    largest = int(np.abs(windows.totals).argmax())
    if shares[largest] > _MOST_HEDGED:
        warn(
            f"the hedges of {windows.members[largest].stretch.label} are "
            f"{shares[largest] / 100:,.0f} times its volume. Check the units of both: MW or kW, "
            "power or energy."
        )
    if (against := np.flatnonzero(shares < 0)).size:
        warn(
            f"the hedges of {listed(windows.members[at].stretch.label for at in against)} add to "
            "the volume at spot, and so to the risk. A load is hedged by purchases, which are "
            "positive. Output belongs in --generation, and is hedged by sales, which are negative."
        )


def warn_of_fee_on_exports(load: Dataset) -> None:
    """The forecast nets what is fed in against what is taken, but a bill does not."""
    values = load.values[-(YEAR // load.timeline.step) :]
    taken, fed_in = np.nansum(values.clip(0)), -np.nansum(values.clip(max=0))
    if fed_in > _LEAST_EXPORTS * taken > 0:
        warn(
            f"the load feeds in {fed_in / taken:.0%} as much as it takes. The fee is charged on "
            "the expected balance of each step, so it comes out too low. Give only the offtake as "
            "--load, and the feed-in as --generation."
        )


def warn_of_coarse_prices(volume: Dataset, prices: Dataset, option: str) -> None:
    """Daily prices do not tell what a volume costs that is high at noon and low at night."""
    step = prices.timeline.step
    if step <= HOUR or volume.timeline.step >= step:
        return
    first = max(len(volume) - YEAR // volume.timeline.step, 0)
    values, time = volume.values[first:, 0], volume.timeline.wall(first, len(volume)) % DAY
    usual = group_means(values, time // HOUR, 24)
    part = np.arange(24) * HOUR // step
    lost = np.nanmean(np.abs(usual - group_means(usual, part, 24)[part]))
    if lost > _FLAT_ENOUGH * np.nanmean(np.abs(values)):
        kind = "daily" if step == DAY else f"for steps of {in_words(step)}"
        warn(
            f"the prices are {kind}, but the {option} changes from hour to hour. Its cheap and "
            "dear hours cannot be valued, so the result may be far off. Supply hourly prices."
        )
