"""A buyer's volumes and contracts in; what they will cost out.

Read `blocks` (amounts over delivery periods), which make up a `plan`, and `hedges` with their
`hedge_table`; then `series` (a curve), which `load/` forecasts. `files` gathers them, `book` turns
them into `legs` over the windows of one origin, and `review` warns of what looks wrong.
pricing/ then prices the legs.
"""
