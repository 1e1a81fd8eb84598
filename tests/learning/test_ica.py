import numpy as np
import pytest
from scipy import signal

from bci_rt.learning.ica import IndependentComponents, SourceFeatures


def test_known_sources_are_unmixed_from_channels_of_low_rank():
    rng = np.random.default_rng(0)
    t = np.arange(8000) / 250
    sources = np.array([np.sin(63 * t), signal.sawtooth(19 * t), rng.laplace(size=len(t))])
    epochs = np.array(np.split(rng.normal(size=(5, 3)) @ sources, 20, axis=1))
    found = np.hstack(list(IndependentComponents().fit_transform(epochs)))
    assert len(found) == 3
    assert np.abs(np.corrcoef(sources, found)[:3, 3:]).max(axis=1).min() > 0.99


def test_features_of_a_sine():
    sine = 2 * np.sin(2 * np.pi * 10 * np.arange(512) / 256)[None, None]
    amplitude = np.exp(SourceFeatures(256, "amplitude").fit_transform(sine))
    assert amplitude.ravel() == pytest.approx([4 / np.pi, 2], abs=0.01)
    bins = SourceFeatures(256, "bins").fit_transform(sine).ravel()
    assert (len(bins), 3 + bins.argmax()) == (32, 10)


def test_autoregression_finds_a_known_process():
    x = signal.lfilter([1], [1, -0.9, 0.5], np.random.default_rng(0).normal(size=20_000))
    found = SourceFeatures(256, "ar").fit_transform(x[None, None]).ravel()
    assert found == pytest.approx([0.9, -0.5] + [0] * 15, abs=0.04)
