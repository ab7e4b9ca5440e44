"""A `Result` in; text on the terminal and files out.

Read `deliver` (which files) and `formats` (tables as bytes); `views` (rounded text) and
`terminal`; then `panels`, `plots` and `report`.
"""
