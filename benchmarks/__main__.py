"""python -m benchmarks [GROUP...] [--prices FILE --weather FILE] [--long-prices ...]"""

import argparse
import compileall
import os
import tempfile
from pathlib import Path

from aggfc.workers.parallel import BLAS_VARIABLES

GROUPS = (
    "estimators",
    "processes",
    "growth",
    "reading",
    "meters",
    "daily",
    "quotes",
    "position",
    "sites",
    "earlier",
)
FIRST_RELEASE = "d46d8b4"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("groups", nargs="*", help=f"any of {', '.join(GROUPS)}; default: all")
    parser.add_argument("--prices", help="a year or more of hourly prices, with --weather")
    parser.add_argument("--weather", help="151 or more hourly weather series")
    parser.add_argument("--long-prices", help="7.5 years of prices for the backtest")
    parser.add_argument("--long-weather")
    parser.add_argument("--quoted-prices", help="twenty years of prices, with --forwards")
    parser.add_argument("--forwards", help="their quotes")
    parser.add_argument("--commit", default=FIRST_RELEASE, help="what `earlier` compares with")
    given = parser.parse_args()
    if set(given.groups) - set(GROUPS):
        parser.error(f"the groups are {', '.join(GROUPS)}")
    if bool(given.prices) != bool(given.weather) or bool(given.long_prices) != bool(
        given.long_weather
    ):
        parser.error("give prices and their weather together")
    if bool(given.quoted_prices) != bool(given.forwards):
        parser.error("give --quoted-prices and --forwards together")
    # One thread for aggfc and for every peer. It must be set before numpy loads.
    for name in BLAS_VARIABLES:
        os.environ[name] = "1"
    import aggfc
    from benchmarks import (
        daily_files,
        data,
        earlier,
        estimators,
        growth,
        meters,
        position,
        processes,
        quotes,
        reading,
        sites,
    )

    # An installed package has its bytecode, as the peers do.
    compileall.compile_dir(Path(aggfc.__file__).parent, quiet=1)
    groups = given.groups or GROUPS
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        wide = data.wide_year(folder, given.prices, given.weather)
        if "estimators" in groups:
            estimators.run(wide, folder)
        if {"processes", "earlier"} & set(groups):
            long = data.Files(given.long_prices, given.long_weather)
            long = long if given.long_prices else data.market(folder, 7.5, 60)
        if "processes" in groups:
            processes.run(wide, long, folder)
        if "earlier" in groups:
            earlier.run(given.commit, long, folder)
        if "growth" in groups:
            growth.run(folder)
        if "reading" in groups:
            reading.run()
        if "meters" in groups:
            meters.run()
        if "daily" in groups:
            daily_files.run(folder)
        if "position" in groups:
            position.run(folder)
        if "sites" in groups:
            sites.run(folder)
        if "quotes" in groups:
            quotes.run(folder, given.quoted_prices, given.forwards)


if __name__ == "__main__":
    main()
