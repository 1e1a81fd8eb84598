import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.dsp.guard import Guard


def eeg(rate, seconds=10):
    noise = np.random.default_rng(0).normal(0, 10 * (rate / 60) ** 0.5, (seconds * rate, 3))
    return Filter(butterworth(0, 30, 2, rate), 3)(noise) + np.array([0, 5e4, -200])


def hum(rate, hertz, peak, seconds=10):
    phase = 2 * np.pi * hertz * np.arange(seconds * rate)[:, None] / rate + np.array([0, 1, 2])
    return peak * (np.sin(phase) + 0.1 * np.sin(3 * phase) * (6 * hertz < rate))


def guarded(x, rate, gaps=()):
    return Guard(3, rate, 1000)(x, np.isin(np.arange(len(x)), gaps))


def in_band(x, rate):
    return Filter(butterworth(1, 20, 2, rate), 3)(x)


@pytest.mark.parametrize("peak", [200, 900, 10_000])
@pytest.mark.parametrize(
    ("rate", "hertz"), [(128, 50.03), (125, 60.02), (250, 49.95), (250, 60), (2000, 50.03)]
)
def test_strong_hum_is_removed_and_is_no_fault(rate, hertz, peak):
    out, bad = guarded(eeg(rate) + hum(rate, hertz, peak), rate)
    error = in_band(out - eeg(rate) + eeg(rate)[0], rate)[4 * rate :]
    assert error.std() < 0.15 * in_band(eeg(rate), rate)[4 * rate :].std()  # the notches delay by 1 ms
    assert np.ptp(out[4 * rate :], axis=0).max() < 120
    assert not bad[2 * rate :].any()


def test_weak_hum_and_muscle_are_not_filtered_at_all():
    x = eeg(250) + hum(250, 50, 80)
    x[500:1500] += np.random.default_rng(1).normal(0, 120, (1000, 3))
    out, bad = guarded(x, 250)
    np.testing.assert_allclose(out, x - x[0], atol=1e-6)
    assert not bad[1:].any()


@pytest.mark.parametrize("fault", ["gap", "nan", "step", "flat"])
def test_faults_under_hum_are_flagged_and_do_not_ring(fault):
    x = eeg(250) + hum(250, 50, 900)
    if fault == "gap":
        x = np.delete(x, [1000, 1001], axis=0)
    x[1000:1030, 0] = {"nan": np.nan, "flat": x[999, 0]}.get(fault, x[1000:1030, 0])
    x[1000:, 1] += 5000 * (fault == "step")
    out, bad = guarded(x, 250, [1000] * (fault == "gap"))
    assert bad[1010] and not bad[1200:].any()
    assert np.ptp(out[1010:], axis=0).max() < 120


def test_hum_that_begins_later_leaves_no_offset():
    x = eeg(250) + hum(250, 50, 900) * (np.arange(2500) > 1020)[:, None]
    out, bad = guarded(x, 250)
    assert np.abs(out[1500:].mean(axis=0) - out[:1000].mean(axis=0)).max() < 40 and not bad[1500:].any()


@given(st.lists(st.integers(0, 1000), max_size=8))
def test_chunking_changes_nothing(cuts):
    x = eeg(250, 4) + hum(250, 60, 900, 4) * (np.arange(1000) > 333)[:, None]
    guard = Guard(3, 250, 1000)
    pieces = [guard(piece, np.zeros(len(piece), bool)) for piece in np.split(x, sorted(cuts))]
    for joined, whole in zip(zip(*pieces, strict=True), guarded(x, 250), strict=True):
        np.testing.assert_array_equal(np.concatenate(joined), whole)
    assert not guarded(x, 250)[1][-100:].any()
