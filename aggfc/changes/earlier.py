"""The same deliveries, forecast from an earlier origin out of the same files."""

import numpy as np

from aggfc.changes.causes import CAUSES, Outlook, split_changes
from aggfc.changes.news import as_known_earlier
from aggfc.core import clock
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, YEAR, Span
from aggfc.errors import UsageError
from aggfc.pipeline.batch import (
    SiteForecast,
    Task,
    forecast_books,
    interval_task,
    open_books,
)
from aggfc.pipeline.checks import parse_since
from aggfc.pipeline.forecast import Columns, Forecast
from aggfc.pipeline.job import MarketJob
from aggfc.position.book import open_book
from aggfc.workers.record import Record

_PREVIOUS = {"previous": "expected", "previous_lower": "lower", "previous_upper": "upper"}
_LONGEST = 2 * YEAR + 2 * DAY


def since_task(market: MarketJob, task: Task, record: Record) -> list[SiteForecast]:
    """Today's forecasts with the causes of their change, and then the earlier forecasts.

    Where the earlier one cannot be made, today's still stands, and a warning says why.
    """
    earlier_task = task._replace(origin=earlier_origin(market, task.origin))
    if not (found := interval_task(market, task, record)):
        return []
    # The earlier run's own doubts were said at the time, and would now only confuse.
    aside, earlier = Record.of(market.settings), as_known_earlier(market, task.origin)
    books, earlier_books = open_books(market, task, Record.of(market.settings)), []
    held_back = {site.name: site for site in earlier.sites}
    for site, book in books:
        with aside.about(market.subjects(task.column, [site]), task.method):
            own, context = held_back[site.name], earlier.context_at(earlier_task.origin)
            opened = open_book(own.inputs.position, own.settings, context, book.windows.members)
            earlier_books.append((own, opened))
    before, changes = forecast_books(earlier, earlier_task, earlier_books, aside), {}
    if before:
        with aside.about(market.subjects(task.column), task.method):
            then = Outlook.of(earlier, earlier_task, earlier_books)
            changes = split_changes(then, Outlook.of(market, task, books))
    previous = {each.site: each.forecast.rows["expected"] for each in before}
    for each in found:
        rows, parts = each.forecast.rows, changes.get(each.site)
        for cause in CAUSES:
            by_row = np.repeat(parts[cause], len(market.settings.level)) if parts else np.nan
            rows[f"change_{cause}"] = np.full(len(rows["level"]), by_row)
        explained = sum(rows[f"change_{cause}"] for cause in CAUSES)
        rows["change_prices"] = rows["expected"] - previous.get(each.site, np.nan) - explained
        rows["since"] = np.full(len(rows["level"]), earlier_task.origin)
    _review(market, task, earlier_task.origin, aside, record)
    return found + [each._replace(is_earlier=True) for each in before]


def earlier_origin(market: MarketJob, origin: int) -> int:
    """The instant that `--since` names, moved on to the start of a step as `--as-of` is."""
    timeline = market.inputs.prices.timeline
    since, zone = parse_since(market.settings.since or ""), timeline.zone
    if isinstance(since, Span):
        instant = clock.shift(origin, since, zone, -1)
    else:
        instant = clock.instant_of(since, zone)
    earlier = timeline.instant(timeline.position(instant))
    if earlier >= origin:
        raise UsageError(
            f"--since {market.settings.since} is not before the origin, "
            f"{clock.show(origin, zone)}. Give an earlier date, or a longer span such as 1w."
        )
    if origin - earlier > _LONGEST:
        raise UsageError(
            f"--since {market.settings.since} lies more than 2 years before the origin. "
            "To see how forecasts fared over the years, use aggfc backtest."
        )
    return earlier


def with_previous(forecasts: list[Forecast], earlier: list[Forecast]) -> list[Forecast]:
    """Today's forecasts, with the expected value and the bounds of the earlier ones beside them."""

    def key(rows: Columns) -> tuple[str, ...]:
        return tuple(rows[name][0] for name in ("site", "series", "method") if name in rows)

    by_key = {key(each.rows): each.rows for each in earlier}
    for rows, *_ in forecasts:
        unknown = np.full(len(rows["level"]), np.nan)
        then = by_key.get(key(rows), {})
        rows |= {name: then.get(source, unknown) for name, source in _PREVIOUS.items()}
        if rows["statistic"][0] == "mean":
            # A total's cost per unit also moves when its dear sites grow against its cheap ones.
            parts = sum(rows[f"change_{cause}"] for cause in (*CAUSES, "prices"))
            mix = rows["expected"] - rows["previous"] - parts
            mix[np.abs(mix) < 1e-9 * np.abs(rows["expected"])] = 0
            rows["change_volume"] = rows["change_volume"] + mix
    return forecasts


def _review(market: MarketJob, task: Task, earlier: int, aside: Record, record: Record) -> None:
    data = market.inputs
    for subject, _, _, error in aside.failures:
        with record.about([subject]):
            when = clock.show(earlier, data.prices.timeline.zone)
            warn(f"there is no comparison with {when}, because that forecast fails: {error}")
    with record.about(market.subjects(task.column)):
        if data.forwards and data.forwards.undated:
            note("Quotes without a date have no history, so --since counts them as unchanged.")
    for site in market.sites:
        with record.about(market.subjects(task.column, [site])):
            if any(np.isinf(hedge.traded) for hedge in site.inputs.position.hedges):
                note('Hedges without a date in a column "traded" count as unchanged for --since.')
