"""A position's legs and a fit of the prices in; the distribution of the cost out.

A `market` holds the prices to come; through `sides` it answers for weights of any sign. `link`
finds how a meter has moved with the price, and `joint` simulates it along the market's paths.
`cost` adds up the legs, and `hedging` repeats that at other hedged shares.
"""
