"""What the classifiers of motor imagery share."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import StratifiedKFold


class ProbabilisticClassifier(ClassifierMixin, BaseEstimator, ABC):
    """Predicts the most probable class. All that `fit` learns is arrays, so saving needs no pickle."""

    classes_: np.ndarray

    @abstractmethod
    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        """(trials, classes), in the order of `classes_`."""

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def _encode(self, y: np.ndarray) -> np.ndarray:
        """Sets `classes_`, and gives each trial's place in it."""
        self.classes_, codes = np.unique(y, return_inverse=True)
        if len(self.classes_) < 2:
            raise ValueError("Training needs trials of at least two classes.")
        return codes


def folds(y: np.ndarray, count: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Training and test indices of at most `count` folds, each a run of trials of every class."""
    fewest = int(np.unique(y, return_counts=True)[1].min())
    return StratifiedKFold(min(count, fewest)).split(y, y)
