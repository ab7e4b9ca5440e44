"""Meter readings in; the expected load and its simulated departures out.

Read `meter` (the file and its faults), `pattern` (the usual week at each time of year), `dates`
(yearly closures), `level` (what moves slowly) and `spells` (what passes in days), then `forecast`.
A price drifts, while a load mostly repeats its last year, so `adaptive` is too wide for one.
"""
