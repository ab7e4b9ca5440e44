"""The record of `adaptive` against `naive` on your own files. For docs/adaptive.md.

Run: python scripts/record.py PRICES [--weather FILE] [--forwards FILE] [--drivers FILE] [--weeks]

Each of weather, quotes and drivers is tried on its own. Any other backtest option that takes a
value, such as --start or --tz, is passed on.
"""

import argparse
import warnings

import numpy as np
import pandas as pd

import aggfc

CONTRACTS = {"period": "M+1,Q+1,Q+2,Y+1", "every": "4w", "draws": 2000}
WEEKS = {"horizon": "1w,2w,4w,8w,13w,17w", "every": "3w"}
LEVELS = "60,80,90,95"
INPUTS = ("weather", "forwards", "drivers")
WINDOW = ["origin", "horizon", "level"]


def record(rows: pd.DataFrame, naive: pd.DataFrame, prices: pd.Series) -> pd.DataFrame:
    """Scores by horizon, on the windows that both backtest tables have.

    Losses and widths count in units of the mean price of the year before each origin, so that
    dear years do not decide alone.
    """
    both = rows.merge(naive[[*WINDOW, "covered", "winkler"]], on=WINDOW, suffixes=("", " naive"))
    year = pd.Timedelta(days=364)
    past = {o: prices[(prices.index >= o - year) & (prices.index < o)] for o in set(both.origin)}
    usual = both.origin.map({origin: values.abs().mean() for origin, values in past.items()})
    both["width"] = (both.upper - both.lower) / usual
    both[["winkler", "winkler naive"]] = both[["winkler", "winkler naive"]].div(usual, axis=0)
    at_90 = both[both.level == 90].groupby("horizon", sort=False)
    losses = both.groupby("horizon", sort=False)[["winkler", "winkler naive"]].mean()
    scores = {
        "windows": at_90.size(),
        "covered at 90%": 100 * at_90.covered.mean(),
        "naive covered": 100 * at_90["covered naive"].mean(),
        "covered at 60%": 100 * both[both.level == 60].groupby("horizon").covered.mean(),
        "width at 90%": at_90.width.median(),
        "loss to naive": losses.winkler / losses["winkler naive"],
    }
    table = pd.DataFrame(scores, losses.index, dtype=float)
    table.loc["all"] = table.mean()
    table.loc["all", "windows"] = scores["windows"].sum()
    table.loc["all", "loss to naive"] = np.exp(np.log(scores["loss to naive"]).mean())
    return table.astype({"windows": int})


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("prices", nargs="+")
    for name in INPUTS:
        parser.add_argument(f"--{name}", action="append", metavar="FILE")
    parser.add_argument("--weeks", action="store_true", help="1 to 17 weeks, not M+1 to Y+1")
    given, others = parser.parse_known_args(words)
    if len(others) % 2:
        parser.error("give each further option with its value, as in --start 2020-01-06")
    passed_on = {
        flag.lstrip("-").replace("-", "_"): value
        for flag, value in zip(others[::2], others[1::2], strict=True)
    }
    options = (WEEKS if given.weeks else CONTRACTS) | {"level": LEVELS} | passed_on
    reading = {name: options[name] for name in ("column", "where", "tz") if name in options}
    prices = aggfc.inspect(given.prices, **reading).set_index("timestamp").iloc[:, 0]

    history = pd.Timedelta(weeks=53 if given.weeks else 104)
    options.setdefault(
        "start", f"{pd.offsets.Week(weekday=0).rollforward(prices.index[0] + history):%Y-%m-%d}"
    )
    tables = {"prices alone": aggfc.backtest(given.prices, **options)}
    for name in INPUTS:
        if files := getattr(given, name):
            tables[f"with {name}"] = aggfc.backtest(given.prices, **options, **{name: files})
    naive = naive_backtest(given.prices, options)
    for title, rows in tables.items():
        print(f"{title}\n{record(rows, naive, prices).round(2).to_string()}\n")


def naive_backtest(prices: list[str], options: dict[str, object]) -> pd.DataFrame:
    """On the history that `adaptive` has. Origins with too little of it are left out."""
    with warnings.catch_warnings(action="ignore", category=aggfc.AggfcWarning):
        return aggfc.backtest(prices, **{"history": "208w", **options, "method": "naive"})


if __name__ == "__main__":
    try:
        main()
    except aggfc.AggfcError as error:
        raise SystemExit(f"error: {error}") from None
