"""The keywords of each Python verb, for editors and type checkers.

scripts/options_page.py writes this file from `Settings`, so do not edit it. Each private class
holds the options of one set of verbs. None means that an option is not given.
"""

from collections.abc import Iterable, Mapping
from datetime import tzinfo
from typing import Any, TypedDict

import pandas as pd

from aggfc.api.arguments import Data, Delivery, File, Span, Time
from aggfc.pipeline.model import Model


class _InspectFitIntervalBacktestSimulate(TypedDict, total=False):
    config: File | None
    weather_read: str | Iterable[str] | None
    output: File | None
    quiet: bool | None
    debug: bool | None


class _InspectFitIntervalBacktest(TypedDict, total=False):
    site: Mapping[str, Mapping[str, Any]] | None
    column: str | Iterable[str] | None
    all_columns: bool | None
    series_by: str | None
    where: str | Iterable[str] | None
    tz: str | tzinfo | None
    forwards: Data | None
    drivers: Data | None
    profile: Data | None
    load: Data | None
    hedges: Data | None
    generation: Data | None
    holidays: str | None
    file_tz: str | tzinfo | None
    time_column: str | Iterable[str] | None
    date_order: str | None
    stamps: str | None
    step: Span | None
    decimal: str | None
    delimiter: str | None
    encoding: str | None
    header_line: int | None
    missing: str | float | Iterable[str | float] | None
    portal: str | None
    drivers_read: str | Iterable[str] | None
    forwards_read: str | Iterable[str] | None
    profile_read: str | Iterable[str] | None
    profile_unit: str | None
    load_read: str | Iterable[str] | None
    load_unit: str | None
    generation_read: str | Iterable[str] | None
    generation_unit: str | None
    hedges_read: str | Iterable[str] | None


class _InspectInterval(TypedDict, total=False):
    future_weather: Data | None
    future_drivers: Data | None


class _FitInterval(TypedDict, total=False):
    as_of: Time | None


class _InspectFitInterval(TypedDict, total=False):
    max_age: Span | None
    quote: str | Iterable[str] | Mapping[Any, Any] | pd.Series | None


class _IntervalBacktestSimulate(TypedDict, total=False):
    horizon: Span | Iterable[Span] | None
    level: str | float | Iterable[float] | None
    draws: int | None
    plot: File | None
    report: File | None


class _IntervalBacktest(TypedDict, total=False):
    period: Delivery | Iterable[Delivery] | None
    hours: str | Iterable[str] | None
    by: str | None
    statistic: str | None
    simultaneous: bool | None
    above: float | None


class _FitIntervalBacktest(TypedDict, total=False):
    fee: float | None
    ppa_price: float | None
    floor: float | None
    cap: float | None
    history: Span | None
    covariates: str | None
    decay: float | None
    nar_decay: float | None
    decay_per: Span | None


class _FitIntervalBacktestSimulate(TypedDict, total=False):
    method: str | Iterable[str] | None
    estimator: str | Iterable[str] | None
    power: float | None
    penalty_rule: str | None
    folds: int | None
    seed: int | None
    jobs: int | None
    cluster: str | None


class _InspectIntervalBacktestSimulate(TypedDict, total=False):
    format: str | None


class Inspect(
    _InspectFitIntervalBacktestSimulate,
    _InspectFitIntervalBacktest,
    _InspectInterval,
    _InspectFitInterval,
    _InspectIntervalBacktestSimulate,
    total=False,
):
    weather: Data | None


class Fit(
    _InspectFitIntervalBacktestSimulate,
    _InspectFitIntervalBacktest,
    _FitInterval,
    _InspectFitInterval,
    _FitIntervalBacktest,
    _FitIntervalBacktestSimulate,
    total=False,
):
    pass


class Interval(
    _InspectFitIntervalBacktestSimulate,
    _InspectFitIntervalBacktest,
    _InspectInterval,
    _FitInterval,
    _InspectFitInterval,
    _IntervalBacktestSimulate,
    _IntervalBacktest,
    _FitIntervalBacktest,
    _FitIntervalBacktestSimulate,
    _InspectIntervalBacktestSimulate,
    total=False,
):
    model: File | Model | None
    explain: bool | None
    since: Span | Time | None
    save_draws: File | None


class Backtest(
    _InspectFitIntervalBacktestSimulate,
    _InspectFitIntervalBacktest,
    _IntervalBacktestSimulate,
    _IntervalBacktest,
    _FitIntervalBacktest,
    _FitIntervalBacktestSimulate,
    _InspectIntervalBacktestSimulate,
    total=False,
):
    realised_weather: bool | None
    start: Time | None
    end: Time | None
    every: Span | None
    summary: File | None
    forecasts: File | Iterable[File] | None
    min_coverage: float | None
    max_shortfall: float | None
    max_winkler: float | None


class Simulate(
    _InspectFitIntervalBacktestSimulate,
    _IntervalBacktestSimulate,
    _FitIntervalBacktestSimulate,
    _InspectIntervalBacktestSimulate,
    total=False,
):
    scenario: str | Iterable[str] | None
    errors: str | Iterable[str] | None
    sparsity: str | int | Iterable[int] | None
    trials: int | None
    n: int | None
    p: int | None
    tail_index: float | None
    noise_scale: float | None
    memory: float | None
    autocorrelation: float | None
    coefficients: str | None
    save_data: File | None
