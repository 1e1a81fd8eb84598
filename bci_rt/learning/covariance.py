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


def shrunk(matrices: np.ndarray, shrinkage: float) -> np.ndarray:
    """With this share of each matrix's mean power added to its diagonal."""
    return matrices + (shrinkage * mean_power(matrices) + 1e-30)[..., None, None] * np.eye(matrices.shape[-1])


def safe_log(values: np.ndarray) -> np.ndarray:
    """The logarithm of eigenvalues, which rounding may have left at zero or just under it."""
    return np.log(np.maximum(values, 1e-12))


def tangent_matrices(matrices: np.ndarray, whitener: np.ndarray) -> np.ndarray:
    """log(W·C·Wᵀ): each matrix C in the tangent space at the centre that W whitens."""
    return on_eigenvalues(safe_log, whitener @ matrices @ whitener.swapaxes(-1, -2))


def riemannian_mean(matrices: np.ndarray) -> np.ndarray:
    """Over the first dimension, by three steps from the arithmetic mean."""
    root = on_eigenvalues(np.sqrt, matrices.mean(axis=0))
    for _ in range(3):
        step = tangent_matrices(matrices, np.linalg.inv(root)).mean(axis=0)
        root = root @ on_eigenvalues(lambda values: np.exp(values / 2), step)
    return root @ root.swapaxes(-1, -2)


def mean_whitener(matrices: np.ndarray) -> np.ndarray:
    """Whitens their Riemannian mean. It is symmetric, so each whitened channel stays at its electrode."""
    return on_eigenvalues(lambda values: values**-0.5, riemannian_mean(matrices))
