"""The main imagery decoders and their peers on the public recordings, as rows of a study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from bci_rt.core.errors import BciError
from bci_rt.options import Options
from bci_rt.study.study import evaluate_rows
from bci_rt.study.table import Row

Conditions = Mapping[str, Mapping[str, Any]]
"""The settings of each condition, by its name."""

_FISTS = {"events": {"T1": "left", "T2": "right"}, "window": [0.5, 3.5]}
_CENTRAL = [f"{row}{column}" for row in ("FC", "C", "CP") for column in "531z246"]
_PEERS = "scripts.benchmarks.imagery_peers"

_OURS: Conditions = {
    "default": {},
    "tangent+ridge": {"decoder": "tangent+ridge"},
}
_OTHERS: Conditions = {
    "bp+tdp": {"decoder": "bp+tdp"},
    "csp+lda": {"decoder": "csp+lda"},
    "dlrcsp-auto+src-sl0": {"decoder": "dlrcsp-auto+src-sl0"},
    "ica+mlp": {"decoder": "ica+mlp"},
    **{
        f"{name}, 21 channels, {low}-30 Hz": {
            "decoder": f"{_PEERS}:{peer}",
            "channels": _CENTRAL,
            "band": [low, 30],
        }
        for name, peer in (("pyRiemann", "tangent_space"), ("MNE CSP", "csp"))
        for low in (8, 10)
    },
}
_CONTROLS: Conditions = {
    "FC and C rows only": {"channels": _CENTRAL[:14]},
    "frontal and occipital channels regressed out": {
        "eog": "cancel",
        "eog_channels": ["Fp1", "Fp2", "F7", "F8", "O1", "O2"],
    },
}


def _people(data: Path) -> dict[str, list[Path]]:
    """The three runs of imagined left and right fists of everyone who has them."""
    names = sorted(path.name[:4] for path in data.glob("eegmmidb/S*R04.edf"))
    return {name: [data / f"eegmmidb/{name}R{run:02}.edf" for run in (4, 8, 12)] for name in names}


def _results(rows: list[Row]) -> dict[str, Any]:
    result = cast(dict[str, Any], evaluate_rows(rows, Options()))
    if failed := next((row for row in result["rows"] if "error" in row), None):
        raise BciError(f"{failed['participant']}, {failed['condition']}: {failed['error']}")
    return result


def _summary(rows: list[Row]) -> list[dict[str, Any]]:
    """Each condition's accuracy over the people: the mean, its 95% interval and the range."""
    return [
        {
            "condition": each["condition"],
            **{
                name: each["measures"]["accuracy"][name]
                for name in ("n", "mean", "low", "high", "min", "max")
            },
            "auc": each["measures"]["auc"]["mean"],
        }
        for each in _results(rows)["conditions"]
    ]


def one_run_left_out(data: Path, conditions: Conditions) -> list[dict[str, Any]]:
    return _summary(
        [
            Row(person, name, "imagery", files=runs, settings={**_FISTS, **settings})
            for name, settings in conditions.items()
            for person, runs in _people(data).items()
        ]
    )


def from_one_run(data: Path, conditions: Conditions) -> list[dict[str, Any]]:
    """Each run in turn trains, and the other two test."""
    return _summary(
        [
            Row(
                person, name, "imagery", [run], [test for test in runs if test != run], {**_FISTS, **settings}
            )
            for name, settings in conditions.items()
            for person, runs in _people(data).items()
            for run in runs
        ]
    )


def other_sets(data: Path, conditions: Conditions) -> list[dict[str, Any]]:
    """One person later in the day, and BioSig's Graz run."""

    def files(part: str) -> list[Path]:
        return sorted(data.glob(f"imagery-later/m-{part}*"))

    sets: dict[str, tuple[list[Path], list[Path], dict[str, Any]]] = {
        "same_morning": (files("train"), files("test"), {"window": [0, 2.5]}),
        "later": (files("train"), files("later"), {"window": [0, 2.5]}),
        "graz": ([data / "formats/graz-imagery.gdf"], [], {"events": {"769": "left", "770": "right"}}),
    }
    rows = [
        Row(title, name, "imagery", train, test, {**more, **settings, "channels": []})
        for name, settings in conditions.items()
        for title, (train, test, more) in sets.items()
    ]
    table: dict[str, dict[str, Any]] = {name: {"condition": name} for name in conditions}
    for row in _results(rows)["rows"]:
        table[row["condition"]][row["participant"]] = row["accuracy"]
    return list(table.values())


def measure(data: Path) -> dict[str, Any]:
    controls = {
        f"{name}; {control}": {**_OURS[name], **_CONTROLS[control]} for control in _CONTROLS for name in _OURS
    }
    return {
        "one_run_left_out": one_run_left_out(data, {**_OURS, **_OTHERS}),
        "controls": one_run_left_out(data, controls),
        "from_one_run": from_one_run(data, _OURS),
        "other_sets": other_sets(data, {**_OURS, **_OTHERS}),
    }
