"""Tables of a meter or of a planned curve in, one series of energy or power out.

Read `series` (the way in), then `channels` (which columns and rows are wanted) with `words` (what
their names say), `counters` (running totals) and `mending` (totals among the rows, stray stamps
and tariffs).
"""
