import numpy as np
import pytest
from sklearn import covariance
from sklearn.model_selection import cross_val_score

from bci_rt.learning import FisherLDA, ToeplitzLDA, XdawnTangent
from bci_rt.learning.toeplitz import block_toeplitz, ledoit_wolf


def test_shrinkage_agrees_with_scikit_learn():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(30, 12)) @ rng.normal(size=(12, 12))
    np.testing.assert_allclose(ledoit_wolf(x), covariance.ledoit_wolf(x, assume_centered=True)[0])


def test_each_lag_gets_its_tapered_mean():
    given = np.array([[1.0, 2, 3], [2, 4, 10], [3, 10, 7]])
    np.testing.assert_allclose(block_toeplitz(given, 1), [[4, 4, 1], [4, 4, 4], [1, 4, 4]])


@pytest.mark.parametrize("estimator", [FisherLDA(), ToeplitzLDA(), XdawnTangent()])
def test_a_response_is_found_beside_a_flat_channel(estimator):
    epochs, labels = np.random.default_rng(0).normal(size=(200, 3, 10)), np.resize(["no", "yes"], 200)
    epochs[labels == "yes", 0] += 3 * np.hanning(10)
    epochs[:, 2] = 0
    assert cross_val_score(estimator, epochs, labels).mean() > 0.9
