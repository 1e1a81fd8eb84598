"""Every imagery decoder on the public recordings, and what borrowing gains with one run to train."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import Any

from joblib import Parallel, delayed

import bci_rt
from bci_rt.imagery.methods import DECODERS

PEOPLE = ("S001", "S002", "S003", "S004")
FISTS = {"events": {"T1": "left", "T2": "right"}, "window": [0.5, 3.5]}
_ON_GRAZ = ("default", "bp+tdp", "bp+tdp+aar", "csp+lda", "ica+mlp", "raw+mlp")
_FROM_ONE_RUN = ("default", "csp+lda", "glrcsp+lda", "csp+src-sl0", "glrcsp+src-sl0")


def _runs(data: Path, person: str) -> list[Path]:
    return [data / "eegmmidb" / f"{person}R{run:02}.edf" for run in (4, 8, 12)]


def _accuracy(
    data: Path, person: str, train: list[Path], test: list[Path], settings: dict[str, Any]
) -> float:
    """GLRCSP borrows all runs of the other people."""
    others = [str(path) for other in PEOPLE if other != person for path in _runs(data, other)]
    result = bci_rt.evaluate("imagery", train, test=test, settings=FISTS | {"borrow": others} | settings)
    return float(result["accuracy"])


def _one_left_out(data: Path, person: str, settings: dict[str, Any]) -> float:
    return _accuracy(data, person, _runs(data, person), [], settings)


def _from_one_run(data: Path, person: str, settings: dict[str, Any]) -> float:
    """Each run in turn trains, and the other two test."""
    runs = _runs(data, person)
    return mean(
        _accuracy(data, person, [run], [test for test in runs if test != run], settings) for run in runs
    )


def _row(name: str, score: Callable[..., float], data: Path, **settings: Any) -> dict[str, Any]:
    people = {person: score(data, person, settings) for person in PEOPLE}
    return {"decoder": name, **people, "mean": mean(people.values())}


def measure(data: Path) -> dict[str, Any]:
    parallel, row = Parallel(n_jobs=-1), delayed(_row)
    unadapted = row("default, adaptation=0", _one_left_out, data, adaptation=0)
    graz, events = [data / "formats/graz-imagery.gdf"], {"769": "left", "770": "right"}
    return {
        "one_run_left_out": parallel(
            [unadapted, *(row(d, _one_left_out, data, decoder=d) for d in DECODERS)]
        ),
        "from_one_run": parallel(row(d, _from_one_run, data, decoder=d) for d in _FROM_ONE_RUN),
        "graz": [
            {
                "decoder": d,
                "accuracy": bci_rt.evaluate("imagery", graz, settings={"events": events, "decoder": d})[
                    "accuracy"
                ],
            }
            for d in _ON_GRAZ
        ],
    }
