"""Says how well a calibration may be expected to do, by the same cross-validation as `evaluate`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Cue
from bci_rt.framework.decoder import Model, Verdict
from bci_rt.framework.folds import Fold, make_folds
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.imagery import measures
from bci_rt.imagery.confounds import confound_accuracies, confound_warnings
from bci_rt.imagery.metrics import Outcome, in_words, score, test
from bci_rt.imagery.settings import ImagerySettings

_USABLE_KAPPA = 0.4
"""70% right, of two classes: the usual floor for communication."""
_FOLDS = 5
_LARGEST_FOLD = 2 / 3
"""A file with more than this share of the trials leaves too little to train on."""

Fit = Callable[[Sequence[Run]], Model]


def assess(runs: Sequence[Run], fit: Fit, settings: ImagerySettings, job: TrainingJob) -> Verdict:
    """Trials with bad EEG count as wrong in the accuracy, but not against the decoder in `good`."""
    outcomes, method = _cross_validate(list(runs), fit, settings, job)
    scores = score(outcomes, settings)
    decided = np.array(scores["confusion"])
    above_chance = np.trace(decided) / decided.sum() > measures.chance_limit(
        decided.sum(), decided.sum(axis=1).max() / decided.sum()
    )
    good = bool(above_chance and measures.kappa(decided) >= _USABLE_KAPPA)
    sentences = [f"Cross-validated{method}: {in_words(scores)}.", _advice(good, above_chance)]
    if bad := scores["undecided"]:
        sentences.append(f"{bad} of the trials had bad EEG, and count as wrong.")
    job.progress("Checking eyes, muscle and visual cortex", 0.9)
    confounds = confound_accuracies(job.recordings, runs, settings, scores["accuracy"])
    sentences += confound_warnings(confounds, scores)
    figures = {name: value for name, value in scores.items() if name != "summary"}
    figures |= {"bad_trials": bad} | {f"accuracy_from_{name}": value for name, value in confounds.items()}
    return Verdict(good, " ".join(sentences), figures)


def _advice(good: bool, above_chance: bool) -> str:
    if good:
        return "That is good enough to use."
    if above_chance:
        return "That is above chance, but too often wrong to rely on. Practise with feedback, or add trials."
    return (
        "That is not above chance. Check the contact of the electrodes around C3, Cz and C4, that the cues "
        "carry the right labels, and that the participant imagines how the movement feels, not how it "
        "looks. Then record more trials. Some people show no usable response; the speller may suit them "
        "better."
    )


def _cross_validate(
    runs: list[Run], fit: Fit, settings: ImagerySettings, job: TrainingJob
) -> tuple[list[Outcome], str]:
    """The outcomes, and words for the method if it is not that of `evaluate`."""

    def tested(folds: list[Fold]) -> list[Outcome]:
        outcomes = []
        for done, (known, unseen) in enumerate(folds):
            job.progress("Cross-validating", 0.15 + 0.75 * done / len(folds))
            model = fit(known)
            outcomes += [test(model, settings, run) for run in unseen]
        return outcomes

    sizes = [len(Cue.among(run.markers)) for run in runs]
    if len(runs) == 1 or max(sizes) <= _LARGEST_FOLD * sum(sizes):
        with suppress(BciError):  # some fold has too few trials of a class
            return tested(make_folds(runs, [])), ""
    return tested(_stratified_folds(runs, settings)), " in folds that share out each class"


def _stratified_folds(runs: list[Run], settings: ImagerySettings) -> list[Fold]:
    """Each fold tests a stretch of each class's trials, whichever runs they are in."""
    meanings = settings.meanings
    fold_of: dict[tuple[int, float], int] = {}
    for name in settings.outputs:
        trials = [
            (number, time)
            for number, run in enumerate(runs)
            for time, cue in Cue.among(run.markers)
            if meanings.get(cue.name) == name
        ]
        fold_of |= {trial: _FOLDS * i // len(trials) for i, trial in enumerate(trials)}

    def with_cues(fold: int, inside: bool) -> list[Run]:
        return [
            replace(
                run,
                markers=[
                    m
                    for m in run.markers
                    if not Cue.of(m) or (fold_of.get((number, m.time)) == fold) == inside
                ],
            )
            for number, run in enumerate(runs)
        ]

    return [(with_cues(fold, False), with_cues(fold, True)) for fold in sorted(set(fold_of.values()))]
