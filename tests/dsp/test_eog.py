import numpy as np
import pytest
from scipy import signal

from bci_rt.dsp.eog import EogCanceller

RATE = 250
TIMES = np.arange(60 * RATE) / RATE
GOOD = np.zeros(len(TIMES), bool)


@pytest.fixture
def planted():
    """Brain activity; the same with blinks (one channel's late, one's saturating); and the EOG."""
    rng = np.random.default_rng(0)
    blinks = sum(
        rng.uniform(150, 300) * np.exp(-(((TIMES - at) / 0.08) ** 2)) for at in rng.uniform(2, 4, 20).cumsum()
    )
    brain = 10 * np.sin(2 * np.pi * 10 * TIMES[:, None] + np.arange(3)) + rng.normal(0, 2, (len(TIMES), 3))
    leak = np.column_stack([0.6 * blinks, 0.3 * np.roll(blinks, 3), 100 * np.tanh(blinks / 200)])
    eog = blinks + rng.normal(0, 2, len(TIMES))
    return brain, brain + leak, eog[:, None]


def test_blinks_go_and_the_rhythm_beneath_them_stays(planted):
    brain, eeg, eog = planted
    cleaned = EogCanceller(3, 1, RATE)(eeg, eog, GOOD)
    band = signal.butter(2, 0.5, "highpass", fs=RATE, output="sos")
    before, after = (signal.sosfilt(band, x - brain, axis=0)[15 * RATE :] for x in (eeg, cleaned))
    assert (after.std(axis=0) < 0.12 * before.std(axis=0)).all()
    beneath = (eog[:, 0] > 50) & (TIMES > 15)
    kept = (cleaned * brain)[beneath].sum(axis=0) / (brain**2)[beneath].sum(axis=0)
    assert kept == pytest.approx(1, abs=0.1)


def test_any_chunking_gives_the_same_samples(planted):
    _, eeg, eog = planted
    bad = (TIMES > 4) & (TIMES < 4.1)
    whole = EogCanceller(3, 1, RATE)(eeg, eog, bad)
    canceller = EogCanceller(3, 1, RATE)
    pieces = np.split(np.arange(len(TIMES)), [0, 1, 3, 3, 10, 1010, 1030, 5000])
    assert np.array_equal(np.concatenate([canceller(eeg[i], eog[i], bad[i]) for i in pieces]), whole)


def test_nothing_is_learnt_from_bad_samples(planted):
    _, eeg, eog = planted
    assert np.array_equal(EogCanceller(3, 1, RATE)(eeg, eog, ~GOOD), eeg)
