"""One small perceptron for each source; the best of them decides."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Self

import numpy as np
from scipy.special import softmax

from bci_rt.learning.probabilistic import ProbabilisticClassifier, folds

_HIDDEN = (10, 5)
_STEP = 0.01


def _forward(layers: Sequence[np.ndarray], x: np.ndarray) -> list[np.ndarray]:
    """Each layer's input, then the probabilities. A layer is (..., inputs + 1, outputs), its bias last."""
    signals = [x]
    for layer in layers:
        drive = signals[-1] @ layer[..., :-1, :] + layer[..., -1:, :]
        signals.append(softmax(drive, axis=-1) if layer is layers[-1] else np.tanh(drive))
    return signals


def _gradients(layers: Sequence[np.ndarray], x: np.ndarray, truth: np.ndarray) -> list[np.ndarray]:
    """Of the cross-entropy, by back-propagation. A row of `truth` sums to its trial's weight."""
    *inputs, output = _forward(layers, x)
    error = output * truth.sum(axis=-1, keepdims=True) - truth
    gradients = []
    for layer, signal in zip(layers[::-1], inputs[::-1], strict=True):
        gradients.append(np.hstack([signal.swapaxes(1, 2) @ error, error.sum(axis=1, keepdims=True)]))
        error = error @ layer[:, :-1].swapaxes(1, 2) * (1 - signal**2)
    return gradients[::-1]


class BestSourcePerceptron(ProbabilisticClassifier):
    """Classifies (trials, sources, features) by one source, with hidden tanh layers of 10 and 5.

    All sources' networks are trained side by side, by Adam. The last third of each class's trials is kept
    aside, and its loss alone chooses both the source and the pass at which training stops.

    Attributes:
        source_: the index of the source chosen.
    """

    def __init__(self, passes: int = 200, random_state: int = 0) -> None:
        self.passes = passes
        self.random_state = random_state

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        codes = self._encode(y)
        *_, (train, check) = folds(codes, 3)
        self.mean_, self.scale_ = X[train].mean(axis=0), np.maximum(X[train].std(axis=0), 1e-9)
        x = ((X - self.mean_) / self.scale_).swapaxes(0, 1)
        truth = np.eye(len(self.classes_))[codes] / np.bincount(codes)

        rng = np.random.default_rng(self.random_state)
        sizes = pairwise((X.shape[2], *_HIDDEN, len(self.classes_)))
        layers = [rng.normal(0, 0.5 / np.sqrt(n + 1), (len(x), n + 1, m)) for n, m in sizes]
        moments = [np.zeros((2, *layer.shape)) for layer in layers]
        least = np.inf
        for count in range(1, self.passes + 1):
            gradients = _gradients(layers, x[:, train], truth[train])
            for layer, (mean, square), gradient in zip(layers, moments, gradients, strict=True):
                mean += 0.1 * (gradient - mean)
                square += 0.001 * (gradient**2 - square)
                layer -= _STEP * mean / (1 - 0.9**count) / (np.sqrt(square / (1 - 0.999**count)) + 1e-8)
            losses = -(truth[check] * np.log(_forward(layers, x[:, check])[-1] + 1e-12)).sum(axis=(1, 2))
            if losses.min() < least:
                least, self.source_ = losses.min(), int(losses.argmin())
                self.first_, self.second_, self.output_ = (layer[self.source_].copy() for layer in layers)
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        x = ((X - self.mean_) / self.scale_)[:, int(self.source_)]
        return _forward([self.first_, self.second_, self.output_], x)[-1]
