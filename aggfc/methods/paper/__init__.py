"""The paper's intervals: a history in; a regression plus an interval for its mean error out.

Read `linear` (the regression) and `residual_fit` (what the three share), then `qtl`, `clt`, and
`adj` with its `bootstrap`.
"""
