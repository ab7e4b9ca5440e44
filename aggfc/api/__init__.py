"""The Python functions: keyword arguments and pandas objects in, DataFrames out.

Read `functions` (the verbs, and `run`, which the commands call too), then `arguments` (what
Python may give in place of text). `keywords` types each option; a script writes it from `Settings`.
"""

from aggfc.api.functions import (
    backtest,
    draws,
    fit,
    hedged_shares,
    inspect,
    interval,
    run,
    simulate,
)

__all__ = ["backtest", "draws", "fit", "hedged_shares", "inspect", "interval", "run", "simulate"]
