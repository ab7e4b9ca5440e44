"""Loose rows of text in, tables with named columns out.

Read `sheets` (the way in) and `blocks` (titles, header, data and footer around a column of times).
Where rows have no date, `undated` takes it from the title or from the header; `lists` need none.
`across` knows a row per day by its `hour_labels`, and `reshaping` makes it a row per hour.
"""
