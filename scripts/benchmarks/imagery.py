"""The main imagery decoders and their peers on the public recordings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any, cast

from bci_rt.core.errors import BciError
from bci_rt.options import Options
from bci_rt.study.statistics import compare, mean_of
from bci_rt.study.study import evaluate_rows
from bci_rt.study.table import Row
from scripts.benchmarks import imagery_peers

Accuracies = dict[str, dict[str, float]]
"""By decoder, and then by person."""

_FISTS = {"events": {"T1": "left", "T2": "right"}, "window": [0.5, 3.5]}
_TANGENT = ("default", "tangent+ridge")
_DECODERS = (*_TANGENT, "bp+tdp", "csp+lda", "dlrcsp-auto+src-sl0", "ica+mlp")
_CONTROLS: dict[str, dict[str, Any]] = {
    "fc_and_c_rows_only": {"channels": [f"{row}{column}" for row in ("FC", "C") for column in "531z246"]},
    "frontal_and_occipital_regressed_out": {
        "eog": "cancel",
        "eog_channels": ["Fp1", "Fp2", "F7", "F8", "O1", "O2"],
    },
}


def people(data: Path, **settings: Any) -> list[Row]:
    """The three runs of imagined left and right fists of everyone who has them."""
    names = sorted(path.name[:4] for path in data.glob("eegmmidb/S*R04.edf"))
    return [
        Row(
            name,
            "",
            "imagery",
            [data / f"eegmmidb/{name}R{run:02}.edf" for run in (4, 8, 12)],
            (),
            _FISTS | settings,
        )
        for name in names
    ]


def other_sets(data: Path) -> list[Row]:
    """One person on the same morning and later in the day, and BioSig's Graz run."""
    train, test, later = (
        sorted(data.glob(f"imagery-later/m-{part}*")) for part in ("train", "test", "later")
    )
    graz: Mapping[str, Any] = {"events": {"769": "left", "770": "right"}}
    return [
        Row("same_morning", "", "imagery", train, test, {"window": [0, 2.5]}),
        Row("later", "", "imagery", train, later, {"window": [0, 2.5]}),
        Row("graz", "", "imagery", [data / "formats/graz-imagery.gdf"], (), graz),
    ]


def accuracies(rows: Sequence[Row], decoders: Sequence[str], peers: bool = False) -> Accuracies:
    """Several rows of one person count as their mean."""
    found: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    study = [
        replace(row, condition=d, settings={**row.settings, "decoder": d}) for d in decoders for row in rows
    ]
    for scored in cast(list[dict[str, Any]], evaluate_rows(study, Options())["rows"]):
        if "error" in scored:
            raise BciError(f"{scored['participant']}, {scored['condition']}: {scored['error']}")
        found[scored["condition"]][scored["participant"]].append(scored["accuracy"])
    for row in rows if peers else ():
        for peer, accuracy in imagery_peers.accuracies(row.files, row.test, row.settings).items():
            found[peer][row.participant].append(accuracy)
    return {name: {who: fmean(values) for who, values in its.items()} for name, its in found.items()}


def means(found: Accuracies) -> list[dict[str, Any]]:
    """Each decoder's accuracy over the people: the mean, its 95% interval and the range."""
    return [{"decoder": name, **mean_of(list(its.values()))} for name, its in found.items()]


def measure(data: Path) -> dict[str, Any]:
    rows = people(data)
    left_out = accuracies(rows, _DECODERS, peers=True)
    one_run = [
        replace(row, files=[run], test=[other for other in row.files if other != run])
        for row in rows
        for run in row.files
    ]
    others = accuracies(other_sets(data), _DECODERS, peers=True)
    return {
        "one_run_left_out": means(left_out),
        "against_peers": [
            compare("accuracy", {name: left_out[name] for name in ("default", peer)})[0]
            for peer in imagery_peers.PEERS
        ],
        **{name: means(accuracies(people(data, **control), _TANGENT)) for name, control in _CONTROLS.items()},
        "from_one_run": means(accuracies(one_run, _TANGENT)),
        "other_sets": [{"decoder": name, **its} for name, its in others.items()],
    }
