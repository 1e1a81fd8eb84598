import html
from dataclasses import replace
from pathlib import Path

import mne
import mne_bids
import numpy as np
import pytest

from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision, Marker
from bci_rt.recordings.export.fif import to_raw
from bci_rt.recordings.export.write import export_recording
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording

EVENTS = {
    0: "cue:G",
    10: "flash:, . ; :",
    20: 'cue:"',
    30: "flash:\\ ' \" # \\1",
    40: "flash:س ل ا م\u200c",
    50: '"quoted", 1 , 5',
    60: "769",
    400: "pause",
    450: "resume",
    999: "end",
}
EXPECTED = sorted(
    [(sample, 0, text) for sample, text in EVENTS.items()]
    + [(600, 0, "decision:key:س"), (300, 1, "BAD_gap"), (700, 5, "BAD_nan"), (400, 50, "BAD_pause")]
)


@pytest.fixture
def recording():
    data = np.random.default_rng(0).normal(0, 20, (1000, 5)).astype(np.float32)
    data[:, 3], data[700:705, 0] = 0, np.nan
    index = np.arange(1000)
    times = 5000 + index / 249.9 + 2.0 * (index >= 300)
    session = {"participant": "علی", "protocol": "speller-persian", "mode": "online", "mains": 60}
    return Recording(
        Path("a.xdf"),
        Signal(("Cz", "Ch 2,µ", "EOG", "TRG", "Counter"), ("eeg", "eeg", "eog", "trigger", "other"), 250.0),
        Chunk(data, times, index == 300),
        [Marker(4000, "early"), *(Marker(times[i] - 0.001, text) for i, text in EVENTS.items())],
        [Decision(times[600], "key", "س", 0.9)],
        [{"event": "session", "started": "2026-03-01T09:30:00+03:30", **session}],
    )


def assert_same(raw, recording):
    scaled = raw.get_data().T * [1e6, 1e6, 1e6, 1, 1]
    np.testing.assert_allclose(scaled, recording.samples.data, rtol=1e-6)
    found = [
        (round(a["onset"] * 250), round(a["duration"] * 250), html.unescape(a["description"]))
        for a in raw.annotations
    ]
    assert sorted(found) == EXPECTED
    assert raw.get_channel_types() == ["eeg", "eeg", "eog", "stim", "misc"]
    assert (raw.info["line_freq"], raw.info["meas_date"].isoformat()) == (60, "2026-03-01T06:00:00+00:00")


def test_bids_reads_back(tmp_path, recording):
    path = export_recording(recording, tmp_path / "bids", "bids")
    assert EVENTS[40] in next(path.parent.glob("*_events.tsv")).read_text(encoding="utf-8")
    assert_same(mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path), verbose="error"), recording)


def test_a_dataset_grows_and_nothing_is_overwritten(tmp_path, recording):
    first = export_recording(recording, tmp_path, "bids", "P-01")
    assert first.name == "sub-P01_ses-20260301_task-spellerpersian_acq-online_run-01_eeg.vhdr"
    with pytest.raises(BciError, match="already"):
        export_recording(recording, tmp_path, "bids", "P-01")
    shorter = replace(recording, samples=recording.samples[:200], markers=[], decisions=[])
    assert "run-02" in export_recording(shorter, tmp_path, "bids", "P-01").name
    assert len(read_recording(first).samples) == 1000
    for name in ("علی", "رضا"):
        export_recording(replace(shorter, log=[]), tmp_path, "bids", name)
    assert len(list(tmp_path.glob("sub-*"))) == 3


def test_fif_reads_back(tmp_path, recording):
    path = export_recording(recording, tmp_path, "fif")
    assert list(tmp_path.iterdir()) == [path] == [tmp_path / "a_raw.fif"]
    assert_same(mne.io.read_raw(path, verbose="error"), recording)
    again = read_recording(path)
    assert again.signal == recording.signal and {m.text for m in again.markers} >= set(EVENTS.values())
    with pytest.raises(BciError, match="exists already"):
        export_recording(recording, path, "fif")


def test_known_sites_have_positions(recording):
    positions = to_raw(recording).get_montage().get_positions()["ch_pos"]
    assert positions["Cz"][2] > 0.08 and np.isnan(positions["Ch 2,µ"]).all()


def test_refusals(tmp_path, recording):
    (tmp_path / "thesis.tex").touch()
    for what, output, format, message in (
        (recording, tmp_path, "bids", "no BIDS dataset"),
        (recording, tmp_path / "thesis.tex", "bids", "Cannot export"),
        (recording, tmp_path, "edf", "bids, fif"),
        (replace(recording, log=[]), tmp_path / "new", "bids", "--participant"),
        (replace(recording, samples=recording.samples[:0]), tmp_path, "fif", "no EEG samples"),
    ):
        with pytest.raises(BciError, match=message):
            export_recording(what, output, format)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]
