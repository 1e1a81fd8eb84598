"""The online decoder: a decision for each cue, and the classes' probabilities all the time."""

import numpy as np
from sklearn.pipeline import Pipeline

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
from bci_rt.learning.tangent import RecentredTangentSpace


def recipe_of(model: Model) -> Recipe:
    return check(Recipe, model.parameters, "The calibration")


def classify(estimators: Pipeline, features: np.ndarray) -> np.ndarray:
    """One trial's probabilities. An estimator that adapts does so afterwards, and never sees a label."""
    if isinstance(estimators[0], RecentredTangentSpace):
        return estimators[0].predict_and_adapt(features)
    return estimators.predict_proba(features[None])[0]


class ImageryDecoder:
    """Evidence comes from a window that ends now; while that holds bad EEG, all classes are level."""

    def __init__(self, model: Model, settings: ImagerySettings) -> None:
        self.recipe = recipe_of(model)
        if is_own(self.recipe.decoder) and settings.decoder != self.recipe.decoder:
            raise BciError(
                f"This calibration was made with the estimator {self.recipe.decoder}, and a calibration "
                f"never runs code by itself. If you trust it, add --decoder {self.recipe.decoder}."
            )
        self._method = method_of(Setup(self.recipe, model.rate, settings.adaptation))
        restore(self._method.estimators, model.arrays)
        self._level = dict.fromkeys(self.recipe.classes, 1 / len(self.recipe.classes))
        self._evidence = self._level
        self._evidence_end: int | None = 0
        cues = {*self.recipe.meanings, ANY}
        try:
            mixing = model.arrays["mixing"].reshape(-1, len(model.channels))
            self._epocher = Epocher(self._method.stage, mixing, model.rate, self.recipe.window, cues)
            self._evidence_of(self._epocher.blank)  # whatever is slow the first time happens now
        except (KeyError, AttributeError, ValueError, IndexError, TypeError) as error:
            raise BciError(
                f"The calibration's arrays do not fit its decoder, {self.recipe.decoder} ({error}). "
                "Train it again from its recordings."
            ) from error

    def mark(self, marker: Marker) -> None:
        self._epocher.mark(marker)

    def push(self, chunk: Chunk) -> list[Decision]:
        return [self._decide(trial) for trial in self._epocher.push(chunk)]

    def finish(self) -> list[Decision]:
        return [self._decide(trial) for trial in self._epocher.completed()]

    def _decide(self, trial: Trial) -> Decision:
        if trial.window is None:
            return Decision(trial.time, CLASS, "", 0.0)
        chances, self._evidence_end = self._classify(trial.window), None  # the estimator may have adapted
        return Decision(trial.time, CLASS, self.recipe.classes[chances.argmax()], float(chances.max()))

    def _classify(self, window: np.ndarray) -> np.ndarray:
        return classify(self._method.estimators, self._method.features(window))

    def _continuous(self, windows: list[np.ndarray]) -> np.ndarray:
        features = self._method.continuous_features or self._method.features
        return self._method.estimators.predict_proba(np.array([features(window) for window in windows]))

    @property
    def evidence(self) -> dict[str, float]:
        """Worked out when asked for, which is after any decision has gone out."""
        end = self._epocher.end - self._epocher.end % self._method.hop
        if end != self._evidence_end:
            window = self._epocher.window_before(end)
            self._evidence = self._level if window is None else self._evidence_of(window)
            self._evidence_end = end
        return self._evidence

    def _evidence_of(self, window: np.ndarray) -> dict[str, float]:
        return dict(zip(self.recipe.classes, self._continuous([window])[0].tolist(), strict=True))
