"""One self-contained HTML page: the finding, the chart, the table, the data and the settings."""

import html
import math
import shlex
from base64 import b64encode
from importlib.resources import files
from string import Template

from aggfc.core.spans import counted
from aggfc.output.charts.figures import render
from aggfc.output.views import views
from aggfc.output.wording import View, chance, printable, quantity, rounder, scenario, window_labels
from aggfc.pipeline.result import Result
from aggfc.settings.options import OPTIONS, default_of, flag
from aggfc.version import VERSION

_MOST_FINDINGS = 6
_TITLES = {"interval": "Forecast", "backtest": "Backtest", "simulate": "Simulation"}
_READING_AID = {
    "interval": "An interval is for the whole window, not for a single hour. A 90% interval is "
    "meant to miss one time in ten, and the point is the median.",
    "backtest": "Covered is the percentage of outcomes inside the interval; Below and Above count "
    "the misses. Winkler loss is the width plus a penalty for misses, and MAE is the point's mean "
    "absolute error: lower is better for both.",
    "simulate": "Winkler loss is the width plus a penalty for misses: lower is better.",
}


def page(result: Result, warnings: list[str]) -> str:
    title = _title(result)
    chart = b64encode(render(result, "png")).decode()
    warnings = [*warnings, *result.caveat.splitlines()]
    warnings += str(result.error or "").splitlines()
    body = [
        _tag("h1", title),
        _box("lead", _findings(result)),
        _box("warnings", [f"Warning: {text}" for text in warnings]),
        f'<img alt="A chart of the figures below" src="data:image/png;base64,{chart}">',
        _tag("h2", "Figures"),
        _tag("p", _READING_AID[result.command], "quiet"),
        *map(_table, views(result)),
        _tag("h2", "Data") if result.inputs else "",
        *(_facts(kind, facts) for kind, facts in result.inputs.items()),
        _tag("h2", "To repeat this"),
        _tag("pre", command_line(result)),
        _tag("p", f"Made with aggfc {VERSION}. Other options were at their defaults.", "quiet"),
    ]
    template = Template(files("aggfc.output").joinpath("report.html").read_text("utf-8"))
    return template.substitute(title=_text(title), body="\n".join(filter(None, body)))


def command_line(result: Result) -> str:
    """The run's options, with those from a config file spelt out and the origin pinned."""
    settings, words = result.settings, ["aggfc", result.command]
    for name, option in OPTIONS.items():
        value = getattr(settings, name)
        default = default_of(name, result.command)
        if name == "as_of" and result.command == "interval" and not settings.model:
            origins = result.table.origin.unique()
            value = value or (origins[0].isoformat() if len(origins) == 1 else None)
        if (value == default and name != "seed") or option.group == "Output and running":
            continue
        items = value if isinstance(value, tuple) else (value,)
        texts = [f"{item:.15g}" if isinstance(item, float) else str(item) for item in items]
        for text in [",".join(texts)] if option.metavar == "LIST" else texts:
            words += [text] if name == "prices" else [flag(name)] + [text] * (value is not True)
    return shlex.join(words)


def _title(result: Result) -> str:
    table, title = result.table, _TITLES[result.command]
    if result.command == "simulate":
        return f"{title}, {counted(result.settings.trials, 'trial')}"
    names = table.series.unique()
    title += f" of {names[0]}" if len(names) == 1 else f" of {len(names)} series"
    return title + (f", {table.origin.max():%d %B %Y}" if result.command == "interval" else "")


def _findings(result: Result) -> list[str]:
    """For a forecast: each window's widest interval, or with many windows the first and last."""
    if result.command != "interval":
        return result.verdict
    table = result.table[result.table.level == result.table.level.max()]
    lines: list[str] = []
    for (_, method), rows in table.groupby(["series", "method"], sort=False):
        rows = rows if len(rows) <= _MOST_FINDINGS else rows.iloc[[0, -1]]
        show, by = rounder(rows.upper), f" ({method})" if table.method.nunique() > 1 else ""
        sure = f"{rows.level.iloc[0]:g}% probability" + " for all at once" * (
            "simultaneous" in rows
        )
        lines += filter(None, [scenario(rows)])
        lines.append(f"{quantity(result, rows)}{by}, with {sure}:")
        for label, row in zip(window_labels(rows), rows.itertuples(), strict=True):
            line = f"{label}: between {show(row.lower)} and {show(row.upper)}, "
            line += f"median {show(row.point)}"
            for name in ("expected", "forward"):
                if text := show(getattr(row, name, math.nan)):
                    line += f", {name} {text}"
            line += "."
            if "probability" in rows:
                line += f" The chance of exceeding {row.above:,.10g} is {chance(row.probability)}."
            lines.append(f"• {line}")
    return lines if len(lines) <= 2 * _MOST_FINDINGS else []


def _text(text: str) -> str:
    return html.escape(printable(text))


def _tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{_text(text)}</{name}>"


def _box(style: str, lines: list[str]) -> str:
    content = "".join(_tag("p", line) for line in lines)
    return f'<div class="{style}">{content}</div>' if lines else ""


def _table(view: View) -> str:
    def row(name: str, cells: list[str]) -> str:
        tags = (_tag(name, cell, "label" * (at < view.labels)) for at, cell in enumerate(cells))
        return f"<tr>{''.join(tags)}</tr>\n"

    body = "".join(row("td", cells) for cells in view.rows)
    return (
        f"{_tag('h3', view.title)}{_tag('p', view.subtitle, 'quiet')}\n"
        f'<div class="scroll"><table><thead>{row("th", view.header)}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _facts(kind: str, facts: dict[str, str]) -> str:
    items = "".join(_tag("dt", topic) + _tag("dd", text) for topic, text in facts.items())
    return f"{_tag('h3', kind)}<dl>{items}</dl>"
