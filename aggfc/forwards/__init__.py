"""Forward quotes: the names of contracts."""
