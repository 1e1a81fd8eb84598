"""The switch's parts: PCVM beside a tuned SVM, its whole training, and the filter bank beside SciPy's."""

from __future__ import annotations

import tempfile
import timeit
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import sosfilt
from sklearn import datasets
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import bci_rt
from bci_rt.dsp.filters import FilterBank
from bci_rt.learning.pcvm import PCVM
from bci_rt.session.virtual import VirtualLab
from bci_rt.switch.published import PIPELINES

_GRID = {"C": [0.25, 1, 4, 16, 64], "gamma": [0.001, 0.004, 0.016, 0.06, 0.25, 1, 4]}


def _against_an_svm(name: str, x: np.ndarray, y: np.ndarray) -> dict[str, Any]:
    """Means over five folds. The SVM is tuned within each training part, and the PCVM not at all."""
    rows = []
    for train, test in StratifiedKFold(5, shuffle=True, random_state=0).split(x, y):
        z = StandardScaler().fit(x[train]).transform(x)
        ours, svm = PCVM().fit(z[train], y[train]), GridSearchCV(SVC(), _GRID).fit(z[train], y[train])
        scores = (each.score(z[test], y[test]) for each in (ours, svm))
        rows.append((*scores, ours.n_vectors_, len(svm.best_estimator_.support_)))
    keys = ("pcvm_accuracy", "svm_accuracy", "pcvm_vectors", "svm_vectors")
    return {"data": name} | dict(zip(keys, np.mean(rows, axis=0).tolist(), strict=True))


def _bank_microseconds() -> tuple[float, float]:
    """28 bands on ten samples of one channel: ours, and one `sosfilt` call a band."""
    filters, chunk = PIPELINES["cq-pcvm"][0].filters(250), np.random.default_rng(0).standard_normal((10, 1))
    bank, states = FilterBank(filters, 1), [np.zeros((len(sections), 2)) for sections in filters]

    def by_scipy() -> None:
        for band, sections in enumerate(filters):
            _, states[band] = sosfilt(sections, chunk[:, 0], zi=states[band])

    ours, theirs = (
        min(timeit.repeat(work, number=500, repeat=7)) / 500 for work in (lambda: bank(chunk), by_scipy)
    )
    return 1e6 * ours, 1e6 * theirs


def _training_seconds() -> float:
    """On 60 simulated trials: reading, the search of the width, cross-validation and the last fit."""
    with tempfile.TemporaryDirectory() as folder:
        recording = VirtualLab(Path(folder), skill=0.5).calibrate("switch-published", decoder="default")[
            "recording"
        ]
        return timeit.timeit(
            lambda: bci_rt.train("switch-published", [recording], "p", workspace=folder), number=1
        )


def measure() -> dict[str, Any]:
    digits, numbers = datasets.load_digits(return_X_y=True)
    sets = {
        "breast cancer": datasets.load_breast_cancer(return_X_y=True),
        "moons": datasets.make_moons(600, noise=0.3, random_state=0),
        "circles": datasets.make_circles(600, noise=0.2, factor=0.5, random_state=0),
        "digits, odd or even": (digits, numbers % 2),
    }
    ours, theirs = _bank_microseconds()
    return {
        "bank_microseconds": ours,
        "sosfilt_microseconds": theirs,
        "bank_speedup": theirs / ours,
        "pcvm_training_s": _training_seconds(),
        "pcvm": [_against_an_svm(name, *data) for name, data in sets.items()],
    }
