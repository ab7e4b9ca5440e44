"""Forward quotes as arrays, and all that a run was given of them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields

import numpy as np
from numpy.typing import NDArray

from aggfc.core.arrays import BoolArray, FloatArray, IntArray
from aggfc.core.messages import warn
from aggfc.core.spans import some
from aggfc.errors import UsageError
from aggfc.reading.deliveries.grammar.names import (
    EXAMPLES,
    Contract,
    ContractError,
    parse_contract,
    read_name,
)
from aggfc.reading.deliveries.grammar.periods import EPOCH, to_date
from aggfc.reading.deliveries.grammar.words import having

Undated = tuple[tuple[str, float], ...]
"""Names and prices of quotes without a date, which count as those of the origin's day."""


@dataclass(frozen=True)
class Quotes:
    """A row per quote, oldest first. Days count from 1970 on the local clock."""

    quoted: IntArray
    start: IntArray
    end: IntArray
    """The day after the last of delivery."""
    price: FloatArray
    """For all of the period, also where it is under way."""
    hours: NDArray[np.str_]
    """`base`, `peak` or another label of `--hours`."""

    def __len__(self) -> int:
        return len(self.price)

    def __getitem__(self, rows: slice | IntArray | BoolArray) -> "Quotes":
        return Quotes(*(getattr(self, each.name)[rows] for each in fields(self)))

    def before(self, day: int) -> "Quotes":
        return self[: int(np.searchsorted(self.quoted, day))]

    def contract(self, row: int) -> Contract:
        return Contract(to_date(self.start[row]), to_date(self.end[row]), str(self.hours[row]))

    def listed(self, most: int = 4) -> str:
        """`2027-Q1 at 92.5, 2027 at 88 and 3 more`."""
        named = [
            f"{self.contract(row)} at {self.price[row]:.6g}" for row in range(min(len(self), most))
        ]
        return some(named + [""] * (len(self) - most), most)


@dataclass(frozen=True)
class Forwards:
    dated: Quotes
    undated: Undated = ()
    live: bool = False
    """Whether the run is of today, so that quotes newer than the last price are known too."""
    market: str | None = None
    """Whose hours a plain `peak` stands for, if not continental Europe's: `pjm`, `gb`."""
    facts: dict[str, str] = field(default_factory=dict)
    """How they were read, by topic."""


def joined(parts: Sequence[Quotes]) -> Quotes:
    return Quotes(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Quotes)))


def dated_on(day: int, undated: Undated) -> Quotes:
    """Of two names for one contract, the later counts."""
    prices = {parse_contract(name, to_date(day)): price for name, price in undated}
    return Quotes(
        np.full(len(prices), day, np.int64),
        np.array([(contract.first_day - EPOCH).days for contract in prices], np.int64),
        np.array([(contract.end_day - EPOCH).days for contract in prices], np.int64),
        np.array(list(prices.values()), float),
        np.array([contract.hours for contract in prices], np.str_),
    )


NO_QUOTES = dated_on(0, ())


def parse_typed(entries: Iterable[str]) -> Undated:
    """The entries of `--quote`."""
    typed: dict[Contract, tuple[str, float]] = {}
    for entry in entries:
        name, _, text = (part.strip() for part in entry.rpartition("="))
        try:
            price = float(text)
        except ValueError:
            price = math.nan
        if not name or not abs(price) < 1e30:
            raise UsageError(
                f'--quote "{entry}" must be CONTRACT=PRICE with a decimal point, such as '
                "2027-Q1=92.5 or Cal-27:peak=104. Repeat --quote for several."
            )
        try:
            contract = parse_contract(name, EPOCH)
        except ContractError as error:
            raise UsageError(f'--quote "{entry}": "{name}" {error}. Write {EXAMPLES}.') from None
        if contract.times:
            raise UsageError(f'--quote "{entry}" must deliver on whole days. Leave out the times.')
        for word in having(read_name(name).words, "unknown")[:1]:
            warn(
                f'in --quote "{entry}", "{word.text}" is not understood. The quote is read as '
                f"{read_name(name).plain}. If that is right, write it so."
            )
        other, other_price = typed.setdefault(contract, (name, price))
        if other_price != price:
            raise UsageError(
                f'--quote "{entry}" contradicts "{other}={other_price:g}". Leave one of them out.'
            )
    return tuple(typed.values())
