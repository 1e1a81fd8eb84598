from pathlib import Path

import mne
import numpy as np
import pytest

from bci_rt.acquisition.buffer import Block
from bci_rt.acquisition.description import amplitudes
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.recordings.foreign.triggers import trigger_markers
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recorder import Recorder
from bci_rt.recordings.xdf import header_xml
from tests.mutation import outcomes

MICROVOLTS = np.random.default_rng(0).normal(0, 20, (400, 3))


def saved(path, scale=1e-6):
    info = mne.create_info(["EEG C3-Ref", "t5..", "EOG left"], 100, "eeg")
    raw = mne.io.RawArray(
        MICROVOLTS.T * scale, info, first_samp=700 * (path.suffix == ".fif"), verbose="error"
    )
    raw.set_annotations(mne.Annotations([1, 2, 3], [0, 0.5, 0], ["T1", "BAD_move", "769"]))
    if path.suffix == ".fif":
        raw.save(path, verbose="error")
    else:
        raw.export(path, verbose="error")
    return path


@pytest.mark.parametrize("name", ["a.fif", "a.edf", "a.bdf", "a.vhdr", "a.set"])
def test_formats_of_mne(tmp_path, name):
    recording = read_recording(saved(tmp_path / name))
    assert (recording.signal.labels, recording.signal.kinds) == (
        ("C3", "P7", "EOG left"),
        ("eeg", "eeg", "eog"),
    )
    np.testing.assert_allclose(recording.samples.data, MICROVOLTS, atol=0.01)
    assert [(m.time, m.text.removeprefix("Comment/")) for m in recording.markers] == [(1, "T1"), (3, "769")]
    assert np.flatnonzero(recording.samples.bad).tolist() == list(range(200, 250))
    assert not recording.notes


def test_microvolts_that_claim_to_be_volts(tmp_path):
    recording = read_recording(saved(tmp_path / "a.fif", scale=1))
    np.testing.assert_allclose(recording.samples.data, MICROVOLTS, atol=0.01)
    assert "unit is wrong" in recording.notes[0]


def test_a_streams_unit_is_not_applied_to_a_file(tmp_path):
    assert not read_recording(saved(tmp_path / "a.fif"), hardware="neuroelectrics").notes


@pytest.mark.parametrize(
    ("values", "events"),
    [
        ([0, 0, 3, 3, 0, 3, 5, 0], {2: "3", 5: "3", 6: "5"}),
        ([2, 0, 0, -1, -1, 1, np.nan], {0: "2", 5: "1"}),
        ([255, 255, 1, 255, 255, 2, 255], {2: "1", 5: "2"}),
        ([1] * 12 + [2, 2, 3, 3, 4], {12: "2", 14: "3", 16: "4"}),
        ([0.1, 4.9, 0.2], {}),
    ],
)
def test_trigger_channels(values, events):
    markers = trigger_markers(np.array(values), np.arange(len(values)), 10)
    assert {m.time: m.text for m in markers} == events


@pytest.fixture
def ours(tmp_path):
    """A recording of two blocks of five samples, and its size after each."""
    signal = {"labels": ["Cz"], "kinds": ["eeg"], "rate": 100, "reference": "none"}
    header = header_xml("amp", "EEG", ["Cz"], 100, "int16")
    recorder, sizes = Recorder(tmp_path / "a.xdf", header, 100, {"signal": signal, "scale": [0.5]}, 0), []
    for index in np.arange(10).reshape(2, 5):
        recorder.mark(Marker(index[0] / 100, "cue:س"))
        recorder.write(Block(2 * index[:, None], index / 100, index / 100, index == 0), 0.0)
        sizes.append(recorder.path.stat().st_size)
    recorder.close()
    return recorder.path.read_bytes(), sizes


def test_a_recording_of_ours_cut_at_any_byte(tmp_path, ours):
    whole, sizes = ours
    for cut in range(len(whole) + 1):
        (tmp_path / "cut.xdf").write_bytes(whole[:cut])
        written = 5 * sum(size <= cut for size in sizes)
        try:
            values = read_recording(tmp_path / "cut.xdf").samples.data.ravel().tolist()
        except BciError as error:
            assert "holds no" in str(error) and not written
        else:
            assert values in (list(range(written)), list(range(written + 5)))


def test_mutated_recordings_of_ours(tmp_path, ours):
    for recording in outcomes(read_recording, tmp_path / "b.xdf", ours[0], 400):
        assert recording.samples.data.shape == (len(recording.samples), len(recording.signal.labels))


def test_what_is_no_recording(tmp_path):
    (tmp_path / "empty.edf").touch()
    (tmp_path / "a.pdf").write_text("text")
    saved(tmp_path / "a.vhdr").with_suffix(".eeg").unlink()
    calibration = Path(__file__).parents[1] / "fixtures" / "calibration-v1.npz"
    cases = {"absent.xdf": "Check the path", "": "Cannot read", "empty.edf": "empty", "a.pdf": "BrainVision"}
    for name, message in (cases | {"a.vhdr": r"a\.eeg", calibration: "is a calibration"}).items():
        with pytest.raises(BciError, match=message):
            read_recording(tmp_path / name)


@pytest.mark.parametrize("name", ["a.edf", "a.vhdr"])
def test_mutated_files(tmp_path, name):
    path = saved(tmp_path / name)
    for recording in outcomes(read_recording, path, path.read_bytes(), 80):
        assert recording.samples.data.shape == (len(recording.samples), len(recording.signal.labels))


@pytest.mark.parametrize(
    ("name", "channels", "rate", "samples", "event", "times"),
    [
        ("clock_resets.xdf", 8, None, 27815, "XXX", 33),
        ("empty_streams.xdf", 0, 0, 0, '{"state": 2}', 1),
        ("graz-imagery.gdf", 4, 256, 97419, "769", 20),
        ("labrecorder.xdf", 16, 256, 34320, "switch,3,2,2", 20),
        ("muse-oddball.csv", 4, 256, 30732, "2", 32),
        ("openbci-v6.txt", 8, 250, 22490, "0", 0),
        ("stim_channel.bdf", 3, 500, 5000, "1", 7),
        ("test_NO.vhdr", 63, 5000, 2238, "New Segment/", 0),
        ("test_NO.eeg", 63, 5000, 2238, "New Segment/", 0),
    ],
)
def test_real_files(real_data, name, channels, rate, samples, event, times):
    recording = read_recording(real_data / "formats" / name)
    assert (len(recording.signal.of_kind("eeg")), len(recording.samples)) == (channels, samples)
    assert sum(m.text == event for m in recording.markers) == times
    if rate:  # the others hold no real EEG
        assert recording.signal.rate == rate
        assert 2 < np.median(amplitudes(recording.samples.data, rate)[:channels]) < 100
