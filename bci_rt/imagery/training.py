"""Fits any of the decoders, and has the result judged."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Cue
from bci_rt.framework.decoder import Model
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.imagery.channels import expected_effect, mixing_of
from bci_rt.imagery.settings import ANY, ImagerySettings
from bci_rt.imagery.specification import Specification, fitted_arrays
from bci_rt.imagery.transfer import borrow, source_files, sums_of
from bci_rt.imagery.trials import good_trials
from bci_rt.imagery.verdict import assess
from bci_rt.recordings.copies import fingerprint

_FEWEST_TRIALS = 4
_FEWEST_IN_A_FOLD = 3
_SLOWEST_RATE = 70


def train(runs: Sequence[Run], settings: ImagerySettings, job: TrainingJob) -> Model:
    """If the job asks for a verdict, the model also carries what others need to borrow from it."""
    _check(runs, settings, job)
    job.progress("Training", 0.0)
    specification, channels = Specification.new(settings, runs[0].rate), runs[0].channels
    used, borrowed = channels, None
    if not settings.decoder.startswith("glrcsp+"):
        if settings.borrow:
            job.note("Nothing is borrowed: only the glrcsp decoders use 'borrow'.")
    elif files := source_files(settings.borrow):
        used, borrowed = borrow(files, channels, settings, job)
        specification = specification.model_copy(update={"lenders": [str(path) for path in files]})
    else:
        job.note("GLRCSP has nobody to borrow from, so β stays 0. Name other people's files in 'borrow'.")
    expected = expected_effect(specification.classes, channels)

    def fit(runs: Sequence[Run], note: Callable[[str], None], fewest: int) -> Model:
        mixing = mixing_of(runs, settings, note)
        if used != channels:
            mixing = mixing[[channels.index(name) for name in used]]
        features, labels, bad = good_trials(runs, specification, mixing, specification.features)
        _require_trials(specification.classes, labels, bad, fewest)
        if bad:
            note(f"{bad} of {bad + len(labels)} trials had bad EEG and were left out of training.")
        estimators = specification.estimators(settings.adaptation, expected, borrowed).fit(features, labels)
        arrays = {"mixing": mixing, **fitted_arrays(estimators)}
        return Model(channels, specification.rate, specification.model_dump(mode="json"), arrays)

    model = fit(runs, job.note, _FEWEST_TRIALS)
    if job.assess:
        verdict = assess(runs, lambda fold: fit(fold, lambda _: None, _FEWEST_IN_A_FOLD), settings, job)
        for_others = dict(zip(("class_sums", "class_counts"), sums_of(runs, settings) or (), strict=False))
        arrays = model.arrays | for_others | fingerprint(job.recordings, channels)
        model = replace(model, arrays=arrays, verdict=verdict)
    job.progress("Training", 1.0)
    return model


def _require_trials(classes: list[str], labels: np.ndarray, bad: int, fewest: int) -> None:
    counts = np.bincount(labels, minlength=len(classes))
    if counts.min() < fewest:
        found = ", ".join(f"{count} of {name}" for name, count in zip(classes, counts, strict=True))
        advice = f"{bad} more had bad EEG: check the electrodes, and record again" if bad else "Record more"
        raise BciError(
            f"Training needs {_FEWEST_TRIALS} good trials of each class, and has {found}. {advice}."
        )


def _check(runs: Sequence[Run], settings: ImagerySettings, job: TrainingJob) -> None:
    rate = runs[0].rate
    if rate < _SLOWEST_RATE:
        raise BciError(
            f"Motor imagery needs EEG sampled at {_SLOWEST_RATE} Hz or more, and this has {rate:g} Hz. "
            "Raise the amplifier's rate."
        )
    if settings.band[0] >= 0.45 * rate:
        raise BciError(f"'band' must begin under {0.45 * rate:g} Hz for EEG at {rate:g} Hz. Lower it.")
    markers = [marker for run in runs for marker in run.markers]
    cues = Counter(cue.name for _, cue in Cue.among(markers) if cue.name != ANY)
    if missing := [name for name in settings.classes if name not in cues]:
        cause = f"The EEG to train on has no cue for {' or '.join(missing)}."
        if len(cues) > 1:
            remedy = f"Use their protocol, or --set 'classes=[{','.join(cues)}]'."
            raise BciError(f"{cause} Its cues are {', '.join(cues)}.", remedy)
        labels = ", ".join(text for text, _ in Counter(m.text for m in markers).most_common(12)) or "none"
        example = ",".join(f"LABEL={name}" for name in settings.classes)
        remedy = f"Record more, or name another program's with --events {example}."
        raise BciError(f"{cause} Its markers are: {labels}.", remedy)
    if others := [name for name in cues if name not in settings.classes]:
        job.note(f"Trials of {', '.join(others)} were left out: they are not among the 'classes'.")
