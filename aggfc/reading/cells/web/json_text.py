"""From JSON, or one JSON value per line, to nested values."""

import json
import re
from typing import Any

from aggfc.errors import DataError
from aggfc.reading.cells.web.records import too_deep
from aggfc.reading.table import quoted

_BETWEEN = r"(?:\s|(?:```|//|#).*)*+"
"""Comments and Markdown's fences get saved along with it."""
START = re.compile(_BETWEEN.encode() + rb'(\{\s*["}]|\[\s*([\[{"]|\]\s*$))')
"""How JSON begins, unlike a CSV file with a name or a unit in brackets."""
_MICROSOFT_DATE = re.compile(r'"\\?/Date\((\d{12,13})(?:[+-]\d{4})?\)\\?/"')
_SURROGATE = re.compile(r"(?i)\\ud[89a-f][0-9a-f]{2}")
"""JSON allows half of a character, which nothing else does."""
_NEXT = re.compile(_BETWEEN + "(?=.)")


def parse(file: str, text: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            for key in (key for key, value in pairs if value != fields[key]):
                raise DataError(
                    f"{file} has two values under the key {quoted(key)} in one object. Remove one, "
                    "or if it is an hour that comes twice, download the times in UTC."
                )
        return fields

    decoder = json.JSONDecoder(object_pairs_hook=unique, strict=False)
    text = _SURROGATE.sub(r"\\ufffd", _MICROSOFT_DATE.sub(r"\1", text))
    values, position = [], 0
    try:
        while start := _NEXT.match(text, position):
            value, position = decoder.raw_decode(text, start.end())
            values.append(value)
    except RecursionError:
        raise too_deep(file) from None
    except ValueError as error:
        cause = str(error).partition(" (char")[0][:100]
        raise DataError(
            f"{file} is damaged or incomplete JSON ({cause}). Download it again, or mend that line."
        ) from None
    return values[0] if len(values) == 1 else values
