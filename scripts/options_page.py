"""Write docs/options.md and the typed keywords of the Python verbs from the fields of `Settings`.

Run it after any change to an option: python scripts/options_page.py
"""

from pathlib import Path
from typing import get_args, get_origin

from aggfc.api.arguments import DATA_OPTIONS
from aggfc.settings.config import TYPES
from aggfc.settings.options import COMMANDS, OPTIONS, default_in_words, flag

PAGE = Path(__file__).parents[1] / "docs" / "options.md"
KEYWORDS = Path(__file__).parents[1] / "aggfc" / "api" / "keywords.py"
INTRODUCTION = """# Options

```
aggfc inspect  FILE...                      what a file holds, and how it is read
aggfc fit      PRICES... --output MODEL     fit once, and say what was learnt
aggfc interval PRICES... | --model MODEL    the interval table
aggfc backtest PRICES...                    the same forecast from past origins, scored
aggfc simulate                              the paper's Monte Carlo experiment
```

`aggfc COMMAND --help` shows a command's everyday options, and `--help-all` shows them all.
`aggfc --version` prints the version. Every command takes
[`--config FILE`](forecasting.md#config-files), and every option is also a
[keyword in Python](python.md).

| In the tables | Means | Example |
|---|---|---|
| LIST | Several values, separated by commas | `80,90` |
| SPAN | A length of time. A year is 365 days | `15min`, `36h`, `10d`, `4w`, `2y` |
| TIME | ISO 8601. Without an offset, it is on the local clock | `2027-01-04T06:00` |
| Repeatable | The option may be given more than once | `--weather a.csv --weather b.csv` |
"""
KEYWORDS_HEAD = '''"""The keywords of each Python verb, for editors and type checkers.

scripts/options_page.py writes this file from `Settings`, so do not edit it. Each private class
holds the options of one set of verbs. None means that an option is not given.
"""

from collections.abc import Iterable, Mapping
from datetime import tzinfo
from typing import Any, TypedDict

import pandas as pd

from aggfc.api.arguments import Data, Delivery, File, Span, Time
from aggfc.pipeline.model import Model
'''
TYPE_BY_METAVAR = {"FILE": "File", "SPAN": "Span", "TIME": "Time", "ZONE": "str | tzinfo"}
TYPE_BY_NAME = dict.fromkeys(DATA_OPTIONS, "Data") | {
    "model": "File | Model",
    "horizon": "Span | Iterable[Span]",
    "period": "Delivery | Iterable[Delivery]",
    "since": "Span | Time",
    "quote": "str | Iterable[str] | Mapping[Any, Any] | pd.Series",
    "missing": "str | float | Iterable[str | float]",
}


def row(name: str) -> str:
    option = OPTIONS[name]
    usage = "PRICES..." if name == "prices" else f"{flag(name)} {option.metavar}".strip()
    commands = "all" if option.commands == COMMANDS else ", ".join(option.commands)
    usual, last = (default_in_words(name, option.commands[at]) for at in (0, -1))
    text = option.help + usual + (last.replace("Default", "In simulate") if last != usual else "")
    return (
        "| "
        + " | ".join(cell.replace("|", r"\|") for cell in (f"`{usage}`", commands, text))
        + " |"
    )


def page() -> str:
    parts = [INTRODUCTION]
    for group in dict.fromkeys(option.group for option in OPTIONS.values()):
        rows = [row(name) for name, option in OPTIONS.items() if option.group == group]
        parts.append(
            "\n".join(
                [f"## {group}\n", "| Option | Commands | Meaning |", "|---|---|---|", *rows, ""]
            )
        )
    return "\n".join(parts)


def keyword_type(name: str) -> str:
    """What Python may give for an option, which is more than `Settings` keeps."""
    hint, metavar = TYPES[name], OPTIONS[name].metavar
    item = TYPE_BY_METAVAR.get(metavar) or next(iter(get_args(hint)), hint).__name__
    as_text = "str | " if metavar == "LIST" and item != "str" else ""
    several = f" | Iterable[{item}]" if get_origin(hint) is tuple else ""
    return TYPE_BY_NAME.get(name, as_text + item + several)


def keywords() -> str:
    fields = {
        COMMANDS: ["config: File"],
        OPTIONS["prices"].commands: ["site: Mapping[str, Mapping[str, Any]]"],
    }
    for name, option in OPTIONS.items():
        # Prices and weather are the verbs' own first parameters, but inspect has only the prices.
        commands = {"prices": (), "weather": ("inspect",)}.get(name, option.commands)
        fields.setdefault(commands, []).append(f"{name}: {keyword_type(name)}")
    shared = {key: "_" + "".join(map(str.title, key)) for key in fields if len(key) > 1}
    classes = {f"{title}(TypedDict, total=False)": fields[key] for key, title in shared.items()}
    for command in COMMANDS:
        bases = [title for key, title in shared.items() if command in key] + ["total=False"]
        head = f"{command.title()}({', '.join(bases)})"
        if len(f"class {head}:") > 100:
            head = f"{command.title()}(\n" + "".join(f"    {base},\n" for base in bases) + ")"
        classes[head] = fields.get((command,), [])
    return KEYWORDS_HEAD + "".join(
        f"\n\nclass {head}:\n" + ("".join(f"    {each} | None\n" for each in own) or "    pass\n")
        for head, own in classes.items()
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    KEYWORDS.write_text(keywords(), encoding="utf-8")
