"""Write docs/options.md from the fields of `Settings`. Run: python scripts/options_page.py"""

from pathlib import Path

from aggfc.cli.options import default_in_words
from aggfc.settings.options import COMMANDS, OPTIONS, flag

PAGE = Path(__file__).parents[1] / "docs" / "options.md"
INTRODUCTION = """# Options

```
aggfc inspect  FILE...                      what a file holds, and how it is read
aggfc fit      PRICES... --output MODEL     fit once, and say what was learnt
aggfc interval PRICES... | --model MODEL    the interval table
aggfc backtest PRICES...                    the same forecast from past origins, scored
aggfc simulate                              the paper's Monte Carlo experiment
```

Every command takes `--help` and [`--config FILE`](forecasting.md#config-files), and
`aggfc --version` prints the version. A LIST is separated by commas, a SPAN is like `15min`, `36h`,
`10d`, `4w` or `2y`, and a TIME is ISO 8601, on the local clock unless it has an offset.
"""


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


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
