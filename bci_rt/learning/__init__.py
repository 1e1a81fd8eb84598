"""scikit-learn estimators. Arrays in, arrays out. The names in `__all__` are public; docs/api.md has them."""

from importlib import import_module
from typing import Any

_HOMES = {
    "BestSourcePerceptron": "perceptron",
    "CommonSpatialPatterns": "csp",
    "FisherLDA": "toeplitz",
    "IndependentComponents": "ica",
    "LinearDiscriminant": "discriminant",
    "PCVM": "pcvm",
    "RecentredTangentSpace": "tangent",
    "SourceFeatures": "ica",
    "SparseRepresentation": "sparse",
    "ToeplitzLDA": "toeplitz",
    "XdawnTangent": "xdawn",
    "class_sums": "csp",
    "covariances": "covariance",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    """Each loads on first use, so that one paradigm does not wait for another's libraries."""
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
