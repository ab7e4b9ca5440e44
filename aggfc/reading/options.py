"""What the user can say about a file. Each field overrides one of the reader's guesses."""

from dataclasses import dataclass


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
    via: str = ""
    """The option that carries these as KEY=VALUE, such as `--weather-read`; empty for prices."""

    def flag(self, name: str, value: str) -> str:
        """How the user would type an option, for the remedy in an error."""
        name = name.replace("_", "-")
        option, argument = (self.via, f"{name}={value}") if self.via else (f"--{name}", value)
        plain = all(c.isalnum() or c in "_-+=/.,:" for c in argument)
        return f"{option} {argument}" if plain else f'{option} "{argument}"'
