"""Tables of quotes in, one history out.

`titles` moves into a table what stands above it, and `codes` spells out its flags and numbers.
`columns` finds what each column holds, `rows` what each row says, and `prices` reads those. `files`
does all this for each table, and `history` joins the tables and settles repeats.
"""
