import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from bci_rt.learning.discriminant import LinearDiscriminant


def test_probabilities_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    y = np.arange(3000) % 3
    X = (rng.normal(size=(3000, 4)) + np.eye(4)[y]) @ (np.eye(4) + 0.3) * [1, 10, 100, 0.01] + 5
    expected = LinearDiscriminantAnalysis().fit(X, y).predict_proba(X)
    assert LinearDiscriminant().fit(X, y).predict_proba(X) == pytest.approx(expected, abs=0.02)
