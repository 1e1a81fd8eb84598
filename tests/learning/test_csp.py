import mne
import numpy as np
import pytest
from mne.decoding import CSP
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from bci_rt.learning.covariance import covariances
from bci_rt.learning.csp import VARIANTS, CommonSpatialPatterns, class_sums
from bci_rt.learning.discriminant import LinearDiscriminant


def person(seed, trials=40, channels=8, samples=100, drop=0.5, classes=2):
    """Everybody has the same head; class k weakens source k."""
    y = np.arange(trials) % classes
    sources = np.random.default_rng(seed).normal(size=(trials, channels, samples))
    sources[np.arange(trials), y] *= drop
    return np.random.default_rng(0).normal(size=(channels, channels)) @ sources, y


def test_filters_and_features_agree_with_mne():
    X, y = person(1)
    ours = CommonSpatialPatterns().fit(X, y)
    with mne.use_log_level("error"):
        theirs = CSP(6, component_order="alternate", log=True).fit(X, y)
    order = [5, 0, 4, 1, 3, 2]
    ratio = ours.filters_[order] / theirs.filters_[:6]
    assert np.abs(ratio) == pytest.approx(1, abs=0.01)
    assert ours.transform(X)[:, order] == pytest.approx(theirs.transform(X), abs=0.01)


@pytest.mark.parametrize("variant", VARIANTS)
def test_an_average_reference_with_a_flat_channel_works_in_any_unit(variant):
    X, y = person(1, trials=30)
    X -= X.mean(axis=1, keepdims=True)
    X = np.concatenate([X, np.zeros_like(X[:, :1])], axis=1)
    model = make_pipeline(CommonSpatialPatterns(variant), LinearDiscriminant()).fit(X[:10], y[:10])
    assert model.score(X[10:], y[10:]) >= 0.9
    in_volts = CommonSpatialPatterns(variant).fit(X[:10] * 1e-6, y[:10])
    assert in_volts.transform(X * 1e-6) == pytest.approx(model[0].transform(X), abs=1e-4)


def test_three_classes_with_names():
    X, y = person(1, classes=3)
    model = make_pipeline(CommonSpatialPatterns(), LinearDiscriminant())
    assert cross_val_score(model, X, np.array(["close", "open", "rest"])[y], cv=3).mean() > 0.9


def test_borrowing_helps_with_few_trials():
    shape = {"channels": 24, "samples": 20, "drop": 0.7}
    X, y = person(1, trials=210, **shape)
    other, labels = person(2, trials=400, **shape)
    borrowed = class_sums(covariances(1000 * other), labels, 2)
    alone, helped = (
        make_pipeline(csp, LinearDiscriminant()).fit(X[:10], y[:10])
        for csp in (CommonSpatialPatterns(pairs=1), CommonSpatialPatterns("glrcsp", 1, borrowed=borrowed))
    )
    assert helped[0].beta_ > 0
    assert helped.score(X[10:], y[10:]) > alone.score(X[10:], y[10:]) + 0.1
