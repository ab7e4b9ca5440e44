"""Forward quotes: tables and typed prices in, a curve for the steps after an origin out.

`files` takes quotes from tables of deliveries, and `history` joins those and settles repeats.
`quotes` holds them as arrays, and `describe` puts them into words.
At an origin: `latest` picks the quotes that count, `delivery` lays them over the steps,
`correction` bends a shape to meet them, `screening` drops those that cannot be right,
`track_record` doubts a whole feed, and `curve` does all this in turn.
"""
