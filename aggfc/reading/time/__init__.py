"""A `Table` in, the instant at which each row begins out.

`combine` takes a column once through `find_columns`, `parse_stamps` (with `parse_dates`), and
`parse_clock` or `parse_periods`; `parsed` has what they give back. `clock_changes` holds the
stamps against the nights when clocks change, and `localize` puts a series' rows on their clock.
`zones` knows the names of clocks, `month_names` those of months, and `spacing` a row's length.
"""
