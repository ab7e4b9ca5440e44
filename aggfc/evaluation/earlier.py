"""Score the tables of earlier `interval` runs against the prices that have arrived since."""

import glob
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from aggfc.core.arrays import FloatArray
from aggfc.core.messages import note, warn
from aggfc.core.spans import counted, listed
from aggfc.errors import DataError
from aggfc.evaluation.scores import realised, scored
from aggfc.pipeline.forecast import Columns
from aggfc.pipeline.inputs import Inputs
from aggfc.pipeline.job import Job, Site
from aggfc.pipeline.tables import (
    INTERVAL_COLUMNS,
    SCORE_COLUMNS,
    TIME_COLUMNS,
    instants,
    to_table,
    window_keys,
)
from aggfc.position.book import OriginContext, Position, open_book
from aggfc.settings.options import Question
from aggfc.settings.sites import TOTAL
from aggfc.sites import money
from aggfc.sites.total import added_up, stand_in
from aggfc.windows.build import Window
from aggfc.windows.hours import Calendar
from aggfc.windows.periods import Stretch

_TEXT = ("series", "method", "horizon", "statistic", "period", "hours", "zone", "scenario", "site")
_NUMBERS = ["steps", "level", "point", "lower", "upper"]
_OPTIONAL_NUMBERS = (
    "expected",
    "forward",
    "hedged_share",
    "open_volume",
    "fixed_cost",
    "capture_rate",
)
_SHARE_SLACK = 0.25
"""The cost of a hedged share follows the expected volume, which is forecast again for the score,
without the weather. So it may differ by this share before the hedges count as other ones."""


def score_earlier(job: Job) -> pd.DataFrame:
    paths = [path for each in job.settings.forecasts for path in saved_tables(each)]
    table = _join([_read(path) for path in paths])
    if "scenario" in table and (labels := [text for text in table.scenario.dropna() if text]):
        warn(
            "these forecasts assumed a scenario, so their scores also judge whether it came true: "
            f"{listed(labels, 2)}."
        )
    if ("site" in table) != bool(job.settings.site) or table.get("site", table.level).hasnans:
        raise DataError(
            "forecasts made for sites must be scored with their config, and apart from the others. "
            "Give the same --config as for interval, and only the tables that it wrote."
        )
    parts, changed = [], 0
    for site in job.sites:
        rows = _as_if_alone(table, site) if site.name else table
        _check_position(rows, site.inputs.position)
        names = _match_series(list(rows.series.unique()), site.inputs.prices.names)
        for key, group in rows.groupby(["origin", "series", *(["zone"] if "zone" in rows else [])]):
            found, count = _score(group, site.inputs, names[key[1]], site.settings.holidays)
            parts.append(money.converted(found, site, table.statistic.iloc[0]))
            changed += count
    if changed:
        warn(
            f"{counted(changed, 'row')} had other hedges than those given, and cannot be scored. "
            'A column "traded" in the hedges would tell which were held at each origin.'
        )
    outcomes = pd.concat(pd.DataFrame(part).set_index("row") for part in parts)
    table = table.join(outcomes) if not job.settings.site else _with_totals(table.join(outcomes))
    rows = table.sort_values(["origin", *([] if job.settings.site else ["series"])], kind="stable")
    columns = {name: rows[name].to_numpy() for name in rows}
    result = to_table([scored(columns, columns["actual"])], job.zone)
    if result.empty:
        raise DataError("none of these forecasts can be scored yet. Wait for later prices.")
    if waiting := len(table) - len(result) - changed:
        note(
            f"{counted(waiting, 'row')} cannot be scored, as the prices are not yet known or "
            "mostly missing."
        )
    return result


def _as_if_alone(table: pd.DataFrame, site: Site) -> pd.DataFrame:
    """A site's rows in its own money, without the columns that only other sites have filled."""
    rows, position = table[table.site == site.name], site.inputs.position
    used = {"volume_lower": position.is_uncertain, "fixed_cost": position.hedges}
    used |= {"generation": position.generation, "fee_cost": position.fee is not None}
    used |= {"ppa_cost": position.ppa_price is not None}
    idle = [
        n
        for n in used
        if n in rows and not used[n] and np.allclose(rows[n], stand_in(n, dict(rows)))
    ]
    back = site._replace(money=1 / site.money, energy=1 / site.energy)
    return pd.DataFrame(
        money.converted(dict(rows.drop(columns=idle)), back, table.statistic.iloc[0])
    )


def _with_totals(table: pd.DataFrame) -> pd.DataFrame:
    """A total's outcome is that of the sites above it, which were written in the same run."""
    if "actual_volume" in table:
        table["actual_volume"] = table.actual_volume.fillna(
            table.volume.where(table.actual.notna())
        )
    run = (table.site.shift() == TOTAL) & (table.site != TOTAL)
    keys = [run.cumsum(), *(table[name] for name in ("method", *window_keys(table), "level"))]
    for _, rows in table.groupby(keys):
        is_total = rows.site == TOTAL
        if is_total.any():
            sites = [
                {n: cells.to_numpy()[[at]] for n, cells in rows.items()}
                for at in np.flatnonzero(~is_total)
            ]
            total = added_up(sites, table.statistic.iloc[0])
            for name in {"actual", "actual_volume"} & total.keys():
                table.loc[rows.index[is_total], name] = total[name]
    return table


def _check_position(table: pd.DataFrame, position: Position) -> None:
    for column, given in (
        ("volume", position.has_volumes),
        ("volume_lower", position.is_uncertain),
    ):
        if (column in table) != given or table.get(column, table.level).hasnans:
            raise DataError(
                "forecasts made with a --profile or a --load must be scored with it, and apart "
                "from the others."
            )
    if "fixed_cost" in table and not position.hedges:
        raise DataError("forecasts made with --hedges must be scored with them.")
    for column, option, value in (
        ("generation", "--generation", position.generation),
        ("fee_cost", "--fee", position.fee),
        ("ppa_cost", "--ppa-price", position.ppa_price),
    ):
        if (column in table and table[column].notna().any()) != (value is not None):
            raise DataError(
                f"{option} differs between these forecasts and this backtest. Give it here if "
                "they were made with it, and leave it out if they were not."
            )


def saved_tables(pattern: str) -> list[Path]:
    if Path(pattern).is_dir():
        found = [p for p in Path(pattern).iterdir() if p.suffix in (".csv", ".parquet", ".json")]
    else:
        found = [Path(pattern)] if Path(pattern).exists() else list(map(Path, glob.glob(pattern)))
    if not found:
        raise DataError(f"--forecasts {pattern} matches no table. Check the name.")
    return sorted(found)


def _read(path: Path) -> pd.DataFrame:
    text = dict.fromkeys(_TEXT, str)
    try:
        if path.suffix == ".parquet":
            table = pd.read_parquet(path)
        elif path.suffix == ".json":
            table = pd.DataFrame(json.loads(path.read_bytes()))
        else:
            # Before pandas 3.1, its own parser can miss the last digit.
            exact = dict.fromkeys(("point", "lower", "upper", "volume", "probability"), float)
            table = pd.read_csv(path, dtype=text, na_filter=False, converters=exact)
            table["series"] = table["series"].str.replace(r"^'(?=[=+\-@\s])", "", regex=True)
        table = table[INTERVAL_COLUMNS].join(table.drop(columns=INTERVAL_COLUMNS))
        for name in TIME_COLUMNS:
            table[name] = instants(pd.to_datetime(table[name], utc=True, format="ISO8601"))
        # CSV leaves the cells empty where a method has no such figure.
        for name in table.columns.intersection([*_NUMBERS, *_OPTIONAL_NUMBERS]):
            table[name] = pd.to_numeric(table[name])
        if table[_NUMBERS].isna().any(axis=None) or not table.level.between(1, 99.9).all():
            raise ValueError("a bound or level is missing")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise DataError(
            f"{path} is not a table written by aggfc interval ({error}). "
            "Leave it out of --forecasts."
        ) from None
    of_since = table.filter(regex="^(since|previous|change_)").columns
    return table.drop(columns=[*SCORE_COLUMNS, "actual_volume", *of_since], errors="ignore")


def _join(tables: list[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(tables, ignore_index=True)
    table = table.fillna({"hours": "base", "zone": "UTC", "period": "", "simultaneous": False})
    if table.statistic.nunique() > 1 or table.get("simultaneous", table.statistic).nunique() > 1:
        raise DataError(
            "the forecasts differ in --statistic or --simultaneous. Score each kind on its own."
        )
    keys = [
        "site" if "site" in table else "series",
        "method",
        "origin",
        *window_keys(table),
        "level",
    ]
    table = table.drop_duplicates([*keys, "lower", "upper"])
    if (twice := table.duplicated(keys)).any():
        row = table[twice].iloc[0]
        raise DataError(
            f"two of the forecasts give different {row.horizon} intervals from "
            f"{pd.Timestamp(row.origin, unit='s'):%Y-%m-%d %H:%M} UTC. Leave one file out."
        )
    return table


def _match_series(forecast: list[str], available: tuple[str, ...]) -> dict[str, int]:
    if len(forecast) == len(available) == 1 and forecast[0] != available[0]:
        warn(f'the forecasts are for "{forecast[0]}", and are scored against "{available[0]}".')
        return {forecast[0]: 0}
    for name in forecast:
        if name not in available:
            raise DataError(
                f'the prices lack the series "{name}". Add it with --column or --series-by.'
            )
    return {name: available.index(name) for name in forecast}


def _score(
    rows: pd.DataFrame, inputs: Inputs, column: int, holidays: str | None
) -> tuple[Columns, int]:
    """The outcome for each `row` of the table, and how many rows were made with other hedges."""
    series, first = inputs.prices.column(column), rows.iloc[0]
    timeline = series.timeline.starting_at(series.timeline.position(int(first.origin)))
    timeline = replace(timeline, zone=first.get("zone", timeline.zone))
    hours = rows.get("hours", ["base"] * len(rows))
    asked = [
        Window(Stretch(f"{start}/{end}", "", start, end), label)
        for start, end, label in zip(rows.start, rows.end, hours, strict=True)
    ]
    position = replace(inputs.position, live=False)
    context = OriginContext(timeline, Calendar(holidays, series.source.has_zone), is_backtest=True)
    book = open_book(
        position, Question(statistic=first.statistic), context, list(dict.fromkeys(asked))
    )
    windows = book.windows
    places = {(w.stretch.label, w.hours): place for place, w in enumerate(windows.members)}

    def by_row(values: FloatArray) -> FloatArray:
        return np.append(values, np.nan)[
            [places.get((w.stretch.label, w.hours), -1) for w in asked]
        ]

    found = realised(series, book, position, first.statistic)
    found, total = {name: by_row(values) for name, values in found.items()}, by_row(windows.totals)
    if (
        position.profile
        and not position.load
        and (abs(total - rows.volume) > 1e-6 * abs(total)).any()
    ):
        raise DataError("these forecasts were made with other volumes. Give the same --profile.")
    if (
        not position.has_volumes
        and first.statistic == "sum"
        and (abs(total - rows.steps) > 0).any()
    ):
        raise DataError(
            "these sums were forecast on another step than the prices have. Give the same --step."
        )
    fixed = by_row(book.contracted("hedge")[1])
    has_shares = any(leg.kind == "hedge" and leg.flow in book.loads for leg in book.legs)
    slack = _SHARE_SLACK if has_shares else 1e-9
    changed = abs(fixed - np.nan_to_num(rows.get("fixed_cost", 0))) > slack * abs(fixed)
    found["actual"] = np.where(changed, np.nan, found["actual"])
    return found | {"row": rows.index}, int(changed.sum())
