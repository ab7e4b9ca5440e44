"""What a history of quotes gives away: that it is another market's, or has stopped moving."""

import numpy as np

from aggfc.core import clock
from aggfc.core.dataset import Dataset
from aggfc.core.messages import warn
from aggfc.core.spans import DAY
from aggfc.forwards.latest import FRESH_DAYS
from aggfc.forwards.quotes import Quotes
from aggfc.reading.deliveries.grammar.periods import to_date
from aggfc.windows.known import values_between

_LOOK_BACK_DAYS = 200
_LEAST_CONTRACTS = 4
_LAST_TENTH = 10
_SETTLED_MISS = 0.05
"""In five real markets, the median quote in the last tenth of a delivery missed by under 0.03."""


def check_settlements(known: Quotes, prices: Dataset, today: int) -> None:
    """Near the end of its delivery, a base quote has all but met the mean price."""
    recent = known[len(known.before(today - _LOOK_BACK_DAYS)) :]
    late = _LAST_TENTH * (recent.end - recent.quoted) <= recent.end - recent.start
    over = (recent.quoted < recent.end) & (recent.end <= today)
    settled = recent[late & over & (recent.hours == "base")][::-1]
    settled = settled[np.unique([-settled.end, settled.start], axis=1, return_index=True)[1]]
    if len(settled) < _LEAST_CONTRACTS:
        return
    timeline = prices.timeline
    firsts, stops = (
        timeline.containing(clock.from_wall(days * DAY, timeline.zone) + timeline.step // 2)
        for days in (settled.start, settled.end)
    )
    means = np.array(
        [values_between(prices, *span).mean() for span in zip(firsts, stops, strict=True)]
    )
    misses = np.abs(settled.price - means) / np.maximum(np.abs(means), 1e-12)
    known_misses = misses[~np.isnan(misses)]
    if len(known_misses) >= _LEAST_CONTRACTS and np.median(known_misses) > _SETTLED_MISS:
        row = int(np.argmax(misses > _SETTLED_MISS))
        warn(
            f"past quotes did not settle at these prices: {settled[row : row + 1].listed()} was "
            f"the last quote of a period that averaged {means[row]:.4g}. They are used, so check "
            "that they are for this market and in its currency."
        )


def check_movement(known: Quotes) -> None:
    """A feed that broke may go on writing its last prices under new dates."""
    newest = known[len(known.before(known.quoted[-1])) :]
    earlier = known.before(known.quoted[-1] - 2 * FRESH_DAYS)
    if not len(earlier) or len(newest) < _LEAST_CONTRACTS:
        return
    earlier = earlier[len(earlier.before(earlier.quoted[-1])) :]
    if np.array_equal(earlier.price, newest.price):
        warn(
            f"the quotes ({newest.listed(2)}) are the same as on {to_date(earlier.quoted[0])}. "
            "Check that their feed still works."
        )
