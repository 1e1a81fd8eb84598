import numpy as np

from bci_rt.learning.perceptron import BestSourcePerceptron


def test_the_one_source_that_holds_an_exclusive_or_is_found_and_learnt():
    X = np.random.default_rng(0).normal(size=(600, 4, 2))
    y = X[:, 2].prod(axis=1) > 0
    model = BestSourcePerceptron().fit(X[:300], y[:300])
    assert model.source_ == 2
    assert model.score(X[300:], y[300:]) > 0.9
