"""What each portal's files cannot say themselves. Patterns match text in lower case."""

import re
from dataclasses import dataclass, replace
from math import nan

from aggfc.reading.table import Table, folded


@dataclass(frozen=True)
class Portal:
    name: str = ""
    header: str = ""
    """Found in the column names, joined by `|`."""
    title: str = ""
    """Found in the lines above the header. Either this or `header` identifies the portal."""
    zone: str | None = None
    """The local clock, and that of the stamps unless they or their header name another."""
    date_order: str | None = None
    stamps: str | None = None
    ends_within_hour: bool = False
    """Stamps mark the end in files with a step under an hour."""
    value: str = ""
    """The usual value column."""
    unit: str = ""
    skip: str = ""
    """Columns of codes and flags."""
    names: tuple[str, ...] = ()
    """Column names, for files that have none."""
    weather: bool = False
    preceding: str = ""
    """Weather over the step that ends at its stamp. The other columns are read at the stamp."""
    codes: tuple[tuple[str, float, float], ...] = ()
    """Columns, a code in them, and the reading that it stands for."""

    @property
    def key(self) -> str:
        """Its name in `--portal`."""
        return self.name.lower().replace(" ", "-")


GENERIC = Portal()
_OMIE = Portal(
    "OMIE",
    title=r"^marginalpdbc\b",
    zone="Europe/Madrid",
    stamps="end",
    value="spain",
    unit="EUR/MWh",
    names=("year", "month", "day", "period", "Portugal", "Spain"),
)

PORTALS = (
    Portal("ENTSO-E", r"(^|\|)mtu ?\(", date_order="dmy", value=r"day-ahead (energy )?price.*"),
    Portal(
        "SMARD",
        r"^(datum( von)?|date|start date)\|(datum bis|uhrzeit|anfang|time of day|start|end date)\|"
        r".*(\[€/mwh\]|\[mwh?\] (original|berechnete|calculated))",
        zone="Europe/Berlin",
    ),
    Portal(
        "Energy-Charts",
        r"^(date|datum) \((gmt[+-]\d+|mes?z)\)\|.*day.ahead.au[ck]tion|^unix_seconds\|",
        zone="Europe/Berlin",
        value=r"day.ahead.au[ck]tion.*",
    ),
    Portal(
        "Nord Pool",
        r"\|hours\|sys\||^delivery start \(cet\)\|delivery end|^deliverystart\|deliveryend",
        title=r"^elspot prices",
        zone="Europe/Oslo",
        date_order="dmy",
    ),
    Portal(
        "Energinet",
        r"(hour|time)(utc|dk)\|.*pricearea",
        zone="Europe/Copenhagen",
        date_order="dmy",
        value=r"(spot|dayahead)priceeur",
        unit="/MWh",
    ),
    _OMIE,
    replace(_OMIE, name="OMIE PT", title=r"^marginalpdbcpt\b", value="portugal"),
    Portal(
        "OMIE report",
        title=r"^omie - mercado",
        zone="Europe/Madrid",
        date_order="dmy",
        stamps="end",
        value=r"precio marginal.*espa.*",
    ),
    Portal(
        "EPEX",
        title=r"epex spot market auction(?!.*(britain|\bgb\b))",
        zone="Europe/Berlin",
        date_order="dmy",
    ),
    Portal("OTE", r"(^|\|)(perioda|hodina)\|.*cena", zone="Europe/Prague", date_order="dmy"),
    Portal(
        "PSE",
        r"^(data|doba( handlowa)?)\|godzina\||(^|\|)dtime_utc(\||$)",
        zone="Europe/Warsaw",
        stamps="end",
        value=r"rce(_pln)?",
        unit="PLN/MWh",
    ),
    Portal(
        "Elexon",
        r"settlement.?date\|settlement.?period",
        zone="Europe/London",
        date_order="dmy",
    ),
    Portal("ESB Networks", r"^mprn\|meter serial number\|", zone="Europe/Dublin", date_order="dmy"),
    Portal("Enedis", r"(^|\|)horodate\|valeur", zone="Europe/Paris", stamps="end", value="valeur"),
    Portal("aWATTar", r"^start_timestamp\|end_timestamp\|marketprice", zone="Europe/Berlin"),
    Portal("JEPX", r"^(受渡日|年月日)\|時刻コード\|", zone="Asia/Tokyo"),
    Portal("EMI", r"^poc\|.*trading_?date|tradingdate\|tradingperiod", zone="Pacific/Auckland"),
    Portal(
        "GME",
        r"^data\|ora\|(periodo\|)?(mercato\|)?(€/mwh|pun)|^data/date.*\|ora ?/ ?hour\|"
        r"|^date\|hour\|(period\|)?(€/mwh|pun)$",
        zone="Europe/Rome",
        date_order="dmy",
        stamps="end",
        unit="EUR/MWh",
    ),
    Portal(
        "AEMO",
        r"settlementdate\|(.*\|)?rrp(\||$)",
        zone="UTC+10:00",
        date_order="dmy",
        stamps="end",
        value="rrp",
        unit="AUD/MWh",
    ),
    Portal(
        "ERCOT",
        r"delivery ?date\|.*settlement ?point ?price",
        zone="America/Chicago",
        date_order="mdy",
        stamps="end",
        value=r"settlement ?point ?price",
        unit="USD/MWh",
    ),
    Portal(
        "PJM",
        r"datetime_beginning_(utc|ept)",
        zone="America/New_York",
        date_order="mdy",
        value=r"total_lmp_(da|rt)",
        unit="USD/MWh",
        skip=r"voltage|equipment|row_is_current",
    ),
    Portal(
        "NYISO",
        r"time stamp\|.*ptid\|lbmp",
        zone="America/New_York",
        date_order="mdy",
        ends_within_hour=True,
        value=r"lbmp.*",
    ),
    Portal(
        "MISO",
        title=r"all hours-ending are eastern standard time",
        zone="UTC-05:00",
        date_order="mdy",
        value="lmp",
        unit="USD/MWh",
    ),
    Portal(
        "SPP",
        r"^interval\|gmtintervalend\|",
        zone="America/Chicago",
        date_order="mdy",
        value="lmp",
        unit="USD/MWh",
    ),
    Portal("CAISO", r"^intervalstarttime_gmt\|.*opr_dt", zone="America/Los_Angeles", value="mw"),
    Portal(
        "IESO",
        r"^date\|hour\|(hoep|market demand)",
        zone="UTC-05:00",
        stamps="end",
        value="hoep",
        unit="CAD/MWh",
    ),
    Portal(
        "AESO",
        r"^date \(he\)\|.*(30ravg|\bail\b|pool price)",
        zone="America/Edmonton",
        date_order="mdy",
        value=r"price \(\$\)",
        unit="CAD/MWh",
    ),
    Portal("EIA", r"^period\|(respondent|subba|fromba)", zone="UTC", stamps="end", value="value"),
    Portal("Ember", r"iso3 code\|date(time \(utc\))?\|", value=r"price.*"),
    Portal(
        "DWD",
        r"stations_id\|mess_datum",
        zone="UTC",
        skip=r"mess_datum.*|wrtr|rskf|ww|.*_i|.*_ind(_10)?",
        weather=True,
        preceding=r"r1|sd_so|f|d|fx_911|.*_lberg|(rws|rws_dau|[dgl]s|sd|ff|dd|fx|fnx|fmx|dx)_10",
        codes=((r"v_n|v_s\d_ns|nm", -1, nan), (r"d|dd|dd_10", 990, nan)),
    ),
    Portal(
        "Open-Meteo",
        title=r"latitude\|longitude\|.*utc_offset_seconds",
        weather=True,
        preceding=r"(?!.*_instant)(precipitation|rain|showers|snowfall(?!_height)|sunshine_duration|wind_?gusts|(et0_fao_)?evapotranspiration|\w+_(radiation|irradiance)).*",
    ),
    Portal(
        "KNMI",
        r"^stn\|yyyymmdd",
        zone="UTC",
        stamps="end",
        skip=r"ww|ix|(fhx|fhn|fx|tn|tx|t10n|rhx|px|pn|vvn|vvx|ux|un)h",
        weather=True,
        preceding=r"fh|fx|t10n|sq|q|dr|rh|[mrsoy]",
        codes=((r"dd|ddvec", 990, nan), (r"sq|rh|rhx", -1, 0), (r"n|ng", 9, nan)),
    ),
)


def identify(table: Table, key: str | None) -> Portal:
    """The portal that `key` names, or else the one that the table's content points to."""
    if key is not None:
        return next((portal for portal in PORTALS if portal.key == key), GENERIC)
    header = "|".join(folded(name) for name in table.names[:50])
    titles = [folded("|".join(row))[:500] for row in table.preamble[:50]]
    for portal in PORTALS:
        if portal.header and re.search(portal.header, header):
            return portal
        if portal.title and any(re.search(portal.title, title) for title in titles):
            return portal
    return GENERIC
