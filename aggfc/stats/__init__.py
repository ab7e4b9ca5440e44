"""Statistics of a daily series that the models of the price and of the load both use.

Read `smoothing` (moving summaries), `volatility` (how the size of shocks follows the seasons), then
`weather` (the part of each day that the weather explains). `copula` makes the draws of separate
markets move together.
"""
