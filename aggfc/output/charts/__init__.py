"""A `Result` in; a chart as PNG, SVG or PDF out. Only this folder imports matplotlib.

Read `figures` (which panels, laid out how), the panels in `forecasts`, `hedging`, `waterfall` and
`scores`, then `drawing` (what they share).
"""
