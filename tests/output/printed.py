"""Read back what the terminal and the report show."""

import re
from html import unescape
from pathlib import Path


def cells(printed, label):
    """The words after the label, for each line that starts with it."""
    lines = printed.splitlines()
    return [line.removeprefix(label).split() for line in lines if line.startswith(label)]


def report_text():
    return " ".join(unescape(re.sub("<[^>]*>", " ", Path("r.html").read_text())).split())
