"""Pauses, stray stamps, restarts and other clocks leave every event on its sample."""

import numpy as np
import pytest

from bci_rt.core.chunk import nearest_sample
from bci_rt.core.errors import BciError
from bci_rt.recordings.read import read_recording
from tests.recordings.formats import RATE, amplifier, eeg, leads, stream, write_edf, write_xdf

SPIKES = [150, 350, 550, 750]
VALUES = eeg(8, SPIKES)
TRUE = 500 + np.arange(8 * RATE) / RATE + 3 * (np.arange(8 * RATE) >= 400)
"""With a pause of 3 s after the fourth second."""
UNIX = 1.7e9


def marked_samples(recording):
    times = np.array([marker.time for marker in recording.markers])
    return nearest_sample(recording.samples.times, times, RATE).tolist()


def markers(shift=0.0):
    return stream("Stim", "Markers", TRUE[SPIKES] + shift, [["go"]] * 4, written=TRUE[SPIKES])


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_a_paused_edf(tmp_path, suffix):
    starts = TRUE[::RATE] - 499.75  # the first record begins a quarter of a second after the header's time
    records = [f"+{start}\x14\x14\0".encode() for start in starts]
    for spike in SPIKES:
        records[spike // RATE] += f"+{TRUE[spike] - 499.75}\x14go\x14\0".encode()
    recording = read_recording(write_edf(tmp_path / f"a{suffix}", leads(VALUES), records))
    assert marked_samples(recording) == SPIKES == np.flatnonzero(recording.samples.data[:, 1] > 200).tolist()
    assert np.flatnonzero(recording.samples.bad).tolist() == [400]
    np.testing.assert_allclose(recording.samples.times, TRUE - 500, atol=1e-9)


@pytest.mark.parametrize(("clock", "stray"), [(0, UNIX), (0, 3.0), (UNIX, 9000.0), (0, np.inf)])
@pytest.mark.parametrize("where", [200, 399, 400])
def test_a_stray_stamp_in_xdf(tmp_path, clock, stray, where):
    stamps = TRUE + clock
    stamps[where] = stray
    recording = read_recording(write_xdf(tmp_path / "a.xdf", amplifier(stamps, VALUES, TRUE), markers(clock)))
    assert marked_samples(recording) == SPIKES and recording.samples.bad.any()


@pytest.mark.parametrize("stray", [3.0, 2 * UNIX])
def test_a_stray_stamp_in_text(tmp_path, stray):
    stamps = np.where(np.arange(len(TRUE)) == 200, stray, TRUE + UNIX)
    rows = [f"{stamp:.3f},{VALUES[n, 1]:.1f},{int(n in SPIKES)}" for n, stamp in enumerate(stamps)]
    (tmp_path / "a.csv").write_text("\n".join(["timestamps,Cz,Marker", *rows, ""]))
    recording = read_recording(tmp_path / "a.csv")
    assert marked_samples(recording) == SPIKES
    np.testing.assert_allclose(recording.samples.times - recording.samples.times[0], TRUE - 500, atol=0.002)


@pytest.mark.parametrize("from_zero", [False, True])
def test_a_restarted_connector_is_one_recording(tmp_path, from_zero):
    parts = [
        amplifier(TRUE[rows] - from_zero * TRUE[rows][0], VALUES[rows], TRUE[rows])
        for rows in (slice(400), slice(400, None))
    ]
    path = write_xdf(tmp_path / "a.xdf", parts[1], markers(), parts[0])
    recording = read_recording(path)
    np.testing.assert_allclose(recording.samples.data, VALUES, rtol=1e-6)
    assert marked_samples(recording) == pytest.approx(SPIKES, abs=2 * from_zero)
    assert np.flatnonzero(recording.samples.bad).tolist() == [400] and "restarted" in recording.notes[0]
    assert len(read_recording(path, stream="1").samples) == 400


def test_two_amplifiers_of_one_name_at_once_are_not_joined(tmp_path):
    path = write_xdf(tmp_path / "a.xdf", amplifier(TRUE, VALUES), amplifier(TRUE, VALUES))
    with pytest.raises(BciError, match="several streams"):
        read_recording(path)


@pytest.mark.parametrize(("eeg_clock", "marker_clock"), [(UNIX, 0), (-500, 0), (UNIX, UNIX), (-500, -500)])
def test_stamps_on_another_clock(tmp_path, eeg_clock, marker_clock):
    path = write_xdf(tmp_path / "a.xdf", amplifier(TRUE + eeg_clock, VALUES, TRUE), markers(marker_clock))
    assert marked_samples(read_recording(path)) == pytest.approx(SPIKES, abs=2 * (eeg_clock != marker_clock))


def test_a_stream_that_declares_no_rate(tmp_path):
    recording = read_recording(write_xdf(tmp_path / "a.xdf", amplifier(TRUE, VALUES, rate=0), markers()))
    assert recording.signal.rate == RATE and marked_samples(recording) == SPIKES


def test_markers_without_eeg_are_counted_in_a_note(tmp_path):
    lost = stream("Stim", "Markers", [490.0, 501.0, 505.0, 520.0], [["go"]] * 4)
    notes = " ".join(read_recording(write_xdf(tmp_path / "a.xdf", amplifier(TRUE, VALUES), lost)).notes)
    assert "2 of 4 markers fall outside" in notes and "1 of 4 markers fall into gaps" in notes
