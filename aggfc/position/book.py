"""A position, and what it has to buy and has fixed in the windows of one origin."""

from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.messages import warn
from aggfc.core.spans import DAY, listed
from aggfc.covariates.past import PastWeather
from aggfc.errors import DataError
from aggfc.methods.base import Future, MethodOptions
from aggfc.position.hedges import Hedge, hedge_legs, warn_of_idle
from aggfc.position.legs import Flows, Leg, net, with_legs
from aggfc.position.plan import Plan
from aggfc.settings.options import Settings
from aggfc.windows.build import Window, Windows, ask_windows, weigh
from aggfc.windows.hours import Calendar
from aggfc.windows.profile import energy, near_zero

if TYPE_CHECKING:
    from aggfc.position.load.forecast import LoadForecast

_LEAST_METERED = 0.9
"""The share of a window's steps without which its cost is not known."""
_MOST_HEDGED = 300
"""Per cent. A mistaken unit gives 400 or more: kWh in a quarter of an hour read as kW."""


@dataclass(frozen=True)
class Position:
    """Empty for a run that asks about prices alone."""

    profile: Dataset | None = None
    """Certain power: a curve, or the plan spread evenly."""
    plan: Plan | None = None
    load: Dataset | None = None
    """Metered power. Beside a plan it lends only its shape."""
    hedges: tuple[Hedge, ...] = ()
    live: bool = False
    """Whether the run is of today, so that hedges newer than the last price are held too."""

    @property
    def has_volumes(self) -> bool:
        return self.profile is not None or self.load is not None

    @property
    def is_uncertain(self) -> bool:
        return self.load is not None and self.profile is None

    def held_at(self, timeline: Timeline) -> tuple[Hedge, ...]:
        """The hedges that were traded by the day on which the timeline starts."""
        today = timeline.wall(0, 1)[0] // DAY
        return tuple(hedge for hedge in self.hedges if self.live or hedge.traded <= today)


class Book(NamedTuple):
    windows: Windows
    """With the expected volume, and weighted by the legs."""
    legs: tuple[Leg, ...] = ()
    flows: Flows = MappingProxyType({})
    """As expected."""
    load: "LoadForecast | None" = None
    """Where the volume is uncertain."""

    def contracted(self, kind: str) -> tuple[FloatArray, FloatArray]:
        """For each window: the energy that the legs of one kind take off the spot market, and
        what they cost at their fixed prices."""
        legs = (leg for leg in self.legs if leg.kind == kind)
        at_spot, paid = net(legs, self.flows, len(self.windows.volume))
        return self.windows.sums(-at_spot), self.windows.sums(paid)

    @property
    def hedged_shares(self) -> FloatArray:
        """In per cent of the volume; NaN where that nets to about nothing."""
        windows = self.windows
        totals = np.where([near_zero(windows.volume[row]) for row in windows.inside], np.nan, 1)
        return 100 * self.contracted("hedge")[0] / (totals * windows.totals)


class Scene(NamedTuple):
    """What a position is set against."""

    timeline: Timeline
    """Step 0 begins at the origin."""
    calendar: Calendar
    is_backtest: bool
    """Whether windows that cannot be served are passed over in silence."""
    weather: PastWeather | None = None
    future_weather: Dataset | None = None


def open_book(
    position: Position, settings: Settings, scene: Scene, asked: list[Window] | None = None
) -> Book:
    """For the windows that the settings ask for, or else those in `asked`."""
    timeline, calendar, is_backtest = scene[:3]
    profile, plan, load = position.profile, position.plan, None
    if profile and profile.end <= timeline.start and not is_backtest:
        raise DataError(
            f"the profile {listed(profile.source.files, 1)} ends at "
            f"{clock.show(profile.end, timeline.zone)}, before the forecast starts. If it is past "
            "consumption or generation, give it as --load, which forecasts it."
        )
    weighed = partial(
        weigh, calendar=calendar, statistic=settings.statistic, skip_unfit=is_backtest
    )
    windows = weighed(
        asked or ask_windows(settings, timeline, profile, calendar), timeline, profile
    )
    if position.load is not None and windows.members:
        stop = plan.reach(timeline, calendar, windows.stop) if plan else windows.stop
        load = _forecast_load(position.load, settings, scene, stop)
        profile = plan.spread(timeline, calendar, load.as_profile()) if plan else load.as_profile()
        if not (plan or is_backtest):
            _check_metered(load, windows)
        windows = weighed(windows.members, timeline, profile)
    hedges, idle = hedge_legs(windows, position.held_at(timeline), calendar)
    legs, flows = (Leg("load", 1, "load"), *hedges), {"load": windows.volume}
    book = Book(
        with_legs(windows, legs, flows), legs, flows, load if position.is_uncertain else None
    )
    if position.hedges and not is_backtest:
        _review(book, idle)
    return book


def as_metered(book: Book, meter: Dataset) -> tuple[Windows, FloatArray]:
    """The windows with the energy that was metered, and their totals: NaN if too much is missing.

    A short gap keeps the volume that the windows had.
    """
    windows = book.windows
    metered = energy(meter, windows.timeline, windows.first, windows.stop)
    missing = np.isnan(metered)
    windows = replace(windows, volume=np.where(missing, windows.volume, metered))
    windows = with_legs(windows, book.legs, {"load": windows.volume})
    later = windows.timeline.instants(windows.first, windows.stop) >= meter.end
    known = windows.sums(~missing) >= _LEAST_METERED * windows.inside.sum(axis=1)
    return windows, np.where(known & (windows.sums(later) == 0), windows.totals, np.nan)


def _forecast_load(meter: Dataset, settings: Settings, scene: Scene, steps: int) -> "LoadForecast":
    # It brings in all of `adaptive`, and a method is imported only when used.
    from aggfc.position.load.forecast import forecast_load

    weather = scene.weather if MethodOptions.of(settings).wants_weather else None
    future = Future(scene.timeline, np.empty((0, steps)), np.empty(0), 0, scene.future_weather)
    return forecast_load(meter, future, weather, settings.holidays)


def _check_metered(load: "LoadForecast", windows: Windows) -> None:
    """Of a period under way, the part that is past."""
    count = windows.past.shape[1]
    label = windows.members[int(windows.past.sum(axis=1).argmax())].stretch.label
    if count > len(load.past):
        raise DataError(
            f"{label} began before the first reading of --load. Supply those readings, or choose "
            "a later --period."
        )
    unmetered = windows.past @ np.isnan(load.past[len(load.past) - count :])
    if unmetered.any():
        shares = unmetered / windows.steps
        warn(
            f"{windows.members[int(shares.argmax())].stretch.label} is under way, and the meter "
            f"lacks {shares.max():.1%} of it. That load is estimated, and taken as certain."
        )


def _review(book: Book, idle: list[Hedge]) -> None:
    warn_of_idle(idle)
    windows = book.windows
    # The largest window decides, as a single hour of solar power may have next to no volume.
    shares, largest = book.hedged_shares, int(np.abs(windows.totals).argmax())
    if shares[largest] > _MOST_HEDGED:
        warn(
            f"the hedges of {windows.members[largest].stretch.label} are "
            f"{shares[largest] / 100:,.0f} times its volume. Check the units of both: MW or kW, "
            "power or energy."
        )
    if (against := np.flatnonzero(shares < 0)).size:
        warn(
            f"the hedges of {listed(windows.members[at].stretch.label for at in against)} add to "
            "the volume at spot. A hedge has the sign of its volume: with generation given as "
            "positive, write its sales as positive too, and read the cost as revenue."
        )
