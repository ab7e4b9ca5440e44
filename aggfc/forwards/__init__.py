"""Forward quotes: tables and typed prices in, a curve for the steps after an origin out.

`contracts` reads a contract's name, and `quotes` holds quotes as arrays.
From tables: `columns` finds what each column holds, `rows` what each row says, and `files` joins
them into one history, which `describe` puts into words.
At an origin: `latest` picks the quotes that count, `delivery` lays them over the steps,
`correction` bends a shape to meet them, `screening` drops those that cannot be right, and `curve`
does all this in turn.
"""
