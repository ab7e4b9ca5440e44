"""The names of the months, in the languages of the power markets."""

import re
import unicodedata
from functools import cache
from itertools import product

_USUAL_NAMES = (
    "january jan ene gen janv",
    "february feb fev fevr febr",
    "march mar mrz mrt maerz mars",
    "april apr avr abr",
    "may mai mag mei maj",
    "june jun juin giu juni",
    "july jul juil lug juli",
    "august aug aou aout ago",
    "september sep set sept",
    "october oct okt ott out",
    "november nov",
    "december dec dez dic des",
)
_USUAL = {name: month for month, names in enumerate(_USUAL_NAMES, 1) for name in names.split()}
"""These are known without loading any language."""
_LANGUAGES = "de fr es it nl pl pt sv nb da fi cs sk hu ro el bg hr sl sr_Latn et lv lt tr uk ru"
AMBIGUOUS = re.compile(r"(?i)(?<![^\W\d_])(listopad[au]?|lis|lip|srp)(?![^\W\d_])")
"""The names that are different months in different languages."""


def month_number(name: str) -> int:
    """From 1 to 12, or 0 if the word is no month, or is different months in different languages."""
    months = set(month_by_language(name).values())
    return months.pop() if len(months) == 1 else 0


def month_by_language(name: str) -> dict[str, int]:
    """`listopad` is November in Polish and Czech, and October in Croatian."""
    plain = without_accents(name).rstrip(".")
    if plain in _USUAL:
        return dict.fromkeys(_LANGUAGES.split(), _USUAL[plain])
    return _all_names().get(plain, {}) if len(plain) >= 3 and plain.isalpha() else {}


def in_english(name: str, context: str) -> str:
    """An ambiguous name in English, if the other months in the context show its language."""
    months = month_by_language(name)
    for word in set(re.findall(r"[^\W\d_]+", context)):
        if languages := month_by_language(word):
            months = {each: month for each, month in months.items() if each in languages}
    found = set(months.values())
    return _USUAL_NAMES[found.pop() - 1].split()[0].title() if len(found) == 1 else name


def without_accents(text: str) -> str:
    """In lower case, as people often type it."""
    letters = unicodedata.normalize("NFD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@cache
def _all_names() -> dict[str, dict[str, int]]:
    from babel.dates import get_month_names

    names: dict[str, dict[str, int]] = {}
    for language in _LANGUAGES.split():
        for width, context in product(("wide", "abbreviated"), ("format", "stand-alone")):
            for month, name in get_month_names(width, context, language).items():  # type: ignore[arg-type]
                names.setdefault(without_accents(name).rstrip("."), {})[language] = month
    return names
