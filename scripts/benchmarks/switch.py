"""Every switch decoder on all the public recordings of foot movements, through the study's code."""

from __future__ import annotations

from pathlib import Path
from statistics import mean
from typing import Any

from bci_rt.options import Options
from bci_rt.study.study import evaluate_rows
from bci_rt.study.table import Row
from bci_rt.switch.training import DECODERS

CUED = {"events": {"T2": "move"}, "hit_window": [4.1, 7.1]}
SELF_PACED = {"hit_window": [0, 3.5]}
_RUNS = {"moved": (5, 9, 13), "imagined": (6, 10, 14)}
_FIGURES = ("hits", "intents", "false_per_minute", "error")


def _sets(data: Path) -> dict[str, tuple[list[Path], dict[str, Any]]]:
    """The files and settings of each set that has enough runs for one to be left out."""
    sets: dict[str, tuple[list[Path], dict[str, Any]]] = {}
    for person in sorted({path.name[:4] for path in data.glob("eegmmidb/S*.edf")}):
        for kind, runs in _RUNS.items():
            files = [path for run in runs if (path := data / f"eegmmidb/{person}R{run:02}.edf").exists()]
            if len(files) > 1:
                sets[f"{person} {kind}"] = (files, CUED)
    for path in sorted(data.glob("switch-selfpaced/*.fif")):
        sets[f"self-paced {path.stem.removesuffix('_raw')}"] = ([path], SELF_PACED)
    return sets


def _pooled(rows: list[dict[str, Any]]) -> dict[str, float]:
    scored = [row for row in rows if "error" not in row]
    return {
        "hits": sum(row["hits"] for row in scored),
        "intents": sum(row["intents"] for row in scored),
        "false_per_minute": mean([row["false_per_minute"] for row in scored] or [0.0]),
    }


def measure(data: Path, decoders: tuple[str, ...] = DECODERS, jobs: int = -1) -> dict[str, Any]:
    sets = _sets(data)
    table = [
        Row(name, decoder, "switch", files, settings=settings | {"decoder": decoder})
        for decoder in decoders
        for name, (files, settings) in sets.items()
    ]
    for name, (files, settings) in sets.items():
        if name.endswith("moved") and (rest := sorted(data.glob(f"eegmmidb/{name[:4]}R0[12].edf"))):
            table.append(Row(name, "default, at rest", "switch", files, test=rest, settings=settings))
    rows: list[dict[str, Any]] = [
        {"set": row["participant"], "decoder": row["condition"]} | {k: row[k] for k in _FIGURES if k in row}
        for row in evaluate_rows(table, Options(), jobs=jobs)["rows"]
    ]
    totals = [
        {"sets": kind, "decoder": decoder}
        | _pooled([row for row in rows if row["decoder"] == decoder and sets[row["set"]][1] is settings])
        for kind, settings in (("cued", CUED), ("self-paced", SELF_PACED))
        for decoder in decoders
    ]
    return {"rows": rows, "totals": totals}
