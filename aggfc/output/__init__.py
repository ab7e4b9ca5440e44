"""A `Result` in; text on the terminal and files out.

Read `deliver` (which files), `guard` (never an input) and `formats` (tables as bytes); `wording`,
`views`, `position_views` and `score_views` (rounded text); then `terminal`, `charts` and `report`,
which show them, the last with its `findings`.
"""
