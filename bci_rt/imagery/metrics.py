"""Runs a model over held-out EEG, and turns what it decided into figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from bci_rt.core.errors import BciError
from bci_rt.framework.decoder import Model, decode
from bci_rt.framework.run import Run
from bci_rt.imagery import measures
from bci_rt.imagery.decoder import ImageryDecoder
from bci_rt.imagery.results import Classification, ImageryScores
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.trials import Trial

_CURVE_STEP = 0.25


@dataclass(frozen=True)
class Outcome:
    """What a model made of one held-out run.

    Attributes:
        times: seconds after the cue; the last is the moment of decision.
        truth: the index of each trial's class.
        curves: for each trial, the probabilities, (times, classes); NaN where the EEG was bad. The last
            row decided the trial.
    """

    classes: list[str]
    times: np.ndarray
    truth: list[int]
    curves: list[np.ndarray]


class _Tracer(ImageryDecoder):
    """The online decoder, which also notes how its evidence ran up to each decision."""

    def __init__(self, model: Model, settings: ImagerySettings) -> None:
        super().__init__(model, settings)
        seconds = self.specification.window[1]
        earlier = np.arange(0, seconds + 1e-9, _CURVE_STEP)[::-1]
        self._earlier = np.round(earlier * model.rate).astype(int)
        self._trial_length = round(seconds * model.rate)
        self.outcome = Outcome(self.specification.classes, seconds - earlier, [], [])

    def _classify(self, trial: Trial) -> np.ndarray:
        curve = self._continuous((trial.end - self._earlier[:-1]).tolist(), trial.end - self._trial_length)
        probabilities = super()._classify(trial)
        if meant := self.specification.meanings.get(trial.cue):
            self.outcome.truth.append(self.outcome.classes.index(meant))
            self.outcome.curves.append(np.vstack([curve, probabilities]))
        return probabilities


def test(model: Model, settings: ImagerySettings, run: Run) -> Outcome:
    tracer = _Tracer(model, settings)
    decode(tracer, run.eeg, run.markers)
    return tracer.outcome


def _figures_of(classes: list[str], truth: np.ndarray, probabilities: np.ndarray) -> Classification:
    """Of (trials,) class indices and (trials, classes) probabilities. Chance is the commonest share."""
    decided = measures.decided_classes(probabilities)
    chance = float(np.bincount(truth).max() / len(truth))
    figures = measures.measure(truth, probabilities)
    limit = measures.chance_limit(len(truth), chance)
    return {
        **figures,
        "trials": len(truth),
        "undecided": int((decided < 0).sum()),
        "chance": chance,
        "chance_limit": limit,
        "above_chance": figures["accuracy"] > limit,
        "classes": classes,
        "confusion": measures.confusion(truth, decided, len(classes))[:, :-1].tolist(),
        "by_trial": [
            {
                "cue": classes[k],
                "decided": classes[d] if d >= 0 else "",
                "chances": p.tolist() if d >= 0 else [],
            }
            for k, d, p in zip(truth, decided, probabilities, strict=True)
        ],
    }


def in_words(figures: Classification) -> str:
    return (
        f"{figures['accuracy']:.0%} of {figures['trials']} trials right "
        f"(95% interval {figures['accuracy_low']:.0%} to {figures['accuracy_high']:.0%}; "
        f"guessing gives {figures['chance']:.0%}, and with luck up to {figures['chance_limit']:.0%}), "
        f"kappa {figures['kappa']:.2f}"
    )


def score(outcomes: Sequence[Outcome], settings: ImagerySettings) -> ImageryScores:
    truth = np.array([k for outcome in outcomes for k in outcome.truth], int)
    if not len(truth):
        raise BciError(
            f"The EEG to test on has no whole trial of {' or '.join(settings.classes)}. "
            "Check its labels with 'bci-rt inspect', and name them with --events."
        )
    outputs = np.array([trial for outcome in outcomes for trial in outcome.curves])
    times = outcomes[0].times
    moments = [
        cast(dict[str, float | None], measures.measure(truth, outputs[:, i])) for i in range(len(times))
    ]
    curves = {name: [moment[name] for moment in moments] for name in moments[0]}
    figures = _figures_of(outcomes[0].classes, truth, outputs[:, -1])
    summary = in_words(figures) + ("." if figures["above_chance"] else ": not above chance.")
    if figures["undecided"]:
        summary += f" {figures['undecided']} with bad EEG were left undecided and count as wrong."
    return {
        **figures,
        "stmi": measures.stmi(times, np.array(curves["bits_continuous"], float)),
        "over_time": {"seconds": times.round(3).tolist(), **curves},
        "summary": summary,
    }
