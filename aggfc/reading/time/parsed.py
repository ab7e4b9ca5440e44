"""What the parsers give back: stamps, the times of a whole table, or a cell's fault."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from aggfc.core.arrays import IntArray
from aggfc.errors import DataError
from aggfc.reading.options import ReadOptions
from aggfc.reading.table import Table, quoted


@dataclass(frozen=True)
class Stamps:
    days: IntArray
    """Midnight of each row's date, in seconds."""
    seconds: IntArray
    """The time of day; 24:00 is kept as it is."""
    offsets: IntArray | None = None
    """From UTC, if every stamp states it."""
    zone: str | None = None
    """The clock that the stamps name."""
    repeat: IntArray | None = None
    """For a time that comes twice: 0 the first, 1 the second, -1 not stated."""
    ranges: bool = False
    order: str = ""
    description: str = ""

    @property
    def wall(self) -> IntArray:
        return self.days + self.seconds


@dataclass(frozen=True)
class Times:
    stamps: Stamps
    columns: tuple[int, ...]
    others: tuple[int, ...]
    """Further columns of times, which are not values either."""
    clock: str | None
    """The zone of stamps that have no offset; None if nothing names one."""
    zone: str | None
    """The local clock, as far as the file tells."""
    offsets: IntArray | None
    """How far the local clock is ahead of UTC in each row, if the file shows it."""
    ends: bool | None
    """Whether stamps mark the end of their step. If nothing tells, they are taken as starts."""
    numbered: bool
    """Hours or periods were counted, perhaps as time elapsed since midnight."""


class BadCellError(Exception):
    """The text at `position` cannot be read."""

    def __init__(self, position: int, cause: str) -> None:
        self.position, self.cause = position, cause


class UnknownOrderError(Exception):
    """The dates make sense in several orders; `readings` has what the one at `position` means."""

    def __init__(self, position: int, readings: dict[str, date]) -> None:
        self.position, self.readings = position, readings


class NoTimeError(DataError):
    """The cell in a column of times, at `index` and `row`, is no time."""

    def __init__(self, message: str, index: int = 0, row: int = 0) -> None:
        super().__init__(message)
        self.index, self.row = index, row


class DateOrderError(DataError):
    """Day or month first? Other pieces of the series may tell."""


@contextmanager
def located(table: Table, index: int, codes: IntArray, options: ReadOptions) -> Iterator[None]:
    """Turn a complaint about one of a column's distinct texts into an error with its line."""
    try:
        yield
    except (BadCellError, UnknownOrderError) as error:
        row = int((codes == error.position).argmax())
        cell = f"{quoted(table.cell(index, row))} in column {quoted(table.names[index])}"
        if isinstance(error, BadCellError):
            message = f"{table.at(row)}: {cell} {error.cause}. Mend or remove that row."
            raise NoTimeError(message, index, row) from None
        choices = " or ".join(
            f"{options.flag('date_order', order)} ({day.day} {day:%B %Y})"
            for order, day in error.readings.items()
        )
        raise DateOrderError(
            f"{table.at(row)}: {cell} could be day first or month first, and no other row "
            f"settles it. Choose one: {choices}"
        ) from None
