"""What each word in a cell means. A word that is not listed here is unknown, and gets reported.

The vocabulary only spares users a warning. It never has to be complete.
"""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from aggfc.reading.deliveries.grammar.hours import BLOCK_WORD, MARKET_KEYS
from aggfc.reading.time.month_names import without_accents

Meaning = Literal[
    "hours",
    "length",
    "side",
    "area",
    "fuel",
    "as produced",
    "option",
    "not held",
    "other period",
    "harmless",
    "unknown",
]


class Word(NamedTuple):
    meaning: Meaning
    value: str
    """Such as `peak` for hours, `Q` for a length, `sell` for a side, or `gas` for a fuel."""
    text: str
    """As it was written, in capitals."""


_PEAK = r"PEAK(?: ?LOAD)?|PK|SPITZENLAST|PUNTA|POINTE|PICCO|PIEK(?:LAST)?|SZCZYT|VARF|PONTA"
_NOT = r"OFF|NON|NOT|NICHT|HORS|FUERA DE|FUORI|FORA DE|POZA"
_BASE = r"BASE(?: ?LOAD)?|BL|GRUNDLAST|BASISLAST|BANDA?|PASMO|RUBAN|FLAT|ATC|RTC|7X24|24[X/]7"
_HOURS = (
    ("", rf"(?:OFF-?)?PEAK-(?:{'|'.join(MARKET_KEYS).upper()})"),
    ("offpeak", rf"(?:{_NOT})[- ]{{0,3}}(?:{_PEAK})|OP|DAL(?:LAST)?|GOL"),
    ("peak-tge", "PEAK5"),
    ("peak", rf"(?:ON[- ]{{0,3}})?(?:{_PEAK})"),
    ("base", _BASE),
    ("", re.sub(r"\?P<\w+>", "?:", BLOCK_WORD.pattern).upper()),
)
"""Labels, and their spellings. An empty label means that the word is its own."""
HOURS = re.compile(rf"\b(?:{'|'.join(pattern for _, pattern in _HOURS)})\b", re.IGNORECASE)

_COUNTRIES = (
    "AT|BE|BG|CH|CZ|DE|DK|EE|ES|FI|FR|GB|GR|HR|HU|IE|IT|LT|LU|LV|NL|PL|PT|RO|RS|SE|SI|SK|UK|ENO"
    "|AUSTRIAN?|BELGIUM|BELGIAN|CZECH|DUTCH|NETHERLANDS|FRANCE|FRENCH|GERMANY?|DEUTSCHLAND|PHELIX"
    "|HUNGARY|HUNGARIAN|ITALY|ITALIAN|NORDIC|POLAND|POLISH|ROMANIAN?|SPAIN|SPANISH|SWISS|ALBERTA"
)
_ZONES = r"(?:NO|SE|DK)\d|(?:NSW|QLD|VIC|TAS)\d?|SA\d|[NSZ]P\d\d|PJM|ERCOT|CAISO|MISO|NYISO|PUN"
_VOCABULARY: tuple[tuple[Meaning, str, str], ...] = (
    *(("hours", label, pattern) for label, pattern in _HOURS),
    ("length", "Q", r"Q|QUARTERS?|QUARTERLY|QUARTAL|TRIMESTRE|KWARTAAL|KVARTAL"),
    ("length", "Y", r"Y|YR|YEARS?|YEARLY|ANNUAL|CAL|CALENDAR|JAHR|ANNEE|ANO|ANNO|JAAR|ROK"),
    ("length", "M", r"M|MONTHS?|MONTHLY|MONAT|MOIS|MES|MESE|MAAND"),
    (
        "side",
        "buy",
        r"BUY(?:ER)?|BOUGHT|PURCHASE[DS]?|(?:EIN|GE)?KAUF[TE]?|ACHATS?|COMPRAS?|ACQUISTO|(?:IN)?KOOP",
    ),
    ("side", "buy", r"KUPNO|ZAKUP|KOP|KJØP|KØB|OSTO|NAKUP|CUMPARARE"),
    (
        "side",
        "sell",
        r"SELL(?:ER)?|SOLD|SALES?|VERKAUF[TE]?|VENTES?|VENTAS?|VENDAS?|VENDIT[AE]|VERKOOP|SPRZEDAZ",
    ),
    ("side", "sell", r"SALJ|SALG|MYYNTI|PRODEJ|VANZARE"),
    ("fuel", "gas", r"(?:NATURAL |NAT|ERD|AARD)?GAS|GAZ|KAASU|PLYN|LNG|TTF|NBP|PEG|PSV|PVB|FGE"),
    ("fuel", "gas", r"CEGH|ZTP|JKM|HENRY HUB|THE|G[\dA-Z]B[MQSY]"),
    ("fuel", "carbon", r"EUA|UKA|CARBON|CO2|EMISSIONS?"),
    ("fuel", "coal", r"COAL|KOHLE|API ?2"),
    ("fuel", "oil", r"OIL|BRENT|WTI"),
    (
        "as produced",
        "",
        r"(?:PAY[- ])?AS[- ](?:PRODUCED|CONSUMED|NOMINATED)|PAP|PPA|SOLAR|PV|WIND|FTS",
    ),
    ("option", "", r"CALL|PUT|CAP|FLOOR|COLLAR|OPTION|SPREAD|FLOATING|INDEXED"),
    ("not held", "", r"CANCELL?ED|VOID(?:ED)?|DELETED|REJECTED|TERMINATED|STORN(?:O|IERT)"),
    ("not held", "", r"ANNULEE?|PLANNED|PROPOSED|DRAFT|GEPLANT"),
    ("area", "", f"{_COUNTRIES}|{_ZONES}|F[PFD]B"),
    ("other period", "days", r"[FG]Y|FISCAL|BO[MWQY]|BAL\w*|REST|SEASON|SUM(?:MER)?|WIN(?:TER)?"),
    ("other period", "weekend", r"WE|WKE?ND|WEEKENDS?"),
    ("other period", "hours", r"WD|VS|SUPER|EVENING|MORNING|NIGHT"),
    ("harmless", "power", r"POWER|ELECTRICITY|STROM|ELECTRICITE|ELECTRICIDAD|ELEKTRICITEIT|EL"),
    (
        "harmless",
        "",
        r"EEX|ICE|OMIP|TGE|OPCOM|HUDEX|NASDAQ|CME|NGX|ASX|OTC|EFET|BILATERAL|EXCHANGE",
    ),
    ("harmless", "", r"FUT|FUTURES?|FWD|FORWARDS?|SWAP|FIX|FIXED|FIXING|FESTPREIS|TERMIN|PHYSICAL"),
    ("harmless", "", r"FINANCIAL|CASH|PHYSISCH|BLOCK|STANDARD|HEDGE|CONTRACT|DEAL|TRADE|DELIVERY"),
    (
        "harmless",
        "",
        r"TRANCHE(?: ?\d\d?(?![-/.\d]))?",
    ),
    ("harmless", "", r"DONE|CONFIRMED|EXECUTED|ACTIVE|AKTIV|LIVE|OPEN|BOOKED|SIGNED|FILLED|FINAL"),
    ("harmless", "", r"APPROVED|SETTLED|DELIVERED|EXPIRED|BESTATIGT|OK|(?:UN)?VALIDATED|VALID"),
    ("harmless", "", r"PRICES?|PREIS|SETTLE(?:MENT)?|CLOSE|LAST|MID|BID|ASK|OFFER|MARKET|ENERGY"),
    ("harmless", "", r"VOLUMES?|MENGE|[KMG]WH?|LOAD|HOURS|PLAN|BUDGET|FORECAST|AVG|AVERAGE"),
    ("harmless", "", r"W|WK|WEEKS?|WEEKLY|WOCHE|D|DAYS?|DAILY"),
)
_SCANNER = re.compile(
    rf"(?<![\w+])(?:{'|'.join(f'({pattern})' for *_, pattern in _VOCABULARY)})(?![\w+])|[\w+]+"
)
PRODUCT_CODE = r"(?P<area>[A-Z][A-Z\d])(?P<load>[BP])(?P<length>[MQY])"
"""EEX puts the area, the hours and the length into four letters: DEBY, F7PQ."""
_POWER_AREAS = r"DE|AT|F.|Q[01]"
_OMIP_CODES = {"FTB": "base", "FTK": "peak"}


def tidy(text: str) -> str:
    """In capitals, without accents, brackets and a price's unit."""
    text = re.sub(r"[\[(]?[^\s\[(]*/ ?[KM]WH[\])]?|[\[\]()_,|]", " ", without_accents(text).upper())
    return " ".join(re.sub("[–—‑]", "-", text).replace("’", "'").split())


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[Word, ...]:
    """Every word of the text with its meaning. A product's code has several meanings."""
    words: list[Word] = []
    for match in _SCANNER.finditer(tidy(text[:200])):
        written = match[0]
        if match.lastindex:
            meaning, value, _ = _VOCABULARY[match.lastindex - 1]
            own = written.lower().replace("off-", "off") if meaning == "hours" else written
            words.append(Word(meaning, value or own, written))
        elif code := re.fullmatch(PRODUCT_CODE, written):
            is_power = re.fullmatch(_POWER_AREAS, code["area"])
            words += [
                Word("area" if is_power else "unknown", code["area"], written),
                Word("hours", "peak" if code["load"] == "P" else "base", written),
                Word("length", code["length"], written),
            ]
        elif hours := _OMIP_CODES.get(written):
            words += [Word("area", "ES", written), Word("hours", hours, written)]
        else:
            words.append(Word("unknown", written, written))
    return tuple(words)


def having(words: tuple[Word, ...], *meanings: Meaning) -> tuple[Word, ...]:
    return tuple(word for word in words if word.meaning in meanings)


def values(words: tuple[Word, ...], meaning: Meaning) -> set[str]:
    return {word.value for word in having(words, meaning)}


def as_written(word: Word, text: str) -> str:
    """The word with the letter case and the accents that it has in the text."""
    return next((own for own in re.findall(r"[^\W_]+", text) if tidy(own) == word.text), word.text)


def in_prose(text: str) -> tuple[Word, ...]:
    """The words of a title or a remark, where short ones such as "the" and "op" are no codes."""
    return tuple(word for word in words_in(text) if len(word.text) > 2 and word.text != "THE")
