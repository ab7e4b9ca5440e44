"""Rewrite the table of least-favourable multipliers that rbs reads. Seeded; takes a few minutes."""

import json
from pathlib import Path

import numpy as np

from aggfc.methods.rivals.rbs import multipliers

RATIOS = 2.0 ** np.concatenate([np.arange(-17, -6), np.arange(-6, 1.1, 0.5)])


def main() -> None:
    lines = []
    for ratio in RATIOS:
        print(f"r = {ratio:.3g}", flush=True)
        rows = [
            {int(candidate): round(np.log(row[candidate]), 2) for candidate in np.flatnonzero(row)}
            for row in multipliers.solve(ratio)
        ]
        lines.append(json.dumps(rows, separators=(",", ":")))
    by_ratio = ",\n".join(lines)
    text = f'{{"ratios":{json.dumps(RATIOS.tolist())},\n"log_multipliers":[\n{by_ratio}\n]}}\n'
    Path(multipliers.__file__).with_name(multipliers.TABLE_FILE).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
