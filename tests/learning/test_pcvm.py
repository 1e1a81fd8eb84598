import numpy as np
import pytest
from scipy.special import expit
from sklearn.datasets import load_iris, make_moons
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from bci_rt.learning.pcvm import PCVM, starting_width


@parametrize_with_checks([PCVM(max_iter=60)])
def test_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


def test_matches_an_svm_with_a_fifth_of_its_vectors():
    train, test = make_moons(400, noise=0.3, random_state=1), make_moons(4000, noise=0.3, random_state=2)
    ours, svm = PCVM().fit(*train), SVC(gamma=2).fit(*train)
    assert ours.score(*test) > svm.score(*test) - 0.02
    assert ours.n_vectors_ <= len(svm.support_) / 5


def test_each_vector_votes_for_its_own_class():
    x, y = make_moons(200, noise=0.3, random_state=0)
    (machine,) = PCVM().fit(x, y).machines_
    labels = [y[(x == vector).all(axis=1)][0] for vector in machine.vectors]
    assert (machine.weights > 0).tolist() == labels


def test_probabilities_are_near_the_true_ones():
    rng = np.random.default_rng(0)
    y = rng.integers(2, size=600)
    x = rng.normal(2 * y - 1)[:, None]
    grid = np.linspace(-2, 2, 21)
    np.testing.assert_allclose(PCVM().fit(x, y).predict_proba(grid[:, None])[:, 1], expit(2 * grid), atol=0.1)


def test_learns_its_width():
    data = make_moons(300, noise=0.2, random_state=0)
    narrow, wide = (PCVM(width).fit(*data).machines_[0].width for width in (0.3, 1.5))
    assert max(narrow, wide) / min(narrow, wide) < 2


def test_three_classes():
    x, y = load_iris(return_X_y=True)
    assert PCVM().fit(x[::2], y[::2]).score(x[1::2], y[1::2]) > 0.9


def test_shuffled_labels_give_chance():
    x, y = make_moons(2200, noise=0.3, random_state=0)
    y = np.random.default_rng(0).permutation(y)
    assert PCVM().fit(x[:200], y[:200]).score(x[200:], y[200:]) == pytest.approx(0.5, abs=0.04)


def test_the_search_passes_over_a_useless_width():
    assert starting_width(*make_moons(150, noise=0.2, random_state=0), widths=(0.001, 1)) == 1


def test_refuses_an_impossible_width():
    with pytest.raises(ValueError, match="width must be positive"):
        PCVM(0).fit([[0], [1]], [0, 1])
