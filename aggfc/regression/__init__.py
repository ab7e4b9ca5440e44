"""Linear estimators: arrays in, coefficients out.

Read `rows` and `design` (a design matrix as moments by fold), then `ols`, `lad`, `lq`,
and `lasso` with its `path`. `var` is a vector autoregression, for covariates whose future is open.
"""
