"""Quotes as they were read: in words, and as a table that reads back the same."""

import numpy as np
import pandas as pd

from aggfc.core.spans import counted, some
from aggfc.forwards.quotes import Forwards, Quotes
from aggfc.reading.deliveries.grammar.names import Contract, is_relative, parse_contract, read_name
from aggfc.reading.deliveries.grammar.periods import to_date


def describe_quotes(forwards: Forwards) -> dict[str, str]:
    facts, dated = dict(forwards.facts), forwards.dated
    if len(dated):
        days = np.unique(dated.quoted)
        span = f"{to_date(days[0])} to {to_date(days[-1])}" if len(days) > 1 else to_date(days[0])
        hours = " and ".join(np.unique(dated.hours))
        facts["Quotes"] = f"{len(dated):,} for {hours}, on {counted(len(days), 'day')}: {span}"
        facts["Newest"] = dated[dated.quoted == days[-1]].listed(12)
    if forwards.undated:
        named = [f"{read_name(name).plain} at {price:.6g}" for name, price in forwards.undated]
        facts["Of the origin's day"] = some(named, 12)
    return facts


def quotes_table(forwards: Forwards) -> pd.DataFrame:
    """`end` is exclusive. `M+1` without a date has no days yet."""
    dated = forwards.dated
    table = pd.DataFrame(
        {
            "quoted": _dates(dated.quoted),
            "contract": _names(dated),
            "hours": dated.hours.astype(object),
            "start": _dates(dated.start),
            "end": _dates(dated.end),
            "price": dated.price,
        }
    )
    for name, price in forwards.undated:
        first, end, hours, _ = parse_contract(name, to_date(0))
        days = (None, None) if is_relative(name) else (str(first), str(end))
        table.loc[len(table)] = [None, read_name(name).plain.partition(":")[0], hours, *days, price]
    return table


def _dates(days: np.ndarray) -> np.ndarray:
    return np.datetime_as_string(days.astype("datetime64[D]")).astype(object)


def _names(quotes: Quotes) -> np.ndarray:
    periods, which = np.unique([quotes.start, quotes.end], axis=1, return_inverse=True)
    names = [str(Contract(to_date(start), to_date(end))) for start, end in periods.T]
    return np.array(names, object)[which.ravel()]
