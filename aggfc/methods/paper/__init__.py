"""The paper's intervals: a history in; a regression plus an interval for its mean error out.

Read `linear` (the regression), `drivers` (their columns and their future) and `residual_fit` (what
the three share), then `qtl`, `clt`, and `adj` with its `bootstrap` and `kernel`.
"""
