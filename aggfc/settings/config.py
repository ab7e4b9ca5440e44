"""Fill and check `Settings`: defaults first, then the config file, then what the caller gave."""

import difflib
import math
import os
import tomllib
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from aggfc.core.spans import parse_span
from aggfc.errors import UsageError
from aggfc.settings.options import COMMAND_DEFAULTS, COMMANDS, OPTIONS, Settings, flag

TYPES = get_type_hints(Settings)
# Each pair is two ways to say one thing, so a flag for either replaces a config's other.
_ALTERNATIVES = (("horizon", "period"), ("prices", "model"))
# These shape new forecasts, and so cannot go with --forecasts.
_RERUN_OPTIONS = {
    *("start", "end", "every", "weather", "drivers", "forwards", "realised_weather"),
    *(name for name, option in OPTIONS.items() if option.group in ("What to forecast", "Method")),
} - {"holidays"}
MISPLACED = {
    ("backtest", "quote"): "Today's quote was not known at past origins. Give dated quotes with "
    "--forwards.",
    **dict.fromkeys(
        (("fit", "quote"), ("fit", "forwards")),
        "A model needs no quotes. Give them to interval --model.",
    ),
}
"""Options that a user may well try on a command that lacks them, with the reason."""


def make_settings(command: str, given: Mapping[str, Any]) -> Settings:
    """`given` holds options by name, `config` among them. None means "not given"."""
    options = {name: value for name, value in given.items() if value is not None}
    config = options.pop("config", None)
    for name in options:
        if reason := MISPLACED.get((command, name)):
            raise UsageError(f"{command} takes no {flag(name)}. {reason}")
        if name not in OPTIONS or command not in OPTIONS[name].commands:
            raise UsageError(f'{command} has no option "{name}".{_suggestion(name, command)}')
    configured = {} if config is None else _read_config(Path(config), command)
    for pair in _ALTERNATIVES:
        if options.keys() & pair:
            configured = {name: value for name, value in configured.items() if name not in pair}
    if reruns := [name for name in options if name in _RERUN_OPTIONS]:
        if "forecasts" in options:
            raise UsageError(
                f"--forecasts scores tables as they are, so {flag(reruns[0])} has no effect. "
                "Leave one of the two out."
            )
        configured.pop("forecasts", None)
    checked = {name: checked_value(name, value, flag(name)) for name, value in options.items()}
    return Settings(**COMMAND_DEFAULTS.get(command, {}) | configured | checked)


def checked_value(name: str, value: Any, where: str) -> Any:
    """The value in the option's own type, whether it came as text, from TOML or from Python."""
    option, hint = OPTIONS[name], TYPES[name]
    kind = next(iter(get_args(hint)), hint)
    if option.metavar == "FILE" and hasattr(value, "shape"):
        raise UsageError(
            f"{where} cannot be given as {type(value).__name__}. Give a file name; prices, "
            "weather, drivers, quotes and a position can also be a pandas Series or DataFrame."
        )
    if get_origin(hint) is not tuple:
        return _checked_item(name, kind, value, where)
    if name == "quote" and hasattr(value, "items"):
        value = list(_table_entries(value))
    single = isinstance(value, str | os.PathLike) or not hasattr(value, "__iter__")
    items = [value] if single else list(value)
    if option.metavar == "LIST":
        items = [part.strip() for item in items for part in str(item).split(",")]
        if not items or "" in items:
            raise UsageError(f"{where} has an empty entry. Separate the entries by one comma.")
    return tuple(dict.fromkeys(_checked_item(name, kind, item, where) for item in items))


def _table_entries(table: Any) -> Iterator[str]:
    """CONTRACT=PRICE for each key. A table within holds the contracts of one set of hours."""
    for key, value in table.items():
        if hasattr(value, "items"):
            yield from (f"{contract}:{key}={price}" for contract, price in value.items())
        else:
            yield f"{key}={value}"


def _checked_item(name: str, kind: type, value: Any, where: str) -> Any:
    option = OPTIONS[name]
    if kind is bool:
        if not isinstance(value, bool):
            raise UsageError(f"{where} must be true or false, not {value!r}.")
        return value
    if kind is not str:
        return _checked_number(kind, value, option.between, where)
    if isinstance(value, bool | list | tuple | dict):
        raise UsageError(f"{where} takes one {option.metavar}, not {value!r}.")
    text = value.isoformat() if isinstance(value, date) else str(value)
    if option.choices and text not in option.choices:
        raise UsageError(f'{where} cannot be "{text}". Choose from: {", ".join(option.choices)}.')
    if option.metavar == "FILE" and not text:
        raise UsageError(f"{where} is empty. Give a file name.")
    if option.metavar == "SPAN":
        try:
            parse_span(text)
        except UsageError as error:
            raise UsageError(f"{where}: {error}") from None
    return text


def _checked_number(kind: type, value: Any, between: tuple[float, float] | None, where: str) -> Any:
    try:
        number = kind(str(value))
    except ValueError:
        number = math.nan
    low, high = between or (-1e300, 1e300)
    if not low <= number <= high:
        wanted = "a whole number" if kind is int else "a number"
        limits = f" from {low:,.10g} to {high:,.10g}" if between else ""
        raise UsageError(f'{where} must be {wanted}{limits}, not "{value}".')
    return number


def _read_config(path: Path, command: str) -> dict[str, Any]:
    """Top-level keys serve each command that has them; a table like `[backtest]` serves one."""
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}. Check --config.") from None
    except ValueError as error:
        raise UsageError(f"{path} is not valid TOML in UTF-8: {error}.") from None
    sections = {
        name: document.pop(name) for name in COMMANDS if isinstance(document.get(name), dict)
    }
    shared = _checked_table(document, path, None)
    own = {name: _checked_table(table, path, name) for name, table in sections.items()}
    usable = {name: value for name, value in shared.items() if command in OPTIONS[name].commands}
    return usable | own.get(command, {})


def _checked_table(table: dict[str, Any], path: Path, command: str | None) -> dict[str, Any]:
    values = {}
    for key, value in table.items():
        name = key.replace("-", "_")
        if name not in OPTIONS or (command and command not in OPTIONS[name].commands):
            place = f" under [{command}]" if command else ""
            raise UsageError(
                f'{path} has the unknown key "{key}"{place}.{_suggestion(name, command)}'
            )
        value = checked_value(name, value, f'"{key}" in {path}')
        if OPTIONS[name].metavar == "FILE":
            several = isinstance(value, tuple)
            value = (
                tuple(_beside(path, each) for each in value) if several else _beside(path, value)
            )
        values[name] = value
    return values


def _beside(config: Path, name: str) -> str:
    return name if name == "-" else str(config.parent / os.path.expanduser(name))


def _suggestion(name: str, command: str | None) -> str:
    known = [key for key, option in OPTIONS.items() if command in (None, *option.commands)]
    close = difflib.get_close_matches(name, known, n=1)
    return f' Did you mean "{close[0]}"?' if close else " --help lists the options."
