"""Settings and data in; fits and rows of the interval table out.

Read `inputs` (what is loaded), `forecast` (one series: history, fit, windows, rows), `batch` (many
series, methods and origins) and `tables`. `model` holds fits for later and `result` what a verb
hands to the output. `checks` refuses a run before it starts; `advice` warns about one that works,
and `staleness` about a model that is out of date.
`quotes` reads the forward quotes, and `inspection` shows what was understood of any input.
`screening` looks for prices beyond stated limits, and for faults of the feed.
"""
