import numpy as np
import pytest

from bci_rt.dsp.aar import AdaptiveAutoregression


def test_known_changing_coefficients_are_followed():
    count = 12_000
    truth = np.column_stack([np.linspace(1.2, -0.6, count), np.where(np.arange(count) < 6000, -0.8, -0.4)])
    y = np.random.default_rng(0).normal(0, 10, count)
    for n in range(2, count):
        y[n] += truth[n, 0] * y[n - 1] + truth[n, 1] * y[n - 2]
    found = AdaptiveAutoregression(1, 0.0075, order=2)(y[:, None])[..., 0]
    assert np.abs(found - truth)[500:].mean() < 0.06
    assert found[6500:9000, 1].mean() == pytest.approx(-0.4, abs=0.08)


def test_a_long_silence_does_no_harm():
    model = AdaptiveAutoregression(1, 0.0075, order=1)
    model(np.zeros((200_000, 1)))
    assert model(np.random.default_rng(0).normal(size=(3000, 1)))[-500:].mean() == pytest.approx(0, abs=0.1)
