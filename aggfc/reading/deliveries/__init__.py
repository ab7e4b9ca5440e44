"""Tables of cells in, deliveries out: the one reader of quotes, hedges, plans and scenarios.

`grammar/` reads single names and headers. `files` takes a table through these steps: `codes`
rewrites letters in words, `layout` gives it a row for each delivery, `columns` finds those of the
period, and `dates` and `rows` say what each row delivers. The result is a `table` of deliveries.
A view takes its `amounts`, and `leftovers` reports all that nobody took, with `headings`.
"""
