"""Everything that leaves the program: tables, the terminal, pictures and model files."""
