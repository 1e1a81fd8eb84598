"""Mohammadi and Mahloojifar's four pipelines: either filter bank on the Laplacian, with a PCVM or an SVM."""

from collections.abc import Callable

import numpy as np
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.svm import SVC

from bci_rt.dsp.bands import constant_bandwidth, constant_q
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.learning.pcvm import PCVM, KernelSum, starting_width
from bci_rt.switch.examples import FOLDS, Examples, Fitted
from bci_rt.switch.features import Design

WIDTHS = (2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6)

_HOP = 0.5
_MOST_WINDOWS = 1000
"""The most training windows of each class. The cost of a kernel fit grows with the cube of their number."""

Trainer = Callable[[np.ndarray, np.ndarray], KernelSum]
"""Fits a classifier to features (windows, bands) and labels (windows,)."""
Search = Callable[[np.ndarray, np.ndarray], Trainer]
"""Chooses a classifier's parameters on such features and labels."""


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
