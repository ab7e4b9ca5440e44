"""A history in, a fit out; a fit answers windows with quantiles, and most with joint draws.

Read `base` (the protocol) and `registry` (the list), then `adaptive/` (the default), `paper/` or
`rivals/`. `joint` and `residuals` hold what several methods need.
"""
