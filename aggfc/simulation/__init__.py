"""The Monte Carlo experiment of Karmakar, Chudý and Wu."""
