"""One typed, frozen description of a run. Flags, config keys and keyword arguments are its fields.

After changing one, run `python scripts/options_page.py`. This module imports nothing heavy, so that
`--help` stays quick.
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
class MarketRules:
    """What holds in the market, both for reading its prices and for fitting them."""

    holidays: str | None = _model(None, _READERS, "COUNTRY",
        "The country of the public holidays: DE, or DE-BY for a region.")
    floor: float | None = _model(None, _FITTERS, "VALUE",
        "The lowest price that the market allows. Default: 0 if no price was ever negative.")
    cap: float | None = _model(None, _FITTERS, "VALUE", "The highest price that the market allows.")

    @property
    def limits(self) -> tuple[float, ...]:
        return tuple(limit for limit in (self.floor, self.cap) if limit is not None)


@dataclass(frozen=True)
class InputSettings(MarketRules):
    """Which files are read, and how."""

    prices: tuple[str, ...] = _data((), _READERS, "FILE",
        "The price files, folders or quoted patterns. They are read as one series. Write - for "
        "standard input.")
    weather: tuple[str, ...] = _data((), _ALL, "FILE",
        "Past weather, or other series that soon return to normal. Repeatable.")
    future_weather: tuple[str, ...] = _data((), "inspect interval", "FILE",
        "Weather that is known in advance. Normal weather is assumed after its end.")
    model: str | None = _data(None, "interval", "FILE",
        "Forecast from a model that fit saved, in place of PRICES.")
    column: tuple[str, ...] = _data((), _READERS, "NAME",
        "The column that holds the prices. Repeat it for several series.")
    all_columns: bool = _data(False, _READERS, "",
        "Treat every column of numbers as a series of its own.")
    series_by: str | None = _data(None, _READERS, "COLUMN",
        "Make one series for each value in this column, such as each zone.")
    where: tuple[str, ...] = _data((), _READERS, "COLUMN=VALUE",
        "Read only the rows that have this value. Repeatable.")
    tz: str | None = _data(None, _READERS, "ZONE",
        "The local clock, such as Europe/Berlin. Default: that of the file, or else UTC.")
    as_of: str | None = _data(None, "fit interval", "TIME",
        "Start the forecast at this time, and use only earlier data. Default: just after the last "
        "price.")
    max_age: str | None = _data(None, "inspect fit interval", "SPAN",
        "Stop with exit code 3 if the last price or quote is older than this.")

    forwards: tuple[str, ...] = _market((), _READERS, "FILE",
        "Forward quotes, of one day or of many. Repeatable.")
    quote: tuple[str, ...] = _market((), "inspect fit interval", "CONTRACT=PRICE",
        "One quote of today, such as 2027-Q1=92.5. Repeatable.")
    drivers: tuple[str, ...] = _market((), _READERS, "FILE",
        "Series whose moves last, such as gas or carbon prices. Repeatable.")
    future_drivers: tuple[str, ...] = _market((), "inspect interval", "FILE",
        "A scenario for some or all of the drivers. It is taken as certain.")

    profile: str | None = _position(None,
        "Planned volumes: a curve, or a table by month, quarter or year.")
    load: tuple[str, ...] = _option((), "Position", _READERS, "FILE",
        "Meter readings of your consumption. Repeatable.")
    hedges: tuple[str, ...] = _position((),
        "The contracts that you have bought or sold. Repeatable.")
    fee: float | None = _option(None, "Position", _FITTERS, "VALUE",
        "What you pay on each unit of load beside the spot price.")
    generation: tuple[str, ...] = _option((), "Position", _READERS, "FILE",
        "Meter readings of a plant whose output you own or buy. Repeatable.")
    ppa_price: float | None = _option(None, "Position", _FITTERS, "VALUE",
        "What you pay for each unit of that output.")

    realised_weather: bool = _backtest(False, "",
        "Let each forecast see the weather that followed, which no real forecast can.")

    file_tz: str | None = _layout(None, "ZONE",
        "The time zone in which the file's times are written, whatever its header says.")
    time_column: tuple[str, ...] = _layout((), "NAME",
        "The column that holds the times. Repeat it if the date and the hour have a column each.")
    date_order: str | None = _layout(None, "dmy|mdy|ymd",
        "The order of day, month and year in a date.")
    stamps: str | None = _layout(None, "start|end",
        "Whether a time marks the start or the end of its step.")
    step: str | None = _layout(None, "SPAN", "The time from one value to the next, such as 15min.")
    decimal: str | None = _layout(None, "MARK", "The decimal mark, which is a point or a comma.")
    delimiter: str | None = _layout(None, "MARK", "The character that separates the columns.")
    encoding: str | None = _layout(None, "NAME",
        "The encoding of the text, such as utf-8 or cp1250.")
    header_line: int | None = _layout(None, "N",
        "The number of the line that names the columns.", between=(0, 10_000))
    missing: tuple[str, ...] = _layout((), "TEXT",
        "A text or number that marks a missing value. Repeatable.")
    portal: str | None = _layout(None, "NAME",
        "The portal that the file comes from, or none to apply no portal's rules.")
    weather_read: tuple[str, ...] = _option((), "When a file is misread", _ALL, "KEY=VALUE",
        "One of the options above, for the weather files: file-tz=UTC or column=temp. Repeatable.")
    drivers_read: tuple[str, ...] = _option((), "When a file is misread", _READERS, "KEY=VALUE",
        "The same as --weather-read, for the drivers.")
    forwards_read: tuple[str, ...] = _option((), "When a file is misread", _READERS, "KEY=VALUE",
        "The same as --weather-read, for the quotes.")
    profile_read: tuple[str, ...] = _option((), "When a file is misread", _READERS, "KEY=VALUE",
        "The same as --weather-read, for the profile.")
    profile_unit: str | None = _option(None, "When a file is misread", _READERS, "UNIT",
        "The unit of the profile, such as kW or MWh. Default: that of its header, or else MW for "
        "a curve and MWh for a table of periods.")
    load_read: tuple[str, ...] = _option((), "When a file is misread", _READERS, "KEY=VALUE",
        "The same as --weather-read, for the load. scale=0.3 takes 30% of it.")
    load_unit: str | None = _option(None, "When a file is misread", _READERS, "UNIT",
        "The unit of the load, such as kW or kWh. Default: that of the file, or else MW.")
    generation_read: tuple[str, ...] = _option((), "When a file is misread",
        _READERS, "KEY=VALUE", "The same as --load-read, for the generation.")
    generation_unit: str | None = _option(None, "When a file is misread",
        _READERS, "UNIT", "The same as --load-unit, for the generation.")
    hedges_read: tuple[str, ...] = _option((), "When a file is misread", _READERS, "KEY=VALUE",
        "The same as --weather-read, for the hedges. It also takes ignore=COLUMN and "
        "means=WORD=sell.")


@dataclass(frozen=True)
class FitSettings(MarketRules):
    """Which methods are fitted, and how."""

    method: tuple[str, ...] = _model((), _MODELLERS, "LIST",
        "The methods to use: adaptive (the default), adj, qtl, clt, rbs, ets, nar, arx or naive.")
    history: str | None = _model(None, _FITTERS, "SPAN",
        "How much of the past to fit on, such as 365d. Default: the method chooses.")
    estimator: tuple[str, ...] = _model(("lasso",), _MODELLERS, "LIST",
        "How adj, qtl and clt fit their regression: lasso, ols, lad or lq.",
        choices=("lasso", "ols", "lad", "lq"))
    power: float = _model(1.5, _MODELLERS, "Q",
        "The power of the errors that lq minimises. 1 gives lad, and 2 gives ols.", between=(1, 2))
    covariates: str = _model("all", _FITTERS, "SET",
        "What may explain the price: none, calendar, summed (the calendar, and each kind of "
        "weather summed over its stations) or all.", choices=("none", "calendar", "summed", "all"))
    decay: float = _model(1.0, _FITTERS, "FACTOR",
        "adj, qtl and clt multiply a past price's weight by this factor for each --decay-per of "
        "its age.", between=(0.01, 1))
    nar_decay: float = _model(0.95, _FITTERS, "FACTOR",
        "The same as --decay, for nar.", between=(0.01, 1))
    decay_per: str = _model("1d", _FITTERS, "SPAN", "The unit of age for --decay and --nar-decay.")
    penalty_rule: str = _model("min", _MODELLERS, "min|1se",
        "How adj, qtl and clt choose the LASSO penalty. min takes the lowest cross-validated "
        "loss, and 1se the largest penalty within one standard error of that.",
        choices=("min", "1se"))
    folds: int = _model(10, _MODELLERS, "N",
        "The number of blocks of time in that cross-validation.", between=(2, 100))

    @property
    def methods(self) -> tuple[str, ...]:
        return self.method or ("adaptive",)


@dataclass(frozen=True)
class Question:
    """Which windows are forecast, and what is said of each."""

    horizon: tuple[str, ...] = _window((), _TABULATORS, "LIST",
        "How far to look ahead from now, such as 36h,10d,4w. Default: 1w..17w, which is each of 1 "
        "to 17 weeks.")
    period: tuple[str, ...] = _window((), _FORECASTERS, "LIST",
        "Delivery periods, such as 2027-01, 2027-Q1, Cal-27, M+1 (next month) or W+1..W+17.")
    hours: tuple[str, ...] = _window((), _FORECASTERS, "HOURS",
        "The hours that count: base, peak, offpeak, a market's own peak such as peak-pjm, or your "
        'own, such as "Mon-Sat 06-22". Repeatable.')
    by: str | None = _window(None, _FORECASTERS, "hour",
        "Give a row for each hour of the day.", choices=("hour",))
    level: tuple[float, ...] = _window((80.0, 90.0), _TABULATORS, "LIST",
        "How often the interval should hold, in per cent.", between=(1, 99.9))
    statistic: str = _window("mean", _FORECASTERS, "mean|sum",
        "With a volume, mean is the cost per MWh and sum is the whole cost.",
        choices=("mean", "sum"))
    simultaneous: bool = _window(False, _FORECASTERS, "",
        "Widen the intervals so that they hold for all rows together.")
    above: float | None = _window(None, _FORECASTERS, "VALUE",
        "Also give the chance of exceeding this value, such as a budget.")
    explain: bool = _window(False, "interval", "",
        "Show how level, season, weather, quotes and drivers add up to the forecast.")
    since: str | None = _window(None, "interval", "SPAN|DATE",
        "Say what has changed since an earlier forecast, such as 1w ago.")

    draws: int = _model(4000, _TABULATORS, "N",
        "The number of simulated futures behind each interval.", between=(200, 100_000))
    seed: int = _model(1, _MODELLERS, "N", "The seed of all random draws.", between=(0, 2**32 - 1))


@dataclass(frozen=True)
class BacktestSettings:
    """The origins of a backtest, and the scores that it must reach."""

    start: str | None = _backtest(None, "TIME",
        "When the first forecast is made. Default: the first Monday with enough history.")
    end: str | None = _backtest(None, "TIME",
        "When the last forecast is made. Default: as late as an outcome is known.")
    every: str = _backtest("1w", "SPAN", "The time from one forecast to the next.")
    summary: str | None = _backtest(None, "FILE", "Write the scores as .csv, .parquet or .json.")
    forecasts: tuple[str, ...] = _backtest((), "FILE",
        "Score the tables that earlier runs of interval wrote. It takes several files.")
    min_coverage: float | None = _backtest(None, "PERCENT",
        "Exit with 1 if a method's highest level held less often than this, over all horizons.",
        between=(1, 100))
    max_shortfall: float | None = _backtest(None, "POINTS",
        "Exit with 1 if, at any horizon and level, the coverage is this many points too low.",
        between=(0, 100))
    max_winkler: float | None = _backtest(None, "VALUE",
        "Exit with 1 if a method's mean Winkler loss is higher than this.")


@dataclass(frozen=True)
class ExperimentSettings:
    """The set-up of the paper's simulation."""

    scenario: tuple[str, ...] = _experiment(("low", "high"), "LIST",
        "low has 8,736 hours and 319 covariates, and high has 336 hours and 487.",
        choices=("low", "high"))
    errors: tuple[str, ...] = _experiment(("short", "long", "nonlinear"), "LIST",
        "The errors have short memory, long memory or are nonlinear.",
        choices=("short", "long", "nonlinear"))
    sparsity: tuple[int, ...] = _experiment((50,), "LIST",
        "The share of the coefficients that are zero, in per cent.", between=(0, 100))
    trials: int = _experiment(1000, "N",
        "How often the experiment is repeated.", between=(1, 1_000_000))
    n: int | None = _experiment(None, "N",
        "The hours of history, in place of the scenario's number.", between=(48, 200_000))
    p: int | None = _experiment(None, "N",
        "The number of covariates, in place of the scenario's.", between=(2, 2000))
    tail_index: float = _experiment(1.5, "ALPHA",
        "The tail index of the stable noise. 2 makes it Gaussian.", between=(1.01, 2))
    noise_scale: float = _experiment(54.1, "SIGMA",
        "The scale of the stable noise.", between=(1e-9, 1e9))
    memory: float = _experiment(-0.8, "GAMMA",
        "Errors with long memory give the shock of j steps ago the weight (j+1)^GAMMA.",
        between=(-10, -0.5))
    autocorrelation: float = _experiment(0.6, "PHI",
        "The autoregressive coefficient of the short and nonlinear errors.", between=(-0.69, 0.99))
    coefficients: str = _experiment("uniform", "LAW",
        "The distribution of the true coefficients: uniform or cauchy.",
        choices=("uniform", "cauchy"))
    save_data: str | None = _experiment(None, "FILE",
        "Write the first trial's prices and weather to this folder.")


@dataclass(frozen=True)
class OutputSettings:
    """Where the results go, and where the work is done."""

    output: str | None = _output(None, _ALL, "FILE",
        "Write the table as .csv, .parquet or .json. fit writes the model. {origin} in a name "
        "becomes the forecast's date.")
    format: str = _output("table", "inspect " + _TABULATORS, "FORMAT",
        "What is printed: table, csv or json.", choices=("table", "csv", "json"))
    plot: str | None = _output(None, _TABULATORS, "FILE", "Draw a chart as .png, .svg or .pdf.")
    report: str | None = _output(None, _TABULATORS, "FILE", "Write a report as one .html file.")
    save_draws: str | None = _output(None, "interval", "FILE",
        "Write the simulated futures as .csv, .parquet or .json.")
    jobs: int | None = _output(None, _MODELLERS, "N",
        "The number of processes. Default: one for each core, if the work is long enough.",
        between=(1, 1024))
    cluster: str | None = _output(None, _MODELLERS, "ADDRESS",
        "Run on the Dask scheduler at this address.")
    quiet: bool = _output(False, _ALL, "",
        "Print only warnings and errors, and the table if no file gets it.")
    debug: bool = _output(False, _ALL, "", "Show the Python traceback of an error.")


@dataclass(frozen=True)
class Settings(
    OutputSettings, ExperimentSettings, BacktestSettings, Question, FitSettings, InputSettings
):
    """A whole run. A function asks only for the part that it needs, or for single values."""

    # These two are no flags.
    site: tuple[SiteTable, ...] = ()
    config_files: tuple[tuple[str, str], ...] = ()
    """Each option and file that the config names, also where this run does not use it."""
# fmt: on


_GROUPS = ("Data", "What to forecast", "Market", "Position", "Method", "Backtest", "Experiment")
_GROUPS_LAST = ("When a file is misread", "Output and running")
_DECLARED = {each.name: each.metadata["option"] for each in fields(Settings) if each.metadata}
OPTIONS: dict[str, Option] = dict(
    sorted(_DECLARED.items(), key=lambda entry: (*_GROUPS, *_GROUPS_LAST).index(entry[1].group))
)
"""In the order in which the help and the manual list them."""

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


def default_in_words(name: str, command: str) -> str:
    """The sentence that ends an option's help, where it has a default to state."""
    default = default_of(name, command)
    items = default if isinstance(default, tuple) else (default,)
    texts = [f"{item:g}" if isinstance(item, float) else str(item) for item in items]
    return f" Default: {','.join(texts)}." if default else ""
