"""What a fit learnt, in plain words."""

import numpy as np

from aggfc.methods.adaptive.blocks import Blocks
from aggfc.methods.adaptive.fitted import FittedEffects
from aggfc.methods.adaptive.level.kalman import LONG_RUN, WALK
from aggfc.methods.adaptive.market.index import IndexFit
from aggfc.stats.weather import WeatherFit


def summarise(
    fit: FittedEffects, weather: WeatherFit, index: IndexFit | None, unit: str
) -> dict[str, str]:
    """The lines that `aggfc fit` prints, by topic."""

    def amount(value: float, form: str = ".3g") -> str:
        return f"{value:{form}} {unit}".rstrip()

    level, today, drift = fit.level, Blocks(np.arange(2)), fit.level.drift(28)
    lasting = (level.state[LONG_RUN] + level.state[WALK]) @ level.weight
    anchor = fit.long_run.anchor
    if fit.drivers:
        lasting += np.arcsinh(fit.drivers.index.now)
        anchor += fit.drivers.long_run.anchor
        drift = np.hypot(drift, fit.drivers.level.drift(28))
    cycle = level.cycle(today)[0] @ level.weight
    (average, current, usual), (_, slope, _) = fit.transform.price_at(
        np.array([lasting, lasting + cycle, anchor])
    )
    volatility = level.volatility_now / level.volatility_usual @ level.weight
    summary = {
        "Level": f"{amount(current, '.4g')} in normal weather, of which {current - average:+.3g} "
        f"is the time of year; it may return towards {usual:.4g}",
        "Drift": f"the level typically moves by ±{amount(slope * drift)} in four weeks",
        "Volatility": f"{volatility:.2f} times the usual for this time of year, "
        f"which is {level.seasonal_factor(today)[0]:.2f} times the year's average",
    }
    if fit.spikes:
        added = fit.spikes.expected(Blocks(np.arange(0, 365, 7))).mean()
        days = 365 * np.count_nonzero(fit.spikes.sizes) / fit.days_seen
        summary["Spikes"] = f"on {days:.0f} days a year; they add {amount(added)} to a year's mean"
    summary["Weather"] = weather.summary
    if weather.effect:
        summary["Weather"] += (
            f"; it moved the last day by {amount(slope * weather.past[-1], '+.3g')}"
        )
        summary["Penalty"] = f"{weather.penalty:.3g}, chosen over contiguous folds"
        summary["Strongest"] = "\n".join(
            f"{name}: {amount(slope * per_unit, '+.3g')} per unit, typically ±{slope * typical:.3g}"
            for name, per_unit, typical in weather.strongest
        )
    if index:
        summary["Drivers"] = index.summary
    if fit.holidays:
        strength = fit.holiday_strength
        summary["Holidays"] = f"in {fit.holidays} go {strength:.0%} of the way to a Sunday"
    return summary
