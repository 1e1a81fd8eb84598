"""The recording is the truth."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import pyxdf

from bci_rt.core.chunk import nearest_sample
from bci_rt.core.commands import Pause, Resume, Threshold
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from tests.sessions import QUICK, decoded_again

ONLINE = QUICK | {"speller": QUICK["speller"] | {"text": "QUIZ"}}


@pytest.mark.parametrize("paradigm", ONLINE)
def test_decoding_again_in_any_chunks_gives_the_live_decisions(calibrated, paradigm):
    lab = calibrated(paradigm)
    lab.faults = ["gap@12", "nan@17+0.2"]

    def operator(stage, device):
        for at, order in ((14, Pause()), (15, Resume()), (20, Threshold(0.6))):
            if at <= lab.elapsed < at + 0.125:
                lab.options.commands.put(order)

    lab.on_tick = operator
    recording = read_recording(lab.run(paradigm, **ONLINE[paradigm])["recording"])
    live = [decision for decision in recording.decisions if decision.kind != "text"]
    assert len(live) >= 2
    assert [marker.text for marker in recording.markers].count("pause") >= 3
    for sizes in (None, [1, 0, 7, 33], np.random.default_rng(0).integers(1, 900, 20)):
        again = decoded_again(recording, None if sizes is None else list(sizes))
        assert [(d.time, d.text) for d in again] == [(d.time, d.text) for d in live]
        assert [d.confidence for d in again] == pytest.approx([d.confidence for d in live])


def test_pyxdf_finds_every_sample_once_from_the_first(tmp_path):
    lab = VirtualLab(tmp_path, hardware="gneedaccess")
    result = lab.calibrate("speller", calibration_words=["HI"], sequences=3, pause_seconds=0.5)
    streams = {stream["info"]["name"][0]: stream for stream in pyxdf.load_xdf(result["recording"])[0]}
    counter = streams["g.Nautilus"]["time_series"][:, -2]
    np.testing.assert_array_equal(counter, np.arange(result["stream"]["samples"]))
    assert sum(text.startswith("flash:") for (text,) in streams["bci-rt-markers"]["time_series"]) == 144


def test_the_manuals_example_finds_each_marker_after_a_gap(tmp_path, monkeypatch):
    lab = VirtualLab(tmp_path, hardware="muse")
    lab.faults = ["gap@9+0.5"]
    path = lab.calibrate("speller", calibration_words=["HI"], sequences=3, pause_seconds=0.5)["recording"]
    shutil.copy(path, tmp_path / "recording.xdf")
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[2] / "docs" / "export.md").read_text(encoding="utf-8")
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[0], names := {})

    recording = read_recording(path)
    times, marked = recording.samples.times, np.array([marker.time for marker in recording.markers])
    assert np.diff(times).max() > 0.4 and names["after_gap"][-1] == np.diff(times).argmax() + 1
    np.testing.assert_array_equal(names["samples"], nearest_sample(times, marked, recording.signal.rate))
    np.testing.assert_allclose(names["eeg"]["time_stamps"], times, rtol=0, atol=1e-6)
