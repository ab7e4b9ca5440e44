"""The level that moves: daily values on the working scale in, random paths out.

`candidates` averages many state-space models, which `kalman` filters and `volatility` scales.
`long_run` adds what a few years of one series cannot tell, and `simulation` draws paths from both.
`shift` handles a jump of the last days.
"""
