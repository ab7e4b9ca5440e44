"""Hedges as a view of tables of deliveries. A row that is in doubt is refused."""

import re
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from aggfc.core import clock, limits
from aggfc.core.arrays import FloatArray
from aggfc.core.messages import note, warn
from aggfc.core.spans import DAY, counted, listed
from aggfc.errors import DataError
from aggfc.position.blocks import Block, blocks_of, quarter_hours
from aggfc.position.hedges import Hedge
from aggfc.reading.deliveries import amounts, leftovers
from aggfc.reading.deliveries.columns import Kind
from aggfc.reading.deliveries.files import read_deliveries
from aggfc.reading.deliveries.grammar.headers import with_role
from aggfc.reading.deliveries.grammar.names import NO_POWER_BLOCK, is_relative
from aggfc.reading.deliveries.grammar.periods import to_date
from aggfc.reading.deliveries.grammar.words import having, values
from aggfc.reading.deliveries.table import Deliveries
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import quoted, quoted_list
from aggfc.reading.time.parsed import DateOrderError
from aggfc.reading.values.numbers import numbers_of
from aggfc.windows.hours import Calendar
from aggfc.windows.profile import in_unit_of_prices

HEDGES = Kind("hedges", ("price", "volume"), NO_POWER_BLOCK, limits.HEDGES, has_sides=True)
_MOST_LISTED = 200
_COLUMNS = ("start", "end", "hours", "mwh", "price", "traded", "side", "share", "contract", "place")


class HedgeBook(NamedTuple):
    hedges: tuple[Hedge, ...]
    facts: dict[str, str]
    """How the files were read, by topic."""


def read_hedges(
    given: Any, options: ReadOptions, price_unit: str, of_output: bool = False
) -> HedgeBook:
    """From a tuple of paths, or a pandas object. `of_output` says that they hedge generation."""
    tables = read_deliveries(given, HEDGES, options)
    books = [_book(found, price_unit, of_output) for found in tables]
    hedges = tuple(hedge for book in books for hedge in book.hedges)
    if not hedges:
        note("No hedges are listed, so all of the volume is open.")
    if moving := [hedge.block.name for hedge in hedges if is_relative(hedge.block.name)]:
        note(f"These hedges count from the origin, and move with it: {listed(moving)}.")
    sales = sum(map(_is_sale, hedges))
    facts = {"Contracts": f"{counted(len(hedges) - sales, 'purchase')}, {counted(sales, 'sale')}"}
    return HedgeBook(hedges, leftovers.joined(book.facts for book in books) | facts)


def hedges_table(
    hedges: tuple[Hedge, ...], origin: int, zone: str, calendar: Calendar, price_unit: str
) -> pd.DataFrame:
    """A row for each hedge as it was understood. `M+1` counts from the origin."""
    timeline, rows = quarter_hours(origin, zone), []
    for hedge in hedges:
        block = hedge.block
        first, stop, hours = block.steps(timeline, calendar)
        energy = np.nan if hedge.share else np.nansum(block.by_step(timeline, calendar))
        mwh = energy / in_unit_of_prices("MWh", price_unit)
        traded = str(to_date(int(hedge.traded))) if np.isfinite(hedge.traded) else None
        terms = hours, mwh, hedge.price, traded, "sell" if _is_sale(hedge) else "buy"
        named = 100 * hedge.share or np.nan, block.name.removesuffix(f":{hours}"), block.place
        rows.append((timeline.instant(first), timeline.instant(stop), *terms, *named))
    table = pd.DataFrame(rows, columns=_COLUMNS)
    for edge in ("start", "end"):
        table[edge] = clock.to_index(table[edge].to_numpy(np.int64)).tz_convert(
            clock.get_zone(timeline.zone)
        )
    return table


def describe_hedges(table: pd.DataFrame) -> dict[str, str]:
    """A sentence for each row of `hedges_table`, with its file and line."""
    facts: dict[str, str] = {}
    for row in table.head(_MOST_LISTED).itertuples():
        amount = f"{abs(row.mwh):,.7g} MWh" if np.isnan(row.share) else f"{abs(row.share):g}%"
        traded = f", traded on {row.traded}" if isinstance(row.traded, str) else ""
        text = f"{row.side} {amount} of {row.contract} {row.hours} at {row.price:g}{traded}"
        place = re.split(r"[/\\]", row.place)[-1]
        facts[f"Hedge {len(facts) + 1}"] = f"{text} ({place})"
    if len(table) > _MOST_LISTED:
        facts["More"] = f"{len(table) - _MOST_LISTED:,}, which inspect --hedges --output lists"
    return facts


def _is_sale(hedge: Hedge) -> bool:
    return hedge.block.power < 0 or hedge.block.energy < 0 or hedge.share < 0


def _book(found: Deliveries, price_unit: str, of_output: bool) -> HedgeBook:
    table, options = found.table, found.options
    priced = [i for i in with_role(table, "price") if i in found.numeric or not table.sample(i)]
    price = amounts.one_column(
        found, "price", [i for i in table.find("price") if i in priced], priced
    )
    amounts.unit_of_prices(found, [price], price_unit)
    shares = amounts.having_role(found, "share")
    columns = amounts.volume_columns(found, [price, *shares])
    if not (columns or shares):
        raise DataError(
            f"{table.title} has no volume in a known unit in {quoted_list(table.names)}. Hedges "
            'have the columns "period", "hours", "mw" (or "mwh", or "share") and "price".'
        )
    volumes = amounts.read_volumes(found, [*columns, *shares[:1]])
    prices, days = numbers_of(table, price, options), _trade_days(found)
    flowing = [bool(having(row.words, "as produced")) for row in found.rows.each()]
    # Beside a volume, a share only describes it, unless the row delivers whatever flows.
    by_share = ~np.isnan(volumes.percent) & (np.isnan(volumes.mw) & np.isnan(volumes.mwh) | flowing)
    hedges = []
    for row, block in enumerate(blocks_of(found, volumes, price_unit)):
        found.check(row, ("as produced",) if by_share[row] else ())
        share = volumes.percent[row] / 100 if by_share[row] else 0
        block = block._replace(power=np.nan, energy=np.nan) if by_share[row] else block
        if np.isnan([block.power, block.energy]).all() and not by_share[row]:
            raise DataError(
                f"{block.place}: {block.name} has no volume. Fill it in, or remove the row."
            )
        if np.isnan(prices[row]):
            raise DataError(
                f"{block.place}: the hedge {block.name} has no price. Fill in its fixed price, or "
                "remove the row if it is bought at spot."
            )
        if by_share[row] and not share:
            block = block._replace(power=0)
        traded = -np.inf if np.isnan(days[row]) else float(days[row])
        hedges.append(
            _with_side(found, row, Hedge(block, float(prices[row]), traded, float(share)))
        )
    hedges = _with_shares_sold(found, hedges) if of_output else hedges
    _review_totals(hedges)
    used = [price, *columns, *shares[: int(by_share.any())]]
    facts = leftovers.report(found, used, lambda row: _in_words(hedges[row]))
    dated = found.columns.dated
    traded_on = "none, so all are always held" if dated is None else quoted(table.names[dated])
    named = {"Volumes": quoted_list(table.names[i] for i in used[1:]), "Trade dates": traded_on}
    return HedgeBook(tuple(hedges), facts | {"Prices": quoted(table.names[price])} | named)


def _with_shares_sold(found: Deliveries, hedges: list[Hedge]) -> list[Hedge]:
    """A share of a plant's output is sold, unless its row says otherwise."""
    has_side = [bool(having(row.words, "side")) for row in found.rows.each()]
    if (
        len({np.sign(h.share) for h, own in zip(hedges, has_side, strict=True) if not own} - {0})
        > 1
    ):
        raise DataError(
            f"{found.table.title} has positive and negative shares of the generation, so it is not "
            'clear which are sold. Add a column "side" with sell or buy.'
        )
    pairs = zip(hedges, has_side, strict=True)
    return [hedge if own else hedge._replace(share=-abs(hedge.share)) for hedge, own in pairs]


def _trade_days(found: Deliveries) -> FloatArray:
    """A forecast of today holds every hedge, so it need not wait for the order of the dates."""
    try:
        return found.dates[0] // DAY
    except DateOrderError as error:
        warn(f"{error}. Until then, these hedges are held at all times.")
        return np.full(len(found), np.nan)


def _review_totals(hedges: list[Hedge]) -> None:
    """A row that has the volume and the mean price of the rows above it is their total."""
    for _, run in groupby(hedges, lambda hedge: hedge.block.name):
        *parts, last = run
        amounts = np.array([np.fmax(h.block.power, h.block.energy) for h in (*parts, last)])
        prices = np.array([hedge.price for hedge in parts])
        if len(set(prices)) > 1 and np.allclose(
            [amounts[:-1].sum(), amounts[:-1] @ prices],
            [amounts[-1], amounts[-1] * last.price],
            1e-4,
        ):
            warn(
                f"{last.block.place}: this row looks like the total of the {len(parts)} rows above "
                f"it, but it is counted as {_in_words(last)}. If it is a total, remove it."
            )


def _with_side(found: Deliveries, row: int, hedge: Hedge) -> Hedge:
    """A row is a sale if a word says so, or else if its volume is negative."""
    sides, block = values(found.rows.different[found.rows.codes[row]].words, "side"), hedge.block
    for index in with_role(found.table, "side") if not sides else ():
        cell, header = found.table.cell(index, row), found.table.names[index]
        raise DataError(
            f'{block.place}: {quoted(cell)} in column {quoted(header)} is neither "buy" nor '
            '"sell". '
            + (
                f"If it means sell, give {found.options.flag('means', f'{cell}=sell')}."
                if cell
                else "Write one of them."
            )
        )
    if "buy" in sides and (_is_sale(hedge) or len(sides) > 1):
        clash = (
            "also says that it is a sale"
            if len(sides) > 1
            else "has a negative volume, which means a sale"
        )
        raise DataError(
            f"{block.place}: the row is marked as a purchase, but it {clash}. Mend one of the two."
        )
    if "sell" not in sides:
        return hedge
    sold: Block = block._replace(power=-abs(block.power), energy=-abs(block.energy))
    return hedge._replace(block=sold, share=-abs(hedge.share))


def _in_words(hedge: Hedge) -> str:
    name = hedge.block.name if ":" in hedge.block.name else f"{hedge.block.name} base load"
    held = "" if np.isfinite(hedge.traded) else ", held at all times"
    return f"a {'sale' if _is_sale(hedge) else 'purchase'} of {name} at {hedge.price:g}{held}"
