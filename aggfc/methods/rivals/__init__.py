"""What the paper's four rivals share: gap filling, the weekly pattern, covariates and shocks."""
