"""The standard streams and signals, made safe for however cron, a shell or a service starts us."""

import errno
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from aggfc.errors import DataError

INTERRUPTED, PIPE_CLOSED = 130, 141
_ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU")
    if hasattr(signal, name)
]


def prepare_streams() -> None:
    """A closed stream gets a stand-in, lest a file that is opened later take its number."""
    # The stand-in for standard output cannot be written, so that lost results are an error.
    for name, access in (("stdin", os.O_RDONLY), ("stdout", os.O_RDONLY), ("stderr", os.O_WRONLY)):
        if getattr(sys, name) is None:
            stand_in = os.fdopen(os.open(os.devnull, access), "r" if name == "stdin" else "w")
            setattr(sys, name, stand_in)
    if hasattr(sys.stderr, "reconfigure"):
        sys.stderr.reconfigure(errors="replace")
    if sys.__stdout__ and sys.stdout is sys.__stdout__:
        # Only a buffered stream finishes a short write, and PYTHONUNBUFFERED takes the buffer away.
        encoding = sys.__stdout__.encoding
        sys.stdout = os.fdopen(1, "w", encoding=encoding, errors="replace", closefd=False)


@contextmanager
def printing() -> Iterator[None]:
    """All that the block prints reaches standard output, or it ends in an error."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except OSError as error:
        # Python flushes again at exit, which would fail again and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        cause = "it is closed" if error.errno == errno.EBADF else error.strerror
        raise DataError(f"cannot write to standard output: {cause}.") from None


def unwind_on_signals() -> None:
    """Unwinding, unlike the default action, removes temporary files and ends the workers."""
    for number in _ENDING_SIGNALS:
        # nohup ignores the hang-up on our behalf.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)


def _stop(number: int, frame: FrameType | None) -> None:
    # A hang-up often comes twice, and the second must not cut the cleaning short.
    for each in _ENDING_SIGNALS:
        signal.signal(each, signal.SIG_IGN)
    raise SystemExit(128 + number)
