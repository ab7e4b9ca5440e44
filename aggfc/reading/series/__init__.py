"""Tables in, a `Dataset` on one regular timeline out.

Read `prices` or `weather` (the ways in), then what they call in turn: `understand` (portal, rows
and times) with `side_by_side`, `selection` (value columns and each series' rows), `pieces` (values
at instants), `stations` (weather's names), `mixtures` (two units or areas), `merging`, `grid`, and
last `account` (how it was read) and `suspect` (what the user should hear) with `trading_days`.
"""
