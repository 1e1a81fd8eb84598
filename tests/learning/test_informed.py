import numpy as np
import pytest

from bci_rt.learning.covariance import covariances
from bci_rt.learning.informed import ExpectedEffect, InformedTangentSpace

CHANNELS = 12
BANDS = np.ones(2)
EXPECTED = ExpectedEffect(BANDS, topographies=-np.eye(2, CHANNELS))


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


def test_shuffled_labels_give_chance():
    rng = np.random.default_rng(1)
    X, y = trials(rng, 440, drop=0.5)
    y = rng.permutation(y)
    assert InformedTangentSpace(EXPECTED).fit(X[:40], y[:40]).score(X[40:], y[40:]) == pytest.approx(
        0.5, abs=0.08
    )
