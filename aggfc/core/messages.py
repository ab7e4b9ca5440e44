"""Notes and warnings, sent to whoever listens: the terminal, a report or a worker's result."""

import logging
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple


class AggfcWarning(UserWarning):
    """The run goes on, but its result may not be what the user expects."""


class Message(NamedTuple):
    kind: Literal["note", "warning"]
    text: str


def _depth_of_caller() -> int:
    """The `stacklevel`, for the function that asks, of the line that first called into aggfc."""
    stack = traceback.walk_stack(sys._getframe(1))
    modules = [str(frame.f_globals.get("__name__")) for frame, _ in stack]
    return max(at for at, name in enumerate(modules) if name.partition(".")[0] == "aggfc") + 2


def _tell_python_caller(message: Message) -> None:
    if message.kind == "warning":
        warnings.warn(message.text, AggfcWarning, stacklevel=_depth_of_caller())
    else:
        logging.getLogger("aggfc").info(message.text)


# A context variable, because a Dask worker runs several tasks in threads of one process.
_listener: ContextVar[Callable[[Message], None]] = ContextVar(
    "listener", default=_tell_python_caller
)


def send(message: Message) -> None:
    _listener.get()(message)


def note(text: str) -> None:
    send(Message("note", text))


def warn(text: str) -> None:
    send(Message("warning", text))


@contextmanager
def listen(listener: Callable[[Message], None]) -> Iterator[None]:
    """Give the messages sent inside the block to `listener`, and to nobody else."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def collect() -> Iterator[list[Message]]:
    """Gather the messages sent inside the block in a list."""
    gathered: list[Message] = []
    with listen(gathered.append):
        yield gathered


@contextmanager
def overhear() -> Iterator[list[Message]]:
    """Gather the messages sent inside the block, and still pass them on."""
    gathered: list[Message] = []
    outer = _listener.get()

    def both(message: Message) -> None:
        gathered.append(message)
        outer(message)

    with listen(both):
        yield gathered
