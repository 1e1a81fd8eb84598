"""The leads through time, on EEG that shares no code with the simulator."""

from itertools import groupby

import numpy as np
import pytest
from scipy.signal import lfilter

from bci_rt.acquisition.monitor import LeadMonitor
from bci_rt.acquisition.quality import typical_levels

RATE, LEADS = 100, 8


def eeg(seconds, seed=1):
    """Three sources that all leads share, and a little noise of their own."""
    rng = np.random.default_rng(seed)
    sources = lfilter([1], [1, -0.9], rng.normal(0, 4, (seconds * RATE, 3)), axis=0)
    mixing = np.exp(-(((np.arange(LEADS) - np.array([[0], [3.5], [7]])) / 4) ** 2))
    return sources @ mixing + rng.normal(0, 1.5, (seconds * RATE, LEADS))


USUAL = typical_levels(np.split(eeg(30, seed=0), 30), RATE)


def noise(seconds, size, leads=1):
    return np.random.default_rng(2).normal(0, size, (seconds * RATE, leads))


def changes(data, usual=USUAL, size=50, useless=()):
    """The seconds at which the leads that are lost change, with those leads, or "cap"."""
    monitor, states = LeadMonitor(np.ones(LEADS, dtype=bool), usual, RATE, 1000), []
    for start in range(0, len(data), size):
        monitor.push(chunk := data[start : start + size], np.zeros(len(chunk), dtype=bool))
        if start // RATE in useless:
            monitor.blame()
        states.append(
            ((start + size) / RATE, "cap" if monitor.cap_off else np.flatnonzero(monitor.lost).tolist())
        )
    return [next(group) for _, group in groupby(states, key=lambda state: state[1])][1:]


def test_a_noisy_lead_is_lost_in_seconds_and_its_probation_doubles():
    data = eeg(140)
    for start in (5, 55):
        data[start * RATE : (start + 10) * RATE, 2:3] += noise(10, 20)
    times, lost = zip(*changes(data), strict=True)
    assert lost == ([2], [], [2], [])
    assert times == pytest.approx([9, 48, 59, 128], abs=1)


@pytest.mark.parametrize("fault", ["pops", "missing", "dying", "drift"])
def test_a_lead_that_comes_and_goes_is_lost_once(fault):
    data, times = eeg(100), np.arange(100 * RATE) / RATE
    if fault == "pops":
        data[:, 2] += 1500 * np.exp(-(times % 3) / 0.1)
    elif fault == "missing":
        data[times % 2 < 0.005, 2] = np.nan
    elif fault == "dying":
        data[times % 25 > 24, 2] = 0
    else:
        data[:, 2:3] += lfilter([1], [1, -0.99], noise(100, 30), axis=0)
    assert [lost for _, lost in changes(data)] == [[2]]


@pytest.mark.parametrize(
    ("leads", "useless", "expected"), [([2], [], []), ([2], [12], [[2], []]), (range(LEADS), [12], [])]
)
def test_a_little_noise_on_one_lead_counts_once_the_eeg_is_of_no_use(leads, useless, expected):
    data = eeg(65)
    data[: 20 * RATE, leads] += np.diff(noise(21, 2, len(leads)), axis=0)[: 20 * RATE]
    assert [lost for _, lost in changes(data, useless=useless)] == expected


def test_leads_that_fail_together_are_told_from_their_neighbours():
    data = eeg(10)
    data[:, ::2] += noise(10, 400, 4)
    assert changes(data)[-1][1] == [0, 2, 4, 6]


@pytest.mark.parametrize("usual", [USUAL, USUAL * np.nan])
@pytest.mark.parametrize("change", ["blinks", "alpha", "sleep", "jaw", "hum", "offset", "larger", "smaller"])
def test_what_a_person_or_another_day_does_is_no_fault(change, usual):
    data, times, front = eeg(40), np.arange(40 * RATE)[:, None] / RATE, 0.6 ** np.arange(LEADS)
    data += {
        "blinks": 200 * np.exp(-(((times % 1.5 - 0.7) / 0.1) ** 2)) * front,
        "alpha": 50 * np.sin(2 * np.pi * 10 * times) * front[::-1],
        "sleep": 60 * np.sin(2 * np.pi * 2.3 * times) * np.linspace(1, 0.5, LEADS),
        "jaw": np.diff(noise(41, 5, LEADS), axis=0)[: len(data)],
        "hum": 300 * np.sin(2 * np.pi * 49.9 * times) * front,
        "offset": 100_000 + 500 * times * (np.arange(LEADS) == 2),
        "larger": data,
        "smaller": -data / 2,
    }[change]
    assert changes(data, usual) == []


@pytest.mark.parametrize("change", ["floating", "reference", "gain"])
def test_a_change_in_all_leads_is_the_caps_and_no_leads(change):
    data = eeg(30)
    data[5 * RATE : 20 * RATE] = {
        "floating": lfilter([1], [1, -0.95], noise(15, 10, LEADS), axis=0),
        "reference": eeg(15) + noise(15, 200),
        "gain": eeg(15) / 10,
    }[change]
    times, states = zip(*changes(data), strict=True)
    assert states == ("cap", [])
    assert times == pytest.approx([13.5, 23.5], abs=1)


def test_the_chunks_do_not_matter():
    data = eeg(12)
    data[2 * RATE :, 2:3] += noise(10, 20)
    assert changes(data, size=5) == changes(data) != []
