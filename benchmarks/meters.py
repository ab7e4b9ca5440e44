"""Three years of 5-minute readings in each standard format, against the same in plain CSV.

python -m benchmarks meters
"""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measure import AGGFC, agree, output_of, processor_seconds, within
from tests.reading.meters import kwh, metered, mscons, nem12

TARGET = 3


def run() -> None:
    load = kwh("2022-01-01", 1096, "5min", "Etc/GMT-10")
    contents = {
        "CSV": load.rename("kWh").rename_axis("start").to_csv(),
        "NEM12": nem12({"E1": load}),
        "MSCONS": mscons({"1-1:1.29.0": load}),
    }
    with tempfile.TemporaryDirectory() as folder:
        commands, calls = {}, {}
        for name, content in contents.items():
            (path := Path(folder, name)).write_text(content)
            agree(f"kWh in {name}", metered(path)[0].sum(), load.sum(), 1e-9)
            commands[name] = partial(output_of, [*AGGFC, "inspect", "--load", path])
            calls[name] = partial(metered, path)
        for kind, works in (("command", commands), ("call in Python", calls)):
            seconds = {name: processor_seconds(work, 5) for name, work in works.items()}
            for name in ("NEM12", "MSCONS"):
                within(f"{name}, the {kind}", seconds[name], "CSV", seconds["CSV"], TARGET)
