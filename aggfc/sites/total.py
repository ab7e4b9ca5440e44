"""The total of several sites: their costs, added up draw by draw.

Sites in one market are already priced on the same paths. The draws of different markets are first
put into an order in which their prices, and their metered volumes, move together as they did in
the past. The rows find that order for each window apart, which is exact. Saved draws and bands need
one order for all windows, which comes close to it.
"""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.spans import DAY
from aggfc.errors import DataError
from aggfc.methods.joint import simultaneous_quantiles
from aggfc.pipeline.batch import SiteForecast
from aggfc.pipeline.forecast import Columns, Forecast, bounds, generator, level_probabilities
from aggfc.pipeline.job import Job
from aggfc.settings.options import Question
from aggfc.settings.sites import TOTAL
from aggfc.sites import money
from aggfc.sites.dependence import (
    price_correlations,
    volume_correlations,
    weekly_means,
    weekly_prices,
)
from aggfc.stats.copula import Variable, orders_by_window, orders_of_whole_rows
from aggfc.windows.profile import NO_MEAN_PRICE, near_zero

_DEAREST_SHARE = 0.1
"""A site's part of the risk is its part of the extra cost in this share of the total's futures."""
_CLOCKS_APART = 2 * DAY
"""The most by which one delivery's start or end can differ between clocks and steps."""
_SAME_IN_ALL = ("method", "origin", "horizon", "start", "end", "steps", "statistic", "level")
_LABELS = (*_SAME_IN_ALL, "period", "hours", "zone", "simultaneous", "above", "since")
_AS_VOLUME = ("volume_lower", "volume_upper", "actual_volume", "open_volume")


def with_total(sites: Sequence[SiteForecast], job: Job) -> list[Forecast]:
    """The forecasts of all sites for one origin and method, and after them their total.

    The total has the windows that all sites have. In a backtest that may be none.
    """
    settings, levels = job.settings, len(job.settings.level)
    places = _common_windows([site.forecast.rows for site in sites], levels)
    if not len(places[0]):
        return [site.forecast for site in sites]
    windows = [
        {name: cells[levels * at] for name, cells in site.forecast.rows.items()}
        for site, at in zip(sites, places, strict=True)
    ]
    _check_deliveries(windows, settings.statistic)
    joints = [(site.forecast.joint, at) for site, at in zip(sites, places, strict=True)]
    own_costs = np.array([joint.costs[:, at] for joint, at in joints if joint])
    own_volumes = np.array([joint.volumes[:, at] for joint, at in joints if joint])
    prices, metered = _prices(sites, places, windows[0]), _volumes(sites, job, own_volumes)
    market_of = [site.market for site in sites]

    def joined(orders: IntArray) -> tuple[FloatArray, FloatArray]:
        """The costs as sites by draws by windows, and the total's volume as draws by windows."""
        costs, volumes = (
            np.take_along_axis(own, orders[market_of], 1) for own in (own_costs, own_volumes)
        )
        return costs, volumes[_counted(windows)].sum(axis=0)

    orders = orders_by_window(prices, metered)
    costs, volumes = joined(orders)
    rows = _total_rows(windows, costs.sum(axis=0), volumes, settings)
    forecasts = [site.forecast for site in sites]
    for forecast, at, share in zip(forecasts, places, _risk_shares(costs), strict=True):
        by_window = np.full(len(forecast.rows["level"]) // levels, np.nan)
        by_window[at] = share
        forecast.rows["risk_share"] = np.repeat(by_window, levels)
    if not (settings.save_draws or settings.simultaneous):
        return [*forecasts, Forecast(rows, None, [])]

    if len(places[0]) > 1:
        rng = generator(settings.seed, TOTAL, rows["origin"][0])
        orders = orders_of_whole_rows([prices, metered] if metered else [prices], rng)[..., None]
    costs, volumes = joined(orders)
    draws = _in_statistic(costs.sum(axis=0), volumes, settings.statistic)
    if settings.simultaneous:
        lower, upper = bounds(simultaneous_quantiles(draws, level_probabilities(settings.level)))
        rows |= {
            "lower": np.minimum(rows["lower"], lower),
            "upper": np.maximum(rows["upper"], upper),
        }
    reordered = [
        each if each.draws is None else each._replace(draws=each.draws[orders[market, :, 0]])
        for each, market in zip(forecasts, market_of, strict=True)
    ]
    return [*reordered, Forecast(rows, draws, [])]


def added_up(sites: Sequence[Columns], statistic: str) -> Columns:
    """The total's columns that need no draws, from those of sites with the same windows."""
    counted, every = _counted(sites), np.ones(len(sites))

    def summed(name: str, weights: Iterable[Any]) -> Any:
        pairs = zip(sites, weights, strict=True)
        return sum(site.get(name, stand_in(name, site)) * weight for site, weight in pairs)

    def averaged(name: str) -> Any:
        volume = "actual_volume" if name == "actual" else "volume"
        amounts = summed(name, (site.get(volume, site["volume"]) for site in sites))
        divisor = summed(volume, counted)
        return amounts / np.where(divisor == 0, np.nan, divisor)

    names = {name: None for site in sites for name in site}
    total = {name: sites[0][name] for name in names if name in _LABELS}
    for name in (name for name in names if name in (*money.IN_MONEY, *money.IN_ENERGY)):
        total[name] = summed(name, counted if name in ("volume", "actual_volume") else every)
    of_statistic = averaged if statistic == "mean" else partial(summed, weights=every)
    total |= {n: of_statistic(n) for n in money.in_the_statistic(names) if n not in total}
    if "hedged_share" in names:
        total["hedged_share"] = averaged("hedged_share")
    label = np.full(len(total["level"]), TOTAL, object)
    return total | {"series": label, "site": label}


def stand_in(name: str, site: Columns) -> Any:
    """What a column holds for a site that lacks it, because only other sites have that input."""
    if name in _AS_VOLUME:
        is_net = name == "open_volume" and not _only_generates(site)
        return site["volume"] - is_net * site.get("generation", 0)
    if name in (*money.IN_MONEY, "generation", "hedged_share") or name.endswith("_part"):
        return 0.0
    return "" if name == "scenario" else np.nan


def _only_generates(site: Columns) -> bool:
    """The volume of such a site is its output, with a minus sign."""
    output = site.get("generation", 0)
    return bool(np.any(output)) and np.allclose(site["volume"], -output)


def _counted(sites: Sequence[Columns]) -> BoolArray:
    """The sites that make up the total's volume. As in one site, it is the load if there is any."""
    consumes = np.array([not _only_generates(site) for site in sites])
    return consumes if consumes.any() else ~consumes


def _common_windows(sites: Sequence[Columns], levels: int) -> list[IntArray]:
    """For each site, the places of the windows that all of them have."""
    places = []
    for rows in sites:
        labels = rows["horizon"] + " " + rows["hours"] if "hours" in rows else rows["horizon"]
        keys = labels[::levels]
        places.append({key: at for at, key in enumerate(keys)})
    common = [key for key in places[0] if all(key in each for each in places)]
    return [np.array([each[key] for key in common], np.int64) for each in places]


def _check_deliveries(sites: Sequence[Columns], statistic: str) -> None:
    apart = np.ptp([[site["start"], site["end"]] for site in sites], axis=0).max(axis=0)
    if apart.max() > _CLOCKS_APART:
        raise DataError(
            f"the window {sites[0]['horizon'][apart.argmax()]} is not the same at every site. "
            "Name the deliveries with --period."
        )
    volumes = np.array([site["volume"] for site in sites])[_counted(sites)].T
    for label, by_site in zip(sites[0]["horizon"], volumes, strict=True):
        if statistic == "mean" and near_zero(by_site):
            raise DataError(f"over all sites, {label} {NO_MEAN_PRICE}")


def _prices(sites: Sequence[SiteForecast], places: list[IntArray], windows: Columns) -> Variable:
    """Each market's draws of the mean price, in the order of the markets' numbers."""
    firsts = {
        site.market: (site, at) for site, at in zip(sites, places, strict=True) if site.prices
    }
    markets = [firsts[number] for number in range(len(firsts))]
    middles = (np.maximum(windows["start"], windows["origin"]) + windows["end"]) // 2
    weekly = np.array([weekly_prices(site.prices) for site, _ in markets if site.prices])
    return Variable(
        np.array([np.asarray(site.base)[:, at] for site, at in markets]),
        price_correlations(weekly, middles - windows["origin"]),
    )


def _volumes(sites: Sequence[SiteForecast], job: Job, draws: FloatArray) -> Variable | None:
    """Each market's sum of the sites' `draws` of their volume, if several markets have meters."""
    past: dict[int, FloatArray] = {}
    for site, found in zip(job.sites, sites, strict=True):
        if (position := site.inputs.position).is_uncertain:
            meter = position.meters[position.volume_flow]
            weekly = site.energy * weekly_means(meter, int(found.forecast.rows["origin"][0]))
            past[found.market] = past.get(found.market, 0) + weekly
    if len(past) < 2:
        return None
    numbers, unmetered = range(len(job.markets)), np.full_like(weekly, np.nan)
    matrix = volume_correlations(np.array([past.get(number, unmetered) for number in numbers]))
    sums = [draws[[site.market == number for site in sites]].sum(axis=0) for number in numbers]
    return Variable(np.array(sums), np.tile(matrix, (draws.shape[2], 1, 1)))


def _total_rows(
    sites: Sequence[Columns], costs: FloatArray, volumes: FloatArray, settings: Question
) -> Columns:
    total, levels = added_up(sites, settings.statistic), len(settings.level)
    draws = _in_statistic(costs, volumes, settings.statistic)
    at_levels = partial(np.quantile, q=level_probabilities(settings.level), axis=0)
    quantiles = at_levels(draws)
    if "level_part" in total:
        total["level_part"] = total["level_part"] + quantiles[levels] - total["point"]
    total |= {"point": quantiles[levels], "risk_share": 100.0}
    if settings.above is not None:
        total["probability"] = (draws > settings.above).mean(axis=0)
    if scenarios := dict.fromkeys(
        text for site in sites for text in site.get("scenario", ()) if text
    ):
        total["scenario"] = np.array("; ".join(scenarios), object)
    size = costs.shape[1]
    rows = {name: np.repeat(np.broadcast_to(cells, size), levels) for name, cells in total.items()}
    rows["level"] = np.tile(sorted(settings.level), size)
    rows["lower"], rows["upper"] = bounds(quantiles)
    if any("volume_lower" in site for site in sites):
        rows["volume_lower"], rows["volume_upper"] = bounds(at_levels(volumes))
    return rows


def _in_statistic(costs: FloatArray, volumes: FloatArray, statistic: str) -> FloatArray:
    return costs / volumes if statistic == "mean" else costs


def _risk_shares(costs: FloatArray) -> FloatArray:
    """In per cent, sites by windows: the Euler allocation of the expected shortfall.

    The shares add up to 100. That of a site which offsets the others is negative.
    """
    excess = costs - costs.mean(axis=1, keepdims=True)
    total = excess.sum(axis=0)
    dearest = total >= np.quantile(total, 1 - _DEAREST_SHARE, axis=0)
    parts = (excess * dearest).sum(axis=1)
    whole = parts.sum(axis=0)
    return 100 * parts / np.where(whole > 1e-9 * np.abs(costs).sum(axis=(0, 1)), whole, np.nan)
