"""What the name of a meter's channel says, in the languages of the power markets.

Patterns match within words, in lower case and without accents. Words that are not known here stay
in `Meaning.rest`, and channels that differ there are never taken for parts of the same meter.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

OFFTAKE, FEED_IN = "offtake", "feed-in"

_DIRECTIONS = (
    # What crosses the connection to the grid comes first: `Export usage` is feed-in.
    (
        FEED_IN,
        r"export|feed.?in|inje[ckt]|inj\b|surplus|received|returned|to.?grid|terug|einspeis|oddan"
        r"|ruck(sp|l)|immess|vertid|exced|dodavk|inmatn|betaplal"
        r"|\bas(?= [km]?wh)|\ba-(?!\w)|-a\b",
    ),
    (
        OFFTAKE,
        r"import(?![eo]\b)|off.?take|delivered|from.?grid|purchased|afname|bezug|entnahme|soutir"
        r"|prelev|pobor|pobran|odber|uttag|vetelez|\bai\b|\bae(?= [km]?wh)|\ba\+|\+a\b",
    ),
    (
        FEED_IN,
        r"genera[tcd]|\bprod\b|produ[ck]t(?!\b)|produ[cz]|solar|\bpv\b|erzeug|lieferung|opwek|tuotan"
        r"|tootmi|vyrob|termel|yield",
    ),
    (
        OFFTAKE,
        r"consum|consomm|usage|\bused?\b|(?<!down)load|demand|levering|verbruik|verbrauch|zuzy"
        r"|\bcons\b|forbru|kulutus|spotreb|fogyaszt|tarbimi",
    ),
)
_OF_GRID = 2
"""So many of those are the grid operator's own words."""
_OTHERS = {
    "reactive or apparent": r"rea[ck]?ti[vef]|blind|biern|jalov|indu[ck]t|capacit[ia][ev]|kapazit"
    r"|apparent|schein|\b[km]?var?h?\b|\br[1-4]\b|\b[qr][+-]",
    "not a flow of electricity": r"\bgas\b|\bgaz\b|water\b|\bm3\b|therms?\b|volt|spannung|\bamps?\b"
    r"|ampere|frequen|\bcos\b|factor|faktor|\bco2|emission|carbon|^other$",
    "used on the site": r"self.?consum|auto.?cons|eigenverbr|direktverbr",
}
_NET = r"\bnet(to)?\b|saldo|zbilans"
_TARIFF = (
    r"\b(day|night|dag|nacht|tag|jour|nuit|dzien|noc|dia|noche|paiva|yo|dal|piek|normaal|h[tpc]|[nv]t"
    r"|(off|on|mid)?.?peak|shoulder|punta|llano|valle|vazio|ponta|cheias?|l[123])\b(?!.ahead)"
    r"|hochtarif|niedertarif|pleines|creuses|controlled ?(load ?)?\d?|general"
)
_NUMBERED_TARIFF = r"\b([tf]|tarif+e?f?|rate|strefa|zone) ?\d\b|\bregister \w\w?\b"
"""These count beside a direction only: by itself, T1 may be a turbine."""
_WHOLE = r"total|gesamt|\bsum(me|a)?\b"
_COUNTER = r"\bregister\b|counter|cumul|kumul|stand\b|\bindex\b|meter.?read|lifetime"
_NEUTRAL = (
    r"energ|power|a[ck]ti[vef]|wirk|leistung|puissance|poten[cz]|vermogen|value|wert|volume|\bmax"
    r"|average|\bavg\b|\bmean\b|\bin\b|\bgrid\b|\b[kmg]?wh?\b|watt|\bhours?\b|interval"
)
_OBIS = re.compile(r"(?<![\d.])(?:(\d)-\d+:)?(\d\d?)\.([4-9]|10|29)\.(\d)(?![\d.])")
"""The medium, what is measured, how, and the tariff: 1-1:1.8.0 is all the energy that was taken."""
_OBIS_WORDS = {"1": "offtake", "2": "feed-in", "16": "net"}


class Meaning(NamedTuple):
    direction: str
    """OFFTAKE, FEED_IN or empty."""
    of_grid: bool
    """The direction is that at the connection, unlike a site's consumption or production."""
    other: str
    """Why it is no active electrical energy or power, if it is none."""
    net: bool
    tariff: str
    """Which part of the whole it is, such as `night`."""
    whole: bool
    counter: bool
    coded: bool
    """It has an OBIS code."""
    rest: str
    """The words of the column's name that say none of this, such as the name of a site."""


@lru_cache(maxsize=1024)
def meaning(name: str, labels: tuple[str, ...] = ()) -> Meaning:
    """Of a column's name, together with the labels that other columns give its rows."""
    texts = [_plain(text) for text in (name, *labels)]

    def said(pattern: str) -> str:
        return next((found[0] for text in texts if (found := re.search(pattern, text))), "")

    rank = next((k for k, (_, words) in enumerate(_DIRECTIONS) if said(words)), None)
    known = (*(words for _, words in _DIRECTIONS), _NET, _TARIFF, _NUMBERED_TARIFF)
    rest = re.sub(rf"\w*?({'|'.join((*known, _WHOLE, _COUNTER, _NEUTRAL))})\w*", " ", texts[0])
    return Meaning(
        direction="" if rank is None else _DIRECTIONS[rank][0],
        of_grid=rank is not None and rank < _OF_GRID,
        other=next((why for why, words in _OTHERS.items() if said(words)), ""),
        net=bool(said(_NET)),
        tariff=(said(_NUMBERED_TARIFF) if rank is not None else "") or said(_TARIFF).strip(),
        whole=bool(said(_WHOLE)),
        counter=bool(re.search(_COUNTER, texts[0])),
        coded=any(map(_OBIS.search, (name, *labels))),
        rest=" ".join(re.findall(r"[^\W_]+", rest)),
    )


def _plain(text: str) -> str:
    text = re.sub(r"_|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _OBIS.sub(_obis_in_words, text[:200]))
    letters = unicodedata.normalize("NFKD", text.lower().replace("ł", "l").replace("ø", "o"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _obis_in_words(code: re.Match[str]) -> str:
    what = _OBIS_WORDS.get(code[2], "reactive") if code[1] in (None, "1") else "gas"
    return f" {what} " + ("total " if code[4] == "0" else f"tariff {code[4]} ")
