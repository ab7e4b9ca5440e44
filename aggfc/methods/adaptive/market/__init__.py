"""What the market knows beyond past prices, and how it moves the paths.

`index` finds the part of the level that fuels explain, and `drivers` simulates it on its own.
`quotes` draws the paths towards the forward curve, and sets their width by its volatility.
"""
