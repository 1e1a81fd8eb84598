import numpy as np
import pytest

from bci_rt.learning.sparse import SOLVERS, SparseRepresentation


@pytest.mark.parametrize("solver", SOLVERS)
def test_planted_sparse_vectors_are_recovered(solver):
    rng = np.random.default_rng(0)
    atoms = rng.normal(size=(30, 80))
    atoms /= np.linalg.norm(atoms, axis=0)
    planted = np.zeros((4, 80))
    for count, row in enumerate(planted, 1):
        row[rng.choice(80, count, replace=False)] = rng.uniform(1, 2, count) * rng.choice([-1, 1], count)
    assert SOLVERS[solver](atoms, planted @ atoms.T) == pytest.approx(planted, abs=0.005)


@pytest.mark.parametrize("solver", SOLVERS)
def test_classes_in_their_own_subspaces_are_told_apart_with_fewer_trials_than_features(solver):
    rng = np.random.default_rng(0)
    y = np.arange(42) % 3
    X = np.einsum("tk,tkf->tf", rng.normal(size=(42, 2)), rng.normal(size=(3, 2, 18))[y])
    model = SparseRepresentation(solver).fit(X[:12], y[:12])
    assert model.score(X[12:] + rng.normal(0, 0.01, (30, 18)), y[12:]) == 1
    assert model.predict_proba(np.zeros((1, 18))) == pytest.approx(1 / 3)
