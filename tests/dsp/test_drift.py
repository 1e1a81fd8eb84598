import numpy as np
import pytest

from bci_rt.dsp.drift import Baseline


def test_follows_a_ramp_and_not_a_burst():
    x = np.linspace(0, 1, 1000)[:, None]
    x[500:510] += 1000
    out = Baseline(np.zeros(1), 0.02, 10)(x, np.zeros(1000, bool))
    assert out[505, 0] == pytest.approx(1000, abs=0.02)
    assert np.abs(np.delete(out, range(500, 510))).max() < 0.02


def test_learns_nothing_while_frozen():
    assert Baseline(np.ones(1), 0.02, 10)(np.full((100, 1), 5), np.ones(100, bool))[-1] == 4
