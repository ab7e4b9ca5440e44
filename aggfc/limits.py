"""Sizes above which a run is refused at once. All lie far above real use."""

from aggfc.spans import DAY, MINUTE, YEAR

UNPACKED_BYTES = 4 * 2**30
ROWS = 50_000_000
COLUMNS = 20_000
STEPS = 5_000_000
"""Span over step, for one series."""
CELLS = 500_000_000
"""Steps times series."""
SHORTEST_STEP = 5 * MINUTE
LONGEST_STEP = DAY

HORIZON = 5 * YEAR
WINDOWS = 2_000
WINDOW_CELLS = 100_000_000
"""Windows times the steps up to the end of the last."""
MODEL_BYTES = 2 * 2**30
ORIGINS = 100_000
