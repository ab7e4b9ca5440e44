"""Sizes above which a run is refused at once. All lie far above real use."""

from aggfc.core.spans import DAY, MINUTE, YEAR

UNPACKED_BYTES = 4 * 2**30
PACKING_RATIO = 200
"""Tables shrink some 5 to 50 times when packed, a bomb about 1,000 times."""
ALWAYS_UNPACKED_BYTES = 32 * 2**20
"""Up to this size, an archive may have any ratio."""
ARCHIVE_DEPTH = 3
DOCUMENT_BYTES = 2**28
"""Of one JSON, XML or HTML file, which takes some ten times its size once parsed."""
XML_NODES = 5_000_000
"""Elements and attributes, each of which takes some 200 bytes once parsed."""
NESTING = 50
LINE_BYTES = 2**22
ROWS = 50_000_000
COLUMNS = 20_000
TABLES = 5_000
"""In one file. Each takes milliseconds, however few its rows."""
STEPS = 5_000_000
"""Span over step, for one series."""
CELLS = 500_000_000
"""Steps times series."""
SHORTEST_STEP = 5 * MINUTE
LONGEST_STEP = DAY
FIRST_YEAR = 1850
LAST_YEAR = 2200
STRAY_DISTANCE = 300 * DAY
"""A first or last row further than this from a series shorter than the distance is a typo."""

HEDGES = PLAN_ROWS = 10_000
DRIVER_PERIODS = 100_000
QUOTES = 5_000_000
QUOTES_OF_A_DAY = 1_000
"""The curve's equations grow with the square of this."""

HORIZON = 5 * YEAR
WINDOWS = 2_000
WINDOW_CELLS = 25_000_000
"""Windows times the steps up to the end of the last."""
LOAD_CELLS = 10_000_000
"""Draws times days, where a load is simulated with the price."""
COVARIATES = 4_000
LAD_CELLS = 100_000_000
"""Prices times covariates."""
MODEL_BYTES = 2 * 2**30
ORIGINS = 100_000
SITES = 200
"""Each takes a tenth of a second or more, and some megabytes."""
