"""Fill and check `Settings`: defaults first, then the config file, then what the caller gave."""

import difflib
import math
import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from aggfc.core import limits
from aggfc.core.spans import parse_span
from aggfc.errors import UsageError
from aggfc.settings.options import COMMAND_DEFAULTS, COMMANDS, OPTIONS, Settings, SiteTable, flag
from aggfc.settings.sites import IN_MEMORY, SITE_OPTIONS, TOTAL

TYPES = get_type_hints(Settings)
# The two of a pair cannot go together, so a flag for either replaces a config's other.
_ALTERNATIVES = (("horizon", "period"), ("prices", "model"), ("since", "model"))
# These shape new forecasts, and so cannot go with --forecasts.
_RERUN_OPTIONS = {
    *("start", "end", "every", "weather", "drivers", "forwards", "realised_weather"),
    *(name for name, option in OPTIONS.items() if option.group in ("What to forecast", "Method")),
} - {"holidays"}
_RATE = "exchange_rate"
_RATE_RANGE = 1e-9, 1e9
MISPLACED = {
    ("backtest", "quote"): "Today's quote was not known at past origins. Give dated quotes with "
    "--forwards.",
}
"""Options that a user may well try on a command that lacks them, with the reason."""


def make_settings(command: str, given: Mapping[str, Any]) -> Settings:
    """`given` holds options by name, `config` and `site` among them. None means "not given"."""
    options = {name: value for name, value in given.items() if value is not None}
    config, sites = options.pop("config", None), options.pop("site", None)
    for name in options:
        if reason := MISPLACED.get((command, name)):
            raise UsageError(f"{command} takes no {flag(name)}. {reason}")
        if name not in OPTIONS or command not in OPTIONS[name].commands:
            remedy = _remedy(name, _options_of(command))
            raise UsageError(f'{command} has no option "{name}".{remedy}')
    configured = {} if config is None else _read_config(Path(config), command)
    checked = {name: checked_value(name, value, flag(name)) for name, value in options.items()}
    tables = configured.pop("site", {}) if sites is None else _checked_sites(sites, None)
    configured["site"] = _sites_of(tables, configured | checked, command, "model" in options)
    configured.pop(_RATE, None)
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
    settings = Settings(**COMMAND_DEFAULTS.get(command, {}) | configured | checked)
    if command == "fit" and not (
        settings.site or settings.load or settings.profile or settings.generation
    ):
        if quoted := options.keys() & {"quote", "forwards"}:
            raise UsageError(
                f"without a position, fit takes no {flag(min(quoted))}. A model needs no quotes. "
                "Give them to interval --model."
            )
        settings = replace(settings, quote=(), forwards=())
    return settings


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
        span = f" from {low:,.10g} to {high:,.10g}" if between else ""
        raise UsageError(f'{where} must be {wanted}{span}, not "{value}".')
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
    sites = _checked_sites(document.pop("site"), path) if "site" in document else {}
    shared = _checked_table(document, path, "", [*OPTIONS, _RATE] if sites else OPTIONS)
    own = {
        name: _checked_table(table, path, f" under [{name}]", _options_of(name))
        for name, table in sections.items()
    }
    files = tuple(pair for each in (shared, *own.values(), *sites.values()) for pair in named(each))
    return _usable(shared, command) | own.get(command, {}) | {"site": sites, "config_files": files}


def named(options: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Each file, folder or glob among these options, with the option that names it."""
    for name, value in options.items():
        if value and name in OPTIONS and OPTIONS[name].metavar == "FILE":
            yield from ((name, each) for each in ([value] if isinstance(value, str) else value))


def _checked_sites(sites: Any, path: Path | None) -> dict[str, dict[str, Any]]:
    """Each site's own options. `path` is the config, or None for a dict from Python."""
    tables = list(sites.values()) if isinstance(sites, Mapping) else []
    if not tables or not all(isinstance(table, Mapping) for table in tables):
        example = "[site.works]" if path else '{"works": {"load": "works.csv"}}'
        raise UsageError(f"{path or 'site'} must give each site a name and its keys: {example}.")
    if len(sites) > limits.SITES:
        raise UsageError(
            f"there are {len(sites):,} sites, and the limit is {limits.SITES}. Add up the meters "
            "that lie in one market, and give the sum as one site."
        )
    for name in sites:
        if not isinstance(name, str) or name.strip().lower() in ("", TOTAL):
            raise UsageError(f'a site cannot be called "{name}". Give it another name.')
    return {
        name: _checked_table(table, path, f' for the site "{name}"', [*SITE_OPTIONS, _RATE])
        for name, table in sites.items()
    }


def _sites_of(
    tables: dict[str, dict[str, Any]], top: dict[str, Any], command: str, has_model: bool
) -> tuple[SiteTable, ...]:
    """The sites that this command sees. A model takes the place of their prices too."""
    sites = []
    for name, table in tables.items() if command != "simulate" else ():
        own, above = ({*map(os.path.realpath, each.get("prices", ()))} for each in (table, top))
        apart = bool(own and above) and (own != above or IN_MEMORY in table["prices"])
        options = _usable(table, command)
        rate = options.pop(_RATE, None if apart else top.get(_RATE))
        if has_model:
            options.pop("prices", None)
        sites.append(SiteTable(name, options, rate, apart))
    return tuple(sites)


def _checked_table(
    table: Mapping[str, Any], path: Path | None, place: str, known: Iterable[str]
) -> dict[str, Any]:
    values, source = {}, path or "site"
    for key, value in table.items():
        name, where = str(key).replace("-", "_"), f'"{key}" in {source}{place}'
        if name not in known:
            raise UsageError(f'{source} has the unknown key "{key}"{place}.{_remedy(name, known)}')
        if value is None:
            continue
        if name == _RATE:
            values[name] = _checked_number(float, value, _RATE_RANGE, where)
            continue
        value = checked_value(name, value, where)
        if path and OPTIONS[name].metavar == "FILE":
            several = isinstance(value, tuple)
            value = (
                tuple(_beside(path, each) for each in value) if several else _beside(path, value)
            )
        values[name] = value
    return values


def _options_of(command: str) -> list[str]:
    return [name for name, option in OPTIONS.items() if command in option.commands]


def _usable(values: dict[str, Any], command: str) -> dict[str, Any]:
    known = [*_options_of(command), _RATE]
    return {name: value for name, value in values.items() if name in known}


def _beside(config: Path, name: str) -> str:
    return name if name == "-" else str(config.parent / os.path.expanduser(name))


def _remedy(name: str, known: Iterable[str]) -> str:
    if name == _RATE:
        return " It belongs in the table of a site, such as [site.works]."
    if name == "scale":
        return ' It is a reading option: write load-read or generation-read = "scale=0.5".'
    if name in OPTIONS and _RATE in known:
        return " It holds for all sites, so write it at the top, above the first site."
    close = difflib.get_close_matches(name, {*known, "site"} - {name}, n=1)
    return f' Did you mean "{close[0]}"?' if close else " --help-all lists the options."
