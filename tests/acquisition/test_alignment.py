"""Stamps and arrivals are made here from true times, without the simulator."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_rt.acquisition.alignment import MarkerClock, outside
from bci_rt.acquisition.clock import Timebase, true_rate

RATE, START, UNIX = 250, 5000.0, -1.7e9
CLOCKS = {"lsl": 0.0, "unix": -UNIX, "unix, 2 s fast": 2 - UNIX, "zero": -START, "another zero": 10 - START}


def truth(seconds=20):
    return START + np.arange(seconds * RATE) / RATE


def live(true, stamps, size=10, correction=lambda now: 0.0, arrival=lambda sent: sent, rate=RATE):
    """The timebase, times and gaps, when chunks arrive about 1 ms after their last sample."""
    rows = np.split(np.arange(len(true)), range(size, len(true), size))
    sent = true[[each[-1] for each in rows]] + np.random.default_rng(0).exponential(0.001, len(rows))
    arrivals = np.maximum.accumulate([arrival(each) for each in sent])
    timebase, probe = Timebase(rate, 0.0, "amp"), 600 // size
    parts = [timebase(stamps[: probe * size], np.repeat(arrivals[:probe], size), correction(START), UNIX)]
    for chunk, now in zip(rows[probe:], arrivals[probe:].tolist(), strict=True):
        parts.append(timebase(stamps[chunk], now, correction(now), UNIX))
        timebase.clock.observe(now, correction(now), UNIX)
    times, gaps = map(np.concatenate, zip(*parts, strict=True))
    assert (np.diff(times) >= 0).all()
    return timebase, times, gaps


@pytest.mark.parametrize("marker_clock", CLOCKS.values(), ids=CLOCKS)
@pytest.mark.parametrize("eeg_clock", CLOCKS.values(), ids=CLOCKS)
def test_eeg_and_markers_on_any_clocks(eeg_clock, marker_clock):
    true = truth(6)
    timebase, times, gaps = live(true, true + eeg_clock)
    assert np.abs(times - true).max() < 0.002 and not gaps.any()
    assert bool(timebase.clock.notes) == bool(eeg_clock)
    markers = MarkerClock("task", timebase.clock)
    for at in true[-1] + np.arange(3) / 5:
        elsewhere = 1e-2 if marker_clock == CLOCKS["unix, 2 s fast"] != eeg_clock else 0.0
        placed = markers(np.array([at + marker_clock]), at + 0.001, 2 * elsewhere, UNIX)
        assert placed[0] == pytest.approx(at, abs=0.002)


@pytest.mark.parametrize("clock", ["lsl", "unix"])
def test_a_known_clock_is_not_moved_by_a_slow_link(clock):
    true = truth(8)
    timebase, times, _ = live(true, true + CLOCKS[clock], arrival=lambda sent: sent + 0.4)
    assert np.abs(times - true).max() < 1e-4
    late = MarkerClock("task", timebase.clock)(true[-1:] + CLOCKS[clock], true[-1] + 3.0, 0.0, UNIX)
    assert late == pytest.approx(true[-1:], abs=1e-4, rel=0)


@pytest.mark.parametrize("apart", [3.0, -3.0, 86400.0])
def test_a_clock_measurement_that_fails_and_later_succeeds(apart):
    true = truth()
    _, times, gaps = live(true, true - apart, correction=lambda now: apart if now > START + 10 else None)
    assert np.abs(times - true).max() < 0.002 and not gaps.any()
    assert abs(times[-1] - true[-1]) < 1e-5


@pytest.mark.parametrize("pace", [0.9988, 1.0012])
def test_a_clock_from_zero_that_drifts_is_followed(pace):
    true = truth(120)
    _, times, gaps = live(true, (true - START) * pace)
    assert np.abs(times - true).max() < 0.007 and not gaps.any()


@pytest.mark.parametrize("clock", ["lsl", "unix", "zero"])
def test_a_stall_and_its_backlog_move_nothing(clock):
    true = truth()
    _, times, gaps = live(
        true, true + CLOCKS[clock], arrival=lambda t: START + 14 if 5 < t - START < 14 else t
    )
    assert np.abs(times - true).max() < 0.002 and not gaps.any()


@pytest.mark.parametrize("size", [1, 10, None], ids=["single samples", "chunks", "file"])
@pytest.mark.parametrize("error", [1e9, -1e9, 0.6, -0.6, np.nan])
@pytest.mark.parametrize("rows", [[0], [1009], [1003, 1004], range(1000, 1010)], ids=str)
def test_stray_stamps_leave_every_later_sample_in_its_place(rows, error, size):
    true = truth(6)
    true[1010:] += 2
    stamps = true + CLOCKS["unix"]
    stamps[rows] += error
    times, gaps = live(true, stamps, size)[1:] if size else Timebase(RATE, 0.0)(stamps + UNIX, None)
    assert np.abs(times - true)[1012:].max() < 0.003 and gaps[1010:1013].any()
    assert np.abs(times - true)[1:1000].max() < 0.003


def test_stamps_that_do_not_show_a_dropout_are_put_right():
    true = truth()
    stamps = true - START
    true[1500:] += 2
    timebase, times, gaps = live(true, stamps)
    assert np.abs(times - true)[2750:].max() < 0.002 and gaps[1500:2750].any()
    assert "slip" in timebase.clock.notes[-1]


@pytest.mark.parametrize("after", CLOCKS.values(), ids=CLOCKS)
def test_a_restarted_connector_may_have_another_clock(after):
    true = truth(4)
    timebase, *_ = live(true, true - START)
    timebase.clock.reconnected()
    for row, chunk in enumerate(np.split(true + 7, 100)):
        times, gaps = timebase(chunk + after - 7 * (after == -START), chunk[-1] + 0.001, 0.0, UNIX)
        assert np.abs(times - chunk).max() < 0.002 and gaps[0] == (row == 0)


@pytest.mark.parametrize("joined", [0, 40])
def test_a_fast_replay_keeps_its_markers_on_their_samples(joined):
    true = truth(60)
    true[9000:] += 3
    timebase, times, _ = live(true, true + joined, arrival=lambda sent: START + (sent - START) / 10)
    assert np.ptp(times - true) < 1e-4
    placed = MarkerClock("task", timebase.clock)(true[[-500]] + joined, START + 6.0, 0.0, UNIX)
    assert placed[0] == pytest.approx(times[-500], abs=1e-4)


@pytest.mark.parametrize("errors", [(0, 2e5, -3e3, 0), (-START, 1 - START, -START, -START)])
def test_a_stray_marker_is_timed_by_its_arrival_and_moves_no_other(errors):
    true = truth(4)
    markers = MarkerClock("task", live(true, true)[0].clock)
    at = true[-1] + np.arange(4.0)
    placed = [markers(np.array([t + off]), t + 0.001)[0] for t, off in zip(at, errors, strict=True)]
    assert placed == pytest.approx(at, abs=0.002) and markers.notes


@pytest.mark.parametrize("clock", ["lsl", "unix", "zero"])
def test_in_a_file_markers_on_the_eegs_clock_stay_exactly_on_their_samples(clock):
    true, rows = truth(), np.arange(100, 5000, 333)
    stamps, written = true + CLOCKS[clock], np.ceil(true * 2) / 2 + 0.03
    timebase = Timebase(RATE, 0.0, slack=0.5)
    times, _ = timebase(stamps, written)
    placed = MarkerClock("task", timebase.clock)(stamps[rows], written[rows])
    assert np.abs(placed - times[rows]).max() < 1e-5 and np.abs(times - true).max() < 0.05


def test_in_a_file_without_arrivals_markers_follow_a_clock_that_restarts():
    stamps, rows = truth() % 10, np.arange(100, 5000, 333)
    timebase = Timebase(RATE, 0.0)
    times, gaps = timebase(stamps, None)
    assert np.abs(MarkerClock("task", timebase.clock)(stamps[rows], None) - times[rows]).max() < 1e-5
    assert np.flatnonzero(gaps).tolist() == [2500]


@given(st.lists(st.tuples(st.integers(0, 299), st.floats()), max_size=20), st.sampled_from([None, 6000.0]))
def test_any_stamps_give_times_that_are_finite_and_in_order(damage, arrival):
    stamps = truth(2)
    for row, value in damage:
        stamps[row] = value
    timebase = Timebase(RATE, 0.0)
    times = np.concatenate([timebase(part, arrival)[0] for part in np.split(stamps, 50)])
    assert np.isfinite(times).all() and (np.diff(times) >= 0).all()
    assert np.isfinite(MarkerClock("", timebase.clock)(stamps[:300], arrival)).all()


def test_markers_outside_the_eeg_are_counted():
    assert outside(np.array([1.0, 2.0]), 1, 2) == []
    assert outside(np.array([1.0, 9.0, -3.0]), 1, 2)[0].startswith(
        "2 of 3 markers fall outside the EEG, by up to 7.0"
    )


@pytest.mark.parametrize("size", [1, 12, 120])
@pytest.mark.parametrize("stamped", ["exactly", "on arrival"])
def test_a_stream_without_a_rate_gets_it_from_its_stamps(size, stamped):
    rows = np.arange(840)
    stamps = rows / 240 if stamped == "exactly" else rows // size * size / 240 + rows % size * 2e-6
    assert (
        true_rate(stamps + np.repeat(np.random.default_rng(0).exponential(5e-4, 840 // size), size), 0) == 240
    )
    assert true_rate(stamps[:10], 0) == 0
