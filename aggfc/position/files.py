"""From the options that name a profile, a load and hedges to a position."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from aggfc.core import messages
from aggfc.core.dataset import Dataset
from aggfc.core.spans import DAY, YEAR, counted, listed
from aggfc.errors import DataError, UsageError
from aggfc.forwards.contracts import EPOCH, parse_contract
from aggfc.position.book import Position
from aggfc.position.hedge_table import read_hedges
from aggfc.position.hedges import Hedge
from aggfc.position.load.meter import read_meter
from aggfc.position.plan import Plan, read_plan
from aggfc.position.review import warn_of_coarse_prices
from aggfc.position.series import is_piped, read_series
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import NoTableError
from aggfc.settings.options import Settings
from aggfc.windows.hours import Calendar
from aggfc.windows.profile import as_power

_LIKELY_PRICES = 1 / 8, 20
"""Of a hedge, over the last year's mean. Cents per kWh are a tenth of the price per MWh."""


def read_position(
    settings: Settings,
    frames: Mapping[str, Any],
    options_of: Callable[[str], ReadOptions],
    prices: Dataset,
    cut: int | None,
    held: Position,
) -> Position:
    """`options_of("load_read")` says how to read the load. `cut` is an origin set on purpose.

    `held` is what a model holds. Each option that is given replaces its own part of that.
    """
    _check_options(settings, held)
    position, unit = replace(held, live=cut is None), prices.units[0]
    for option in ("fee", "ppa_price"):
        if getattr(settings, option) is not None:
            position = replace(position, **{option: getattr(settings, option)})
    if settings.profile:
        given = frames.get("profile", (settings.profile,))
        profile = _read_profile(given, options_of("profile_read"), settings, unit)
        if isinstance(profile, Plan):
            calendar = Calendar(settings.holidays, prices.source.has_zone)
            even = profile.spread(prices.timeline, calendar, None)
            position = replace(position, plan=profile, profile=even)
        elif settings.load or held.load:
            raise UsageError(
                "--profile is a curve, which leaves nothing for --load to forecast or shape. Give "
                "one of the two, or a --profile by month, quarter or year."
            )
        else:
            warn_of_coarse_prices(profile, prices, "profile")
            position = replace(position, plan=None, profile=profile)
    for option in (option for option in ("load", "generation") if getattr(settings, option)):
        given, options = frames.get(option, getattr(settings, option)), options_of(f"{option}_read")
        try:
            meter = read_meter(
                given, options, getattr(settings, f"{option}_unit"), prices, cut, option
            )
        except DataError as error:
            raise _refusal_of_months(given, options, option) or error from None
        warn_of_coarse_prices(meter if cut is None else meter.before(cut), prices, option)
        fits = {name: fit for name, fit in position.fits.items() if name != option}
        changes: dict[str, Any] = {option: meter, "fits": fits}
        position = replace(position, **changes)
    if settings.hedges:
        hedges = read_hedges(frames.get("hedges", settings.hedges), options_of("hedges_read"), unit)
        _review_prices(hedges, prices)
        position = replace(position, hedges=hedges)
    return position


def _check_options(settings: Settings, held: Position) -> None:
    has_load = bool(settings.profile or settings.load or held.profile or held.load)
    has_generation = bool(settings.generation or held.generation)
    if settings.hedges and not (has_load or has_generation):
        raise UsageError(
            "--hedges needs the volume that they are for. Add --load or --profile, or --generation."
        )
    if settings.fee is not None and not has_load:
        raise UsageError("--fee is paid on each unit of a load. Add --load or --profile.")
    if settings.ppa_price is not None and not has_generation:
        raise UsageError("--ppa-price is paid for each unit of a plant's output. Add --generation.")


def hours_held(position: Position) -> list[str]:
    """The sets of hours that the hedges and the plan name."""
    blocks = [*(h.block for h in position.hedges), *(position.plan.blocks if position.plan else ())]
    return [parse_contract(block.name, EPOCH).hours for block in blocks]


def describe_lists(position: Position) -> dict[str, dict[str, str]]:
    """What was read of a plan and of hedges, by topic."""
    facts = {}
    if plan := position.plan:
        facts["Profile"] = {
            "Files": listed(plan.source.files),
            "Periods": listed(block.label for block in plan.blocks),
            "Spread": "evenly" if position.load is None else "over the shape of the load",
        }
    if blocks := [hedge.block for hedge in position.hedges]:
        sales = sum(block.power < 0 or block.energy < 0 for block in blocks)
        facts["Hedges"] = {
            "Files": listed(block.place.rpartition(", ")[0] for block in blocks),
            "Contracts": f"{counted(len(blocks) - sales, 'purchase')}, {counted(sales, 'sale')}",
            "Periods": listed((block.label for block in blocks), 12),
        }
    return facts


def _read_profile(
    given: Any, options: ReadOptions, settings: Settings, price_unit: str
) -> Dataset | Plan:
    """A curve, unless its rows lie a month or more apart."""
    curve, refusal = None, None
    with messages.collect() as said:
        try:
            curve, unit = read_series(given, "profile", options, settings.profile_unit)
        except DataError as error:
            refusal = error
    may_be_plan = not is_piped(given) and (curve is None or _is_sparse(curve))
    if may_be_plan and (plan := read_plan(given, options, settings.profile_unit, price_unit)):
        return plan
    if isinstance(refusal, NoTableError):
        raise DataError(f"{refusal} Volumes by month need their year, as in 2027-01.")
    if curve is None:
        raise refusal or DataError("the profile cannot be read.")
    for message in said:
        messages.send(message)
    if not unit:
        messages.note("The profile is taken to be in MW; --profile-unit says otherwise.")
    return as_power(curve, unit or "MW", price_unit)


def _is_sparse(curve: Dataset) -> bool:
    rows = np.flatnonzero(~np.isnan(curve.values[:, 0]))
    return len(rows) > 1 and np.diff(rows).min() * curve.timeline.step >= 27 * DAY


def _refusal_of_months(given: Any, options: ReadOptions, option: str) -> DataError | None:
    with messages.collect(), suppress(DataError):
        if not is_piped(given) and (plan := read_plan(given, options, None, "")):
            return DataError(
                f"{plan.blocks[0].place}: the readings are a month or more apart, and --{option} "
                "needs them by the day or finer. Give the volumes that you expect by month as "
                "--profile."
            )
    return None


def _review_prices(hedges: tuple[Hedge, ...], prices: Dataset) -> None:
    usual = np.nanmean(np.abs(prices.values[-(YEAR // prices.timeline.step) :]))
    least, most = (usual * ratio for ratio in _LIKELY_PRICES)
    for hedge in hedges:
        if not least <= abs(hedge.price) <= most:
            messages.warn(
                f"the hedge {hedge.block} is at {hedge.price:g}, while prices average {usual:.3g}. "
                "Check that both are in the same unit."
            )
            return
