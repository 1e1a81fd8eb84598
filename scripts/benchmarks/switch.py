"""Every switch decoder on the public recordings: movements with one run left out, and then rest."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import bci_rt
from bci_rt.switch.training import DECODERS

FEET = {"events": {"T2": "move"}, "hit_window": [4.1, 7.1]}


def measure(data: Path) -> dict[str, Any]:
    moving, resting = (
        [data / f"eegmmidb/S001R{run:02}.edf" for run in runs] for runs in ((5, 9, 13), (1, 2))
    )
    cases: dict[str, dict[str, Any]] = {name: {"decoder": name} for name in DECODERS}
    rows = []
    for name, settings in (cases | {"default, Cz alone": {"channels": ["Cz"]}}).items():
        moves = bci_rt.evaluate("switch", moving, settings=FEET | settings)
        rest = bci_rt.evaluate("switch", moving, test=resting, settings=FEET | settings)
        rows.append(
            {"decoder": name}
            | {key: moves[key] for key in ("hits", "intents", "tpr", "fpr", "false_per_minute", "blocked")}
            | {f"rest_{key}": rest[key] for key in ("false_activations", "minutes", "blocked")}
        )
    return {"rows": rows}
