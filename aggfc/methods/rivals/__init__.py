"""The methods that the paper is compared with, and `naive`: a history in, a fit out.

Read `naive` first; it is the shortest method. `ets`, `arx` (with `arma`) and `nar` (with `network`)
take out the weekly pattern (`week`, `gaps`), and share their covariates (`inputs`) and simulated
errors (`shocks`). `rbs/` stands alone.
"""
