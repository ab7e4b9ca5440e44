"""Which options a site may have, and which of the top level's it takes as its defaults."""

from dataclasses import replace

from aggfc.settings.options import OPTIONS, Settings, SiteTable

TOTAL = "total"
"""The name of the rows that add up the sites."""
IN_MEMORY = "(in memory)"
"""Stands for the file's name where Python gave the data itself."""

_OF_THE_RUN = {"model", "as_of", "all_columns", "series_by", "method", "draws", "seed"}
_PRICE_GROUPS = ("Data", "Market", "When a file is misread")
_VOLUMES = [name for name, option in OPTIONS.items() if option.group == "Position"]

POSITION_OPTIONS = [
    name for name in OPTIONS if name.removesuffix("_read").removesuffix("_unit") in _VOLUMES
]
MARKET_OPTIONS = [
    name
    for name, option in OPTIONS.items()
    if option.group in (*_PRICE_GROUPS, "Method") and name not in {*_OF_THE_RUN, *POSITION_OPTIONS}
]
"""Sites that agree in all of these share one fit."""
SITE_OPTIONS = [*MARKET_OPTIONS, *POSITION_OPTIONS]

_NOT_FOR_ANOTHER_MARKET = {
    *(name for name in MARKET_OPTIONS if OPTIONS[name].group in _PRICE_GROUPS),
    *("holidays", "floor", "cap", "hedges", "hedges_read"),
} - {"max_age"}


def site_settings(settings: Settings, site: SiteTable) -> Settings:
    """The settings with which a run without sites would forecast this site alone."""
    dropped = _NOT_FOR_ANOTHER_MARKET if site.in_another_market else ()
    defaults = {name: getattr(Settings, name) for name in dropped}
    return replace(settings, **defaults | site.options, site=())
