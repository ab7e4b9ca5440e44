"""The files that a run's options name: checked before the work, and written together after it."""

import os
import re
from pathlib import Path

from aggfc.core import clock
from aggfc.errors import DataError, UsageError
from aggfc.output.formats import TABLE_SUFFIXES, encode
from aggfc.pipeline.result import Result
from aggfc.settings.options import Settings, flag
from aggfc.storage.files import write_all
from aggfc.storage.model_file import encode_model

_SUFFIXES = {
    "output": TABLE_SUFFIXES,
    "summary": TABLE_SUFFIXES,
    "save_draws": TABLE_SUFFIXES,
    "plot": (".png", ".svg", ".pdf"),
    "report": (".html", ".htm"),
}


def named_outputs(settings: Settings) -> dict[str, str]:
    return {option: name for option in _SUFFIXES if (name := getattr(settings, option))}


def check_outputs(settings: Settings, command: str) -> None:
    read = (*settings.prices, *settings.weather, *settings.future_weather, *settings.forecasts)
    taken = {os.path.realpath(name) for name in (*read, settings.model, settings.profile) if name}
    for option, name in named_outputs(settings).items():
        path = Path(os.path.realpath(name))
        if command != "fit" and Path(name).suffix.lower() not in _SUFFIXES[option]:
            raise UsageError(f"{flag(option)} {name} must end in {' or '.join(_SUFFIXES[option])}.")
        if re.search(r"\{(?!origin\})\w*\}", name):
            raise UsageError(f"{flag(option)} {name}: only {{origin}} can be filled in.")
        if command == "simulate" and "{origin}" in name:
            raise UsageError(f"simulate has no origin to put in {name}. Choose another name.")
        if str(path) in taken:
            raise UsageError(f"{flag(option)} {name} is another file of this run. Rename it.")
        taken.add(str(path))
        folder = next(parent for parent in path.parents if os.path.exists(parent))
        if os.path.isdir(path) or not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise DataError(
                f"cannot write {name}. Give {flag(option)} a file in a writable folder."
            )


def write_outputs(result: Result, warnings: list[str]) -> None:
    contents = {}
    for option, name in named_outputs(result.settings).items():
        if result.origin is not None and result.prices is not None:
            day = clock.wall_datetime(result.origin, result.prices.timeline.zone).date()
            name = name.replace("{origin}", day.isoformat())
        contents[Path(name)] = _content(option, Path(name).suffix.lower(), result, warnings)
    for name, table in result.data_files.items():
        contents[Path(result.settings.save_data or "", name)] = encode(table, ".csv")
    write_all(contents)


def _content(option: str, suffix: str, result: Result, warnings: list[str]) -> bytes:
    if result.model is not None:
        return encode_model(result.model)
    if option == "plot":
        from aggfc.output.plots import render

        return render(result, suffix[1:])
    if option == "report":
        from aggfc.output.report import page

        return page(result, warnings).encode(errors="replace")
    tables = {"output": result.table, "summary": result.summary, "save_draws": result.draws}
    return encode(tables[option], suffix)
