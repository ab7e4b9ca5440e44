"""A forecast and `--since` in; the same deliveries as seen earlier, and what has moved them, out.

`earlier` repeats the forecast from the earlier origin and sets the two side by side. `causes`
splits the difference, with the help of `news`, which holds back or brings forward one input.
"""
