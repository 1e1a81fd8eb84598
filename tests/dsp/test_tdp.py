import numpy as np
import pytest

from bci_rt.dsp.tdp import TimeDomainParameters


def test_a_sine_gives_the_powers_of_its_differences():
    omega = 2 * np.pi * 10 / 125
    out = TimeDomainParameters(1, 0.0075)(3 * np.sin(omega * np.arange(2000))[:, None])
    expected = np.log(4.5 * (2 * np.sin(omega / 2)) ** (2 * np.arange(4)))
    assert out[-1, :, 0] == pytest.approx(expected, abs=0.02)


def test_the_start_is_unbiased():
    out = TimeDomainParameters(1, 0.0075)(np.full((5, 1), 2.0))
    assert out[:, 0, 0] == pytest.approx(np.log(4))
