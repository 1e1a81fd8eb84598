"""A user's own scikit-learn estimator as a decoder."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy.special import softmax

from bci_rt.core.errors import BciError
from bci_rt.learning.probabilistic import ProbabilisticClassifier


def is_own(decoder: str) -> bool:
    return re.fullmatch(r"\w+(\.\w+)*:\w+", decoder) is not None


@contextmanager
def _blamed(name: str, doing: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise BciError(
            f"The estimator {name} could not {doing} ({type(error).__name__}: {error}). It must be a class "
            "or function, installed or in the current folder, that takes no arguments and gives a "
            "scikit-learn classifier of (trials, channels, samples)."
        ) from error


def make_own(name: str) -> Any:
    """Import and call `package.module:Name`. Seeds left open are fixed, so that every fit gives the same."""
    module, _, attribute = name.partition(":")
    if (folder := str(Path.cwd())) not in sys.path:
        sys.path.append(folder)
    with _blamed(name, "be made"):
        estimator = getattr(import_module(module), attribute)()
        open_seeds = [
            k for k, v in estimator.get_params().items() if k.endswith("random_state") and v is None
        ]
        return estimator.set_params(**dict.fromkeys(open_seeds, 0))


class OwnEstimator(ProbabilisticClassifier):
    """Keeps its training trials in place of what was learnt, which only pickle could save, and fits again."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._fitted: Any = None

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.epochs_, self.codes_ = X, self._encode(y)
        self._refit()
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        if self._fitted is None:
            self._refit()
        X = X.astype(float)
        with _blamed(self.name, "predict"):
            if hasattr(self._fitted, "predict_proba"):
                probabilities = self._fitted.predict_proba(X)
            elif hasattr(self._fitted, "decision_function"):
                scores = self._fitted.decision_function(X)
                probabilities = softmax(np.outer(scores, [0, 1]) if scores.ndim == 1 else scores, axis=1)
            else:
                probabilities = np.eye(len(self.classes_))[self._fitted.predict(X)]
            return np.asarray_chkfinite(probabilities, float).reshape(len(X), len(self.classes_))

    def _refit(self) -> None:
        self._fitted = make_own(self.name)
        with _blamed(self.name, "be fitted"):
            self._fitted.fit(self.epochs_.astype(float), self.codes_)
