"""A known load, written in the standard formats of meter data, and the check of its reading."""

import numpy as np
import pandas as pd

import aggfc
from tests.support import heard


def kwh(start="2024-01-10", days=3, step="15min", zone="UTC", seed=0) -> pd.Series:
    """Whole local days of energy, in whole Wh."""
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    index = pd.date_range(start, end, freq=step, tz=zone, inclusive="left")
    return pd.Series(np.random.default_rng(seed).integers(1, 5000, len(index)) / 1000, index)


def metered(path, option="load", **options) -> tuple[pd.Series, str]:
    """The kWh of each step that has a reading, and what was said."""
    table, said = heard(aggfc.inspect, **{option: path}, **options)
    return 1000 * table.set_index("timestamp").mwh.dropna(), said


def assert_metered(path, expected, option="load", **options) -> str:
    found, said = metered(path, option, **options)
    assert list(found.index) == list(expected.index.tz_convert("UTC"))
    np.testing.assert_allclose(found, expected, atol=1e-9)
    return said


def nem12(channels, nmi="NMI0000001", unit="kWh", factor=1) -> str:
    """`channels` has whole days of market time under their suffixes."""
    lines = ["100,NEM12,202501010000,SENDER,BUYER"]
    for suffix, energy in channels.items():
        energy = (factor * energy).round(9).tz_convert("Etc/GMT-10")
        own = "kVArh" if suffix[0] in "KQ" else unit
        minutes = (energy.index[1] - energy.index[0]).seconds // 60
        lines.append(f"200,{nmi},{''.join(channels)},1,{suffix},N1,SERIAL1,{own},{minutes},")
        days = energy.to_numpy().reshape(-1, 1440 // minutes).tolist()
        for midnight, day in zip(energy.index[:: 1440 // minutes], days, strict=True):
            lines.append(f"300,{midnight:%Y%m%d},{','.join(map(str, day))},A,,,20250101000000,")
    return "\n".join([*lines, "900", ""])


def mscons(channels, point="DE0001", unit="", joint="") -> str:
    """`channels` has the readings under their OBIS codes."""
    parts = ["UNA:+.? ", "UNB+UNOC:3+1:500+2:500+250101:0000+R++TL", "UNH+1+MSCONS:D:04B:UN:2.4c"]
    parts += ["FTX+ACB+++what?'s here??", "UNS+D", f"LOC+172+{point}"]
    for number, (code, energy) in enumerate(channels.items(), 1):
        parts += [f"LIN+{number}", f"PIA+5+{code.replace(':', '?:')}:SRW"]
        edges = energy.index.append(energy.index[-1:] + (energy.index[1] - energy.index[0]))
        times = [f"{text[:12]}?{text[12:15]}:303" for text in edges.strftime("%Y%m%d%H%M%z")]
        for value, start, end in zip(energy, times, times[1:], strict=False):
            parts += [f"QTY+220:{value}{unit}", f"DTM+163:{start}", f"DTM+164:{end}"]
    return "".join(f"{part}'{joint}" for part in [*parts, f"UNT+{len(parts) - 1}+1", "UNZ+1+R"])


def green_button(channels, power=0, prefix="") -> str:
    """`channels` has the readings under their codes of direction. The types come last."""

    def element(name, *children):
        return f"<{prefix}{name}>{''.join(map(str, children))}</{prefix}{name}>\n"

    def entry(content, *links):
        tags = "".join(f'<link rel="{relation}" href="{address}"/>' for relation, address in links)
        return f"<entry>{tags}<content>{content}</content></entry>\n"

    entries, types = [], []
    for direction, energy in channels.items():
        own, kind = f"User/1/UsagePoint/7/MeterReading/{direction}", f"ReadingType/{direction}"
        length = element("duration", int((energy.index[1] - energy.index[0]).total_seconds()))
        readings = (
            element(
                "IntervalReading",
                element("timePeriod", length, element("start", int(time.timestamp()))),
                element("value", round(value * 10 ** (3 - power))),
            )
            for time, value in energy.items()
        )
        fields = {"flowDirection": direction, "powerOfTenMultiplier": power, "uom": 72}
        entries += [
            entry(element("MeterReading"), ("self", own), ("related", kind)),
            entry(element("IntervalBlock", *readings), ("self", f"{own}/IntervalBlock/1")),
        ]
        types.insert(
            0, entry(element("ReadingType", *map(element, fields, fields.values())), ("self", kind))
        )
    return f'<feed xmlns:espi="http://naesb.org/espi">\n{"".join(entries + types)}</feed>'
