"""Bring every site into the total's money and unit of energy. An exchange rate is fixed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from aggfc.core.messages import warn
from aggfc.core.spans import listed
from aggfc.errors import UsageError
from aggfc.pipeline.job import Job, Site
from aggfc.reading import units
from aggfc.settings.options import flag
from aggfc.windows.profile import in_unit_of_prices, unit_of_power

IN_THE_STATISTIC = (
    "point",
    "lower",
    "upper",
    "expected",
    "forward",
    "above",
    "actual",
    "tail_mean",
)
"""Columns that hold a cost, or with `--statistic mean` a cost per unit. So do all `*_part`
and `change_*`."""
IN_MONEY = ("fixed_cost", "fee_cost", "ppa_cost")
IN_ENERGY = ("volume", "open_volume", "generation", "actual_volume")
_IN_ENERGY_TOO = ("volume_lower", "volume_upper", "traded")
"""These do not add up over sites."""


def in_one_money(job: Job) -> Job:
    """The total's money is that of the sites without an exchange rate, which must agree."""
    rates = {table.name: table.exchange_rate for table in job.settings.site}
    unit_of = {site.name: site.inputs.prices.units[0] for site in job.sites}
    money_of = {name: units.price_parts(unit)[0] for name, unit in unit_of.items()}
    at_home = [name for name in unit_of if rates[name] in (None, 1)]
    home = next((name for name in at_home if money_of[name]), None)
    for name in (name for name in unit_of if home and money_of[name]):
        assert home
        is_foreign = units.differ(f"{money_of[name]}/MWh", f"{money_of[home]}/MWh")
        if is_foreign and rates[name] is None:
            raise UsageError(
                f'the site "{name}" has prices in {money_of[name]}, and "{home}" in '
                f"{money_of[home]}. Add an exchange-rate to one of them. For {name}, it is what "
                f"1 {money_of[name]} is worth in {money_of[home]}."
            )
        if not is_foreign and name not in at_home:
            warn(
                f'the site "{name}" has an exchange-rate, but its prices are in {money_of[name]} '
                "like the total. Check that it is meant."
            )
    unknown = [name for name in unit_of if not money_of[name] and rates[name] is None]
    if home and unknown:
        warn(
            f"the prices of {listed(unknown)} name no currency, and are taken to be in "
            f"{money_of[home]}. If that is right, say so with exchange-rate = 1."
        )
    first = unit_of[home or next(iter(unit_of))]

    def converted(site: Site) -> Site:
        energy = in_unit_of_prices(unit_of_power(unit_of[site.name]), first)
        own = next(table.options for table in job.settings.site if table.name == site.name)
        site = site._replace(money=rates[site.name] or 1.0, energy=energy)
        for option in ("fee", "ppa_price") if (site.money, energy) != (1, 1) else ():
            if getattr(site.settings, option) and option not in own:
                raise UsageError(
                    f'the site "{site.name}" has prices in another currency or unit than the '
                    f"total, so the {flag(option)[2:]} of the top level does not fit it. Give the "
                    "site its own, in the unit of its prices."
                )
        return site

    unit = f"{money_of[home] if home else ''}/{unit_of_power(first)}h"
    return replace(job.with_sites(converted), unit=unit)


def statistic_factor(site: Site, statistic: str) -> float:
    """From a site's own cost, or cost per unit of energy, to the total's."""
    return site.money / site.energy if statistic == "mean" else site.money


def converted(columns: Mapping[str, Any], site: Site, statistic: str) -> dict[str, Any]:
    """Rows of the interval table or of the table of hedged shares, in the total's units."""
    factors = dict.fromkeys(IN_MONEY, site.money)
    factors |= dict.fromkeys((*IN_ENERGY, *_IN_ENERGY_TOO), site.energy)
    factors |= dict.fromkeys(in_the_statistic(columns), statistic_factor(site, statistic))
    if "share" in columns:
        # Among hedged shares, `forward` is the price of a block.
        factors["forward"] = statistic_factor(site, "mean")
    return {
        name: cells * factors[name] if name in factors else cells for name, cells in columns.items()
    }


def in_the_statistic(columns: Mapping[str, Any]) -> list[str]:
    return [
        name
        for name in columns
        if name in IN_THE_STATISTIC or name.endswith("_part") or name.startswith("change_")
    ]
