"""Forecasts and later prices in; scores and a verdict out.

Read `backtest` (new forecasts from past origins) or `earlier` (tables of earlier runs), then
`scores` (per row), `summary` (per method and window), `significance` and `verdict`. `realised`
gives the recent past that charts show.
"""
