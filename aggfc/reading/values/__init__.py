"""A `Table` in, its columns of values as numbers out.

Read `numbers` (the cells of one column), then `columns` (which columns and rows are wanted).
"""
