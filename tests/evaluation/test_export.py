"""What an export gives to others: a valid dataset, and by default none of the participant's own words."""

import json
import os
import re
import shutil
import stat
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest

from bci_rt.evaluation.export import export
from bci_rt.options import Options
from bci_rt.recordings.calibration import load_calibration, save_calibration
from bci_rt.recordings.foreign.sidecars import read_tsv
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.workspace import Workspace
from bci_rt.recordings.xdf import XdfWriter, read_xdf
from bci_rt.registry import PARADIGMS
from tests.recordings.formats import RATE, amplifier, eeg, stream, write_xdf
from tests.recordings.test_from_bci2000 import dat
from tests.sessions import QUICK

FIXTURES = Path(__file__).parents[1] / "fixtures"


def exported(path, output, keep_text=False, **settings):
    """The file of samples, and the labels of the events."""
    written = Path(export(Path(path), output, None, "P01", keep_text, Options(settings=settings))["output"])
    if written.suffix == ".fif":
        return written, list(mne.io.read_raw(written, verbose="error").annotations.description)
    return written, sidecar(written, "events.tsv")["trial_type"]


def sidecar(header, name):
    path = header.with_name(header.name.replace("eeg.vhdr", name))
    return read_tsv(path, []) if path.suffix == ".tsv" else json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.exhaustive
@pytest.mark.skipif(not shutil.which("bids-validator"), reason="bids-validator, from npm, is not installed")
def test_a_dataset_of_every_paradigm_passes_the_validator(calibrated, tmp_path):
    calibrated(*PARADIGMS)
    foreign = write_xdf(tmp_path / "a.xdf", amplifier(np.arange(300) / RATE, eeg(3)))
    paths = [*tmp_path.glob("recordings/*/*.xdf"), *FIXTURES.glob("*.xdf"), foreign]
    for path in paths:
        export(path, tmp_path / "bids", "bids", "علی" if path == foreign else None, False, Options())
    done = subprocess.run([shutil.which("bids-validator"), "--json", tmp_path / "bids"], capture_output=True)
    result = json.loads(done.stdout)
    assert result["issues"]["errors"] == [] and len(result["summary"]["tasks"]) > len(PARADIGMS)
    assert len(list(tmp_path.glob("bids/**/*.vhdr"))) == len(paths)


def test_an_export_names_the_maker_the_stimulus_and_the_simulator(tmp_path):
    def on_a_unicorn(line):
        return re.sub(r'"hardware": "\w+"', '"hardware": "unicorn"', line)

    path = with_more_markers(FIXTURES / "speller-v1.xdf", tmp_path / "a.xdf", [], on_a_unicorn)
    header, _ = exported(path, tmp_path / "bids")
    about = sidecar(header, "eeg.json")
    assert about["Manufacturer"] == "g.tec (simulated)"
    assert "stimulus: emoji" in about["TaskDescription"] and "simulated" in about["TaskDescription"]
    assert read_tsv(next(header.parents[1].glob("*scans.tsv")), [])["simulated"] == ["true"]


def test_an_event_has_the_same_number_in_every_dataset(tmp_path):
    numbers = []
    for name, labels in (("a", ["left", "right", "769"]), ("b", ["foot", "769", "right"])):
        markers = stream("Stim", "Markers", [0.5, 1.0, 1.5], [[label] for label in labels])
        path = write_xdf(tmp_path / f"{name}.xdf", amplifier(np.arange(300) / RATE, eeg(3)), markers)
        events = sidecar(exported(path, tmp_path / name)[0], "events.tsv")
        numbers.append(dict(zip(events["trial_type"], events["value"], strict=True)))
    assert numbers[0]["right"] == numbers[1]["right"] and numbers[0]["769"] == numbers[1]["769"] == "769"
    assert len({*numbers[0].values(), *numbers[1].values()}) == 4


def test_free_spelling_is_left_out_unless_it_is_asked_for(calibrated, tmp_path):
    lab = calibrated("speller")
    lab.person = replace(lab.person, text="QUIZ")
    path = lab.run("speller", seconds=30, **QUICK["speller"])["recording"]
    typed = [decision.value for decision in read_recording(path).decisions if decision.kind == "text"][-1]
    private = ("typed:", "prior:", "flash:", "decision:")
    for output in ("bids", "a_raw.fif"):
        _, everything = exported(path, tmp_path / "kept" / output, keep_text=True)
        assert all(any(label.startswith(kind) for label in everything) for kind in private)
        _, labels = exported(path, tmp_path / "default" / output)
        assert "resume" in labels and not [label for label in labels if label.startswith(private)]
    texts = [file for file in (tmp_path / "default/bids").rglob("*.*") if file.suffix != ".eeg"]
    assert len(typed) > 1 and not any(typed in file.read_text(encoding="utf-8") for file in texts)


def with_more_markers(source, target, texts, change=lambda line: line):
    """A copy of one of our recordings, as a later bci-rt with new kinds of marker might have made it."""
    writer = XdfWriter(target)
    for old in read_xdf(source).streams:
        number, rows = writer.add_stream(old.xml), old.values
        writer.samples(number, old.stamps, [[change(row[0])] for row in rows] if "log" in old.name else rows)
        if old.name == "bci-rt-markers":
            writer.samples(number, np.full(len(texts), np.median(old.stamps)), [[text] for text in texts])
    writer.close()
    return target


@pytest.mark.parametrize("paradigm", [*PARADIGMS, None])
def test_a_kind_of_marker_that_nobody_has_listed_is_left_out(tmp_path, paradigm):
    def unknown(line):
        return line.replace('"paradigm": "switch"', '"paradigm": "novel"') if paradigm is None else line

    source = FIXTURES / f"{paradigm or 'switch'}-v1.xdf"
    path = with_more_markers(source, tmp_path / "a.xdf", ["confided:4711", "4711"], unknown)
    assert not [label for label in exported(path, tmp_path / "bids")[1] if "4711" in label]
    assert "confided:4711" in exported(path, tmp_path / "kept", keep_text=True)[1]


def test_our_streams_in_a_labrecorder_file_are_private_too(tmp_path):
    path = write_xdf(
        tmp_path / "a.xdf",
        amplifier(np.arange(300) / RATE, eeg(3)),
        stream("bci-rt-markers", "Markers", [0.5, 0.6, 0.7], [["typed:4711"], ["select"], ["flash:4 7"]]),
        stream("bci-rt-decisions", "Markers", [1.0, 1.1], [["key:4"], ["4711"]]),
        stream("Lab", "Markers", [2.0, 2.1], [["door opens"], ["block:2"]]),
    )
    labels = exported(path, tmp_path / "default")[1]
    assert "door opens" in labels and not [label for label in labels if "4" in label or "block" in label]
    assert exported(path, tmp_path / "named", events={"block:2": "second"})[1] == ["cue:second"]


def test_of_a_bci2000_run_only_the_cued_flashes_go_out(tmp_path):
    (tmp_path / "a.dat").write_bytes(dat())
    labels = exported(tmp_path / "a.dat", tmp_path / "bids")[1]
    assert labels[0] == "cue:Space" and sum(label.startswith("flash:") for label in labels) == 5


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no permission bits")
def test_the_participants_folders_are_private_and_an_export_is_not(tmp_path):
    def others_may_read(path):
        return bool(path.stat().st_mode & stat.S_IROTH)

    before = os.umask(0o022)
    try:
        workspace = Workspace(tmp_path)
        recording = workspace.new_recording("P01", "imagery", "online")
        calibration = load_calibration(FIXTURES / "imagery-v1.npz")
        saved = save_calibration(calibration, workspace.calibration_folder("P01"))
        for output in ("bids", "a_raw.fif"):
            exported(FIXTURES / "imagery-v1.xdf", tmp_path / "out" / output)
    finally:
        os.umask(before)
    assert not others_may_read(recording.parent) and not others_may_read(saved.parent)
    assert all(map(others_may_read, (tmp_path / "out").rglob("*")))
