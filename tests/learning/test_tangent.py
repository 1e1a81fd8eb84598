import numpy as np
import pytest

from bci_rt.learning.covariance import covariances
from bci_rt.learning.tangent import RecentredTangentSpace


def session(seed, trials, gains=1.0, drop=0.7):
    rng = np.random.default_rng(seed)
    y = rng.permutation(trials) % 2
    sources = rng.normal(size=(trials, 2, 4, 100))
    sources[np.arange(trials), 0, y] *= drop
    return covariances(np.reshape(gains, (-1, 1)) * ((np.eye(4) + 0.2) @ sources)), y


def test_adaptation_follows_a_change_of_gain_without_labels():
    X, y = session(1, 120, gains=[1.8, 0.7, 1, 1.2])
    accuracy = {}
    for memory in (0, 40):
        model = RecentredTangentSpace(memory=memory).fit(*session(0, 60))
        accuracy[memory] = (np.array([model.predict_and_adapt(x).argmax() for x in X]) == y)[40:].mean()
    assert accuracy[0] < 0.6
    assert accuracy[40] > 0.9


def test_ten_trials_of_one_class_in_a_row_are_not_taken_for_drift():
    model = RecentredTangentSpace().fit(*session(0, 60, drop=0.6))
    X, y = session(1, 20, drop=0.6)
    assert [model.predict_and_adapt(x).argmax() for x in X[y == 1]] == [1] * 10


def test_probabilities_are_as_sure_as_they_are_right():
    model = RecentredTangentSpace().fit(*session(0, 200, drop=0.92))
    X, y = session(1, 1000, drop=0.92)
    assert model.predict_proba(X).max(axis=1).mean() == pytest.approx(model.score(X, y), abs=0.06)
