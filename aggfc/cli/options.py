"""Typer parameters made from the fields of `Settings`, so that each option is written once."""

from collections.abc import Container
from inspect import Parameter, Signature
from typing import Any, get_origin

import typer

from aggfc.settings.config import MISPLACED, TYPES
from aggfc.settings.options import OPTIONS, default_in_words, flag

_NEGATED = "no_"
_SHORT = {"output": ["-o"], "quiet": ["-q"]}


def signature(command: str, shown: Container[str] | None) -> Signature:
    """All options of a command, of which the help lists those in `shown`, or all if it is None.

    Every value arrives as text or None; `make_settings` converts and checks it.
    """
    config = typer.Option(
        None,
        metavar="FILE",
        help="A TOML file that holds options and sites. A flag overrides it.",
        rich_help_panel="Data",
    )
    parameters = [_parameter("config", str | None, config)]
    for name, option in OPTIONS.items():
        if (command, name) in MISPLACED:
            unlisted = typer.Option(None, flag(name), hidden=True)
            parameters.append(_parameter(name, list[str] | None, unlisted))
        if command not in option.commands:
            continue
        if name == "prices":
            argument = typer.Argument(None, metavar="PRICES", help=option.help)
            parameters.append(_parameter(name, list[str] | None, argument))
            continue
        kind: Any = list[str] if get_origin(TYPES[name]) is tuple else str
        declared = typer.Option(
            None,
            flag(name),
            *_SHORT.get(name, []),
            metavar=option.metavar or " ",
            help=option.help + default_in_words(name, command),
            show_default=False,
            hidden=shown is not None and name not in shown,
            rich_help_panel=option.group,
        )
        parameters.append(
            _parameter(name, (bool if TYPES[name] is bool else kind) | None, declared)
        )
        if TYPES[name] is bool:
            negated = typer.Option(None, flag(_NEGATED + name), hidden=True)
            parameters.append(_parameter(_NEGATED + name, bool | None, negated))
    return Signature(parameters)


def given_options(parsed: dict[str, Any]) -> dict[str, Any]:
    """What the user typed. `--no-quiet` and the like turn off what a config file turns on."""
    return {
        name.removeprefix(_NEGATED): False if name.startswith(_NEGATED) else value
        for name, value in parsed.items()
        if value not in (None, False, [], ())
    }


def _parameter(name: str, annotation: Any, declared: Any) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=declared, annotation=annotation)
