"""Keep a run's outputs off the files that it reads, by whatever name either is reached."""

import os
from collections.abc import Hashable, Iterable
from contextlib import suppress

from aggfc.core.messages import warn
from aggfc.errors import DataError, UsageError
from aggfc.reading import files_of
from aggfc.settings.options import flag

Named = tuple[str, str]
"""An option, and a file, folder or glob that it names."""


def refuse_clashes(outputs: Iterable[Named], inputs: list[Named]) -> None:
    """No output may be a file that is read, or another output."""
    outputs = list(outputs)
    taken = _files_read(inputs) if any(os.path.exists(name) for _, name in outputs) else {}
    for option, name in outputs:
        if other := taken.get(_identity(name)):
            raise UsageError(
                f"{flag(option)} {name} is another file of this run: it belongs to "
                f"{_as_given(*other)}. Write it elsewhere."
            )
        taken[_identity(name)] = option, name


def warn_of_feedback(written: list[Named], inputs: list[Named]) -> None:
    """An output in an input's folder, or matching its glob, is read by the runs that follow."""
    sweeping = [(option, name) for option, name in inputs if not os.path.isfile(name)]
    read = _files_read(sweeping) if written else {}
    for option, name in written:
        if other := read.get(_identity(name)):
            warn(
                f"{flag(option)} writes among the files of {_as_given(*other)}, where later runs "
                "take it for input. Move what it wrote, and write to another folder."
            )
            return


def _files_read(inputs: list[Named]) -> dict[Hashable, Named]:
    from aggfc.evaluation.earlier import saved_tables

    found: dict[Hashable, Named] = {}
    for option, pattern in inputs:
        # An input that is not there is reported by whatever reads it.
        with suppress(DataError):
            names = saved_tables(pattern) if option == "forecasts" else files_of(pattern)
            found |= {_identity(name): (option, pattern) for name in names}
    return found


def _identity(name: str | os.PathLike[str]) -> Hashable:
    """The same for all names of a file: links, other spellings, and `-` for standard input."""
    try:
        status = os.stat(0 if name == "-" else name)
    except OSError:
        return os.path.realpath(name)
    return status.st_dev, status.st_ino


def _as_given(option: str, name: str) -> str:
    return f"{'PRICES' if option == 'prices' else flag(option)} {name}"
