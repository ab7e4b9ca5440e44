"""Files of fuels, carbon, reservoirs or another price in; daily values on the prices' clock out.

Read `files` (one source to a series for each column), then `daily` (all sources as one dataset, a
scenario under the drivers' names, and what of them is known at an origin).
"""
