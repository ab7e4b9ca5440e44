"""A function and its tasks in; the results out, in order and the same wherever they ran.

Read `parallel` (this process, or local cores), then `cluster` (Dask).
`record` keeps what the tasks said, and which of them failed.
"""
