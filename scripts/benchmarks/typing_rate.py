"""Typing rate: a simulation from real scores.

The real task and selector run on a virtual clock. Each flash's score is drawn from the held-out
scores of one person: from their targets if it lit the wanted key, and else from their non-targets.
"""

from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from bci_rt.core.errors import BciError
from bci_rt.speller.scorer import EPOCH_FORMATS
from scripts.benchmarks.typist import held_out_scores, idle_keys, speller_settings, type_text

SENTENCES = Path(__file__).with_name("sentences.txt").read_text(encoding="utf-8").splitlines()


def levers() -> dict[str, tuple[str, dict[str, Any]]]:
    """Each adds one thing to the one before. The published grid gets the keys that it lacks."""
    swapped = {"Tab": "Backspace", "@": "'", "F9": "0"}
    rows = [
        [swapped.get(key, key) for key in row] for row in speller_settings("speller-published").layout.rows
    ]
    published = {"layout": {"rows": rows}, "decoder": "fld"}
    plain = {"flashing": "checkerboard", "language_prior": False, "completions": False}
    return {
        "published protocol and decoder": ("speller-published", published),
        "+ 2 s pause": ("speller-published", published | {"pause_seconds": 2}),
        "+ default decoder": ("speller-published", published | {"pause_seconds": 2, "decoder": "default"}),
        "+ dynamic stopping, everyday layout": ("speller", plain),
        "+ language prior": ("speller", plain | {"language_prior": True}),
        "+ completions": ("speller", {"flashing": "checkerboard"}),
        "+ adaptive flashing": ("speller", {}),
    }


def _person(train: Path, test: Path) -> dict[str, Any]:
    scores = {decoder: held_out_scores(train, test, decoder) for decoder in EPOCH_FORMATS}
    rows = {
        name: type_text(protocol, changes, " ".join(SENTENCES), scores[changes.get("decoder", "default")])
        for name, (protocol, changes) in levers().items()
    }
    idle = {
        "idle_keys_per_10_minutes": idle_keys(scores["default"], False),
        "idle_keys_per_10_minutes_in_recorded_order": idle_keys(scores["default"], True),
    }
    return {"levers": rows, "default": [*rows.values()][-1] | idle}


def measure(data: Path) -> dict[str, Any]:
    """`data` holds NAME-train* and NAME-test* recordings, or a folder p300-gtec that does."""
    folder = data / "p300-gtec" if (data / "p300-gtec").is_dir() else data
    pairs = {
        path.name.partition("-train")[0]: (path, path.with_name(path.name.replace("-train", "-test")))
        for path in sorted(folder.glob("*-train*"))
    }
    if not pairs:
        raise BciError(f"{folder} holds no NAME-train* and NAME-test* recordings. Give another --data.")
    people = dict(
        zip(pairs, Parallel(n_jobs=-1)(delayed(_person)(*pair) for pair in pairs.values()), strict=True)
    )

    def mean(rows: list[dict[str, float]]) -> dict[str, float]:
        return {key: float(np.mean([row[key] for row in rows])) for key in rows[0]}

    table = [
        {"lever": lever}
        | {name: person["levers"][lever]["characters_per_minute"] for name, person in people.items()}
        | {
            key: value
            for key, value in mean([p["levers"][lever] for p in people.values()]).items()
            if key != "right_at_95"
        }
        for lever in levers()
    ]
    return mean([person["default"] for person in people.values()]) | {
        "method": "simulation from real scores",
        "sentences": len(SENTENCES),
        "people": [{"person": name} | person["default"] for name, person in people.items()],
        "levers": table,
    }
