"""The words that every stage shares. Nothing here knows of files, options or methods.

Read `spans` and `clock` (lengths of time; UTC instants and the local clock), then `dataset`
(regular series on a timeline). `messages` carries notes and warnings, `limits` holds the sizes
that are refused, `extras` names the optional packages and `arrays` the kinds of array.
"""
