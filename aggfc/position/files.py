"""From the options that name a profile, a load and hedges to a position."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from aggfc.core import messages
from aggfc.core.dataset import Dataset
from aggfc.core.spans import YEAR
from aggfc.errors import DataError, UsageError
from aggfc.position.book import Position
from aggfc.position.hedge_table import read_hedges
from aggfc.position.hedges import Hedge
from aggfc.position.load.meter import read_meter
from aggfc.position.plan import PLAN, Plan, plan_of
from aggfc.position.review import warn_of_coarse_prices, warn_of_fee_on_exports
from aggfc.position.series import in_power, read_series
from aggfc.reading import units
from aggfc.reading.deliveries.files import series_or_deliveries
from aggfc.reading.deliveries.grammar.names import parse_contract
from aggfc.reading.deliveries.grammar.periods import EPOCH
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import quoted
from aggfc.settings.options import InputSettings, flag
from aggfc.windows.hours import Calendar

_LIKELY_PRICES = 1 / 8, 20
"""Of a hedge, over the last year's mean. Cents per kWh are a tenth of the price per MWh."""


def read_position(
    settings: InputSettings,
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
        profile = read_profile(given, options_of("profile_read"), settings.profile_unit, unit)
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
        meter = _read_meter(
            given, options, getattr(settings, f"{option}_unit"), prices, cut, option
        )
        warn_of_coarse_prices(meter if cut is None else meter.before(cut), prices, option)
        fits = {name: fit for name, fit in position.fits.items() if name != option}
        changes: dict[str, Any] = {option: meter, "fits": fits}
        position = replace(position, **changes)
    if settings.hedges:
        given = frames.get("hedges", settings.hedges)
        of_output = position.volume_flow == "generation"
        hedges = read_hedges(given, options_of("hedges_read"), unit, of_output).hedges
        _review_prices(hedges, prices)
        position = replace(position, hedges=hedges)
    if position.has_volumes:
        _check_price_unit(prices)
    if position.fee and position.is_uncertain and position.load:
        warn_of_fee_on_exports(position.load if cut is None else position.load.before(cut))
    return position


def _check_options(settings: InputSettings, held: Position) -> None:
    has_load = bool(settings.profile or settings.load or held.profile or held.load)
    has_generation = bool(settings.generation or held.generation)
    for name in ("profile", "load", "generation", "hedges"):
        is_held = getattr(held, name) and not getattr(settings, name)
        for option in (f"{name}_read", f"{name}_unit") if is_held else ():
            if getattr(settings, option, None):
                raise UsageError(
                    f"{flag(option)} cannot change what the model holds. Give {flag(name)} too."
                )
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


def read_profile(
    given: Any, options: ReadOptions, unit: str | None, price_unit: str
) -> Dataset | Plan:
    """A curve with a value for each step, or a plan with one for each period."""

    def read_curve(given: Any) -> Dataset:
        return in_power(*read_series(given, "profile", options, unit), "profile", price_unit)

    found = series_or_deliveries(given, PLAN, options, read_curve)
    return found if isinstance(found, Dataset) else plan_of(found, unit, price_unit)


def _read_meter(
    given: Any,
    options: ReadOptions,
    unit: str | None,
    prices: Dataset,
    cut: int | None,
    option: str,
) -> Dataset:
    read = partial(read_meter, options=options, unit=unit, prices=prices, cut=cut, option=option)
    if isinstance(found := series_or_deliveries(given, PLAN, options, read), Dataset):
        return found
    raise DataError(
        f"{found[0].table.at(0)}: the readings are a month or more apart, and --{option} needs "
        "them by the day or finer. Give the volumes that you expect by month as --profile."
    )


def _check_price_unit(prices: Dataset) -> None:
    """Volumes are converted to the energy that the prices are per."""
    per, title = units.price_parts(prices.units[0])[1], quoted(prices.names[0])
    if per and not units.is_volume(per):
        raise DataError(
            f"the prices {title} are in {quoted(prices.units[0])}, which is not understood, so "
            "they give no cost. Convert them to money per MWh or per kWh."
        )
    if not per:
        messages.warn(
            f"the prices {title} name no unit of energy, and are taken to be per MWh. Say which in "
            'their header, as in "price [EUR/MWh]".'
        )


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
