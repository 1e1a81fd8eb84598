"""The online decoder: a decision for each cue, and the classes' probabilities all the time."""

from collections.abc import Sequence

import numpy as np

from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.framework.decoder import Model
from bci_rt.imagery.markers import CLASS
from bci_rt.imagery.settings import ANY, ImagerySettings
from bci_rt.imagery.specification import Specification, restore
from bci_rt.imagery.trials import Epocher, Trial
from bci_rt.learning.tangent import RecentredTangentSpace

_ONSET_SECONDS = 0.5
"""After a cue, by which time imagery has begun to show."""
_FEWEST_SECONDS = 0.2
"""Of imagery, before the evidence moves."""


class ImageryDecoder:
    """Decides each trial as soon as its window has passed, and never reads a cue's class.

    During a trial the evidence comes from the imagery so far, and otherwise from a whole window that ends
    now. It is level for all classes at the start of a trial, and while its EEG is bad.
    """

    def __init__(self, model: Model, settings: ImagerySettings) -> None:
        self.specification = specification = Specification.saved(model.parameters, model.rate)
        name, classes = specification.decoder, specification.classes
        if specification.family == "own" and settings.decoder != name:
            raise BciError(
                f"This calibration was made with the estimator {name}, and a calibration never runs code by "
                "itself.",
                f"If you trust it, add --decoder {name}.",
            )
        self._estimators = specification.estimators(settings.drift_trials)
        restore(self._estimators, model.arrays)
        self._every_sample = specification.family == "running"
        """Whether the stage gives finished features at each sample, so that the evidence needs no window."""
        self._onset = round(min(specification.window[0], _ONSET_SECONDS) * model.rate)
        self._fewest = round(_FEWEST_SECONDS * model.rate)
        self._level = np.full(len(classes), 1 / len(classes))
        self._evidence = self._named(self._level)
        self._evidence_end: int | None = 0
        try:
            mixing = model.arrays["mixing"].reshape(-1, len(model.channels))
            self._epocher = Epocher(specification, mixing, {*specification.meanings, ANY})
            self._probabilities([self._epocher.blank])  # whatever is slow the first time happens now
        except (KeyError, AttributeError, ValueError, IndexError, TypeError) as error:
            raise BciError(
                f"The calibration's arrays do not fit its decoder, {name} ({error}). "
                "Train it again from its recordings."
            ) from error

    def mark(self, marker: Marker) -> None:
        self._epocher.mark(marker)

    def push(self, chunk: Chunk) -> list[Decision]:
        return [self._decide(trial) for trial in self._epocher.push(chunk)]

    def finish(self) -> list[Decision]:
        return [self._decide(trial) for trial in self._epocher.completed()]

    @property
    def evidence(self) -> dict[str, float]:
        """Worked out when it is asked for, which is after any decision has gone out."""
        end = self._epocher.end - self._epocher.end % (1 if self._every_sample else self.specification.hop)
        if end != self._evidence_end:
            (probabilities,) = self._continuous([end], self._epocher.open_cue())
            self._evidence = self._named(self._level if np.isnan(probabilities[0]) else probabilities)
            self._evidence_end = end
        return self._evidence

    def _decide(self, trial: Trial) -> Decision:
        probabilities = self._classify(trial)
        if trial.window is None:
            return Decision(trial.time, CLASS, "", 0.0)
        decided = self.specification.classes[probabilities.argmax()]
        return Decision(trial.time, CLASS, decided, float(probabilities.max()))

    def _classify(self, trial: Trial) -> np.ndarray:
        """The probabilities (classes,), or NaN if the EEG was bad. An estimator that follows drift adapts."""
        if trial.window is None:
            return np.full(len(self._level), np.nan)
        features, first = self.specification.features(trial.window), self._estimators[0]
        if isinstance(first, RecentredTangentSpace):
            return first.predict_and_adapt(features)
        return self._estimators.predict_proba(features[None])[0]

    def _continuous(self, ends: Sequence[int], cue: int | None) -> np.ndarray:
        """The evidence just before each of these samples, (ends, classes); NaN where the EEG is bad.

        `cue` is the sample at which the trial under way was cued. Imagery that does not yet fill a window
        is repeated until it does, and its log odds are scaled down by the square root of its share.
        """
        length, probabilities = self._epocher.length, np.full((len(ends), len(self._level)), np.nan)
        windows = {}
        for i, end in enumerate(ends):
            start = end - length
            if cue is not None and not self._every_sample:
                start = max(start, cue + self._onset)
            if end - start < self._fewest:
                probabilities[i] = self._level
            elif (window := self._epocher.read(start, end)) is not None:
                windows[i] = window
        if windows:
            found = self._probabilities([np.resize(w, (length, *w.shape[1:])) for w in windows.values()])
            found **= np.sqrt([[len(window) / length] for window in windows.values()])
            probabilities[list(windows)] = found / found.sum(axis=1, keepdims=True)
        return probabilities

    def _probabilities(self, windows: list[np.ndarray]) -> np.ndarray:
        features = [
            each[-1:] if self._every_sample else self.specification.features(each) for each in windows
        ]
        return self._estimators.predict_proba(np.array(features))

    def _named(self, probabilities: np.ndarray) -> dict[str, float]:
        return dict(zip(self.specification.classes, probabilities.tolist(), strict=True))
