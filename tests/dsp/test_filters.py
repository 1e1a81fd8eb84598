import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from bci_rt.dsp.filters import Filter, FilterBank, butterworth
from bci_rt.switch.published import constant_bandwidth, constant_q

NOISE = np.random.default_rng(0).normal(size=(1500, 3))


@pytest.mark.parametrize("bands", [constant_q(), constant_bandwidth()])
@pytest.mark.parametrize("rate", [125, 250])
def test_bank_equals_scipy(bands, rate):
    ours = FilterBank([butterworth(low, high, 5, rate) for low, high in bands], 3)(NOISE)
    for i, band in enumerate(bands):
        sections = signal.butter(5, band, "bandpass", fs=rate, output="sos")
        np.testing.assert_allclose(ours[:, i], signal.sosfilt(sections, NOISE, axis=0), atol=1e-11)


@given(st.lists(st.integers(0, len(NOISE)), max_size=8))
def test_chunking_changes_nothing(cuts):
    sections = butterworth(8, 30, 4, 250)
    stage = Filter(sections, 3)
    pieces = [stage(piece) for piece in np.split(NOISE, sorted(cuts))]
    np.testing.assert_array_equal(np.concatenate(pieces), Filter(sections, 3)(NOISE))


def test_an_edge_above_nyquist_is_lowered():
    _, gain = signal.sosfreqz(butterworth(42, 95, 4, 128), [20, 55], fs=128)
    assert np.abs(gain) == pytest.approx([0, 1], abs=0.01)
