"""A `Table` in, the instant at which each row begins out.

Read `combine` (the way in), `parse_stamps`, `parse_dates`, `parse_periods`, then `localize`.
`zones` knows the names of clocks, and `spacing` how long a row lasts.
"""
