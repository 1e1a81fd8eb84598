"""Nothing is tested on a copy of what it was trained on, and different EEG is never taken for a copy."""

import shutil
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import mne
import numpy as np
import pytest

import bci_rt
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.markers import EndOfFile
from bci_rt.evaluation.export import export
from bci_rt.options import Options
from bci_rt.recordings.calibration import load_calibration
from bci_rt.recordings.copies import find_copy, trained_on
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording
from bci_rt.reports.report import write_report
from bci_rt.study.study import evaluate_rows
from bci_rt.study.table import Row

CHANNELS, RATE = ["C3", "Cz", "C4", "Pz"], 250
TIMES = np.arange(60 * RATE) / RATE
FIXTURES = Path(__file__).parents[1] / "fixtures"


def noise(seed):
    """(channels, samples) in µV, which wander as EEG does."""
    white = np.random.default_rng(seed).normal(size=(2, len(CHANNELS), len(TIMES)))
    return 5 * white[0] + white[1].cumsum(axis=1)


def raw_of(data):
    raw = mne.io.RawArray(data * 1e-6, mne.create_info(CHANNELS, RATE, "eeg"), verbose="error")
    return raw.set_annotations(mne.Annotations(np.arange(1, 55, 4.5), 0, ["cue:left", "cue:right"] * 6))


def saved(raw, path):
    raw.save(path, verbose="error")
    return path


def recording_of(raw, name):
    signal = Signal(tuple(raw.ch_names), ("eeg",) * len(raw.ch_names), raw.info["sfreq"])
    data = (1e6 * raw.get_data().T).astype(np.float32)
    return Recording(Path(name), signal, Chunk(data, raw.times, np.zeros(len(data), bool)))


CHANGES = {
    "cropped": lambda raw: raw.crop(21.013, 33),
    "overlapping": lambda raw: mne.concatenate_raws([raw.crop(45), raw_of(noise(1))]),
    "rescaled": lambda raw: raw.apply_function(lambda x: -37 * x + 1e-3),
    "one channel rescaled": lambda raw: raw.apply_function(lambda x: 20 * x, picks="Cz"),
    "rounded": lambda raw: raw.apply_function(lambda x: np.round(x, 6)),
    "resampled": lambda raw: raw.crop(0.004).resample(128),
    "filtered": lambda raw: raw.filter(1, 30),
    "referenced": lambda raw: raw.set_eeg_reference("average"),
    "reordered": lambda raw: raw.reorder_channels(["C4", "C3", "Pz"]),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_copy_is_found(change):
    with mne.use_log_level("error"):
        copy = recording_of(CHANGES[change](raw_of(noise(0))), "copy")
    original, other = (recording_of(raw_of(noise(seed)), f"{seed}") for seed in (0, 2))
    assert [each.path.name for each in find_copy([other, original, copy])] == ["0", "copy"]
    assert find_copy([copy], [other, original])
    assert not find_copy([other], [original, copy])


COMMON = {
    "hum": 2000 * np.sin(2 * np.pi * 50 * TIMES),
    "alpha": 200 * np.sin(2 * np.pi * 10 * TIMES),
    "bursts of tremor": 300 * np.sin(2 * np.pi * 5 * TIMES) * (TIMES < 8),
    "blinks": 500 * np.exp(-((TIMES % 5 - 2) ** 2) / 0.01),
    "square wave": 100 * np.sign(np.sin(2 * np.pi * 2 * TIMES)),
}


@pytest.mark.parametrize("common", [*COMMON, "flat", "missing"])
def test_what_two_sessions_may_have_in_common_makes_no_copy(common):
    pair = [noise(seed) for seed in (0, 1)]
    for data in pair:
        if common in COMMON:
            data += np.outer([1, 0.2, 0.7, 0], COMMON[common])
        else:
            data[:, : 20 * RATE] = 0 if common == "flat" else np.nan
    assert not find_copy([recording_of(raw_of(data), f"{i}") for i, data in enumerate(pair)])


def test_two_simulated_sessions_of_one_seed_are_no_copies_but_a_replay_is():
    first = read_recording(FIXTURES / "imagery-v1.xdf")
    copy = replace(first, path=Path("copy.xdf"))
    assert find_copy([first, copy])
    later = replace(copy, log=[first.logged("session") | {"started": "later"}])
    assert not find_copy([first, later])
    assert find_copy([first, replace(later, markers=[*later.markers, EndOfFile().at(2000)])])


def test_a_saved_fingerprint_still_knows_its_eeg():
    """The fixture was given the fingerprint of the recording beside it."""
    calibration, known = (
        load_calibration(FIXTURES / "imagery-v3.npz"),
        read_recording(FIXTURES / "imagery-v1.xdf"),
    )
    assert trained_on(calibration, [recording_of(raw_of(noise(0)), "other"), known], pytest.fail) is known


def test_no_command_is_flattered_by_a_copy(tmp_path):
    original, other = (saved(raw_of(noise(seed)), tmp_path / f"{seed}_raw.fif") for seed in (0, 1))
    converted = Path(export(original, tmp_path / "bids", "bids", "P01", False, Options())["output"])
    for files, test in (([original], [converted]), ([original, other, converted], []), ([other], [other])):
        with pytest.raises(BciError, match="tested on itself"):
            bci_rt.evaluate("imagery", files, test=test)
        (row,) = evaluate_rows([Row("P01", "a", "imagery", files, test)], Options(tmp_path), jobs=1)["rows"]
        assert "tested on itself" in row["error"]
    trained = bci_rt.train("imagery", [original, converted, original], "P01", workspace=tmp_path)
    calibration = Path(trained["calibration"])
    assert len(load_calibration(calibration).source["recordings"]) == 1
    for recording in (converted, shutil.move(original, tmp_path / "moved_raw.fif")):
        report = write_report(Path(recording), Options(tmp_path), calibration=calibration)
        assert "was trained on this EEG" in report.read_text(encoding="utf-8")


@pytest.mark.exhaustive
def test_no_two_public_recordings_are_taken_for_copies(real_data):
    for folder in ("eegmmidb", "akimpech", "p300-gtec", "p300-idle", "p300-guger", "imagery-later"):
        recordings = [read_recording(path) for path in sorted((real_data / folder).iterdir())[:12]]
        assert not [pair for pair in combinations(recordings, 2) if find_copy(pair)]
