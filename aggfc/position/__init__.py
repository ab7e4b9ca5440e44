"""A buyer's volumes and contracts in; what they will cost out.

Read `blocks` (amounts over delivery periods), which make up a `plan`, and `hedges` with their
`hedge_table`; then `series` (a curve), which `load/` forecasts. `files` gathers them, and `book`
turns them into `legs` over the windows of one origin. `sides` puts weights of any sign to a
method, `joint` adds a load that moves with the price, `cost` gives the outcome, and `hedging`
repeats it at other hedged shares.
"""
