"""Linear estimators: arrays in, coefficients out."""
