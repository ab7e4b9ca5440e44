"""One typed, frozen description of a run. Flags, config keys and keyword arguments are its fields.

This module imports nothing heavy, so that `--help` stays quick.
"""

from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

COMMANDS = ("inspect", "fit", "interval", "backtest", "simulate")
_ALL = " ".join(COMMANDS)
_READERS = "inspect fit interval backtest"
_FITTERS = "fit interval backtest"
_MODELLERS = "fit interval backtest simulate"
_FORECASTERS = "interval backtest"
_TABULATORS = "interval backtest simulate"


class Option(NamedTuple):
    group: str
    commands: tuple[str, ...]
    metavar: str
    """FILE marks a path, LIST a comma-separated list and SPAN a length of time."""
    help: str
    choices: tuple[str, ...] = ()
    between: tuple[float, float] | None = None


class SiteTable(NamedTuple):
    """One `[site.NAME]` of a config. A run without sites has one, with no name."""

    name: str
    options: dict[str, Any]
    """Its own, which replace those of the top level."""
    exchange_rate: float | None = None
    """The total's money for one unit of the site's."""
    in_another_market: bool = False
    """Whether it has other prices than the top level."""


def _option(default: Any, group: str, commands: str, metavar: str, help: str, **rules: Any) -> Any:
    option = Option(group, tuple(commands.split()), metavar, help, **rules)
    return field(default=default, metadata={"option": option})


def _data(default: Any, commands: str, metavar: str, help: str, **rules: Any) -> Any:
    return _option(default, "Data", commands, metavar, help, **rules)


def _layout(default: Any, metavar: str, help: str, **rules: Any) -> Any:
    return _option(default, "When a file is misread", _READERS, metavar, help, **rules)


def _window(default: Any, commands: str, metavar: str, help: str, **rules: Any) -> Any:
    return _option(default, "What to forecast", commands, metavar, help, **rules)


def _market(default: Any, commands: str, metavar: str, help: str) -> Any:
    return _option(default, "Market", commands, metavar, help)


def _position(default: Any, help: str) -> Any:
    return _option(default, "Position", _READERS, "FILE", help)


def _model(default: Any, commands: str, metavar: str, help: str, **rules: Any) -> Any:
    return _option(default, "Method", commands, metavar, help, **rules)


def _backtest(default: Any, metavar: str, help: str, **rules: Any) -> Any:
    return _option(default, "Backtest", "backtest", metavar, help, **rules)


def _experiment(default: Any, metavar: str, help: str, **rules: Any) -> Any:
    return _option(default, "Experiment", "simulate", metavar, help, **rules)


def _output(default: Any, commands: str, metavar: str, help: str, **rules: Any) -> Any:
    return _option(default, "Output and running", commands, metavar, help, **rules)


# fmt: off
@dataclass(frozen=True)
class Settings:
    prices: tuple[str, ...] = _data((), _READERS, "FILE",
        "Files, folders or globs that are pieces of one series; - is standard input.")
    weather: tuple[str, ...] = _data((), _ALL, "FILE",
        "Covariates: a file, folder or quoted glob. Repeatable.")
    future_weather: tuple[str, ...] = _data((), "inspect interval", "FILE",
        "Weather known in advance. The usual weather takes over where it ends.")
    model: str | None = _data(None, "interval", "FILE",
        "Forecast from a file saved by fit, in place of PRICES.")
    column: tuple[str, ...] = _data((), _READERS, "NAME",
        "The column of values. Repeat it for several series.")
    all_columns: bool = _data(False, _READERS, "", "Take every column of values as a series.")
    series_by: str | None = _data(None, _READERS, "COLUMN",
        "Split a long table into a series for each value of this column.")
    where: tuple[str, ...] = _data((), _READERS, "COLUMN=VALUE",
        "Keep only these rows of a long table. Repeatable.")
    tz: str | None = _data(None, _READERS, "ZONE",
        "The local clock, such as Europe/Berlin. Default: the file's own, else UTC.")
    as_of: str | None = _data(None, "fit interval", "TIME",
        "The origin: only what precedes it is used. Default: just after the last value.")
    max_age: str | None = _data(None, "inspect fit interval", "SPAN",
        "Exit with 3 if the last price or quote is older than this.")

    horizon: tuple[str, ...] = _window((), _TABULATORS, "LIST",
        "Windows that start at the origin: 36h,10d,4w or 1w..17w. Default: 1w..17w.")
    period: tuple[str, ...] = _window((), _FORECASTERS, "LIST",
        "Delivery periods: 2027-01, 2027-Q1, 2027-W03, 2027, 2027-01-10..2027-01-20, M+1, "
        "W+1..W+17, or any name of a quote, such as Cal-27.")
    hours: tuple[str, ...] = _window((), _FORECASTERS, "HOURS",
        'base, peak, offpeak, a market\'s own (peak-pjm, -ercot, -caiso, -gb, -asx, -jepx, '
        '-tge, -opcom), 5x16, or yours, such as "Mon-Sat 06-22 no-holidays". Repeatable.')
    by: str | None = _window(None, _FORECASTERS, "hour",
        "Split each window by the hour of the day.", choices=("hour",))
    level: tuple[float, ...] = _window((80.0, 90.0), _TABULATORS, "LIST",
        "Coverage in per cent.", between=(1, 99.9))
    statistic: str = _window("mean", _FORECASTERS, "mean|sum",
        "With a profile or load, the sum is the cost.", choices=("mean", "sum"))
    simultaneous: bool = _window(False, _FORECASTERS, "",
        "Widen the intervals to a band that holds for all rows at once.")
    above: float | None = _window(None, _FORECASTERS, "VALUE",
        "Add the probability that the outcome exceeds this value.")
    explain: bool = _window(False, "interval", "",
        "Show what the point forecast is made of: level, season, weather, quotes and drivers.")
    since: str | None = _window(None, "interval", "SPAN|DATE",
        "Compare with the forecast from an earlier origin, such as 1w, and say what has moved it.")

    forwards: tuple[str, ...] = _market((), _READERS, "FILE",
        "Quotes for delivery periods, of one day or many. Repeatable.")
    quote: tuple[str, ...] = _market((), "inspect fit interval", "CONTRACT=PRICE",
        "A quote of the origin's day: 2027-Q1=92.5 or Cal-27:peak=104. Repeatable.")
    drivers: tuple[str, ...] = _market((), _READERS, "FILE",
        "Covariates whose moves last: fuels, carbon, reservoirs, another price. Repeatable.")
    future_drivers: tuple[str, ...] = _market((), "inspect interval", "FILE",
        "A scenario for any of the drivers, which is taken as certain.")

    profile: str | None = _position(None,
        "Planned volumes: a curve of any sign, or a table by month, quarter or year.")
    load: tuple[str, ...] = _option((), "Position", _READERS, "FILE",
        "Metered consumption, which is forecast together with the price. Repeatable.")
    hedges: tuple[str, ...] = _position((),
        "Contracts held: period, hours, mw or mwh (negative if sold) or share, price. Repeatable.")
    fee: float | None = _option(None, "Position", _FITTERS, "VALUE",
        "Paid on each unit of load beside the spot price: grid fees, levies, a margin.")
    generation: tuple[str, ...] = _option((), "Position", _READERS, "FILE",
        "Metered output, own or bought, which is forecast and set against the load. Repeatable.")
    ppa_price: float | None = _option(None, "Position", _FITTERS, "VALUE",
        "What is paid for each unit of that output, under a power purchase agreement.")

    method: tuple[str, ...] = _model((), _MODELLERS, "LIST",
        "adaptive (the default), adj, qtl, clt, rbs, ets, nar, arx or naive.")
    history: str | None = _model(None, _FITTERS, "SPAN",
        "How much of the past to fit on, such as 365d. Default: chosen by the method.")
    holidays: str | None = _model(None, _READERS, "COUNTRY",
        "Add public holidays: DE, or DE-BY with a region.")
    floor: float | None = _model(None, _FITTERS, "VALUE",
        "No single value lies below this. Default: 0 if none was ever negative.")
    cap: float | None = _model(None, _FITTERS, "VALUE",
        "No single value lies above this, as with a market's price limit.")
    estimator: tuple[str, ...] = _model(("lasso",), _MODELLERS, "LIST",
        "lasso, ols, lad or lq, for adj, qtl and clt.", choices=("lasso", "ols", "lad", "lq"))
    power: float = _model(1.5, _MODELLERS, "Q",
        "The power of the errors that lq minimises: 1 is lad and 2 is ols.", between=(1, 2))
    covariates: str = _model("all", _FITTERS, "SET",
        "none, calendar, summed (calendar, and weather summed per variable) or all.",
        choices=("none", "calendar", "summed", "all"))
    decay: float = _model(1.0, _FITTERS, "FACTOR",
        "Row weights of adj, qtl and clt shrink by this factor with age.", between=(0.01, 1))
    nar_decay: float = _model(0.95, _FITTERS, "FACTOR", "The same for nar.", between=(0.01, 1))
    decay_per: str = _model("1d", _FITTERS, "SPAN", "The unit of age for row weights.")
    penalty_rule: str = _model("min", _MODELLERS, "min|1se",
        "The LASSO penalty of adj, qtl and clt: the least held-out loss, or the largest "
        "penalty within a standard error of it.", choices=("min", "1se"))
    folds: int = _model(10, _MODELLERS, "N",
        "Contiguous folds for choosing that penalty.", between=(2, 100))
    draws: int = _model(4000, _TABULATORS, "N",
        "Simulated futures behind each interval.", between=(200, 100_000))
    seed: int = _model(1, _MODELLERS, "N", "Fixes all random draws.", between=(0, 2**32 - 1))

    start: str | None = _backtest(None, "TIME",
        "The first origin. Default: the first Monday with enough history.")
    end: str | None = _backtest(None, "TIME",
        "The latest origin. Default: the last with a window to score.")
    every: str = _backtest("1w", "SPAN", "The spacing of origins.")
    summary: str | None = _backtest(None, "FILE", "Write the scores: .csv, .parquet or .json.")
    realised_weather: bool = _backtest(False, "",
        "Let each forecast see the weather that followed. No live run can.")
    forecasts: tuple[str, ...] = _backtest((), "FILE",
        "Score the tables of earlier interval runs; takes several files.")
    min_coverage: float | None = _backtest(None, "PERCENT",
        "Exit with 1 if a method's highest level covers less, over all horizons.",
        between=(1, 100))
    max_shortfall: float | None = _backtest(None, "POINTS",
        "Exit with 1 if any horizon and level covers this much less than it claims.",
        between=(0, 100))
    max_winkler: float | None = _backtest(None, "VALUE",
        "Exit with 1 if a method's mean Winkler loss is higher.")

    scenario: tuple[str, ...] = _experiment(("low", "high"), "LIST",
        "low (n = 8736, p = 319) or high (n = 336, p = 487).", choices=("low", "high"))
    errors: tuple[str, ...] = _experiment(("short", "long", "nonlinear"), "LIST",
        "The error processes.", choices=("short", "long", "nonlinear"))
    sparsity: tuple[int, ...] = _experiment((50,), "LIST",
        "The share of zero coefficients, in per cent.", between=(0, 100))
    trials: int = _experiment(1000, "N", "Repetitions.", between=(1, 1_000_000))
    n: int | None = _experiment(None, "N",
        "Hours of history, in place of the scenario's.", between=(48, 200_000))
    p: int | None = _experiment(None, "N",
        "Covariates, in place of the scenario's.", between=(2, 2000))
    tail_index: float = _experiment(1.5, "ALPHA",
        "Of the stable noise; 2 is Gaussian.", between=(1.01, 2))
    noise_scale: float = _experiment(54.1, "SIGMA", "Of the stable noise.", between=(1e-9, 1e9))
    memory: float = _experiment(-0.8, "GAMMA",
        "Long-memory errors weight the shock j steps back by (j+1)^GAMMA.", between=(-10, -0.5))
    autocorrelation: float = _experiment(0.6, "PHI",
        "The autoregressive coefficient of the short and nonlinear errors.", between=(-0.69, 0.99))
    coefficients: str = _experiment("uniform", "LAW",
        "uniform or cauchy.", choices=("uniform", "cauchy"))
    save_data: str | None = _experiment(None, "FILE",
        "Write the first draw to this folder as price and weather files.")

    file_tz: str | None = _layout(None, "ZONE",
        "The clock of the file's times, whatever its header says.")
    time_column: tuple[str, ...] = _layout((), "NAME",
        "The column of times. Repeat it for a date and an hour column.")
    date_order: str | None = _layout(None, "dmy|mdy|ymd", "How dates are written.")
    stamps: str | None = _layout(None, "start|end", "Which end of its step a time marks.")
    step: str | None = _layout(None, "SPAN", "The step of the series, such as 15min.")
    decimal: str | None = _layout(None, "MARK", "The decimal mark: . or ,")
    delimiter: str | None = _layout(None, "MARK", "What separates the columns.")
    encoding: str | None = _layout(None, "NAME", "Such as utf-8 or cp1250.")
    header_line: int | None = _layout(None, "N",
        "The line that names the columns.", between=(0, 10_000))
    missing: tuple[str, ...] = _layout((), "TEXT", "Another mark for a missing value. Repeatable.")
    portal: str | None = _layout(None, "NAME", "The portal whose conventions apply, or none.")
    weather_read: tuple[str, ...] = _option((), "When a file is misread", _ALL, "KEY=VALUE",
        "A reading option for the weather, such as file-tz=UTC or column=temp. Repeatable.")
    drivers_read: tuple[str, ...] = _option((), "When a file is misread", _READERS,
        "KEY=VALUE", "The same for drivers.")
    forwards_read: tuple[str, ...] = _option((), "When a file is misread",
        _READERS, "KEY=VALUE", "The same for quotes.")
    profile_read: tuple[str, ...] = _option((), "When a file is misread", _READERS,
        "KEY=VALUE", "The same for the profile.")
    profile_unit: str | None = _option(None, "When a file is misread", _READERS, "UNIT",
        "A unit of power or energy, such as kW or MWh. Default: from the profile's header, else "
        "MW (MWh by month).")
    load_read: tuple[str, ...] = _option((), "When a file is misread", _READERS,
        "KEY=VALUE", "A reading option for the load; scale=0.3 takes that share of it.")
    load_unit: str | None = _option(None, "When a file is misread", _READERS,
        "UNIT", "A unit of power or energy, such as kW or Wh. Default: from the file, else MW.")
    generation_read: tuple[str, ...] = _option((), "When a file is misread",
        _READERS, "KEY=VALUE", "The same as --load-read, for the generation.")
    generation_unit: str | None = _option(None, "When a file is misread",
        _READERS, "UNIT", "The same as --load-unit, for the generation.")
    hedges_read: tuple[str, ...] = _option((), "When a file is misread", _READERS,
        "KEY=VALUE", "The same for the hedges: where=area=DE, ignore=COLUMN or means=WORD=sell.")

    output: str | None = _output(None, _ALL, "FILE",
        "Write the table as .csv, .parquet or .json; for fit, the model. "
        "{origin} in a name becomes the origin's date.")
    format: str = _output("table", "inspect " + _TABULATORS, "FORMAT",
        "What standard output gets: table, csv or json.", choices=("table", "csv", "json"))
    plot: str | None = _output(None, _TABULATORS, "FILE", "Draw a chart: .png, .svg or .pdf.")
    report: str | None = _output(None, _TABULATORS, "FILE", "Write a self-contained .html page.")
    save_draws: str | None = _output(None, "interval", "FILE",
        "Write the joint draws: .csv, .parquet or .json.")
    jobs: int | None = _output(None, _MODELLERS, "N",
        "Processes. Default: every core, once the work is worth it.", between=(1, 1024))
    cluster: str | None = _output(None, _MODELLERS, "ADDRESS",
        "Run on the Dask scheduler at this address.")
    quiet: bool = _output(False, _ALL, "",
        "No summary, notes or progress. Warnings and errors remain.")
    debug: bool = _output(False, _ALL, "", "Show the traceback of an error.")

    # These two are no flags.
    site: tuple[SiteTable, ...] = ()
    config_files: tuple[tuple[str, str], ...] = ()
    """Each option and file that the config names, also where this run does not use it."""

    @property
    def methods(self) -> tuple[str, ...]:
        return self.method or ("adaptive",)

    @property
    def limits(self) -> tuple[float, ...]:
        return tuple(limit for limit in (self.floor, self.cap) if limit is not None)
# fmt: on


OPTIONS: dict[str, Option] = {
    each.name: each.metadata["option"] for each in fields(Settings) if each.metadata
}

COMMAND_DEFAULTS: dict[str, dict[str, Any]] = {
    "simulate": {
        "method": ("qtl", "clt", "adj", "adaptive"),
        "estimator": ("lasso", "ols", "lad"),
        "level": (60.0, 80.0, 90.0, 95.0),
        "penalty_rule": "1se",
    }
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def default_of(name: str, command: str) -> Any:
    return COMMAND_DEFAULTS.get(command, {}).get(name, getattr(Settings, name))
