"""A position, and its legs over the windows of one origin."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from aggfc.core import clock
from aggfc.core.arrays import FloatArray
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY, listed
from aggfc.covariates.past import PastWeather
from aggfc.errors import DataError
from aggfc.position.hedges import Hedge, hedge_legs, warn_of_idle
from aggfc.position.legs import Flows, Leg, net, with_legs
from aggfc.position.load.forecast import LoadFit, LoadForecast, fit_load, flow_of, forecast_load
from aggfc.position.plan import Plan
from aggfc.position.review import check_metered, review_hedged_shares
from aggfc.settings.options import Question
from aggfc.windows.build import Window, Windows, ask_windows, weigh
from aggfc.windows.hours import Calendar
from aggfc.windows.profile import energy, near_zero

_LEAST_METERED = 0.9
"""The share of a window's steps without which its cost is not known."""


class OriginContext(NamedTuple):
    """What is known at one origin, beside the position itself."""

    timeline: Timeline
    """Step 0 begins at the origin."""
    calendar: Calendar
    is_backtest: bool
    """Whether windows that cannot be served are passed over in silence."""
    weather: PastWeather | None = None
    future_weather: Dataset | None = None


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
    generation: Dataset | None = None
    """Metered output, as positive power."""
    fee: float | None = None
    ppa_price: float | None = None
    fits: dict[str, LoadFit] = field(default_factory=dict)
    """What a model has learnt of each meter, which then needs no past weather."""

    @property
    def meters(self) -> dict[str, Dataset]:
        """By the name of their flow."""
        meters = {"load": self.load, "generation": self.generation}
        return {name: meter for name, meter in meters.items() if meter}

    @property
    def volume_flow(self) -> str:
        """The flow that is called the volume: the load, or where there is none the generation."""
        return "generation" if self.generation and not (self.profile or self.load) else "load"

    @property
    def has_volumes(self) -> bool:
        return any(each is not None for each in (self.profile, self.load, self.generation))

    @property
    def is_uncertain(self) -> bool:
        """Whether the volume is forecast from a meter."""
        return self.has_volumes and self.profile is None

    def held_at(self, timeline: Timeline) -> tuple[Hedge, ...]:
        """The hedges that were traded by the day on which the timeline starts."""
        today = timeline.wall(0, 1)[0] // DAY
        return tuple(hedge for hedge in self.hedges if self.live or hedge.traded <= today)

    def fitted(self, context: OriginContext) -> "Position":
        """With a fit for each meter, which is all that the past weather is needed for."""
        fits = {
            name: self.fits.get(name)
            or fit_load(meter, context.timeline, context.weather, context.calendar.holidays, name)
            for name, meter in self.meters.items()
        }
        return replace(self, fits=fits)


class Book(NamedTuple):
    """A position at one origin. For prices alone it has only the windows."""

    windows: Windows
    """With the expected volume, and weighted by the legs."""
    legs: tuple[Leg, ...] = ()
    flows: Flows = MappingProxyType({})
    """As expected."""
    loads: Mapping[str, LoadForecast] = MappingProxyType({})
    """The forecasts of those flows that are uncertain."""
    volume_flow: str = "load"

    def contracted(self, kind: str) -> tuple[FloatArray, FloatArray]:
        """For each window: the energy that the legs of one kind take off the spot market, and
        what they cost at their fixed prices."""
        legs = (leg for leg in self.legs if leg.kind == kind)
        at_spot, paid = net(legs, self.flows, len(self.windows.volume))
        return self.windows.sums(-at_spot), self.windows.sums(paid)

    @property
    def net_totals(self) -> FloatArray:
        """The volume of each window; NaN where that nets to about nothing."""
        windows = self.windows
        nets_out = [near_zero(windows.volume[row]) for row in windows.inside]
        return np.where(nets_out, np.nan, windows.totals)

    @property
    def hedged_shares(self) -> FloatArray:
        """In per cent of the volume."""
        return 100 * self.contracted("hedge")[0] / self.net_totals


def open_book(
    position: Position,
    settings: Question,
    context: OriginContext,
    asked: list[Window] | None = None,
) -> Book:
    """For the windows that the settings ask for, or else those in `asked`."""
    timeline, calendar, is_backtest = context[:3]
    profile = position.profile
    if profile and profile.end <= timeline.start and not is_backtest:
        raise DataError(
            f"the profile {listed(profile.source.files, 1)} ends at "
            f"{clock.show(profile.end, timeline.zone)}, before the forecast starts. If it is past "
            "consumption or generation, give it as --load or --generation, which forecast it."
        )
    asked = asked or ask_windows(settings, timeline, profile, calendar)
    windows = weigh(asked, timeline, profile, calendar, settings.statistic, skip_unfit=is_backtest)
    if not (position.has_volumes and windows.members):
        return Book(windows)
    windows, flows, loads = _with_meters(position, settings.statistic, context, windows)
    flow = position.volume_flow
    hedges, idle = hedge_legs(windows, position.held_at(timeline), calendar, flow)
    legs = [*(Leg(name, 1, name) for name in flows), *hedges]
    if position.fee is not None:
        legs.append(Leg("fee", 1, "load", position.fee))
    if position.ppa_price is not None:
        legs.append(Leg("ppa", -1, "generation", position.ppa_price))
    book = Book(with_legs(windows, legs, flows), tuple(legs), flows, loads, flow)
    if position.hedges and not is_backtest:
        warn_of_idle(idle)
        review_hedged_shares(windows, book.hedged_shares)
    return book


def _with_meters(
    position: Position, statistic: str, context: OriginContext, windows: Windows
) -> tuple[Windows, Flows, dict[str, LoadForecast]]:
    """The windows with the expected volume, all flows, and the forecasts of uncertain ones."""
    timeline, calendar, is_backtest = context[:3]
    weighed = partial(weigh, timeline=timeline, calendar=calendar, skip_unfit=is_backtest)
    fits, plan = position.fitted(context).fits, position.plan
    forecast = partial(forecast_load, timeline=timeline, weather=context.future_weather)
    curves, loads = {"load": position.profile} if position.profile else {}, {}
    for name, meter in position.meters.items():
        shapes_plan = plan if name == "load" else None
        steps = shapes_plan.reach(timeline, calendar, windows.stop) if shapes_plan else windows.stop
        load = forecast(meter, fits[name], steps=steps, holidays=calendar.holidays, option=name)
        if shapes_plan:
            curves[name] = shapes_plan.spread(timeline, calendar, load.as_profile())
            continue
        if not is_backtest:
            check_metered(load, windows, name)
        curves[name], loads[name] = load.as_profile(), load
    # Each curve in turn drops the windows that it does not cover. The volume's comes last.
    for name in sorted(curves, key=position.volume_flow.__eq__) if position.meters else ():
        own = statistic if name == position.volume_flow else "sum"
        if windows.members:
            windows = weighed(windows.members, profile=curves[name], statistic=own)
    flows = {position.volume_flow: windows.volume}
    for name in curves.keys() - flows.keys():
        flows[name] = np.nan_to_num(energy(curves[name], timeline, windows.first, windows.stop))
    return windows, flows, loads


def as_metered(book: Book, position: Position) -> tuple[Windows, FloatArray]:
    """The windows with the energy that was metered, and their totals: NaN if too much is missing.

    A short gap keeps the volume that was expected.
    """
    windows, flows, meters = book.windows, dict(book.flows), position.meters
    known, steps = np.ones(len(windows.members), bool), windows.inside.sum(axis=1)
    for name in book.loads:
        metered = flow_of(meters[name], name, windows.timeline, windows.first, windows.stop)
        flows[name] = np.where(np.isnan(metered), flows[name], metered)
        later = windows.timeline.instants(windows.first, windows.stop) >= meters[name].end
        known &= windows.sums(~np.isnan(metered)) >= _LEAST_METERED * steps
        known &= windows.sums(later) == 0
    windows = with_legs(replace(windows, volume=flows[book.volume_flow]), book.legs, flows)
    return windows, np.where(known, windows.totals, np.nan)
