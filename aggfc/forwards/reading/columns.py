"""Which columns of a table hold the quote's date and its contract."""

import re
from typing import NamedTuple

import pyarrow as pa

from aggfc.forwards.contracts import OTHER_GOODS, is_contract, named_hours, parse_contract
from aggfc.reading.options import ReadOptions
from aggfc.reading.patterns import NUMBER, time_kind
from aggfc.reading.table import Table, folded

START = re.compile(r"start|begin|first|inicio|d[ée]but|(\b|_)(from|von)\b")
END = re.compile(r"(\b|_|delivery|liefer)(end|ende|to|until|bis|fin)(\b|_|date)|last.?(day|deliv)")
_EXPIRY = re.compile(r"expir|last.?trad|first.?trad|letzter|updated|modified")
_CONTRACT = re.compile(
    r"contract|kontrakt|contrat|produ[ck]t|period|deliver|liefer|maturity|tenor|month|monat|year|jahr"
    r"|instrument|strip"
)
_QUOTED = re.compile(r"quot|trad|handel|settle|as.?of|^(date|datum|day|tag|fecha|time(stamp)?)$")
_HOURS = re.compile(r"hours|stunden|(load.?)?(shape|profile?)|load(.?type)?|lastprofil")
_PARTY = (
    r"(counter.?part|supplier|seller|buyer|broker|trader|customer|lieferant|kontrahent|kunde).*"
)
REMARK = r"(comment|note|remark|memo|reason|kommentar|bemerkung|anmerkung|notiz|observa).*"
_WORDS_OF_A_LABEL = 2
"""As in `peak load`. A longer remark is prose."""


class Columns(NamedTuple):
    quoted: int | None
    contract: int | None
    """Beside a start and an end, its names give only the hours, or show that it is not power."""
    start: int | None
    end: int | None
    hours: int | None
    qualifiers: list[int]
    """Columns whose words belong to the contract's name: `Base Quarter`, or `Q1` beside a year."""

    @property
    def has_row_per_contract(self) -> bool:
        return self.contract is not None or self.start is not None

    @property
    def used(self) -> list[int]:
        return [index for index in (*self[:-1], *self.qualifiers) if index is not None]


def find_columns(table: Table, options: ReadOptions) -> Columns:
    names = [folded(name) for name in table.names]
    samples = [table.sample(index) for index in range(len(names))]
    for index in _free_text(table):
        samples[index] = []
    shares = [_share_of_contracts(table, index, sample) for index, sample in enumerate(samples)]
    times = [
        index
        for index, sample in enumerate(samples)
        if shares[index] <= 0.5 and _holds_times(table, index, sample)
        if not _EXPIRY.search(names[index])
    ]

    def take(pattern: re.Pattern[str]) -> int | None:
        found = next((index for index in times if pattern.search(names[index])), None)
        return None if found is None else times.pop(times.index(found))

    quoted = None
    if options.time_column:
        quoted = table.index(options.time_column[0], options.flag("time_column", "NAME"))
        times = [index for index in times if index != quoted]
    start, end = take(START), take(END)
    quoted = take(_QUOTED) if quoted is None else quoted
    contract = max(range(len(names)), key=lambda i: (shares[i], *_rank(names[i], samples[i])))
    by_name = shares[contract] > 0 and (start is None or end is None)
    if not by_name and start is None:
        if end is None and len(times) >= 2:
            start, end = times[-2:]
            del times[-2:]
        else:
            start = take(_CONTRACT)
    if quoted is None and times:
        quoted = times[0]
    found = Columns(quoted, None, start, end, None, [])
    if by_name:
        found = found._replace(contract=contract, start=None, end=None)
    elif shares[contract]:
        found = found._replace(contract=contract)
    words = [
        index
        for index, sample in enumerate(samples)
        if index not in found.used and sample and not all(map(NUMBER.fullmatch, sample))
        if not shares[index] and not any(map(time_kind, sample))
    ]
    hours = next((index for index in words if _HOURS.fullmatch(names[index])), None)
    qualifiers = [i for i in words if i != hours and _qualifies(table.sample(i, 200))]
    return found._replace(hours=hours, qualifiers=qualifiers)


def _rank(header: str, sample: list[str]) -> tuple[bool, bool, bool]:
    """Among columns of periods, the month of the trade and a bare year come last."""
    of_trade = re.search(r"trade|trading|handel|bought|booked|signed", header)
    return not of_trade, not all(map(NUMBER.fullmatch, sample)), bool(_CONTRACT.search(header))


def _free_text(table: Table) -> list[int]:
    """Columns in which a word such as `peak` or `Q1` need not be about the contract."""
    remarks = table.matching(REMARK)
    prose = [i for i in remarks if not all(map(_labels_hours, table.sample(i, 200)))]
    return prose + table.matching(_PARTY)


def _labels_hours(cell: str) -> bool:
    return len(cell.split()) <= _WORDS_OF_A_LABEL and bool(named_hours(cell))


def _holds_times(table: Table, index: int, sample: list[str]) -> bool:
    name = folded(table.names[index])
    named = any(pattern.search(name) for pattern in (START, END)) or re.search("dat[eu]|tag", name)
    kinds = {"written", "compact", "serial", "epoch"} if named else {"written", "compact"}
    timely = 2 * sum(time_kind(cell) in kinds for cell in sample) > len(sample)
    return timely or pa.types.is_timestamp(table.types[index])


def _share_of_contracts(table: Table, index: int, sample: list[str]) -> float:
    """A plain date is rather a time, and a plain number a year only where one would expect it."""
    may_be_year = index == 0 or _CONTRACT.search(folded(table.names[index]))
    if not sample or (all(map(NUMBER.fullmatch, sample)) and not may_be_year):
        return 0
    names = [cell for cell in sample if not re.fullmatch(r"\d{4}-\d\d-\d\d", cell)]
    return sum(map(is_contract, names)) / len(sample)


def _qualifies(sample: list[str]) -> bool:
    return any(
        named_hours(cell)
        or re.fullmatch(f"(NATURAL )?({OTHER_GOODS})", cell.upper())
        or (is_contract(both) and parse_contract(both) != parse_contract(period))
        for cell in sample
        for period in ("2027", "Jan-27")
        if "+" not in (both := f"{cell} {period}")
    )
