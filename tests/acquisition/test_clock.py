from dataclasses import replace

import numpy as np
import pytest

from bci_rt.acquisition.clock import ClockModel, Timebase, true_rate
from bci_rt.physiology.brain import Person
from bci_rt.simulation.connectors import CONNECTORS
from bci_rt.simulation.device import Device
from bci_rt.simulation.faults import parse_fault


def timed(hardware, *faults, seconds=14):
    """True times, the model's, and its gaps."""
    connector = replace(CONNECTORS[hardware], sites=["Cz"], before=(), after=())
    device = Device(connector, Person(seed=0), 1000.0, [parse_fault(fault) for fault in faults])
    deliveries = list(device.advance(1000.0 + seconds))
    rate = true_rate(np.concatenate([d.stamps for d in deliveries if d.sent < 1002.6]), connector.rate)
    timebase = Timebase(rate, 0.0)
    parts = []
    for delivery in deliveries:
        parts.append(timebase(delivery.stamps, delivery.sent))
        timebase.clock.observe(delivery.sent)
    times, gaps = map(np.concatenate, zip(*parts, strict=True))
    assert (np.diff(times) >= 0).all()
    return np.concatenate([d.truth for d in deliveries]) - 1000, times - 1000, gaps


def samples_off(truth, times, where):
    """The largest error apart from a constant delay."""
    error = (times - truth)[where]
    return np.abs(error - np.median(error)).max() / np.median(np.diff(truth))


@pytest.mark.parametrize("hardware", CONNECTORS)
def test_times_are_within_a_sample_of_the_truth_apart_from_a_constant(hardware):
    truth, times, gaps = timed(hardware)
    assert samples_off(truth, times, truth > 4) < 1
    assert not gaps[truth > 4].any()


@pytest.mark.parametrize("hardware", ["simulator", "actichamp", "dsi"])
@pytest.mark.parametrize("fault", ["gap@7", "silent@6+2", "jump@7", "jump-back@7"])
def test_a_break_is_flagged_and_the_times_are_right_again(hardware, fault):
    truth, times, gaps = timed(hardware, fault)
    assert gaps[(truth > 6.9) & (truth < 8.5)].any()
    assert samples_off(truth, times, (truth > 4) & (truth < 6) | (truth > 10)) < 1


def test_a_wrong_nominal_rate():
    truth, times, _ = timed("actichamp", "wrong-rate")
    assert samples_off(truth, times, truth > 4) < 1


def test_a_single_lost_sample_shows_in_exact_stamps():
    assert np.flatnonzero(ClockModel(250)(np.delete(np.arange(6000), 5000) / 250)[1]).tolist() == [5000]


def test_chunking_changes_nothing_and_nonsense_does_no_harm():
    rng = np.random.default_rng(0)
    stamps = np.arange(3000) / 250 + rng.normal(0, 0.002, 3000)
    stamps[[700, 1500]] = np.nan, np.inf
    model = ClockModel(250)
    pieces = [model(piece)[0] for piece in np.split(stamps, np.sort(rng.integers(3000, size=200)))]
    np.testing.assert_array_equal(np.concatenate(pieces), ClockModel(250)(stamps)[0])
    assert model.rate == pytest.approx(250, abs=0.05)
