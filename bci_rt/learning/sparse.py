"""Sparse representation classification (SRC), and three solvers of Xs = y for a sparse s.

A solver takes X as (features, atoms) and several y as (targets, features), and gives (targets, atoms).
"""

from collections.abc import Callable
from typing import Self

import numpy as np
from numba import njit
from scipy import optimize, sparse

from bci_rt.learning.probabilistic import ProbabilisticClassifier


def _orthonormal(X: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same equations with orthonormal rows, so always soluble, and with X⁺ = Xᵀ."""
    left, strength, rows = np.linalg.svd(X, full_matrices=False)
    kept = strength > 1e-9 * strength[0]
    return np.ascontiguousarray(rows[kept]), np.ascontiguousarray(y @ left[:, kept] / strength[kept])


def basis_pursuit(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The s of least ‖s‖₁, by one linear programme over its positive and negative parts."""
    rows, targets = _orthonormal(X, y)
    equations = sparse.block_diag([sparse.coo_array(np.hstack([rows, -rows]))] * len(y), format="csc")
    result = optimize.linprog(
        np.ones(equations.shape[1]), A_eq=equations, b_eq=targets.ravel(), options={"presolve": False}
    )
    parts = result.x.reshape(len(y), 2, -1)
    return parts[:, 0] - parts[:, 1]


def matching_pursuit(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """OMP: take the atom most like the residual and fit all taken again, until nothing is left of y."""
    s = np.zeros((len(y), X.shape[1]))
    directions = _unit(X.T).T
    open_ = np.arange(len(y))
    taken = np.empty((len(y), 0), int)
    for _ in range(min(X.shape)):
        residual = y[open_] - s[open_] @ X.T
        likeness = np.abs(residual @ directions)
        going = likeness.max(axis=1) > 1e-9 * np.linalg.norm(y[open_], axis=1)
        open_, taken = open_[going], np.column_stack([taken, likeness.argmax(axis=1)])[going]
        if not len(open_):
            break
        s[open_[:, None], taken] = (y[open_, None] @ np.linalg.pinv(X.T[taken]))[:, 0]
    return s


@njit(cache=True, nogil=True)
def _descend(rows: np.ndarray, target: np.ndarray, floor: float) -> np.ndarray:
    s = target @ rows
    sigma = 2 * np.abs(s).max()
    last = floor * sigma
    while sigma > last:
        for _ in range(3):
            for i in range(len(s)):
                s[i] -= 2 * s[i] * np.exp(-min((s[i] / sigma) ** 2, 50.0))  # underflow is slow
            s -= (rows @ s - target) @ rows
        sigma /= 2
    return s


def smoothed_l0(X: np.ndarray, y: np.ndarray, floor: float = 1e-4) -> np.ndarray:
    """SL0: from s = X⁺y and σ = 2·max|s|, thrice s ← s − 2s·exp(−s²/σ²) and s ← s − X⁺(Xs − y); then halve σ.

    It ends when σ has fallen to `floor` times its first value.
    """
    rows, targets = _orthonormal(X, y)
    return np.array([_descend(rows, target, floor) for target in targets])


SOLVERS: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "bp": basis_pursuit,
    "omp": matching_pursuit,
    "sl0": smoothed_l0,
}


def _unit(X: np.ndarray) -> np.ndarray:
    return X / np.maximum(np.linalg.norm(X, axis=1, keepdims=True), 1e-300)


class SparseRepresentation(ProbabilisticClassifier):
    """Writes a trial as a sparse sum of training trials; the class that leaves the least residual wins.

    X is (trials, features), and `solver` is `bp`, `omp` or `sl0`. A class's probability is in inverse
    proportion to its squared residual: a ranking, not a calibrated chance.
    """

    def __init__(self, solver: str = "sl0") -> None:
        self.solver = solver

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        if self.solver not in SOLVERS:
            raise ValueError(f"solver must be one of {', '.join(SOLVERS)}, not {self.solver!r}.")
        self.members_ = self._encode(y)
        self.atoms_ = _unit(X)
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        targets = _unit(X)
        s = SOLVERS[self.solver](self.atoms_.T, targets)
        belongs = self.members_ == np.arange(len(self.classes_))[:, None]
        residuals = targets[:, None] - (s[:, None] * belongs) @ self.atoms_
        closeness = 1 / ((residuals**2).sum(axis=2) + 1e-12)
        return closeness / closeness.sum(axis=1, keepdims=True)
