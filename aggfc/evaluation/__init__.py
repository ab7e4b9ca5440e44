"""Forecasts set against what happened: backtests, scores and significance tests."""
