"""Paths in, a `Table` of cells for each file or sheet out. No cell has a meaning yet.

Read `formats` (the way in), `containers` (folders and archives to bytes, within an `allowance`) and
`decoding`, then the readers: `text`, `workbook` (with its `xls_process`), `frames`, `web/`, and
`standards/` for meter data. `layout/` finds the header and the data in loose rows. `joining` is the
fast way for many files.
"""
