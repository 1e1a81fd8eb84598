"""Typing rate: a simulation from real scores, in which each person's `typist` writes the same sentences."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from bci_rt.communication.downloads import DEFAULT_MODELS
from bci_rt.communication.prediction import Predictor
from bci_rt.core.errors import BciError
from bci_rt.core.text import read_text
from bci_rt.speller.decoding.scorer import EPOCH_FORMATS
from scripts.benchmarks.cached_model import CachedModel, model_folder
from scripts.benchmarks.typist import (
    OVERLOOKED,
    Scores,
    held_out_scores,
    robustness,
    speller_settings,
    type_text,
)

SENTENCES = Path(__file__).with_name("sentences.txt").read_text(encoding="utf-8").splitlines()
"""The project's own, model-written, on which the prediction was developed."""
NEURAL_LEVER = "+ neural language model"
LEVER_SENTENCES = 12
"""The levers are compared on the first few sentences, since the slow ones take long to simulate."""

Figures = dict[str, float]


def levers() -> dict[str, tuple[str, dict[str, Any]]]:
    """Each adds one thing to the one before. The published grid gets the keys that it lacks."""
    swapped = {"Tab": "Backspace", "F7": "'", "F8": "-", "F9": "0"}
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


def find_people(data: Path) -> dict[str, tuple[Path, Path]]:
    """Each NAME-train* recording that has its NAME-test*, in `data` or its p300-* folders, by name."""
    people = {}
    for train in sorted([*data.glob("*-train*"), *data.glob("p300-*/*-train*")]):
        name, _, ending = train.name.partition("-train")
        if (test := train.with_name(f"{name}-test{ending}")).is_file():
            people[f"{train.parent.name}/{name}" if name in people else name] = (train, test)
    if not people:
        raise BciError(f"{data} holds no NAME-train* and NAME-test* recordings. Give another --data.")
    return people


def find_sentences(data: Path) -> list[str]:
    """The lines of sentences.txt in `data`, or else the project's own."""
    path = data / "sentences.txt"
    if not path.is_file():
        return SENTENCES
    keys = speller_settings("speller").key_set()
    lines = [" ".join(line.split()) for line in read_text(path, 1_000_000).splitlines() if line.strip()]
    typeable = [line for line in lines if set(keys.as_typed(line)) <= keys.by_character.keys()]
    if len(typeable) < len(lines):
        print(
            f"Leaving out {len(lines) - len(typeable)} sentences that the keys cannot type.", file=sys.stderr
        )
    if not typeable:
        raise BciError(f"{path} holds no sentence that the keys can type. Write one on each line.")
    return typeable


def _person(
    train: Path, test: Path, sentences: list[str], model: Path | None
) -> tuple[dict[str, Figures], Figures]:
    """The figures of each lever, and those of the default protocol on all the sentences."""
    scores = {decoder: held_out_scores(train, test, decoder) for decoder in EPOCH_FORMATS}
    text, sample = " ".join(sentences), " ".join(sentences[:LEVER_SENTENCES])
    rows = {
        name: type_text(
            protocol, changes, sample, scores[changes.get("decoder", "default")], overlooked=OVERLOOKED
        )
        for name, (protocol, changes) in levers().items()
    }
    predictor = CachedModel(model) if model else None
    if predictor:
        rows[NEURAL_LEVER] = type_text(
            "speller", {}, sample, scores["default"], predictor=predictor, overlooked=OVERLOOKED
        )
    return rows, default_figures(scores["default"], text, predictor) | robustness(
        scores["default"], text, predictor
    )


def default_figures(scores: Scores, text: str, predictor: Predictor | None) -> Figures:
    """Return the figures of the typist who overlooks offers, then those of the perfect one."""
    overlooking = type_text("speller", {}, text, scores, predictor=predictor, overlooked=OVERLOOKED)
    listed = type_text("speller", {}, text, scores, overlooked=OVERLOOKED) if predictor else overlooking
    return {
        "overlooking_characters_per_minute": overlooking["characters_per_minute"],
        "overlooking_accuracy": overlooking["accuracy"],
        "overlooking_characters_per_minute_without_model": listed["characters_per_minute"],
    } | type_text("speller", {}, text, scores, predictor=predictor)


def _mean(rows: Sequence[Figures]) -> Figures:
    return {key: float(np.mean([row[key] for row in rows])) for key in rows[0]}


def measure(data: Path) -> dict[str, Any]:
    people, sentences = find_people(data), find_sentences(data)
    try:
        model, model_name = model_folder(), DEFAULT_MODELS["en"]
    except BciError as error:
        model, model_name = None, f"none: {error}"
    jobs = (delayed(_person)(*pair, sentences, model) for pair in people.values())
    by_lever, defaults = zip(*Parallel(n_jobs=-1)(jobs), strict=True)
    table = [
        {"lever": lever}
        | {name: rows[lever]["characters_per_minute"] for name, rows in zip(people, by_lever, strict=True)}
        | {k: v for k, v in _mean([rows[lever] for rows in by_lever]).items() if k != "right_at_95"}
        for lever in by_lever[0]
    ]
    return _mean(defaults) | {
        "method": "simulation from real scores",
        "language_model": model_name,
        "sentences": len(sentences),
        "people": [{"person": name} | figures for name, figures in zip(people, defaults, strict=True)],
        "lever_sentences": min(len(sentences), LEVER_SENTENCES),
        "levers": table,
    }
