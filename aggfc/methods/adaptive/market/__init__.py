"""What the market knows beyond past prices, and how it moves the paths.

`drivers` takes the part that fuels explain out of the level, and simulates it on its own.
`quotes` draws the paths towards the forward curve, and sets their width by its volatility.
"""
