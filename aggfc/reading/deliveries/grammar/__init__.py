"""What text says about a delivery, apart from any table.

`periods` and `hours` have the plain spellings, and `words` the meaning of every other word. `names`
reads a whole name with them, and `headers` says what a column's header means.
"""
