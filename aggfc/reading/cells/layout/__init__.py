"""Loose rows of text in, tables with named columns out.

Read `sheets` (the way in) and `blocks` (titles, header, data and footer around a column of times).
Where rows have no date, `undated` takes it from the title or from the header; `lists` need none.
`across` turns a row per day into a row per hour, by the names that `hour_labels` knows.
"""
