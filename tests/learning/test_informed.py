import numpy as np
import pytest

from bci_rt.learning.covariance import covariances
from bci_rt.learning.informed import InformedTangentSpace, Prior

CHANNELS = 12
BANDS = np.ones(2)
EXPECTED = Prior(BANDS, topographies=-np.eye(2, CHANNELS))


def trials(rng, count, channels=(0, 1), drop=0.75):
    """Class k lowers the amplitude of one channel, in both bands."""
    y = np.arange(count) % 2
    x = rng.normal(size=(count, 2, CHANNELS, 30))
    x[np.arange(count), :, np.array(channels)[y]] *= drop
    return covariances(x), y


def accuracy(prior, count, **effect):
    rng = np.random.default_rng(0)
    unseen = trials(rng, 200, **effect)
    return np.mean(
        [InformedTangentSpace(prior).fit(*trials(rng, count, **effect)).score(*unseen) for _ in range(3)]
    )


def test_a_right_expectation_helps_with_few_trials():
    assert accuracy(EXPECTED, 8) > accuracy(None, 8) + 0.1


@pytest.mark.parametrize("channels", [(1, 0), (5, 6)], ids=["reversed", "elsewhere"])
def test_own_trials_overrule_a_wrong_expectation(channels):
    assert accuracy(EXPECTED, 60, channels=channels, drop=0.6) > 0.9


def test_other_peoples_effects_help_where_physiology_says_nothing():
    effect = np.zeros((2, 2, CHANNELS, CHANNELS))
    effect[0, :, 5, 5] = effect[1, :, 6, 6] = -0.5
    borrowed = Prior(BANDS, borrowed=np.array([effect] * 8))
    assert accuracy(borrowed, 8, channels=(5, 6)) > accuracy(None, 8, channels=(5, 6)) + 0.1


def test_shuffled_labels_give_chance():
    rng = np.random.default_rng(1)
    X, y = trials(rng, 440, drop=0.5)
    y = rng.permutation(y)
    assert InformedTangentSpace(EXPECTED).fit(X[:40], y[:40]).score(X[40:], y[40:]) == pytest.approx(
        0.5, abs=0.08
    )


@pytest.mark.parametrize(("burst", "tolerance"), [(1, 0.02), (30, 1e-9)])
def test_a_decision_worked_out_ahead_is_the_exact_one_to_first_order(burst, tolerance):
    rng = np.random.default_rng(0)
    known = trials(rng, 20)
    x = rng.normal(size=(2, CHANNELS, 200))
    x[..., -3:] *= burst
    exact, ahead = (InformedTangentSpace(EXPECTED).fit(*known) for _ in range(2))
    near = ahead.linearise(covariances(x[..., :-3]))
    expected, found = exact.predict_and_adapt(covariances(x)), ahead.predict_and_adapt(covariances(x), near)
    assert np.log(found) == pytest.approx(np.log(expected), abs=tolerance)
    assert ahead.whitener_ == pytest.approx(exact.whitener_, abs=tolerance)
