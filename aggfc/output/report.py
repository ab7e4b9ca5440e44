"""One self-contained HTML page: the finding, the chart, the table, the data and the settings."""

import html
import shlex
from base64 import b64encode
from importlib.resources import files
from string import Template

from aggfc.core.spans import counted
from aggfc.output.charts.figures import render, render_hedging
from aggfc.output.findings import findings
from aggfc.output.position_views import (
    has_position,
    hedging_view,
    hedging_windows,
    in_detail,
    narrowest_in_words,
)
from aggfc.output.views import views
from aggfc.output.wording import View, filled, printable
from aggfc.pipeline.result import Result
from aggfc.settings.options import OPTIONS, Settings, default_of, flag
from aggfc.version import VERSION

_MOST_HEDGING_LINES = 8
_TITLES = {"interval": "Forecast", "backtest": "Backtest", "simulate": "Simulation"}
_READING_AID = {
    "interval": "An interval is for the whole window, not for a single hour. A 90% interval is "
    "meant to miss one time in ten, and the point is the median.",
    "backtest": "Covered is the percentage of outcomes inside the interval, and its range allows "
    "for chance; Below and Above count the misses. Winkler loss is the width plus a penalty for "
    "misses, and MAE is the point's mean absolute error: lower is better for both.",
    "simulate": "Winkler loss is the width plus a penalty for misses: lower is better.",
}
_COLUMN_AID = {
    "expected": "Expected is the mean outcome: it adds up over periods, unlike medians and bounds.",
    "forward": "Forward is what the window comes to on the forward curve.",
    "open_volume": "Open is the volume that no hedge covers, which is paid at spot.",
}
_HEDGING_AID = (
    "Each share is reached from the hedges held by buying a flat block at the forward curve; a "
    "negative volume is sold. Mean beyond is the mean cost beyond the upper bound. Fees, "
    "margins and the spread between bid and offer are left out. This describes the position and "
    "is no advice: the narrowest interval need not have the lowest cost."
)


def page(result: Result, warnings: list[str]) -> str:
    title = _title(result)
    doubts = [*warnings, *result.caveat.splitlines(), *str(result.error or "").splitlines()]
    footer = f"Made with aggfc {VERSION}. Other options were at their defaults."
    if _goes_by_files(result.settings):
        footer += " The files must be as they were."
    body = [
        _tag("h1", title),
        _box("lead", findings(result)),
        _box("warnings", [f"Warning: {text}" for text in doubts]),
        _image(render(result, "png"), "A chart of the figures below"),
        _tag("h2", "Figures"),
        _tag("p", _reading_aid(result), "quiet"),
        *map(_table, views(result)),
        *_hedging(result),
        _tag("h2", "Data") if result.inputs else "",
        *(_facts(kind, facts) for kind, facts in result.inputs.items()),
        _tag("h2", "To repeat this"),
        _tag("pre", command_line(result)),
        _tag("p", footer, "quiet"),
    ]
    template = Template(files("aggfc.output").joinpath("report.html").read_text("utf-8"))
    return template.substitute(title=_text(title), body="\n".join(filter(None, body)))


def command_line(result: Result) -> str:
    """The run's options, with a config file spelt out and the origin pinned if it can be."""
    settings, words = result.settings, ["aggfc", result.command]
    for name, option in OPTIONS.items():
        value = getattr(settings, name)
        default = default_of(name, result.command)
        if name == "as_of" and result.command == "interval" and not _goes_by_files(settings):
            origins = result.table.origin.unique()
            value = value or (origins[0].isoformat() if len(origins) == 1 else None)
        if (value == default and name != "seed") or option.group == "Output and running":
            continue
        items = value if isinstance(value, tuple) else (value,)
        texts = [f"{item:.15g}" if isinstance(item, float) else str(item) for item in items]
        for text in [",".join(texts)] if option.metavar == "LIST" else texts:
            words += [text] if name == "prices" else [flag(name)] + [text] * (value is not True)
    return shlex.join(words)


def _goes_by_files(settings: Settings) -> bool:
    """Whether `--as-of` cannot pin the run: it would drop the newest quotes and hedges."""
    return not settings.as_of and bool(settings.model or settings.forwards or settings.hedges)


def _title(result: Result) -> str:
    table, title = result.table, _TITLES[result.command]
    if result.command == "simulate":
        return f"{title}, {counted(result.settings.trials, 'trial')}"
    is_scenario = result.command == "interval" and "scenario" in table and table.scenario.any()
    names = table.series.unique()
    title = "Scenario for" if is_scenario else f"{title} of"
    subject = "the position" if has_position(table) else names[0]
    title += f" {subject}" if len(names) == 1 else f" {len(names)} series"
    return title + (f", {table.origin.max():%d %B %Y}" if result.command == "interval" else "")


def _reading_aid(result: Result) -> str:
    more = [text for column, text in _COLUMN_AID.items() if filled(result.table, column)]
    return " ".join([_READING_AID[result.command], *more * (result.command == "interval")])


def _hedging(result: Result) -> list[str]:
    windows = hedging_windows(result)
    if not windows:
        return []
    detailed = in_detail(windows)
    listed = windows if len(windows) <= _MOST_HEDGING_LINES else detailed
    lead = f"The hedged share with the narrowest {result.table.level.max():g}% interval:"
    return [
        _tag("h2", "Should I fix more?"),
        _box("lead", [lead, *(narrowest_in_words(result, rows) for rows in listed)]),
        _tag("p", _HEDGING_AID, "quiet"),
        _image(render_hedging(result, detailed, "png"), "The cost at each hedged share"),
        *(_table(hedging_view(result, rows)) for rows in detailed),
    ]


def _image(png: bytes, description: str) -> str:
    return f'<img alt="{description}" src="data:image/png;base64,{b64encode(png).decode()}">'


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
