"""What the steps of a run said, and which of them failed. One that fails does not stop the rest."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from aggfc.core import clock, messages
from aggfc.core.dataset import Dataset
from aggfc.core.messages import Message
from aggfc.core.spans import listed
from aggfc.errors import AggfcError, DataError, StaleDataError, UsageError
from aggfc.settings.options import Settings

_FIGURE = re.compile(r"[\d.,]+( (hour|day|week)s?)?")


class Failure(NamedTuple):
    subject: str
    """The site, or in a run without sites the series."""
    method: str
    origin: int | None
    """None where the files could not be read."""
    error: AggfcError


@dataclass
class Record:
    has_sites: bool
    debug: bool
    heard: list[tuple[Message, str, int | None]] = field(default_factory=list)
    """Each message with its subject and origin."""
    failures: list[Failure] = field(default_factory=list)
    unscored: int = 0
    """In a backtest, the windows whose outcome is not known."""

    @classmethod
    def of(cls, settings: Settings) -> "Record":
        return cls(bool(settings.site), settings.debug)

    def extend(self, other: "Record") -> None:
        self.heard += other.heard
        self.failures += other.failures
        self.unscored += other.unscored

    @contextmanager
    def about(
        self, subjects: Sequence[str], method: str = "", origin: int | None = None
    ) -> Iterator[None]:
        """Keep what the block says. If its data fail it, keep the error and go on after it."""
        error: AggfcError | None = None
        with messages.collect() as said:
            try:
                yield
            except (DataError, StaleDataError) as caught:
                error = caught.with_traceback(None)
            except (ArithmeticError, np.linalg.LinAlgError) as caught:
                if self.debug or not method:
                    raise
                error = DataError(f"{method} broke down: {caught}. Try another --method.")
            except UsageError as caught:
                raise (of_sites(subjects, caught) if self.has_sites else caught) from None
            finally:
                self.heard += [(each, subject, origin) for each in said for subject in subjects]
        if error:
            self.failures += [Failure(subject, method, origin, error) for subject in subjects]

    def relay(self, subjects: int, origins: int = 1) -> None:
        """Say each thing once, even if it was said of many subjects or with other figures."""
        groups: dict[str, list[tuple[Message, str, int | None]]] = {}
        for entry in self.heard:
            (_, text), _, origin = entry
            groups.setdefault(text if origin is None else _FIGURE.sub("", text), []).append(entry)
        for group in groups.values():
            kind, text = group[0][0]
            names = list(dict.fromkeys(entry[1] for entry in group))
            if len(names) < subjects:
                others = f" and {len(names) - 1} more series" if len(names) > 1 else ""
                text = f"{listed(names, 3) if self.has_sites else names[0] + others}: {text}"
            if origins > 1:
                times = len({entry[2] for entry in group})
                text += f" (Said at {times} of {origins} origins; the figures are the first's.)"
            messages.send(Message(kind, text))

    def fatal(self, zone: str = "UTC") -> AggfcError:
        """The error with which a run ends when nothing worked."""
        last = self.failures[-1].error
        if not self.has_sites:
            return last
        return type(last)("\n".join(describe_failures(self.failures, zone)))


def of_sites(names: Sequence[str], error: UsageError) -> UsageError:
    """The same error, which now says whose options are wrong."""
    if str(error).startswith("for the site"):
        return error
    quoted = listed((f'"{name}"' for name in names), 3)
    return UsageError(f"for the site{'s' * (len(names) > 1)} {quoted}: {error}")


def unreadable(prices: Dataset) -> list[Failure]:
    failed = prices.source.failed
    return [Failure(name, "", None, DataError(cause)) for name, cause in failed.items()]


def describe_failures(failures: Sequence[Failure], zone: str) -> list[str]:
    """A line for each subject and method that failed."""
    counts = Counter(failure[:2] for failure in failures)
    lines: dict[tuple[str, str], str] = {}
    for subject, method, origin, error in failures:
        count = counts[subject, method]
        if origin is None:
            what = "is left out" if isinstance(error, StaleDataError) else "could not be read"
        else:
            times = f"{count} origins, first at " if count > 1 else ""
            what = f"has no {method} forecast at {times}{clock.show(origin, zone)}"
        lines.setdefault((subject, method), f'"{subject}" {what}: {error}')
    return list(lines.values())
