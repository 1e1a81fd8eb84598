"""Linear discriminant analysis for any number of classes."""

from typing import Self

import numpy as np
from scipy.special import softmax
from sklearn.covariance import ledoit_wolf_shrinkage

from bci_rt.learning.probabilistic import ProbabilisticClassifier


class LinearDiscriminant(ProbabilisticClassifier):
    """LDA with equal priors on (trials, features): wₖ = Σ⁻¹μₖ, Σ pooled and Ledoit-Wolf shrunk."""

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        codes = self._encode(y)
        means = np.array([X[codes == k].mean(axis=0) for k in range(len(self.classes_))])
        scale = np.maximum((X - means[codes]).std(axis=0), 1e-9)
        within = (X - means[codes]) / scale
        shrinkage = max(ledoit_wolf_shrinkage(within, assume_centered=True), 1e-6)
        covariance = (1 - shrinkage) * within.T @ within / len(X) + shrinkage * np.eye(X.shape[1])
        centre = means.mean(axis=0)
        self.coef_ = np.linalg.solve(covariance, ((means - centre) / scale).T).T / scale
        self.intercept_ = -(self.coef_ * (means + centre)).sum(axis=1) / 2
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        return softmax(X @ self.coef_.T + self.intercept_, axis=1)


class RunningDiscriminant(LinearDiscriminant):
    """For (trials, moments, features): learns from every moment, and decides on their mean."""

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        return super().fit(np.concatenate(list(X)), np.repeat(y, X.shape[1]))

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        return super().predict_proba(X.mean(axis=1))
