"""The Monte Carlo experiment of Karmakar, Chudý and Wu: settings in, coverage and loss out.

Read `scenario` (the design, with made-up `weather`), `noise` (the errors), then `experiment`.
"""
