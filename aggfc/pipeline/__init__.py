"""Settings and data in; fits and rows of the interval table out.

Read `inputs` (what is loaded), `forecast` (one series: history, fit, windows, rows), `job` (the
sites of each market), `batch` (a job's tasks) and `tables`. `model` holds fits for later and
`result` what a verb hands to the output. `inspection` shows the inputs as they were understood, and
`quotes` reads the forward quotes.

`checks` refuses a run before it starts. `advice` warns about one that works, `staleness` about a
model that is out of date, and `screening` about prices that break a limit or look like faults.
"""
