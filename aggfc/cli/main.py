"""The `aggfc` program: its commands, their help, and how a run ends."""

import os
import sys
from inspect import Signature
from typing import Any

import typer

from aggfc.cli import process
from aggfc.cli.options import given_options, signature, spread_forecasts
from aggfc.errors import DataError
from aggfc.version import VERSION
from aggfc.workers.parallel import BLAS_VARIABLES

_HELP = {
    "inspect": (
        "Show what a file holds and how it is read; --output saves the clean series.",
        "aggfc inspect download.csv --output clean.csv",
    ),
    "fit": (
        "Fit once, say what was learnt, and save the model.",
        "aggfc fit prices.csv --weather weather.csv --output prices.model",
    ),
    "interval": (
        "Intervals for the average price of coming weeks or delivery periods.",
        "aggfc interval prices.csv --weather weather.csv --period M+1 --hours peak",
    ),
    "backtest": (
        "Repeat the forecast from past origins, and score it.",
        "aggfc backtest prices.csv --method adaptive,adj --horizon 1w,4w,13w",
    ),
    "simulate": (
        "Run the Monte Carlo experiment of Karmakar, Chudý and Wu.",
        "aggfc simulate --scenario high --errors short --trials 100",
    ),
}


def _print_version(asked: bool) -> None:
    if asked:
        print(f"aggfc {VERSION}")
        raise typer.Exit


def _root(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Within what range will the average price of the next weeks lie?"""


def _command(name: str, *, with_options: bool) -> Any:
    def run(**parsed: Any) -> None:
        from aggfc.cli.running import execute

        raise typer.Exit(execute(name, given_options(parsed)))

    parameters = signature(name) if with_options else Signature()
    run.__signature__ = parameters  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters.parameters.values()}
    return run


def make_app(arguments: list[str]) -> typer.Typer:
    """Only a command that the arguments name gets its options, as building them takes time."""
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        epilog="Example: aggfc interval prices.csv",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name, (purpose, example) in _HELP.items():
        command = _command(name, with_options=name in arguments)
        app.command(name, help=f"{purpose}\n\nExample: {example}")(command)
    return app


def main() -> None:
    # Set before numpy loads. The cores go to processes, and results stay the same everywhere.
    for name in BLAS_VARIABLES:
        os.environ[name] = "1"
    process.prepare_streams()
    process.unwind_on_signals()
    try:
        with process.printing():
            make_app(sys.argv[1:])(spread_forecasts(sys.argv[1:]), prog_name="aggfc")
    except BrokenPipeError:
        sys.exit(process.PIPE_CLOSED)
    except DataError as error:
        sys.exit(f"error: {error}")
