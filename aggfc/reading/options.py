"""What the user can say about a file. Each field overrides one of the reader's guesses."""

import re
import shlex
from dataclasses import dataclass, replace
from datetime import datetime

from aggfc.core import limits
from aggfc.core.clock import get_zone
from aggfc.core.spans import DAY, parse_span
from aggfc.errors import UsageError
from aggfc.reading.portals import PORTALS


@dataclass(frozen=True)
class ReadOptions:
    column: tuple[str, ...] = ()
    all_columns: bool = False
    where: tuple[str, ...] = ()
    series_by: str | None = None
    tz: str | None = None
    """The local clock. It also places times that have no zone of their own."""
    file_tz: str | None = None
    """The clock of times without an offset, whatever the header or the portal says."""
    time_column: tuple[str, ...] = ()
    date_order: str | None = None
    stamps: str | None = None
    step: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header_line: int | None = None
    missing: tuple[str, ...] = ()
    portal: str | None = None
    ignore: tuple[str, ...] = ()
    """In a table of deliveries, the columns and words that the user knows to be harmless."""
    means: tuple[str, ...] = ()
    """Likewise, entries WORD=MEANING for the words that the reader does not know."""
    via: str = ""
    """The option that carries these as KEY=VALUE, such as `--weather-read`; empty for prices."""
    intermittent: bool = False
    """Gaps and repeated values are no news, as in a price on trading days or a scenario."""
    limits: tuple[float, ...] = ()
    """The stated floor and cap, at which prices may well stay."""
    volumes: bool = False
    """The series is energy or power, and energy is summed over steps."""
    direction: str = ""
    """For a meter, `offtake` or `feed-in`: which of the two is wanted, if it has both."""
    scale: float = 1.0
    """Multiplies a meter's readings, as for a share of a plant or a transformer's ratio."""
    before: int | datetime | None = None
    """The origin, as an instant or a time on the local clock. Rows from then on are dropped
    before the step is chosen, so that they cannot change how the earlier ones are read."""

    def flag(self, name: str, value: str) -> str:
        """How the user would type an option, for the remedy in an error."""
        name = name.replace("_", "-")
        option, argument = (self.via, f"{name}={value}") if self.via else (f"--{name}", value)
        plain = all(c.isalnum() or c in "_-+=/.,:" for c in argument)
        if re.search(r'["`!\\]|\$[\w({*@#?$-]', argument):  # A shell acts on these in "quotes".
            return f"{option} {shlex.quote(argument)}"
        return f"{option} {argument}" if plain else f'{option} "{argument}"'

    @property
    def unit_flag(self) -> str:
        """The option that names the unit of a meter or a curve."""
        return self.via.replace("-read", "-unit")

    @property
    def several(self) -> bool:
        """Whether more than one series is asked for."""
        return len(self.column) > 1 or self.all_columns or self.series_by is not None

    @property
    def where_columns(self) -> list[str]:
        return [condition.partition("=")[0] for condition in self.where]

    @property
    def clock_flag(self) -> str:
        """The option that places times without a zone; `--tz` alone does so for prices."""
        return "file_tz" if self.via else "tz"

    @property
    def step_seconds(self) -> int | None:
        return parse_span(self.step).seconds if self.step else None


_MARKS = {"comma": ",", "point": ".", "dot": ".", "semicolon": ";", "space": " "}
_MARKS |= {"tab": "\t", "\\t": "\t"}
_ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


def checked(options: ReadOptions) -> ReadOptions:
    """The options in their standard spelling; a malformed one is refused."""

    def refuse(name: str, value: object, wanted: str) -> UsageError:
        return UsageError(f"{options.flag(name, str(value))} is not understood. Give {wanted}.")

    def choice(name: str, allowed: tuple[str, ...], spellings: dict[str, str]) -> str | None:
        if (given := getattr(options, name)) is None:
            return None
        if (value := spellings.get(given.lower(), given.lower())) not in allowed:
            raise refuse(name, given, "one of " + ", ".join(f'"{a}"' for a in allowed))
        return value

    for zone in (options.tz, options.file_tz):
        if zone is not None:
            get_zone(zone)
    for condition in options.where:
        if "=" not in condition:
            raise refuse("where", condition, "COLUMN=VALUE")
    for entry in options.means:
        if not all(entry.partition("=")):
            raise refuse("means", entry, "WORD=MEANING, as in means=Myynti=sell")
    if (step := options.step_seconds) and (step < limits.SHORTEST_STEP or DAY % step):
        raise refuse("step", options.step, "a step from 5min to 1d that divides a day")
    if options.header_line is not None and options.header_line < 0:
        raise refuse("header_line", options.header_line, "a line number, or 0 for no header")
    if options.encoding is not None:
        try:
            "".encode(options.encoding)
        except (LookupError, ValueError):
            raise refuse("encoding", options.encoding, "a name such as utf-8 or cp1250") from None
    delimiter = options.delimiter and _MARKS.get(options.delimiter.lower(), options.delimiter)
    if delimiter is not None and not re.fullmatch(r"[\t !#-/:-@\[-`{-~]", delimiter):
        raise refuse("delimiter", delimiter, 'one punctuation mark, "tab" or "space"')
    return replace(
        options,
        delimiter=delimiter,
        date_order=choice("date_order", ("dmy", "mdy", "ymd"), _ORDERS),
        stamps=choice("stamps", ("start", "end"), {}),
        decimal=choice("decimal", (".", ","), _MARKS),
        portal=choice("portal", (*(portal.key for portal in PORTALS), "none"), {}),
    )
