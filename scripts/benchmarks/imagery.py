"""Motor imagery on the public recordings: the default decoder, and what borrowing gains with one run."""

from pathlib import Path
from statistics import mean
from typing import Any

from bci_rt.evaluation.scoring import evaluate
from bci_rt.options import Options

PEOPLE = ("S001", "S002", "S003", "S004")
FISTS = {"events": {"T1": "left", "T2": "right"}, "window": [0.5, 3.5]}


def _runs(data: Path, person: str) -> list[Path]:
    return [data / "eegmmidb" / f"{person}R{run:02}.edf" for run in (4, 8, 12)]


def _accuracy(decoder: str, train: list[Path], test: list[Path], **settings: Any) -> float:
    return evaluate("imagery", train, test, [decoder], Options(settings=settings))["accuracy"]


def _from_one_run(data: Path, person: str, decoder: str) -> float:
    """Each run in turn trains, and the other two test. GLRCSP borrows all runs of the other people."""
    runs = _runs(data, person)
    others = [str(path) for other in PEOPLE if other != person for path in _runs(data, other)]
    return mean(
        _accuracy(decoder, [run], [test for test in runs if test != run], **FISTS, borrow=others)
        for run in runs
    )


def measure(data: Path) -> dict[str, Any]:
    people = {
        "default": [_accuracy("default", _runs(data, person), [], **FISTS) for person in PEOPLE],
        "default_unadapted": [
            _accuracy("default", _runs(data, p), [], **FISTS, adaptation=0) for p in PEOPLE
        ],
    }
    for decoder in ("default", "csp+lda", "glrcsp+lda", "csp+src-sl0", "glrcsp+src-sl0"):
        people[f"one_run_{decoder}"] = [_from_one_run(data, person, decoder) for person in PEOPLE]
    figures = {
        f"{name}_{who}": value
        for name, values in people.items()
        for who, value in zip((*PEOPLE, "mean"), (*values, mean(values)), strict=True)
    }
    graz = [data / "formats" / "graz-imagery.gdf"]
    for decoder in ("default", "bp+tdp"):
        figures[f"graz_{decoder}"] = _accuracy(decoder, graz, [], events={"769": "left", "770": "right"})
    return {name: round(value, 3) for name, value in figures.items()}
