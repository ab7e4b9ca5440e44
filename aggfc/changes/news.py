"""Inputs as they were known at an earlier origin, or with only one of them brought up to date."""

from dataclasses import replace

import numpy as np

from aggfc.core import clock
from aggfc.core.dataset import Dataset, Timeline
from aggfc.core.spans import DAY
from aggfc.covariates.weather import values_at
from aggfc.forwards.latest import adds_to, known_quotes, latest_rows
from aggfc.forwards.quotes import NO_QUOTES, Forwards, Quotes, joined
from aggfc.pipeline.job import MarketJob, Site
from aggfc.reading.deliveries.grammar.names import parse_contract


def as_known_earlier(market: MarketJob, origin: int) -> MarketJob:
    """The job as `--as-of` would read it, so that no later quote or hedge is known.

    A name such as `M+1` in a typed quote or a hedge keeps the meaning that it has at `origin`.
    """
    today = clock.wall_datetime(origin, market.inputs.prices.timeline.zone).date()
    if forwards := market.inputs.forwards:
        undated = tuple(
            (str(parse_contract(name, today)), price) for name, price in forwards.undated
        )
        forwards = replace(forwards, undated=undated, live=False)

    def held_back(site: Site) -> Site:
        hedges = tuple(
            hedge._replace(
                block=hedge.block._replace(name=str(parse_contract(hedge.block.name, today)))
            )
            for hedge in site.inputs.position.hedges
        )
        position = replace(site.inputs.position, hedges=hedges, live=False)
        return site._replace(inputs=replace(site.inputs, forwards=forwards, position=position))

    return replace(market, sites=tuple(map(held_back, market.sites)))


def with_later_quotes(
    then: Forwards, now: Forwards, earlier: Timeline, later: Timeline
) -> tuple[Forwards | None, Forwards] | None:
    """The earlier and the latest quotes, both as of the earlier origin. None if none has moved.

    A contract that is no longer quoted keeps its earlier price. If its delivery has begun since,
    both sides go without it. The first side is None where that changes nothing.
    """
    day, today = (int(timeline.wall(0, 1)[0]) // DAY for timeline in (earlier, later))
    old, new = _latest(then, day), _latest(now, today)
    if not len(new):
        return (None, Forwards(NO_QUOTES)) if len(old) else None
    if _as_set(new) <= _as_set(old):
        return None

    def of_earlier_day(quotes: Quotes) -> Forwards:
        return Forwards(replace(quotes, quoted=np.full(len(quotes), day - 1)), market=now.market)

    lingers = adds_to(new, old)
    has_begun = lingers & (day <= old.start) & (old.start < today)
    before = of_earlier_day(old[~has_begun]) if has_begun.any() else None
    return before, of_earlier_day(joined([old[lingers & ~has_begun], new]))


def _latest(forwards: Forwards, day: int) -> Quotes:
    known = known_quotes(forwards, day)
    return known[latest_rows(known, day)] if known else NO_QUOTES


def _as_set(quotes: Quotes) -> set[tuple[object, ...]]:
    return set(zip(quotes.start, quotes.end, quotes.hours, quotes.price, strict=True))


def with_later_weather(
    weather: Dataset, future: Dataset | None, earlier: int, later: int
) -> Dataset | None:
    """What was measured between the two instants, and after it the future weather.

    None if nothing was measured.
    """
    timeline = weather.timeline.starting_at(weather.timeline.position(earlier))
    instants = timeline.instants(0, timeline.position(max(later, future.end if future else later)))
    measured = values_at(weather.before(later), weather.names, instants)
    if np.isnan(measured).all():
        return None
    values = np.where(np.isnan(measured), values_at(future, weather.names, instants), measured)
    return replace(weather, timeline=timeline, values=values)


def standing_still(drivers: Dataset, earlier: int) -> Dataset | None:
    """The drivers, had none of them moved after an instant. None if none did."""
    values, count = drivers.values.copy(), len(drivers.before(earlier))
    for column in values.T:
        if len(seen := np.flatnonzero(~np.isnan(column[:count]))):
            column[count:][~np.isnan(column[count:])] = column[seen[-1]]
    is_same = np.array_equal(values, drivers.values, equal_nan=True)
    return None if is_same else replace(drivers, values=values)
