"""xDAWN covariances in the tangent space. Epochs are (epochs, channels, times)."""

from typing import Self

import numpy as np
from scipy import linalg
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LogisticRegression

from bci_rt.learning.covariance import on_eigenvalues, safe_log

_RIDGE = 1e-3


def xdawn_covariances(X: np.ndarray, filters: np.ndarray, templates: np.ndarray) -> np.ndarray:
    """Covariance of each filtered epoch stacked under the templates: (epochs, n, n), positive definite."""
    stacked = np.concatenate([np.broadcast_to(templates, (len(X), *templates.shape)), filters @ X], axis=1)
    stacked = stacked - stacked.mean(axis=2, keepdims=True)
    return stacked @ stacked.transpose(0, 2, 1) / X.shape[2] + _RIDGE * np.eye(stacked.shape[1])


def whitened_logs(covariances: np.ndarray, whitener: np.ndarray) -> np.ndarray:
    """log(W C W) of each matrix, flattened: its place in the tangent space at W⁻²."""
    logs = on_eigenvalues(safe_log, whitener @ covariances @ whitener)
    return logs.reshape(len(covariances), -1)


class TangentScore:
    """`whitened_logs(xdawn_covariances(...)) @ weights` for one epoch, in few steps, since a decision waits.

    Whatever does not depend on the epoch is worked out beforehand.
    """

    def __init__(
        self, filters: np.ndarray, templates: np.ndarray, whitener: np.ndarray, weights: np.ndarray
    ) -> None:
        count, times = templates.shape
        self._centring = (np.eye(times) - 1 / times) / np.sqrt(times)
        self._templates = whitener[:, :count] @ templates @ self._centring
        self._filters = whitener[:, count:] @ filters
        self._ridge = _RIDGE * whitener @ whitener
        self._weights = weights.reshape(whitener.shape)

    def __call__(self, epoch: np.ndarray) -> float:
        whitened = self._templates + self._filters @ epoch @ self._centring
        values, vectors, _ = linalg.lapack.dsyev(whitened @ whitened.T + self._ridge)
        return float(np.vdot(vectors * safe_log(values), self._weights @ vectors))


class XdawnTangent(ClassifierMixin, BaseEstimator):
    """Logistic regression on xDAWN covariances in the tangent space, for two classes.

    The filters make the second class's mean response as large as they can against the whole
    signal (Rivet et al., 2009); that response, filtered, is the template (Barachant, 2014).

    Args:
        filters: how many spatial filters; fewer where the data's rank is lower.
        C: the regression's inverse penalty.
    """

    def __init__(self, filters: int = 4, C: float = 1.0) -> None:
        self.filters = filters
        self.C = C

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        X = np.asarray(X, dtype=float)
        self.classes_, labels = np.unique(y, return_inverse=True)
        if X.ndim != 3 or len(self.classes_) != 2:
            raise ValueError("Give (epochs, channels, times) and labels of two classes.")
        values, vectors = linalg.eigh(np.mean(X @ X.transpose(0, 2, 1), axis=0) / X.shape[2])
        kept = values > 1e-8 * values[-1]
        sphere = (vectors[:, kept] / np.sqrt(values[kept])).T
        response = X[labels == 1].mean(axis=0)
        directions = linalg.svd(sphere @ response, full_matrices=False)[0]
        self.filters_ = directions[:, : self.filters].T @ sphere
        self.templates_ = self.filters_ @ response

        covariances = xdawn_covariances(X, self.filters_, self.templates_)
        self.whitener_ = on_eigenvalues(
            lambda v: np.exp(-v / 2), on_eigenvalues(np.log, covariances).mean(axis=0)
        )
        regression = LogisticRegression(C=self.C, max_iter=500).fit(
            whitened_logs(covariances, self.whitener_), labels
        )
        self.coef_, self.intercept_ = regression.coef_[0], float(regression.intercept_[0])
        return self

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        covariances = xdawn_covariances(np.asarray(X, dtype=float), self.filters_, self.templates_)
        return whitened_logs(covariances, self.whitener_) @ self.coef_ + self.intercept_

    def predict(self, X: np.ndarray) -> np.ndarray:
        return self.classes_[(self.decision_function(X) > 0).astype(int)]
