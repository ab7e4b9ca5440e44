"""The `aggfc` program: its commands, their help, and how a run ends."""

import os
import sys
from inspect import Signature
from typing import Any, NamedTuple

import typer

from aggfc.cli import process
from aggfc.errors import DataError
from aggfc.version import VERSION
from aggfc.workers.parallel import BLAS_VARIABLES


class _Help(NamedTuple):
    purpose: str
    example: str
    everyday: str
    """The options that `--help` shows. Only `--help-all` shows the others."""


_HELP = {
    "inspect": _Help(
        "Show what a file holds, and how aggfc reads it.",
        "aggfc inspect download.csv --output clean.csv",
        "weather column where tz forwards drivers profile load hedges generation file_tz "
        "time_column date_order stamps decimal missing load_unit output",
    ),
    "fit": _Help(
        "Fit a model once, say what it has learnt, and save it.",
        "aggfc fit prices.csv --weather weather.csv --output prices.model",
        "weather column where tz as_of drivers profile load hedges method history holidays output",
    ),
    "interval": _Help(
        "Forecast the range of the average price, or of your cost, in a coming period.",
        "aggfc interval prices.csv --period M+1,Q+1 --load meter.csv --statistic sum",
        "weather model tz horizon period hours level statistic above since forwards quote drivers "
        "profile load hedges fee generation ppa_price output plot report",
    ),
    "backtest": _Help(
        "Repeat the forecast at past dates, and show how often its range held.",
        "aggfc backtest prices.csv --method adaptive,naive --horizon 1w,4w,13w",
        "weather tz horizon period level forwards drivers method start end every summary "
        "forecasts output plot report",
    ),
    "simulate": _Help(
        "Run the Monte Carlo experiment of Karmakar, Chudý and Wu.",
        "aggfc simulate --scenario high --errors short --trials 100",
        "horizon level method estimator seed scenario errors sparsity trials output report jobs",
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
    """Forecast the range of the average power price, and of your cost, up to years ahead."""


def _command(name: str, parameters: Signature) -> Any:
    def run(**parsed: Any) -> None:
        from aggfc.cli.options import given_options
        from aggfc.cli.running import execute

        raise typer.Exit(execute(name, given_options(parsed)))

    run.__signature__ = parameters  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters.parameters.values()}
    return run


def make_app(arguments: list[str]) -> typer.Typer:
    """Only a command that the arguments name gets its options, as building them takes time."""
    wants_all = "--help-all" in arguments
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        epilog="Example: aggfc interval prices.csv\n\n"
        "aggfc COMMAND --help shows a command's everyday options, and --help-all shows them all.",
        context_settings={"help_option_names": ["-h", "--help"] + ["--help-all"] * wants_all},
    )
    for name, (purpose, example, everyday) in _HELP.items():
        parameters = Signature()
        if name in arguments:
            from aggfc.cli.options import signature

            parameters = signature(name, None if wants_all else everyday.split())
        command = _command(name, parameters)
        epilog = "" if wants_all else f"For all options, run: aggfc {name} --help-all"
        app.command(name, help=f"{purpose}\n\nExample: {example}", epilog=epilog)(command)
    return app


def spread_forecasts(arguments: list[str]) -> list[str]:
    """`--forecasts a b` becomes `--forecasts a --forecasts b`, so that a shell's glob works."""
    spread: list[str] = []
    for argument in arguments:
        if spread[-2:-1] == ["--forecasts"] and not argument.startswith("-"):
            spread.append("--forecasts")
        spread.append(argument)
    return spread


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
