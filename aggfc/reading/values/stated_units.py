"""The unit of a column: from its name, a line or column of units, or the lines above the header."""

import re
from collections.abc import Iterable

from aggfc.reading.portals import Portal
from aggfc.reading.table import Table, folded, is_text
from aggfc.reading.units import (
    CURRENCY,
    SUFFIXES,
    bracketed,
    differ,
    is_energy,
    is_price,
    is_unit,
    is_volume,
    money_per_other,
    price_in,
    standard,
    volume_in,
)

_UNIT_NAME = re.compile(
    r"(?P<of>.*?)[ _-]?(currency(.?code)?|ccy|währung|waehrung|valuta|waluta|devise|moneda"
    r"|(?<![a-z])units?(.?(of.?)?measure(ment)?)?|uom|(maß|mass)?einheit|eenheid|unit[ée]|unidad"
    r"|enhe[dt]|unità|unidade|jednost?ka|yksikkö\w*)"
)
_MULTIPLE = re.compile(
    r"(?i)(?:(?<=[\[(])|(?<=\bin )|[x×*] ?)(?:[1']0+|1[,. ]000|0[.,]0*1|10\^\d|thousands?|tsd\.?)"
    r"[ x×*]*[kmg]?wh?\b|\b[kmg]?wh? ?(?:[x×*] ?\d+|/ ?10+\b(?! ?m))|\b[kmg] wh\b"
)
"""A factor that belongs to the unit, or a prefix that was parted from it."""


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
    return bool(len(unit) > 1 and (is_volume(unit) or CURRENCY.fullmatch(unit.partition("/")[0])))


def combined(stated: list[str], of_price: bool | None) -> str:
    """The unit that a row's currency and unit make, for a price, a volume or (None) either."""
    known = [unit for unit in map(standard, stated) if is_unit(unit)]
    money = next((u for u in known if is_price(u) or u == "$"), "") * (of_price is not False)
    other = next((u for u in known if not is_price(u) and u != "$"), "")
    if money and is_energy(other) and "/" not in money:
        return f"{money}/{other}"
    return money or other * (not of_price)


def unit_of(table: Table, index: int, portal: Portal) -> str:
    name = table.names[index]
    below = table.units[index] if index < len(table.units) else ""
    if (named := price_in(name)) and not differ(named, below):
        return named
    if unit := price_in(below) or bracketed(below) or below.strip("-") or named:
        return standard(unit) if is_volume(unit) else unit
    if rate := money_per_other(name):
        return rate
    if currency := CURRENCY.search(name):
        return currency[1].upper() + ("/MWh" if portal.name else "")
    inner = bracketed(name)
    if inner.lower() == "currency/mwh":
        codes = [code for i in table.matching("currency") for code in table.sample(i)]
        return f"{codes[0]}/MWh" if len(codes) == 1 else ""
    if inner and (is_unit(inner) or portal.weather) and not (inner == "$" and portal.unit):
        return standard(inner) if is_volume(inner) else inner
    stated = volume_in(name)
    if (
        "_" in name
        and not (stated and "/" in stated)
        and (suffix := SUFFIXES.get(name.lower().rpartition("_")[2]))
    ):
        return "" if portal.weather else suffix
    if re.fullmatch(portal.value or ".*", name.lower()) and is_price(portal.unit):
        return portal.unit
    # CAISO calls its prices MW.
    if stated and not re.fullmatch(portal.value, name.lower()):
        return stated
    return _from_preamble(table, name, portal)


def legend_of(table: Table, name: str) -> str:
    """The line above the header that explains a column."""
    lines = (",".join(row)[:500].rstrip(", ") for row in table.preamble[:100])
    return next((line for line in lines if line.lstrip("# ").startswith(f"{name} ")), "")


def _from_preamble(table: Table, name: str, portal: Portal) -> str:
    legend = legend_of(table, name)
    if stated := re.findall(r"\(in ([^)]{1,30})\)", legend):
        return str(stated[-1])
    if is_unit(bracketed(legend)):
        return standard(legend)
    rows = table.preamble[:100]
    found = {unit for row in rows if (unit := price_in(",".join(row)[:500]))}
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
    return volume_in_cells(cell[:500] for row in table.preamble[:100] for cell in row)


def volume_in_cells(cells: Iterable[str]) -> str:
    """The unit of energy or power that some texts name, unless they name none or several."""
    # After a number it is a size, as in "Site A, 5 MW".
    found = {volume_in(re.sub(r"(?i)\d ?[kmg]wh?p?\b|^per \w+", "", cell)) for cell in cells} - {""}
    return found.pop() if len(found) == 1 else ""


def of_volume(table: Table, index: int, found: str, in_rows: list[str]) -> str:
    """The unit of a meter's or a curve's column, with all that belongs to it, known or not.

    `found` is what its name or labels say, and `in_rows` what columns of units do. A caller refuses
    what is no volume, such as `1000 kWh`, `kvarh`, or `kWh or Wh` where the two disagree.
    """
    name = table.names[index]
    stated = [standard(unit) for unit in in_rows if not is_price(unit) and unit != "$"]
    if multiple := _MULTIPLE.search(name):
        return multiple[0]
    if is_volume(found) and stated and is_volume(stated[0]) and differ(found, stated[0]):
        return f"{found} or {stated[0]}"
    return found or "".join(stated[:1]) or bracketed_unit(name) or volume_in_title(table)


def bracketed_unit(name: str) -> str:
    """What stands where a unit would, whether or not it is a known one."""
    found = re.search(r"(?i)\[(.+?)\]|\((\w*(?:Wh|J|therms?|btu|m3|m³|var?h?))\)", name)
    return found[1] or found[2] if found else ""
