"""Horizons, periods, hours and load profiles in; a vector of weights over steps for each out.

Read `periods`, `markets` (each one's peak), `hours` and `profile`, then `build`, which joins them,
and `known` (the part of a window that has its prices already).
"""
