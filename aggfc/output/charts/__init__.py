"""A `Result` in; a chart as PNG, SVG or PDF out. Only this folder imports matplotlib.

Read `figures` (which panels, laid out how), the panels in `forecasts`, `hedging`, `waterfall` and
`scores`, then `drawing` (what they share).
"""

import logging

# Without a home folder matplotlib falls back on a temporary one, and would say so under --quiet.
# This stands here so that it comes before any module of the folder imports matplotlib.
logging.getLogger("matplotlib").setLevel(logging.ERROR)
