"""Run a verb for the command line: messages and progress out, errors turned into exit codes."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from aggfc import api
from aggfc.cli.process import INTERRUPTED, PIPE_CLOSED, printing
from aggfc.core import messages
from aggfc.core.messages import Message
from aggfc.errors import AggfcError, UsageError
from aggfc.output.deliver import named_outputs
from aggfc.output.formats import encode
from aggfc.output.wording import printable
from aggfc.pipeline.result import Result
from aggfc.settings.config import make_settings
from aggfc.workers import parallel


def execute(command: str, options: dict[str, Any]) -> int:
    debug = options.get("debug", False)
    try:
        settings = make_settings(command, options)
        debug = settings.debug
        if command == "fit" and not settings.output:
            raise UsageError("fit needs --output, as in: --output prices.model")

        told: set[Message] = set()

        def tell(message: Message) -> None:
            if message not in told and (message.kind == "warning" or not settings.quiet):
                told.add(message)
                _say(message.kind, message.text)

        with messages.listen(tell), _progress(not settings.quiet and sys.stderr.isatty()):
            result = api.run(command, settings, {}, options.get("config"))
        _print(result)
        if result.error:
            raise result.error
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except Exception as error:
        if debug:
            raise
        _say("error", _explain(error))
        return error.exit_code if isinstance(error, AggfcError) else 1
    return 0


def _explain(error: Exception) -> str:
    if isinstance(error, AggfcError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory. Shorten --history, or lower --draws or --jobs."
    return f"aggfc met a fault of its own ({error!r}). Please report what --debug shows."


def _say(kind: str, text: str) -> None:
    with suppress(OSError):
        print(f"{kind}: {printable(text)}", file=sys.stderr)


def _print(result: Result) -> None:
    settings = result.settings
    with printing():
        if settings.format != "table":
            sys.stdout.buffer.write(encode(result.table, f".{settings.format}"))
        elif not (settings.quiet and (named_outputs(settings) or settings.save_data)):
            sys.stdout.write(_rendered(result))


def _rendered(result: Result) -> str:
    from rich.console import Console

    from aggfc.output.terminal import show

    real = Console()
    buffer = io.TextIOWrapper(io.BytesIO(), real.encoding, errors="replace", newline="")
    show(result, Console(file=buffer, force_terminal=sys.stdout.isatty(), width=real.width))
    buffer.seek(0)
    return "".join(line.rstrip() + "\n" for line in buffer)


@contextmanager
def _progress(wanted: bool) -> Iterator[None]:
    if not wanted:
        yield
        return
    from rich.console import Console
    from rich.progress import Progress

    # No refresh thread: workers are forked while the bar shows.
    bar = Progress(console=Console(stderr=True), transient=True, auto_refresh=False)
    task = bar.add_task("Working")

    def advance(done: int, total: int) -> None:
        if done == total:
            bar.stop()
        elif done == 1 or done * 200 // total > (done - 1) * 200 // total:
            bar.start()
            bar.update(task, completed=done, total=total, refresh=True)

    token = parallel.on_progress.set(advance)
    try:
        yield
    finally:
        parallel.on_progress.reset(token)
        bar.stop()
