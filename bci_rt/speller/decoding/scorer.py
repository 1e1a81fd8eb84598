"""From an epoch to the evidence that its flash was attended. Epochs are (epochs, channels, times) in µV."""

from collections.abc import Mapping

import numpy as np
from sklearn.linear_model import LogisticRegression

from bci_rt.learning.toeplitz import FisherLDA, ToeplitzLDA
from bci_rt.learning.xdawn import TangentScore, XdawnTangent, whitened_logs, xdawn_covariances
from bci_rt.speller.decoding.epochs import EpochFormat

EPOCH_FORMATS = {
    "default": EpochFormat(low=1.0, high=14.0, order=2, seconds=0.75, feature_rate=50.0),
    "fld": EpochFormat(low=0.1, high=20.0, order=4, seconds=0.672, feature_rate=250 / 6),
}
WINSOR = 3.0
"""The default holds samples within this many robust deviations, so that a blink weighs little."""
_ARTEFACT = 25.0
MAX_LOG_RATIO = 4.0
"""No single flash counts for more than this log likelihood ratio, either way."""


def robust_deviation(epochs: np.ndarray) -> np.ndarray:
    """Each channel's standard deviation, from the median: (channels, 1)."""
    return 1.4826 * np.median(np.abs(epochs[:: 1 + len(epochs) // 2000]), axis=(0, 2))[:, None] + 1e-9


def is_artefact(epochs: np.ndarray, deviation: np.ndarray) -> np.ndarray:
    """Whether each epoch has a sample far beyond its channel's robust `deviation`."""
    return (np.abs(epochs) > _ARTEFACT * deviation).any(axis=(-2, -1))


def fit_scorer(decoder: str, epochs: np.ndarray, targets: np.ndarray) -> dict[str, np.ndarray]:
    """The arrays that `score` needs. Each part is scaled to unit variance on the training epochs."""
    deviation = robust_deviation(epochs)
    arrays = {"deviation": deviation}
    if decoder == "fld":
        linear: FisherLDA = FisherLDA()
    else:
        linear = ToeplitzLDA()
        arrays["limit"] = WINSOR * deviation
        epochs = np.clip(epochs, -arrays["limit"], arrays["limit"])
    scores = linear.fit(epochs, targets).decision_function(epochs)
    size = scores.std() + 1e-12
    arrays["weights"], offset = linear.coef_ / size, (linear.intercept_ - scores.mean()) / size
    if decoder != "fld":
        tangent = XdawnTangent().fit(epochs, targets)
        scores = tangent.decision_function(epochs)
        size = scores.std() + 1e-12
        offset += (tangent.intercept_ - scores.mean()) / size
        arrays |= {
            "filters": tangent.filters_,
            "templates": tangent.templates_,
            "whitener": tangent.whitener_,
            "tangent_weights": tangent.coef_ / size,
        }
    return arrays | {"offset": np.array(offset)}


def score(arrays: Mapping[str, np.ndarray], epochs: np.ndarray) -> np.ndarray:
    """(epochs, channels, times) to a score each; larger means attended."""
    if "limit" in arrays:
        epochs = np.clip(epochs, -arrays["limit"], arrays["limit"])
    scores = (epochs * arrays["weights"]).sum(axis=(1, 2)) + arrays["offset"]
    if "filters" in arrays:
        covariances = xdawn_covariances(epochs, arrays["filters"], arrays["templates"])
        scores += whitened_logs(covariances, arrays["whitener"]) @ arrays["tangent_weights"]
    return scores


def log_ratios(arrays: Mapping[str, np.ndarray], epochs: np.ndarray) -> np.ndarray:
    """log p(epoch | target)/p(epoch | non-target) of each epoch, in nats: (epochs,)."""
    slope, intercept = arrays["likelihood"]
    return np.asarray(slope * score(arrays, epochs) + intercept)


class EpochScorer:
    """`log_ratios` and `is_artefact` for one (channels, times) epoch at a time, prepared to be quick."""

    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays = arrays
        self._slope, self._intercept = arrays["likelihood"].tolist()
        self._weights, self._offset = arrays["weights"], float(arrays["offset"])
        self._highest = np.full(self._weights.shape, arrays.get("limit", np.inf))
        self._lowest = -self._highest
        self._artefact = np.full(self._weights.shape, _ARTEFACT * arrays["deviation"])
        parts = ("filters", "templates", "whitener", "tangent_weights")
        self._tangent = TangentScore(*(arrays[part] for part in parts)) if "filters" in arrays else None

    def log_ratio(self, epoch: np.ndarray) -> float:
        epoch = np.minimum(np.maximum(epoch, self._lowest), self._highest)
        total = float(np.vdot(epoch, self._weights)) + (self._tangent(epoch) if self._tangent else 0.0)
        return float(self._slope * (total + self._offset) + self._intercept)

    def is_artefact(self, epoch: np.ndarray) -> bool:
        return bool(np.count_nonzero(np.abs(epoch) > self._artefact))


def fit_likelihood(scores: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Slope and intercept of log p(score | target)/p(score | non-target), from cross-validated scores.

    The slope is a logistic regression's, less one standard error: a short calibration must not make
    the posterior too sure. The intercept makes the ratio average 1 over non-targets, on which the
    bound on typing while idle rests.
    """
    regression = LogisticRegression(C=10).fit(scores[:, None], targets)
    chance = regression.predict_proba(scores[:, None])[:, 1]
    weight = chance * (1 - chance) + 1e-12
    error = 1 / np.sqrt(np.sum(weight * (scores - np.average(scores, weights=weight)) ** 2) + 0.1)
    slope = max(float(regression.coef_[0, 0]) - error, 1e-3)
    balanced = slope * (scores[targets].mean() + scores[~targets].mean()) / 2
    ratios = np.exp(np.minimum(slope * scores[~targets] - balanced, MAX_LOG_RATIO))
    return np.array([slope, -balanced - np.log(ratios.mean())])
