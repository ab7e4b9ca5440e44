"""The unit of a column, from its name, a line of units or the lines above the header."""

import re

from aggfc.reading.portals import Portal
from aggfc.reading.table import Table

_CODES = "eur|usd|gbp|dkk|sek|nok|chf|pln|czk|huf|ron|bgn|aud|nzd|cad|jpy"
_MONEY = rf"(?:euro|{_CODES}|ct|cents?|øre|öre|p|c|[€$£])"
_PRICE = re.compile(rf"(?<![a-z])({_MONEY})(?: ?/ ?|[ _]per[ _]|[ _])([kmg])wh", re.IGNORECASE)
_CURRENCY = re.compile(rf"(?:(?<![a-z])|(?<=price))({_CODES})(?![a-z])", re.IGNORECASE)
_SPELLINGS = {"€": "EUR", "euro": "EUR", "£": "GBP", "cent": "ct", "cents": "ct"}
_SUFFIXES = {"mw": "MW", "mwh": "MWh", "kw": "kW", "kwh": "kWh", "gw": "GW", "gwh": "GWh"}
_SUFFIXES |= {"c": "°C", "f": "°F", "k": "K", "pct": "%", "hpa": "hPa", "mm": "mm", "ms": "m/s"}
_SUFFIXES |= {"okta": "okta", "wm2": "W/m²", "kmh": "km/h"}
_UNIT = re.compile(
    rf"{_MONEY}|[kmgt]?wh?|°.?|deg ?\w*|%|[hk]?pa|[mck]?m|m/s|km/h|[wj]/c?m.{{1,2}}|[cfks]|okta"
    r"|ms|kmh|kph|mph|kn|kts?|knots|mbar|wm2|(?:m|w) ?(?:s|m)\^?-[12]|percent|[km]va",
    re.IGNORECASE,
)


def is_unit(cell: str) -> bool:
    """Whether a cell holds a unit, such as `EUR/MWh` or `Power (MW)`, rather than a name."""
    inner = _bracketed(cell) or cell
    return bool(_UNIT.fullmatch(inner) or _PRICE.match(inner) or re.fullmatch(r"\[.*\]", cell))


def is_price(unit: str) -> bool:
    return bool(_PRICE.search(unit) or _CURRENCY.search(unit))


def unit_of(table: Table, index: int, portal: Portal) -> str:
    name = table.names[index]
    below = table.units[index] if index < len(table.units) else ""
    if unit := _price_unit(below) or _bracketed(below) or below.strip("-") or _price_unit(name):
        return unit
    if currency := _CURRENCY.search(name):
        return currency[1].upper() + ("/MWh" if portal.name else "")
    inner = _bracketed(name)
    if inner.lower() == "currency/mwh":
        codes = [code for i in table.matching("currency") for code in table.sample(i)]
        return f"{codes[0]}/MWh" if len(codes) == 1 else ""
    if inner and (is_unit(inner) or portal.weather) and not (inner == "$" and portal.unit):
        return inner
    if "_" in name and (suffix := _SUFFIXES.get(name.lower().rpartition("_")[2])):
        return "" if portal.weather else suffix
    if re.fullmatch(portal.value or ".*", name.lower()) and is_price(portal.unit):
        return portal.unit
    return _from_preamble(table, name, portal)


def _from_preamble(table: Table, name: str, portal: Portal) -> str:
    lines = [",".join(row)[:500] for row in table.preamble[:100]]
    for line in lines:
        if line.lstrip("# ").startswith(f"{name} ") and (
            legend := re.findall(r"\(in ([^)]{1,30})\)", line)
        ):
            return str(legend[-1])
    found = {unit for line in lines if (unit := _price_unit(line))}
    return found.pop() if len(found) == 1 and not portal.weather else ""


def _price_unit(text: str) -> str:
    if not (match := _PRICE.search(text)):
        return ""
    money = match[1].lower()
    money = _SPELLINGS.get(money, money.upper() if _CURRENCY.fullmatch(money) else money)
    return f"{money}/{'k' if match[2] in 'kK' else match[2].upper()}Wh"


def _bracketed(text: str) -> str:
    found = re.findall(r"[\[(]([^\[\]()]{1,30})[\])]", text)
    return found[-1].strip() if found else ""
