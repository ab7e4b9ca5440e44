"""A `Table` in, its columns of values as numbers out.

Read `numbers` (the cells of one column) with `codes` (numbers that are no readings), then `columns`
(which columns and rows can be wanted) and `choice` (the one column, if none is named).
`stated_units` finds the unit that a table states for a column.
"""
