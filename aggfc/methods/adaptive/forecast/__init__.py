"""A fit and a question in, the windows' distribution out.

`answers` is the way in. It runs the random `paths`, which `weights` turns into the windows' means.
`centre` is the path without shocks.
"""
