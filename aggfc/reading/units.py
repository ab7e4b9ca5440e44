"""The unit of a column: from its name, a line or column of units, or the lines above the header."""

import re

from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, folded, is_text

_CODES = (
    "eur|usd|gbp|dkk|sek|nok|chf|pln|czk|huf|ron|bgn|hrk|rsd|uah|aud|nzd|cad|sgd|jpy|krw|cny|inr"
    "|brl|mxn"
)
_SPELLINGS = {"€": "EUR", "euro": "EUR", "£": "GBP", "zł": "PLN", "kč": "CZK", "円": "JPY"}
_SPELLINGS |= {"cent": "ct", "cents": "ct", "c": "ct", "öre": "øre"}
_DOLLARS = ("$", "USD", "AUD", "CAD", "NZD", "SGD")
_MONEY = rf"(?:euro|{_CODES}|ct|cents?|øre|öre|zł|kč|kr|lei|rs|tl|p|c|[€$£円])"
_PRICE = re.compile(rf"(?<![a-z])({_MONEY})(?: ?/ ?|[ _]per[ _]|[ _])([kmg])wh", re.IGNORECASE)
_CURRENCY = re.compile(rf"(?:(?<![a-z])|(?<=price))({_CODES})(?![a-z])", re.IGNORECASE)
_ENERGY = re.compile(r"(?:([kmg]?)w|(kilo|mega|giga)?watts?)[ -]?(h|hours?)?", re.IGNORECASE)
_SUFFIXES = {"mw": "MW", "mwh": "MWh", "kw": "kW", "kwh": "kWh", "gw": "GW", "gwh": "GWh"}
_SUFFIXES |= {"c": "°C", "f": "°F", "k": "K", "pct": "%", "hpa": "hPa", "mm": "mm", "ms": "m/s"}
_SUFFIXES |= {"okta": "okta", "wm2": "W/m²", "kmh": "km/h", "wm²": "W/m²", "wh": "Wh"}
_UNIT = re.compile(
    rf"{_MONEY}|[kmgt]?wh?|°.?|deg ?\w*|%|[hk]?pa|[mck]?m|m/s|km/h|[wj]/c?m.{{1,2}}|[cfks]|okta"
    r"|ms|kmh|kph|mph|kn|kts?|knots|mbar|wm2|(?:m|w) ?(?:s|m)\^?-[12]|percent|[km]va",
    re.IGNORECASE,
)
_UNIT_NAME = re.compile(
    r"(?P<of>.*?)[ _-]?(currency(.?code)?|ccy|währung|waehrung|valuta|waluta|devise|moneda"
    r"|(?<![a-z])units?(.?(of.?)?measure(ment)?)?|uom|(maß|mass)?einheit|eenheid|unit[ée]|unidad"
    r"|enhe[dt])"
)
IN_CELL = (
    rf"(?:[€$£円]|zł|kč|øre|öre|(?:euro|{_CODES}|ct|kr)\b)(?: ?/ ?[kmg]wh)?|[cp]/kwh|%|[°º] ?[cf]?"
    r"|(?:[kmg]?wh|[kmg]w|[hk]pa|mbar|mb|inhg|in|[mck]m|m/s|km/h|kph|mph|kts?|knots|oktas?)$"
    r"|[wj]/c?m[2²]$|[ \xa0][cfmw]$"
)
"""A unit typed beside a number, in lower case. A bare K or M is none: it multiplies."""


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit, such as `EUR/MWh` or `Power (MW)`, rather than a name."""
    inner = _bracketed(cell) or cell
    return bool(_UNIT.fullmatch(inner) or _PRICE.match(inner) or re.fullmatch(r"\[.*\]", cell))


def is_price(unit: str) -> bool:
    return bool(_PRICE.search(unit) or _CURRENCY.search(unit))


def is_volume(unit: str) -> bool:
    """Whether it is a unit of energy or of power."""
    return bool(_ENERGY.fullmatch(unit))


def is_energy(unit: str) -> bool:
    return is_volume(unit) and standard(unit).endswith("h")


def standard(unit: str) -> str:
    """One spelling for each unit: `€ / mwh` is `EUR/MWh`, and `kilowatt hours` is `kWh`."""
    unit = _bracketed(unit) or unit.strip(" .*\xa0")
    if energy := _ENERGY.fullmatch(unit):
        prefix = (energy[1] or energy[2] or "")[:1].upper().replace("K", "k")
        return f"{prefix}W{'h' * bool(energy[3])}"
    if degrees := re.fullmatch(r"(?i)(?:[°º]|deg(?:rees?)?)? ?(c|f)(?:elsius|ahrenheit)?", unit):
        return f"°{degrees[1].upper()}"
    if re.fullmatch(_MONEY, unit, re.IGNORECASE):
        return _money(unit)
    return _price_unit(unit) or _SUFFIXES.get(unit.lower().replace("/", ""), unit)


def differ(one: str, other: str) -> bool:
    """Whether two units contradict each other. `$` may be any dollar, and `EUR` per anything."""
    (money, _, per), (other_money, _, other_per) = (
        standard(unit).partition("/") for unit in (one, other)
    )
    if "$" in (money, other_money) and {money, other_money} <= {*_DOLLARS}:
        money = other_money
    if re.fullmatch(_MONEY, money, re.IGNORECASE) and not (per and other_per):
        per = other_per
    return folded(f"{money}/{per}") != folded(f"{other_money}/{other_per}")


def unit_columns(table: Table) -> dict[int, str]:
    """The columns that give a currency or a unit row by row, each with the name it belongs to.

    That is `volume` for `volume_unit`, and empty if it may belong to any.
    """
    named = {i: _UNIT_NAME.fullmatch(folded(name)) for i, name in enumerate(table.names[:50])}
    others = [folded(table.names[index]) for index, match in named.items() if not match]
    found = {}
    for index, match in named.items():
        if not is_text(table.types[index]):
            continue
        if match:
            found[index] = match["of"] * any(name.startswith(match["of"]) for name in others)
        elif (cells := table.sample(index, 3)) and all(map(_is_money_or_volume, cells)):
            found[index] = ""
    return found


def _is_money_or_volume(cell: str) -> bool:
    """A single letter is more likely a flag."""
    unit = standard(cell)
    return bool(len(unit) > 1 and (is_volume(unit) or _CURRENCY.fullmatch(unit.partition("/")[0])))


def combined(stated: list[str], of_price: bool | None) -> str:
    """The unit that a row's currency and unit make, for a price, a volume or (None) either."""
    known = [unit for unit in map(standard, stated) if is_unit(unit)]
    money = next((u for u in known if is_price(u) or u in _DOLLARS), "") * (of_price is not False)
    other = next((u for u in known if not is_price(u) and u not in _DOLLARS), "")
    if money and is_energy(other) and "/" not in money:
        return f"{money}/{other}"
    return money or other * (not of_price)


def unit_of(table: Table, index: int, portal: Portal) -> str:
    name = table.names[index]
    below = table.units[index] if index < len(table.units) else ""
    if (named := _price_unit(name)) and not differ(named, below):
        return named
    if unit := _price_unit(below) or _bracketed(below) or below.strip("-") or named:
        return standard(unit) if is_volume(unit) else unit
    if currency := _CURRENCY.search(name):
        return currency[1].upper() + ("/MWh" if portal.name else "")
    inner = _bracketed(name)
    if inner.lower() == "currency/mwh":
        codes = [code for i in table.matching("currency") for code in table.sample(i)]
        return f"{codes[0]}/MWh" if len(codes) == 1 else ""
    if inner and (is_unit(inner) or portal.weather) and not (inner == "$" and portal.unit):
        return standard(inner) if is_volume(inner) else inner
    if "_" in name and (suffix := _SUFFIXES.get(name.lower().rpartition("_")[2])):
        return "" if portal.weather else suffix
    if re.fullmatch(portal.value or ".*", name.lower()) and is_price(portal.unit):
        return portal.unit
    # CAISO calls its prices MW.
    volume = re.search(r"(?i)(?<![a-z/])[kmg]wh?(?![a-z])", name)
    if volume and not re.fullmatch(portal.value, name.lower()):
        return standard(volume[0])
    return _from_preamble(table, name, portal)


def legend_of(table: Table, name: str) -> str:
    """The line above the header that explains a column."""
    lines = (",".join(row)[:500].rstrip(", ") for row in table.preamble[:100])
    return next((line for line in lines if line.lstrip("# ").startswith(f"{name} ")), "")


def _from_preamble(table: Table, name: str, portal: Portal) -> str:
    legend = legend_of(table, name)
    if stated := re.findall(r"\(in ([^)]{1,30})\)", legend):
        return str(stated[-1])
    if is_unit(_bracketed(legend)):
        return standard(legend)
    rows = table.preamble[:100]
    found = {unit for row in rows if (unit := _price_unit(",".join(row)[:500]))}
    for row, below in zip(rows, [*rows[1:], ()], strict=False):
        for k in (
            k
            for k, cell in enumerate(row[:50])
            if _UNIT_NAME.fullmatch(folded(cell[:50]).rstrip(":"))
        ):
            beside = (*row[k + 1 : k + 2], *below[k : k + 1])
            found |= {standard(cell) for cell in beside if is_volume(cell.strip())}
    return found.pop() if len(found) == 1 and not portal.weather else ""


def volume_in_title(table: Table) -> str:
    """The one unit of energy or power that the lines above the header name, as in `Plan in kWh`."""
    title = _PRICE.sub("", " ".join(" ".join(row)[:500] for row in table.preamble[:100]))
    # After a number it is a size, as in "Site A, 5 MW".
    found = set(
        map(standard, re.findall(r"(?i)(?<![\w/])(?<!\d )(?<!per )[kmg]wh?(?![a-z])", title))
    )
    return found.pop() if len(found) == 1 else ""


def _price_unit(text: str) -> str:
    if not (match := _PRICE.search(text)):
        return ""
    return f"{_money(match[1])}/{'k' if match[2] in 'kK' else match[2].upper()}Wh"


def _money(text: str) -> str:
    text = text.lower()
    return _SPELLINGS.get(text, text.upper() if _CURRENCY.fullmatch(text) else text)


def _bracketed(text: str) -> str:
    found = re.findall(r"[\[(]([^\[\]()]{1,30})[\])]", text)
    return found[-1].strip() if found else ""
