"""What a column's header says about it. Nothing else in this folder matches words in headers."""

import re
from functools import lru_cache
from typing import Literal

from aggfc.reading import units
from aggfc.reading.deliveries.grammar.words import Word, words_in
from aggfc.reading.table import Table
from aggfc.reading.time.month_names import without_accents

Role = Literal[
    "remark",
    "id",
    "aside",
    "side",
    "party",
    "start",
    "end",
    "traded",
    "date",
    "hours",
    "peak flag",
    "share",
    "group",
    "bid",
    "ask",
    "settlement",
    "price",
    "close",
    "last",
    "volume",
    "year",
    "quarter",
    "month",
    "week",
    "period",
    "kind",
    "",
]
PRICES: tuple[Role, ...] = ("settlement", "price", "close", "last", "bid", "ask")
PERIODS: tuple[Role, ...] = ("period", "year", "quarter", "month", "week")

_DATE = r"(date?|datum|day|tag|fecha|data|time|timestamp|zeit(punkt)?|month)\b"
_IN_MONEY = r"( (in )?[\[(]?[^\s/\[(]{1,4}[\])]?)?$"
_OF_DELIVERY = r"((delivery|contract|liefer) ?)?"
_ROLES: tuple[tuple[Role, str], ...] = (
    (
        "remark",
        r"comment|\bnot(e|es|a|as|iz)\b|remar[kq]|memo|reason|komment|merkung|observa|uwagi",
    ),
    (
        "remark",
        r"descri|beschreibung|^(\w+ )?(book|buch|portfolio|desk|strategy|strategie|source)$",
    ),
    (
        "remark",
        r"cost cent|kostenstelle",
    ),
    ("id", r"\b(id|identifier|ref|reference|ticket|isin|uti|ric|symbol|index|unnamed)\b|nummer"),
    ("id", r"(\bno\.?|nr\.?|\bnumber|#|\bn°)$|^(row|line|pos|position|tranche|deal|trade|lfd.*)$"),
    ("aside", r"expir|(last|first) ?trad|letzter|update|modified|created|payment|invoice|billing"),
    (
        "aside",
        r"\bdue\b|\bmtm\b|mark to|\bp ?& ?l\b|\bpnl\b|notional|^(market|current) (price|value)",
    ),
    ("aside", r"interest|(?<!ex)change|\bprev|yesterday|vortag|\b(open|high|low|trades|d-1)\b"),
    ("aside", rf"^(grand )?(total|sum|summe|gesamt){_IN_MONEY}"),
    ("aside", rf"(\b(costs?|amount|montant|valeur|importe)|kosten|betrag|wert){_IN_MONEY}"),
    ("side", r"^(side|direction|richtung|sens)$|buy(er)?\W*sell|kauf\W*verkauf|^[a-z] ?/ ?[sv]$"),
    (
        "party",
        r"counter ?part|supplier|seller|buyer|broker|trader|customer|vendor|venue|^exchange$",
    ),
    (
        "party",
        r"lieferant|kontrahent|kunde|handelspartner|handler|fournisseur|contrepartie|proveedor",
    ),
    ("party", r"contraparte|controparte|fornitore|leverancier|dostawca|\bby$|^(user|owner|bank)$"),
    ("start", r"start|begin|first|inicio|inizio|debut|\b(from|von|ab|desde|od|van|fra)\b"),
    ("end", r"(\b|delivery|liefer)(end|ende|to|until|bis|fin|fine|hasta|tot|til)(\b|dat)"),
    ("end", r"last ?(day|deliv)"),
    ("traded", r"^(traded|signed|executed|booked|bought|quoted|as ?of)( on| at)?$|abschluss"),
    ("traded", rf"(trad|deal|transa[ck]|execut|book|purchas|fixing|quot|settle|sign)\w* ?{_DATE}"),
    ("traded", rf"(handel|kauf|geschaft|fixier)\w*{_DATE}|^(contract|order|price) date$"),
    ("traded", rf"^{_DATE}.*(trad|transa|opera|achat|compra|acquist|zawar|conclu|purchas|deal)"),
    ("date", r"^(date|datum|day|tag|fecha|data|dato|time|timestamp|time stamp)$"),
    ("hours", r"^(hours|stunden|heures|horas|(load ?)?(shape|profile?)|load( ?type)?|lastprofil)$"),
    ("peak flag", r"^(is|on)? ?peak( ?load)?\??$"),
    ("share", r"\b(share|anteil|percent(age)?|pct|quota)\b|%"),
    ("group", r"\b(area|zone|country|region|hub|market|marktgebiet|site|location|plant|standort)$"),
    ("group", r"^(entity|legal entity|company|gesellschaft|werk|meter|bilanzkreis|regelzone)$"),
    ("bid", r"\b(bid|geld)\b"),
    ("ask", r"\b(ask|offer|brief)\b"),
    ("settlement", r"settle|abrechnung"),
    ("price", r"price|preis|prix|pre[cz]|pri[js]|strike|\bcena\b|hinta|\bpret\b"),
    ("close", r"clos|schluss|cours|kurs|quote|\bmid\b|value"),
    ("last", r"^last$"),
    ("volume", r"^(volum|quantit|qty|menge|size|power|energy|leistung|cantidad|wolumen|capacity)"),
    ("year", rf"^{_OF_DELIVERY}(year|jahr|annee|ano|anno|jaar|rok|vuosi|ar)$"),
    ("quarter", rf"^{_OF_DELIVERY}(quarter|quartal|trimestre|kwartaal|kvartal)$"),
    ("month", rf"^{_OF_DELIVERY}(month|monat|mois|mes|mese|maand|miesiac)$"),
    ("week", rf"^{_OF_DELIVERY}(week|woche|semaine|semana)$"),
    ("period", r"contra|kontrakt|produ[ck]t|period|deliver|liefer|maturity|tenor|instrument|strip"),
    ("period", r"echeance|zeitraum|laufzeit|\b(month|year|term)\b"),
    ("kind", r"type|\btyp\b|kind|length|duration|\bart\b"),
)
"""The first pattern that is found in a header gives its role."""
_VALUE_NAME = re.compile(
    r"(liefer|vertrags|plan|strom|energie|arbeits|fest|fix|netto|einkaufs|kauf|bezugs|gesamt)?"
    r"(volum(en?)?|quantit[ye]|qty|menge|size|leistung|capacity|amount|verbrauch|bedarf|preis)"
    r"|consum\w*|consommation|usage|demand|verbruik|zuzycie|wolumen|cantidad|quantita|potenza|moc"
    r"|puissance|potencia|vermogen|effekt|energi[ae]|pri(ces?|x|js|s)|pre[cz]\w\w?o|cena|hinta|pret"
    r"|strike|rate|contracted|hedged|agreed|expected|planned|fixe|fijo|fisso|net|netto|unit|value"
    r"|volym|m[aeæ]e?ngde|maara|hoeveelheid|quantidade|ilosc|mnozstvi|kulutus|forbruk|forbrug"
    r"|share|anteil|percent|in|en|of|de|per|column|\d"
)
"""Plain names of a price, a volume or a share, which change nothing."""
_SPANS = (
    (1 / 24, r"hourly|stund|horai|horari"),
    (1, r"dai|day|tag|journ|diari|dzien"),
    (7, r"week(?!end)|woch|hebdo|seman"),
    (30.4, r"month|monat|mensu|mensil|maand|miesi"),
    (91.3, r"quart|trimes|kwart"),
    (365.2, r"annu|year|jahr|anual|jaar|roczn"),
)


@lru_cache(maxsize=4096)
def role(header: str) -> Role:
    """Empty for a header that says nothing known."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_", " ", header[:200])
    text = " ".join(without_accents(re.sub(r" \(column \d+\)$", "", spaced)).split())
    found: Role = next((name for name, pattern in _ROLES if re.search(pattern, text)), "")
    if found in ("", "close", "volume", "period", "start", "end") and units.price_in(header):
        return "price"
    if found in ("", "close", "period", "share", "traded", "aside") and units.volume_in(header):
        return "volume"
    return found


def with_role(table: Table, *roles: Role) -> list[int]:
    return [index for index, header in enumerate(table.names) if role(header) in roles]


def qualifiers(header: str) -> tuple[Word, ...]:
    """The words of a value's header beside its unit and its plain name, such as `volume`."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", units.without_units(header))
    return tuple(word for word in words_in(text) if not _VALUE_NAME.fullmatch(word.text.lower()))


def span_in(word: str) -> float:
    """The days that a word such as `monthly` or `Jahresmenge` speaks of, or 0."""
    return next((days for days, stems in _SPANS if re.match(stems, word.lower())), 0)


def buyer_and_seller(table: Table) -> list[int]:
    return [
        index for party in ("buyer|käufer", "seller|verkäufer") for index in table.matching(party)
    ]


def is_about_trading(header: str) -> bool:
    """Of the figures that an exchange lists beside a driver's price."""
    figures = r"open|high|low|adj\.? close|vol(ume|\.)?|change.*|open int.*"
    return bool(re.fullmatch(figures, header, re.IGNORECASE))


def says_excluded(header: str) -> bool:
    """Of an end, as in `to (excl.)`."""
    return "excl" in header.lower()
