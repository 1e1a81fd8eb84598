"""The simulator's faults have the size, place and time that they were given."""

import numpy as np
import pytest

from bci_rt.core.errors import BciError
from bci_rt.physiology.brain import Person
from bci_rt.physiology.head import CAP_32
from bci_rt.simulation.faults import parse_fault
from bci_rt.simulation.serve import Simulation


def eeg(*faults):
    device = Simulation(Person(seed=1), faults=faults).device(0.0)
    return np.concatenate([delivery.values for delivery in device.advance(6.1)])[:1500, :32]


def test_noise_has_its_size_on_its_lead_for_its_time():
    added = eeg("noise:Pz=40@1+4") - eeg()
    assert added[250:1250, CAP_32.index("Pz")].std() == pytest.approx(40, rel=0.1)
    assert np.count_nonzero(added) == 1000


def test_tremor_comes_in_bursts_near_five_hertz():
    added = eeg("tremor@1") - eeg()
    spectrum = np.abs(np.fft.rfft(added[250:750, 0]))
    assert 4.5 <= spectrum.argmax() / 2 <= 6
    assert 15 < added[250:750].std() < 40
    assert not added[:250].any() and np.abs(added[760:]).max() < 0.01


def test_a_cap_that_is_off_gives_no_eeg_and_is_neither_flat_nor_railed():
    floating, worn = eeg("cap-off"), eeg()
    assert abs(np.corrcoef(np.diff(floating[:, 0]), np.diff(worn[:, 0]))[0, 1]) < 0.3
    assert np.diff(floating, axis=0).all() and 60 < floating.std() < 120


def test_a_dead_lead_stays_dead_under_other_faults():
    assert np.ptp(eeg("flat:Pz", "cap-off", "muscle")[:, CAP_32.index("Pz")]) == 0


def test_only_some_faults_have_a_size():
    with pytest.raises(BciError, match="flat has no size"):
        parse_fault("flat:Pz=3")
