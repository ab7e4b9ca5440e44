"""A run's settings in; the rows of each site and of their total out.

A run without sites takes the same path, as one site that has no name and no total. Read `gather`
(files or a model to a job) and `money` (into the total's currency), then `run` (the job's tasks),
`total` (a sum over joint draws) and `dependence` (how far markets move together). `fitting` makes
a model of the job, and `facts` says what was read.
"""
