"""Covariance matrices. Every function takes any leading dimensions unless it says otherwise."""

from collections.abc import Callable

import numpy as np


def covariances(epochs: np.ndarray) -> np.ndarray:
    """Band-passed, and so zero-mean, (..., channels, samples) to (..., channels, channels)."""
    epochs = np.asarray(epochs, dtype=float)
    return epochs @ epochs.swapaxes(-1, -2) / epochs.shape[-1]


def mean_power(matrices: np.ndarray) -> np.ndarray:
    """The mean of each diagonal."""
    return np.trace(matrices, axis1=-2, axis2=-1) / matrices.shape[-1]


def on_eigenvalues(function: Callable[[np.ndarray], np.ndarray], matrices: np.ndarray) -> np.ndarray:
    """A function of symmetric matrices, such as their logarithm."""
    values, vectors = np.linalg.eigh(matrices)
    return (vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2)


def principal_axes(matrix: np.ndarray) -> np.ndarray:
    """One covariance's eigenvectors as (rank, channels), strongest first, without those of no power."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors[:, values >= 1e-8 * values[-1]].T[::-1]
