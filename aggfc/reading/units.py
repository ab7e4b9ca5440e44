"""The grammar of units: money per energy, energy, power, and energy per span of time.

    price  = money "per" energy       EUR/MWh, snt/kWh, pence per kWh
    volume = energy ["per" span]      kWh, kilowatt-hours, MWh/h, MWh per day
           | power                    MW, which is MWh per hour

Money is any sign or name. A volume is understood whole or not at all: `MWh/week` is one, and
`MWh/t` is none. `values.stated_units` finds where a table states a unit.
"""

import re
from typing import NamedTuple

from aggfc.reading.table import folded

CURRENCY_CODES = (
    "eur|usd|gbp|dkk|sek|nok|chf|pln|czk|huf|ron|bgn|hrk|rsd|uah|aud|nzd|cad|sgd|jpy|krw|cny|inr"
    "|brl|mxn"
)
_SPELLINGS = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "zł": "PLN", "kč": "CZK"}
_SPELLINGS |= {"円": "JPY", "us$": "USD", "a$": "AUD", "c$": "CAD", "nz$": "NZD", "r$": "BRL"}
_SPELLINGS |= {"öre": "øre", "pence": "p", "dollar": "$", "dollars": "$"}
_CENTS = re.compile(r"(?:€|eur|euro)?[ -]?(?:c|cts?|cents?|¢)\.? ?(?:€|eur)?")
_SIGNS = {
    "$": "USD AUD CAD NZD SGD",
    "kr": "DKK SEK NOK",
    "lei": "RON",
    "ft": "HUF",
    "¥": "JPY CNY",
}
"""Signs and names that a file may have where another has one of these codes."""
_KNOWN_MONEY = rf"(?:euros?|{CURRENCY_CODES}|ct|cents?|øre|öre|zł|kč|kr|lei|rs|tl|p|c|[€$£円])"
_NO_MONEY = re.compile(r"[km]?g|t|lbs?|[kmg]?j|m?m?btu|[kmgt]?wh?|.*co[2₂].*", re.IGNORECASE)
"""What else is counted per unit of energy: emissions and fuel."""
_PRICE_WORD = re.compile(r"^(?:.*(?:prices?|preis|prix|pris|cena)|costs?|base|peak|close|last)")
_LONGEST_BARE_MONEY = 5
"""Letters. Outside brackets, a longer word before `/MWh` names the column: `Settlement/MWh`."""

_MEGAWATTS = {"": 1e-6, "k": 1e-3, "M": 1.0, "G": 1e3, "T": 1e6}
_POWER = r"(?:(?P<letter>[kmgt]?)w(?:el?|ac)?|(?P<word>(?:kilo|mega|giga|tera)?)-?watt?(?:s|ti?a)?)"
_HOUR = (
    r"h|hrs?|hours?|std|stunden?|heures?|horas?|or[ae]|uur|tim(?:e|er|me|mar)|godzin\w*|tunti\w*"
)
_PER = r"(?: ?/ ?|[ _](?:per|pro|par|por|je|za|na|pr\.?|an?)[ _])"
_SPANS = {
    "15min": (0.25, r"1/4 ?h|¼ ?h|qh|quarter.hour|viertelstunde"),
    "30min": (0.5, r"1/2 ?h|½ ?h|hh|half.hour"),
    "h": (1, _HOUR),
    "day": (24, r"d|days?|tag|jour|d[ií]a|giorno|dag|døgn|dygn|dzień|dob[aę]|den|vrk"),
    "week": (168, r"wk?|weeks?|woche|semaine|semana|settimana|uke|uge|vecka"),
    "month": (730.5, r"mo|mth|months?|monat|mois|m[eê]s|mese|maand|måned|månad|miesiąc|kk"),
    "quarter": (2191.5, r"quarter|quartal|trimestre|kwarta[ał]l?|kvartal"),
    "year": (8766, r"a|y|yr|years?|annum|jahr|an|année|a[ñn]n?o|jaar|år|rok"),
}
"""Each with its mean length in hours, and its spellings."""
_VOLUME = re.compile(
    rf"{_POWER}(?:[ ·*-]?(?P<hour>{_HOUR})(?:_?el?)?)?"
    rf"(?:{_PER}(?P<span>.+)| ?(?P<yearly>p\.? ?a\.?))?",
    re.IGNORECASE,
)
_VOLUME_IN_NAME = re.compile(
    r"(?i)(?<![^\W\d_])(?<!/)"
    r"(?:[kmgt]?wh|[kmg]w|(?:kilo|mega|giga)-?watt\w*(?:[ -]hours?)?|watt[ -]?hours?)(?![^\W\d_])"
    rf"(?:{_PER}(?:1/[24] ?h|\d+ ?[^\W\d_]+|(?:half|quarter).hour|[^\W_]+)| ?p\.? ?a\b\.?)?"
)
_PRICE = re.compile(
    r"(?P<money>(?:(?<![a-z])(?:c|ct|cents?) )?[^\s\[\](){},;:/_=|\"'-]{1,20})"
    rf"(?:(?P<slash> ?/ ?)|(?P<per>{_PER})|[ _])"
    r"(?P<energy>[kmg]?wh|[kmg]w(?![a-z])|(?:kilo|mega)watt[ -]?(?:hours?|stunden?))",
    re.IGNORECASE,
)
CURRENCY = re.compile(rf"(?:(?<![a-z])|(?<=price))({CURRENCY_CODES})(?![a-z])", re.IGNORECASE)

SUFFIXES = {"mw": "MW", "mwh": "MWh", "kw": "kW", "kwh": "kWh", "gw": "GW", "gwh": "GWh"}
SUFFIXES |= {"c": "°C", "f": "°F", "k": "K", "pct": "%", "hpa": "hPa", "mm": "mm", "ms": "m/s"}
SUFFIXES |= {"okta": "okta", "wm2": "W/m²", "kmh": "km/h", "wm²": "W/m²", "wh": "Wh"}
"""Units as the end of a name such as `wind_ms` spells them."""
_OTHER_UNIT = re.compile(
    rf"{_KNOWN_MONEY}|°.?|deg ?\w*|%|[hk]?pa|[mck]?m|m/s|km/h|[wj]/c?m.{{1,2}}|[cfks]|okta"
    r"|ms|kmh|kph|mph|kn|kts?|knots|mbar|wm2|(?:m|w) ?(?:s|m)\^?-[12]|percent|[km]va",
    re.IGNORECASE,
)
IN_CELL = (
    rf"(?:[€$£円]|zł|kč|øre|öre|(?:euro|{CURRENCY_CODES}|ct|kr)\b)(?: ?/ ?[kmg]wh)?"
    r"|[a-zà-ž€$£¢.]{1,5} ?/ ?[kmg]wh$|%|[°º] ?[cf]?|[kmg]?wh ?/ ?[a-z]+$"
    r"|(?:[kmg]?wh|[kmg]w|[hk]pa|mbar|mb|inhg|in|[mck]m|m/s|km/h|kph|mph|kts?|knots|oktas?)$"
    r"|[wj]/c?m[2²]$|[ \xa0][cfmw]$"
)
"""A unit typed beside a number, in lower case. A bare K or M is none: it multiplies."""


class Volume(NamedTuple):
    """A unit of energy, or of energy per span of time. Power is energy per hour."""

    prefix: str
    """`k` for kW and kWh."""
    span: str = ""
    """`h`, `15min`, `day`, `month` and so on. It is empty for plain energy."""

    @property
    def mwh(self) -> float:
        return _MEGAWATTS[self.prefix]

    @property
    def hours(self) -> float:
        """The mean length of the span."""
        return _SPANS[self.span][0] if self.span in _SPANS else int(self.span[:-3]) / 60

    def __str__(self) -> str:
        return self.prefix + {"": "Wh", "h": "W"}.get(self.span, f"Wh/{self.span}")


def volume(unit: str) -> Volume | None:
    """What a unit of energy or power means, or None unless all of the text is understood."""
    if not (match := _VOLUME.fullmatch(unit.strip())):
        return None
    prefix = (match["letter"] or match["word"] or "")[:1].upper().replace("K", "k")
    span = "year" if match["yearly"] else (match["span"] or "").lower()
    if not match["hour"]:
        # People write MW/h for MW. Power per day has no such meaning.
        return Volume(prefix, "h") if not span or re.fullmatch(_HOUR, span) else None
    if not span or span == "interval":
        return Volume(prefix)
    if minutes := re.fullmatch(r"([1-9]\d?) ?(?:m|min\.?|minute[ns]?)", span):
        return Volume(prefix, "h" if minutes[1] == "60" else f"{minutes[1]}min")
    named = (name for name, (_, words) in _SPANS.items() if re.fullmatch(words, span))
    return next((Volume(prefix, name) for name in named), None)


def is_volume(unit: str) -> bool:
    """Whether it is a unit of energy or of power."""
    return volume(unit) is not None


def is_energy(unit: str) -> bool:
    """Whether values in it add up over time, unlike those in MW or in MWh per day."""
    found = volume(unit)
    return found is not None and not found.span


def volume_in(text: str) -> str:
    """The unit of energy or power that a name holds, with all that belongs to it.

    `Energy in MWh per day` gives `MWh per day`. `MWh/t` gives `MWh/t`, which is no volume, so that
    a caller refuses it and never takes it for MWh.
    """
    text = _PRICE.sub(lambda match: "" if _price(match) else match[0], text)
    match = _VOLUME_IN_NAME.search(text)
    unit = standard(match[0].replace("_", " ")) if match else ""
    return f"{factor} {unit}" if unit and (factor := multiplier_in(text)) else unit


def multiplier_in(text: str) -> str:
    """A word such as `thousands` or `Mio`, which makes a unit beside it another one."""
    words = r"thousands?|tsd|tausend|tys|milliers|miles|migliaia|millions?|millionen|mio|mln"
    found = re.search(rf"(?i)(?<![\w.,])(?:{words}|1[.,' ]?000|000s?)(?![\w,]|\.\d)", text)
    return found[0] if found else ""


def price_in(text: str) -> str:
    """The price's unit that a text holds, such as `EUR/MWh`; `per kWh` if it names no money."""
    return next(filter(None, map(_price, _PRICE.finditer(text))), "")


def money_per_other(text: str) -> str:
    """A unit in brackets such as `USD/t` or `p/therm`, whose money buys no electric energy."""
    unit = bracketed(text)
    money, slash, _ = unit.partition("/")
    return unit if slash and re.fullmatch(_KNOWN_MONEY, money.strip(), re.IGNORECASE) else ""


def without_units(text: str) -> str:
    """A name without the units of price or volume, the currencies and the per cent signs in it."""
    text = _PRICE.sub(lambda match: " " if _price(match) else match[0], text)
    return CURRENCY.sub(" ", _VOLUME_IN_NAME.sub(" ", text))


def _price(match: re.Match[str]) -> str:
    if _NO_MONEY.fullmatch(match["money"]):
        return ""
    found, money = volume(match["energy"]), _money(_PRICE_WORD.sub("", match["money"].lower()))
    assert found is not None
    is_known = (
        bool(re.fullmatch(_KNOWN_MONEY, money, re.IGNORECASE)) or money in _SPELLINGS.values()
    )
    if not (match["slash"] or match["per"] or (is_known and not found.span)):
        return ""
    in_brackets = match.string[: match.start()].rstrip().endswith(("[", "("))
    if not is_known:
        is_name = in_brackets or (match["slash"] and len(money) <= _LONGEST_BARE_MONEY)
        money = match["money"][len(match["money"]) - len(money) :] if is_name else ""
    # A price per MW, for an hour, is one per MWh.
    return f"{money}/{Volume(found.prefix)}" if money else f"per {Volume(found.prefix)}"


def _money(text: str) -> str:
    text = text.lower()
    if _CENTS.fullmatch(text):
        return "ct"
    return _SPELLINGS.get(text, text.upper() if CURRENCY.fullmatch(text) else text)


def price_parts(unit: str) -> tuple[str, str]:
    """The money, and what it is paid for: `EUR` and `MWh`. Either is empty if it is not stated."""
    unit = standard(unit)
    if is_volume(unit) or unit.startswith("per "):
        return "", unit.removeprefix("per ")
    money, _, per = unit.partition("/")
    return money.strip(), per.strip()


def is_price(unit: str) -> bool:
    return bool(price_in(unit) or CURRENCY.search(unit) or unit.startswith("per "))


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit, such as `EUR/MWh` or `Power (MW)`, rather than a name."""
    inner = bracketed(cell) or cell
    is_price_alone = (match := _PRICE.match(inner)) and "/" in _price(match)
    known = _OTHER_UNIT.fullmatch(inner) or is_volume(inner) or is_price_alone
    return bool(known or re.fullmatch(r"\[.*\]", cell))


def standard(unit: str) -> str:
    """One spelling for each unit: `€ / mwh` is `EUR/MWh`, and `kilowatt hours` is `kWh`."""
    unit = bracketed(unit) or unit.strip(" .*\xa0")
    if found := volume(unit):
        return str(found)
    if degrees := re.fullmatch(r"(?i)(?:[°º]|deg(?:rees?)?)? ?(c|f)(?:elsius|ahrenheit)?", unit):
        return f"°{degrees[1].upper()}"
    if re.fullmatch(_KNOWN_MONEY, unit, re.IGNORECASE):
        return _money(unit)
    return price_in(f"[{unit}]") or SUFFIXES.get(unit.lower().replace("/", ""), unit)


def differ(one: str, other: str) -> bool:
    """Whether two units contradict each other. `$` may be any dollar, and `EUR` per anything."""
    (money, per), (other_money, other_per) = price_parts(one), price_parts(other)
    if not (is_price(one) or is_price(other) or "$" in (money, other_money)):
        return folded(standard(one)) != folded(standard(other))
    if is_volume(standard(one)) or is_volume(standard(other)) or not (one and other):
        return True
    moneys = [{m.upper(), *_SIGNS.get(m.lower(), "").split()} for m in (money, other_money)]
    other_coin = bool(money and other_money) and moneys[0].isdisjoint(moneys[1])
    return other_coin or (bool(per and other_per) and folded(per) != folded(other_per))


def bracketed(text: str) -> str:
    """What stands in the last pair of brackets, where names put their unit."""
    found = re.findall(r"[\[(]([^\[\]()]{1,30})[\])]", text)
    return found[-1].strip() if found else ""
