"""Mohammadi and Mahloojifar's four pipelines: either filter bank on the Laplacian, with a PCVM or an SVM."""

from collections.abc import Callable

import numpy as np
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.svm import SVC

from bci_rt.framework.paradigm import TrainingJob
from bci_rt.learning.pcvm import PCVM, KernelSum, starting_width
from bci_rt.switch.examples import FOLDS, Examples, Fitted
from bci_rt.switch.features import Band, Design

WIDTHS = (2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6)

_CENTRES = (6, 6.9, 7.8, 9, 10.2, 11.7, 13.4, 15.3, 17.5, 20, 22.8, 26.1, 29.8, 33.5)
_HOP = 0.5
_MOST_WINDOWS = 1000
"""The most training windows of each class. The cost of a kernel fit grows with the cube of their number."""

Trainer = Callable[[np.ndarray, np.ndarray], KernelSum]
"""Fits a classifier to features (windows, bands) and labels (windows,)."""
Search = Callable[[np.ndarray, np.ndarray], Trainer]
"""Chooses a classifier's parameters on such features and labels."""


def constant_q() -> list[Band]:
    """28 bands: 14 centres f from 6 to 33.5 Hz, each f/Q wide for Q = 2 and for Q = 3."""
    return [(f - f / (2 * q), f + f / (2 * q)) for q in (2, 3) for f in _CENTRES]


def constant_bandwidth() -> list[Band]:
    """29 bands 2 Hz wide and 1 Hz apart, from 6 to 36 Hz."""
    return [(low, low + 2.0) for low in map(float, range(6, 35))]


def fit(examples: Examples, search: Search, job: TrainingJob) -> Fitted:
    """Fit once without each fold and once on all."""
    baseline = np.median(examples.power[examples.negative], axis=0)
    features = examples.history(examples.design, examples.power, baseline)
    negatives = np.flatnonzero(examples.negative)[:: round(_HOP * examples.rate)]
    rows = np.sort(np.concatenate([_at_most(examples.peaks), _at_most(negatives)]))
    x, y = features[rows], np.isin(rows, examples.peaks)
    job.progress("Searching the classifier's parameters", 0.2)
    train = search(x, y)

    scores = np.zeros(len(features))
    for fold in range(FOLDS):
        job.progress("Cross-validating", 0.8 + 0.03 * fold)
        held = examples.fold == fold
        seen = ~held[rows]
        if not y[seen].all():
            scores[held] = train(x[seen], y[seen])(features[held])
    arrays = {name: np.asarray(value) for name, value in vars(train(x, y)).items()}
    arrays |= {"spatial": examples.laplacian[:, None], "usual": baseline}
    return Fitted(examples.design, arrays, scores, examples.latency, is_probit=search is _search_pcvm)


def _at_most(rows: np.ndarray) -> np.ndarray:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_WINDOWS)).astype(int)]


def _search_pcvm(x: np.ndarray, y: np.ndarray) -> Trainer:
    width = starting_width(x, y, WIDTHS, FOLDS)
    return lambda x, y: PCVM(width).fit(x, y).machines_[0]


def _search_svm(x: np.ndarray, y: np.ndarray) -> Trainer:
    """Grid search by balanced accuracy, which ranks candidates as the paper's TPR − FPR does."""
    grid = {"C": [1, 4, 16, 64], "gamma": [width**-2.0 for width in (16, 11, 8, 6, 4, 3)]}
    folds = StratifiedKFold(min(10, int(y.sum())))
    best = (
        GridSearchCV(SVC(), grid, scoring="balanced_accuracy", cv=folds, refit=False).fit(x, y).best_params_
    )

    def train(x: np.ndarray, y: np.ndarray) -> KernelSum:
        svm = SVC(**best).fit(x, y)
        return KernelSum(svm.support_vectors_, svm.dual_coef_[0], svm.intercept_[0], best["gamma"] ** -0.5)

    return train


_CONSTANT_Q = Design(constant_q(), order=5, window=1.0)
_CONSTANT_BANDWIDTH = Design(constant_bandwidth(), order=5, window=1.0)
PIPELINES: dict[str, tuple[Design, Search]] = {
    "cq-pcvm": (_CONSTANT_Q, _search_pcvm),
    "cq-svm": (_CONSTANT_Q, _search_svm),
    "cb-pcvm": (_CONSTANT_BANDWIDTH, _search_pcvm),
    "cb-svm": (_CONSTANT_BANDWIDTH, _search_svm),
}
