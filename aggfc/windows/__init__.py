"""A window is a vector of weights over steps: horizons, periods, hours and load profiles."""
