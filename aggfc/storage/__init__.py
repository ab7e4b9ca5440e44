"""What is kept on disk: a `Model` in, a versioned file of plain data out, and back again.

Read `files` (written whole or not at all), `model_file` (classes to a document and a zip), then
`versions` (the stored names, and the migrations from each format to the next). `soundness` and
`format_1` tell damaged contents.
"""
