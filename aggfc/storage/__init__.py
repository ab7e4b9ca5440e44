"""What is kept on disk: a `Model` in, a versioned file of plain data out, and back again.

Read `files` (written whole or not at all), then `model_file`.
"""
