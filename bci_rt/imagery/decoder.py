"""The online decoder: a decision for each cue, and the classes' probabilities all the time."""

from collections.abc import Sequence

import numpy as np

from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.core.yamlfile import check
from bci_rt.framework.decoder import Model
from bci_rt.imagery.markers import CLASS
from bci_rt.imagery.methods import Recipe, Setup, method_of, restore
from bci_rt.imagery.own import is_own
from bci_rt.imagery.settings import ANY, ImagerySettings
from bci_rt.imagery.trials import Epocher, Trial
from bci_rt.learning.tangent import Linearisation, RecentredTangentSpace

_ONSET_SECONDS = 0.5
"""After a cue, by which time imagery has begun to show."""
_FEWEST_SECONDS = 0.2
"""Of imagery, before the evidence moves."""


def recipe_of(model: Model) -> Recipe:
    return check(Recipe, model.parameters, "The calibration")


class ImageryDecoder:
    """Decides each trial as soon as its window has passed, and never reads a cue's class.

    During a trial the evidence comes from the imagery so far, and otherwise from a whole window that ends
    now. It is level for all classes at the start of a trial, and while its EEG is bad.
    """

    def __init__(self, model: Model, settings: ImagerySettings) -> None:
        self.recipe = recipe = recipe_of(model)
        if is_own(recipe.decoder) and settings.decoder != recipe.decoder:
            raise BciError(
                f"This calibration was made with the estimator {recipe.decoder}, and a calibration "
                f"never runs code by itself. If you trust it, add --decoder {recipe.decoder}."
            )
        self._method = method_of(Setup(recipe, model.rate, settings.drift_trials))
        restore(self._method.estimators, model.arrays)
        first = self._method.estimators[0]
        self._adaptive = first if isinstance(first, RecentredTangentSpace) else None
        self._tail = round(recipe.tail * model.rate)
        self._ahead: dict[int, Linearisation] = {}
        """The work that has been done on all but the tail of the coming window, by that window's end."""
        self._onset = round(min(recipe.window[0], _ONSET_SECONDS) * model.rate)
        self._fewest = round(_FEWEST_SECONDS * model.rate)
        self._level = np.full(len(recipe.classes), 1 / len(recipe.classes))
        self._evidence = self._named(self._level)
        self._evidence_end: int | None = 0
        try:
            mixing = model.arrays["mixing"].reshape(-1, len(model.channels))
            cues = {*recipe.meanings, ANY}
            self._epocher = Epocher(self._method.stage, mixing, model.rate, recipe.window, cues)
            self._probabilities([self._epocher.blank])  # whatever is slow the first time happens now
        except (KeyError, AttributeError, ValueError, IndexError, TypeError) as error:
            raise BciError(
                f"The calibration's arrays do not fit its decoder, {recipe.decoder} ({error}). "
                "Train it again from its recordings."
            ) from error

    def mark(self, marker: Marker) -> None:
        self._epocher.mark(marker)

    def push(self, chunk: Chunk) -> list[Decision]:
        decisions = [self._decide(trial) for trial in self._epocher.push(chunk)]
        if not decisions:
            self._work_ahead()
        return decisions

    def finish(self) -> list[Decision]:
        return [self._decide(trial) for trial in self._epocher.completed()]

    @property
    def evidence(self) -> dict[str, float]:
        """Worked out when it is asked for, which is after any decision has gone out."""
        end = self._epocher.end - self._epocher.end % self._method.hop
        if end != self._evidence_end:
            (chances,) = self._continuous([end], self._epocher.open_cue())
            self._evidence = self._named(self._level if np.isnan(chances[0]) else chances)
            self._evidence_end = end
        return self._evidence

    def _decide(self, trial: Trial) -> Decision:
        if trial.window is None:
            return Decision(trial.time, CLASS, "", 0.0)
        chances = self._classify(trial.window, trial.end)
        return Decision(trial.time, CLASS, self.recipe.classes[chances.argmax()], float(chances.max()))

    def _classify(self, window: np.ndarray, end: int) -> np.ndarray:
        """One trial's probabilities, (classes,). An estimator that follows drift then adapts to it."""
        features = self._method.features
        if self._adaptive is None:
            return self._method.estimators.predict_proba(features(window)[None])[0]
        if not self._tail:
            return self._adaptive.predict_and_adapt(features(window))
        head, tail = window[: -self._tail], window[-self._tail :]
        near = self._ahead.pop(end, None) or self._adaptive.linearise(features(head))
        whole = (len(head) * near.trial + len(tail) * features(tail)) / len(window)
        return self._adaptive.predict_and_adapt(whole, near)

    def _work_ahead(self) -> None:
        """Once only the tail of a window is still to come, do the slow part of its decision."""
        if not (self._adaptive and self._tail) or (end := self._epocher.next_end()) is None:
            return
        if self._epocher.end >= end - self._tail and end not in self._ahead:
            head = self._epocher.read(end - self._epocher.length, end - self._tail)
            if head is not None:
                self._ahead = {end: self._adaptive.linearise(self._method.features(head))}

    def _continuous(self, ends: Sequence[int], cue: int | None) -> np.ndarray:
        """The evidence just before each of these samples, (ends, classes); NaN where the EEG is bad.

        `cue` is the sample at which the trial under way was cued. Imagery that does not yet fill a window
        is repeated until it does, and its log odds are scaled down by the square root of its share.
        """
        length, chances = self._epocher.length, np.full((len(ends), len(self._level)), np.nan)
        windows = {}
        for i, end in enumerate(ends):
            start = end - length
            if cue is not None and self._method.continuous_features is None:
                start = max(start, cue + self._onset)
            if end - start < self._fewest:
                chances[i] = self._level
            elif (window := self._epocher.read(start, end)) is not None:
                windows[i] = window
        if windows:
            found = self._probabilities([np.resize(w, (length, *w.shape[1:])) for w in windows.values()])
            found **= np.sqrt([[len(window) / length] for window in windows.values()])
            chances[list(windows)] = found / found.sum(axis=1, keepdims=True)
        return chances

    def _probabilities(self, windows: list[np.ndarray]) -> np.ndarray:
        features = self._method.continuous_features or self._method.features
        return self._method.estimators.predict_proba(np.array([features(window) for window in windows]))

    def _named(self, chances: np.ndarray) -> dict[str, float]:
        return dict(zip(self.recipe.classes, chances.tolist(), strict=True))
