"""One self-contained HTML page: the finding, the chart, the table, the data and the settings."""

import html
import shlex
from base64 import b64encode
from importlib.resources import files
from string import Template

import numpy as np

from aggfc.core.spans import counted
from aggfc.output.change_views import change_views, changes_in_words, compared_windows
from aggfc.output.charts.figures import render, render_changes, render_hedging
from aggfc.output.findings import Headline, headlines
from aggfc.output.position_views import (
    has_position,
    hedging_view,
    hedging_windows,
    in_detail,
    narrowest_in_words,
)
from aggfc.output.site_views import rates_in_words, site_windows, sites_in_words, sites_view
from aggfc.output.views import interval_views, months_view, views
from aggfc.output.wording import View, as_revenue, filled, printable, window_names
from aggfc.pipeline.result import Result
from aggfc.settings.options import OPTIONS, Settings, default_of, flag
from aggfc.settings.sites import TOTAL
from aggfc.version import VERSION

_MOST_HEDGING_LINES, _MOST_HEDGED_SITES = 8, 3
_TITLES = {"interval": "Forecast", "backtest": "Backtest", "simulate": "Simulation"}
_WINKLER = "The Winkler loss is the interval's width plus a penalty for each miss."
_READING_AID = {
    "interval": "An interval holds for a window as a whole, and not for a single hour in it. A 90% "
    "interval is meant to miss one time in ten. The point is the median: a higher outcome is as "
    "likely as a lower one.",
    "backtest": "Covered is the percentage of outcomes that lay inside the interval, and the range "
    f"beside it allows for chance. Below and Above count the misses. {_WINKLER} MAE is the mean "
    "absolute error of the point. For both, lower is better.",
    "simulate": f"{_WINKLER} Lower is better.",
}
_COLUMN_AID = {
    "expected": "Expected is the mean of all possible outcomes. It adds up over periods and sites, "
    "while points and bounds do not.",
    "forward": "Forward is the outcome if prices turn out as they are quoted today.",
    "open_volume": "Open is the volume that has no fixed price, and so is paid at the spot price.",
    "ppa_cost": "PPA is what is paid for a plant's output under a power purchase agreement.",
    "capture_rate": "Capture is the mean spot price of this volume, as a share of the base price.",
}
_CHANGES_AID = (
    "Each bar is the part of the change that one input explains. Quotes are the prices at which "
    "future deliveries are traded. Spot prices are what the latest prices add beyond the other "
    "inputs. Volume is what new meter readings add, and hedges are the trades made since."
)
_HEDGING_AID = (
    "Each row adds a trade to the hedges that are held: the same power in every hour, at today's "
    "forward price. A negative volume is sold. Mean beyond is the mean cost in the cases that lie "
    "above the upper bound. The costs of trading are left out. This describes the position and is "
    "no advice, because the narrowest interval need not have the lowest cost."
)


def page(result: Result, warnings: list[str], config: str | None = None) -> str:
    title, is_forecast = _title(result), result.command == "interval"
    day = f"{result.table.origin.max():%d %B %Y}".lstrip("0") if is_forecast else ""
    doubts = [*warnings, *result.caveat.splitlines()]
    footer = f"This report was made with aggfc {VERSION}. All other options were at their defaults."
    if _goes_by_files(result.settings):
        footer += " The command gives the same figures only if the files have not changed."
    details = interval_views(result) if is_forecast else views(result)
    details += [sites_view(result, rows) for rows in site_windows(result)[1:]]
    body = [
        _tag("h1", title),
        _tag("p", f"As of {day}", "quiet") if is_forecast else "",
        _box("warnings", [f"Error: {text}" for text in str(result.error or "").splitlines()]),
        *(_first_screen(result) if is_forecast else [_box("lead", result.verdict)]),
        _box("warnings", [f"Warning: {text}" for text in doubts]),
        *_changes(result),
        *(_breakdown(result) if is_forecast else []),
        _tag("h2", "The figures in detail"),
        _image(render(result, "png"), "A chart of the figures below"),
        _tag("p", _reading_aid(result.leading()), "quiet"),
        *(_table(view._replace(bars=None)) for view in details),
        *_hedging(result),
        _tag("h2", "The data that were used") if result.inputs else "",
        *(_facts(kind, facts) for kind, facts in result.inputs.items()),
        _tag("h2", "To repeat this"),
        _tag("pre", command_line(result, config)),
        _tag("p", footer, "quiet"),
    ]
    template = Template(files("aggfc.output").joinpath("report.html").read_text("utf-8"))
    heading = _text(f"{title}, {day}" if day else title)
    return template.substitute(title=heading, body="\n".join(filter(None, body)))


def command_line(result: Result, config: str | None = None) -> str:
    """The run's options, with the origin pinned if it can be. Only sites need their config."""
    settings, words = result.settings, ["aggfc", result.command]
    words += ["--config", str(config)] if config and settings.site else []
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
    tables = (vars(settings), *(site.options for site in settings.site))
    dated = any(table.get(name) for table in tables for name in ("model", "forwards", "hedges"))
    return dated and not settings.as_of


def _title(result: Result) -> str:
    table, title = result.table, _TITLES[result.command]
    if result.command == "simulate":
        return f"{title}, {counted(result.settings.trials, 'trial')}"
    is_scenario = result.command == "interval" and "scenario" in table and table.scenario.any()
    names = table.series.unique()
    subject = names[0] if len(names) == 1 else f"{len(names)} series"
    if result.sites or (has_position(table) and len(names) == 1):
        subject = "the revenue" if "revenue" in as_revenue(result.leading()).table else "the cost"
        subject += " of power"
        subject += f" at {counted(len(result.settings.site), 'site')}" if result.sites else ""
    return f"Scenario for {subject}" if is_scenario else f"{title} of {subject}"


def _first_screen(result: Result) -> list[str]:
    """With sites it is the total's. One site alone must never be taken for that."""
    if result.sites and not (result.table.site == TOTAL).any():
        return []
    cards = map(_headline, headlines(as_revenue(result.leading())))
    return [
        *cards,
        _tag("p", rates_in_words(result), "quiet"),
        _box("lead", changes_in_words(result)),
    ]


def _headline(headline: Headline) -> str:
    cards = "".join(
        f"<div>{_tag('h3', period)}{_tag('p', centre, 'centre')}{_tag('p', interval)}"
        f"{_tag('p', remark, 'quiet') if remark else ''}</div>"
        for period, centre, interval, remark in headline.figures
    )
    return (
        f'{_tag("p", headline.title, "subject")}<div class="cards">{cards}</div>'
        f"{_tag('p', headline.explanation, 'quiet')}"
    )


def _changes(result: Result) -> list[str]:
    """The waterfall, and with sites what has moved each of them in the longest window."""
    if not compared_windows(result):
        return []
    parts = [
        _tag("h2", "What has changed"),
        _image(render_changes(result, "png"), "The change of the expected value, cause by cause"),
        _tag("p", _CHANGES_AID, "quiet"),
    ]
    for rows in site_windows(result)[:1]:
        by_cause = change_views(result, rows, {"Site": rows.site.tolist()})[0]
        parts.append(_table(by_cause._replace(title=f"{window_names(rows)[0]}, by site")))
    return parts


def _breakdown(result: Result) -> list[str]:
    """By site, and by month."""
    parts, windows = [], site_windows(result)
    if windows:
        parts += [_tag("h2", "Where the cost and the risk lie")]
        parts += [_tag("p", " ".join(sites_in_words(windows[0])))]
        parts += [_table(sites_view(result, windows[0]))]
    if (windows or not result.sites) and (months := months_view(result.leading())):
        parts += [_tag("h2", months.title), _table(months._replace(title=""))]
    return parts


def _reading_aid(result: Result) -> str:
    more = [text for column, text in _COLUMN_AID.items() if filled(result.table, column)]
    return " ".join([_READING_AID[result.command], *more * (result.command == "interval")])


def _hedging(result: Result) -> list[str]:
    parts = _riskiest_sites(result) if result.sites else [result]
    lines, details = [], []
    for part in parts:
        if windows := hedging_windows(part):
            # Of several sites, each gets only its longest window.
            detailed = in_detail(windows)[-1:] if result.sites else in_detail(windows)
            listed = (
                windows if len(windows) <= _MOST_HEDGING_LINES and not result.sites else detailed
            )
            lines += [narrowest_in_words(part, rows) for rows in listed]
            if not result.sites:
                chart = render_hedging(part, detailed, "png")
                details.append(_image(chart, "The cost at each hedged share"))
            details += [_table(hedging_view(part, rows)) for rows in detailed]
    if not lines:
        return []
    aid = "Each site is taken alone here. " * bool(result.sites) + _HEDGING_AID
    return [
        _tag("h2", "Should I fix more?"),
        _box("lead", lines),
        _tag("p", aid, "quiet"),
        *details,
    ]


def _riskiest_sites(result: Result) -> list[Result]:
    """Of those that can trade on a forward curve."""
    if result.hedging is None:
        return []
    rows = result.table[result.table.site.isin(result.hedging.site) & (result.table.volume > 0)]
    widths = (rows.upper - rows.lower).groupby(rows.site).max()
    return [result.of_site(name) for name in widths.nlargest(_MOST_HEDGED_SITES).index]


def _image(png: bytes, description: str) -> str:
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    return f'<div class="scroll"><img alt="{description}" src="{source}"></div>'


def _text(text: str) -> str:
    return html.escape(printable(text))


def _tag(name: str, text: str, style: str = "") -> str:
    opening = f'{name} class="{style}"' if style else name
    return f"<{opening}>{_text(text)}</{name}>" if text or name != "p" else ""


def _box(style: str, lines: list[str]) -> str:
    content = "".join(_tag("p", line) for line in lines)
    return f'<div class="{style}">{content}</div>' if lines else ""


def _table(view: View) -> str:
    styles = ["label" * (at < view.labels) for at in range(len(view.header))]

    def row(name: str, cells: list[str], bar: str = "") -> str:
        tags = (_tag(name, cell, style) for cell, style in zip(cells, styles, strict=True))
        marked = ' class="total"' if cells[0] == TOTAL else ""
        return f"<tr{marked}>{''.join(tags)}{bar}</tr>\n"

    bars = map(_bar, view.bars) if view.bars else [""] * len(view.rows)
    body = "".join(row("td", cells, bar) for cells, bar in zip(view.rows, bars, strict=True))
    header = row("th", view.header, '<th class="bar"></th>' if view.bars else "")
    title = _tag("h3", view.title) if view.title else ""
    return (
        f"<section>{title}{_tag('p', view.subtitle, 'quiet')}\n"
        f'<div class="scroll"><table><thead>{header}</thead>'
        f"<tbody>{body}</tbody></table></div></section>"
    )


def _bar(marks: np.ndarray) -> str:
    """The widest interval, with a mark at its centre."""
    low, centre, high = 100 * marks[::2]
    return (
        f'<td class="bar"><div><i style="left:{low:.1f}%;width:{high - low:.1f}%"></i>'
        f'<b style="left:{centre:.1f}%"></b></div></td>'
    )


def _facts(kind: str, facts: dict[str, str]) -> str:
    items = "".join(_tag("dt", topic) + _tag("dd", text) for topic, text in facts.items())
    return f"<section>{_tag('h3', kind)}<dl>{items}</dl></section>"
