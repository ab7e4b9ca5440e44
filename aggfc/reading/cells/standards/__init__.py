"""The standard formats of meter data in, a table with a row for each reading out.

`nem12`, `mscons` and `green_button` each parse one format into `runs` of readings. The table says
in plain words what each row measures, so the later stages treat it like any other download.
"""
