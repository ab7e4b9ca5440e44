"""Results on the terminal. All text goes through `Text`, so none of it is taken for markup."""

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from aggfc.output.change_views import changes_in_words
from aggfc.output.views import views
from aggfc.output.wording import View, printable
from aggfc.pipeline.result import Result

_NARROWEST_BAR, _WIDEST_BAR = 8, 40


def show(result: Result, console: Console) -> None:
    if result.command in ("inspect", "fit"):
        sections = result.inputs | (result.model.describe() if result.model else {})
        blocks = [_facts(title, facts) for title, facts in sections.items()]
    else:
        blocks = [
            _table(part, console) for view in views(result) for part in _fitted(view, console)
        ]
    if result.verdict:
        lines = [Text(printable(line)) for line in result.verdict]
        blocks.append([Text("Verdict", "bold"), *lines])
    if sentences := changes_in_words(result):
        blocks.append([Text("What has changed", "bold"), *(Text(printable(s)) for s in sentences)])
    for number, block in enumerate(blocks):
        if number:
            console.print()
        for part in block:
            console.print(part, crop=False)


def _facts(title: str, facts: dict[str, str]) -> list[Text | Table]:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="cyan", no_wrap=True, min_width=12)
    table.add_column(overflow="fold")
    for topic, text in facts.items():
        table.add_row(Text(printable(topic[:1].upper() + topic[1:])), Text(printable(text)))
    return [Text(printable(title), "bold"), table]


def _widths(view: View) -> list[int]:
    return [max(map(len, column)) for column in zip(view.header, *view.rows, strict=True)]


def _fitted(view: View, console: Console) -> list[View]:
    """The view whole, or where that is too wide, with movable columns in a table below."""
    widths, moved = _widths(view), []
    excess = sum(widths) + len(widths) - 1 - console.width
    for at in (view.header.index(name) for name in view.movable if name in view.header):
        if excess > 0:
            excess -= widths[at] + 1
            moved.append(at)
    if not moved:
        return [view]

    def only(base: View, places: list[int]) -> View:
        header, *rows = ([row[at] for at in places] for row in (view.header, *view.rows))
        return base._replace(header=header, rows=rows)

    kept = [at for at in range(len(view.header)) if at not in moved]
    return [
        only(view, kept),
        only(
            View("", "More columns of the table above", [], []), [*range(view.keys), *sorted(moved)]
        ),
    ]


def _table(view: View, console: Console) -> list[Text | Table]:
    widths = _widths(view)
    gap = 2 if sum(widths) + 2 * len(widths) <= console.width else 1
    needed = sum(widths) + gap * (len(widths) - 1)
    room = min(console.width - needed - gap, _WIDEST_BAR)
    bars = view.bars if room >= _NARROWEST_BAR else None
    # A table wider than the terminal runs over its edge: a figure is never cut short.
    table = Table(
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
        padding=(0, gap - 1, 0, 0),
        width=needed + (gap + room if bars else 0),
    )
    for index, name in enumerate(view.header):
        side = "left" if index < view.labels else "right"
        table.add_column(Text(name), justify=side, no_wrap=True)  # type: ignore[arg-type]
    if bars:
        table.add_column(no_wrap=True)
    for index, row in enumerate(view.rows):
        bar = [_bar(bars[index], room, console.options.ascii_only)] if bars else []
        table.add_row(*(Text(printable(cell)) for cell in row), *bar)
    headings = ((view.title, "bold"), (view.subtitle, "dim"))
    return [*(Text(printable(text), style) for text, style in headings if text), table]


def _bar(marks: np.ndarray, width: int, ascii_only: bool) -> Text:
    outer, inner, point = "-=o" if ascii_only else "─━●"
    low, inner_low, middle, inner_high, high = np.rint(marks * (width - 1)).astype(int)
    cells = [" "] * low + [outer] * (high - low + 1)
    cells[inner_low : inner_high + 1] = inner * (inner_high - inner_low + 1)
    cells[middle] = point
    return Text("".join(cells), "cyan")
