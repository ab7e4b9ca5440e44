"""Paths in, a `Table` of cells for each file or sheet out. No cell has a meaning yet.

Read `formats` (the way in), `containers` (folders and archives to bytes), then one reader for each
format: `text`, `workbook` and `frames`. `layout` finds the header and the data in loose rows.
"""
