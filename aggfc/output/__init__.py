"""A `Result` in; text on the terminal and files out.

Read `deliver` (which files), `guard` (never an input) and `formats` (tables as bytes). `rounding`
and `wording` give figures and names, of which `views`, `position_views`, `site_views`,
`change_views` and `score_views` make tables of text. `terminal`, `charts` and `report` show those,
and `findings` is the report's first screen.
"""
