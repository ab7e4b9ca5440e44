"""The files that a run's options name: checked before the work, and written together after it."""

import glob
import os
import re
from pathlib import Path

from aggfc.core import clock
from aggfc.errors import DataError, UsageError
from aggfc.output import guard
from aggfc.output.formats import TABLE_SUFFIXES, encode
from aggfc.pipeline.result import Result
from aggfc.settings.config import named
from aggfc.settings.options import Settings, flag
from aggfc.settings.sites import IN_MEMORY
from aggfc.storage.files import obstacle_to_writing, write_all
from aggfc.storage.model_file import encode_model

_SUFFIXES = {
    "output": TABLE_SUFFIXES,
    "summary": TABLE_SUFFIXES,
    "save_draws": TABLE_SUFFIXES,
    "plot": (".png", ".svg", ".pdf"),
    "report": (".html", ".htm"),
}
OUTPUT_OPTIONS = (*_SUFFIXES, "save_data")
_WRITES_FOR = {"fit": "model", "interval": "forecasts"}
"""What one command writes so that another can read it under this option."""


def named_outputs(settings: Settings) -> dict[str, str]:
    names = {option: getattr(settings, option) for option in _SUFFIXES}
    return {option: name for option, name in names.items() if name and name != IN_MEMORY}


def check_outputs(settings: Settings, command: str, config: str | None) -> None:
    outputs = named_outputs(settings)
    for option, name in outputs.items():
        if command != "fit" and Path(name).suffix.lower() not in _SUFFIXES[option]:
            raise UsageError(f"{flag(option)} {name} must end in {' or '.join(_SUFFIXES[option])}.")
        if re.search(r"\{(?!origin\})\w*\}", name):
            raise UsageError(f"{flag(option)} {name}: only {{origin}} can be filled in.")
        if command == "simulate" and "{origin}" in name:
            raise UsageError(f"simulate has no origin to put in {name}. Choose another name.")
    guard.refuse_clashes(outputs.items(), _protected(settings, command, config))
    for option, name in outputs.items():
        if obstacle := obstacle_to_writing(Path(name)):
            raise DataError(f"cannot write {name}: {obstacle}. Give {flag(option)} another name.")
        if "{origin}" in name:
            earlier = glob.glob(glob.escape(name).replace("{origin}", "????-??-??"))
            guard.warn_of_feedback([(option, each) for each in earlier], _inputs(settings, config))


def write_outputs(result: Result, warnings: list[str], config: str | None) -> None:
    settings, contents = result.settings, {}
    for option, name in named_outputs(settings).items():
        if result.origin is not None and result.prices is not None:
            day = clock.wall_datetime(result.origin, result.prices.timeline.zone).date()
            name = name.replace("{origin}", day.isoformat())
        contents[option, name] = _content(
            option, Path(name).suffix.lower(), result, warnings, config
        )
    for name, table in result.data_files.items():
        contents["save_data", os.path.join(settings.save_data or "", name)] = encode(table, ".csv")
    # Only now are all names known.
    guard.refuse_clashes(contents, _protected(settings, result.command, config))
    new = [(option, name) for option, name in contents if not os.path.exists(name)]
    write_all({Path(name): content for (_, name), content in contents.items()})
    guard.warn_of_feedback(new, _inputs(settings, config))


def _inputs(settings: Settings, config: str | None) -> list[guard.Named]:
    """Every option that names a file is an input, unless it is known to be an output."""
    tables = (vars(settings), *(site.options for site in settings.site))
    files = [pair for table in tables for pair in named(table)]
    files += [("config", os.fspath(config))] if config else []
    return [(option, name) for option, name in files if option not in OUTPUT_OPTIONS]


def _protected(settings: Settings, command: str, config: str | None) -> list[guard.Named]:
    """The inputs of this run, and those that its config names for other commands."""
    made_here = (*OUTPUT_OPTIONS, _WRITES_FOR.get(command))
    others = [(option, name) for option, name in settings.config_files if option not in made_here]
    return list(dict.fromkeys(_inputs(settings, config) + others))


def _content(
    option: str, suffix: str, result: Result, warnings: list[str], config: str | None
) -> bytes:
    if result.model is not None:
        return encode_model(result.model)
    if option == "plot":
        from aggfc.output.charts.figures import render

        return render(result, suffix[1:])
    if option == "report":
        from aggfc.output.report import page

        return page(result, warnings, config).encode(errors="replace")
    tables = {"output": result.table, "summary": result.summary, "save_draws": result.draws}
    return encode(tables[option], suffix)
