"""Borrowing from the other participants of a workspace or a study."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bci_rt
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.lab import lab_loans
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.learning import csp
from bci_rt.recordings.calibration import load_calibration, save_calibration
from bci_rt.recordings.read import read_recording
from tests.imagery.test_borrowing import recording_of

CLASSES, SETTINGS = ["left", "right"], {"window": [0.5, 2.5]}
FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_training_borrows_from_the_others_and_evaluate_gives_the_verdicts_figure(make_run, tmp_path):
    files = {
        name: recording_of(make_run(i, trials=12), tmp_path / f"{name}_raw.fif")
        for i, name in enumerate("AB")
    }

    def train(name, **settings):
        return bci_rt.train("imagery", [files[name]], name, workspace=tmp_path, settings=SETTINGS | settings)

    def evaluate(file):
        return bci_rt.evaluate("imagery", [file], workspace=tmp_path, settings=SETTINGS)

    train("A")
    alone, borrowing = train("B", borrow_from_lab=False), train("B")
    assert borrowing["by_trial"] != alone["by_trial"]
    (tmp_path / "copy").mkdir()
    evaluated = evaluate(shutil.copy(files["B"], tmp_path / "copy"))
    assert "Borrowing from other participants: A." in evaluated["notes"]  # and not from B's own calibrations
    for figure in ("accuracy", "kappa", "by_trial", "over_time"):
        assert evaluated[figure] == borrowing[figure]
    assert borrowing["over_time"]["accuracy"][-1] == borrowing["accuracy"]

    (tmp_path / "calibrations/C").mkdir()
    (tmp_path / "calibrations/C/damaged.npz").write_bytes(b"PK")
    assert list(lab_loans(CLASSES, TrainingJob(workspace=tmp_path, participant="A"))) == ["B"]
    assert not lab_loans(["hand", "foot"], TrainingJob(workspace=tmp_path))


def test_a_simulated_calibration_of_version_1_lends_through_its_recording_but_not_to_people(tmp_path):
    old, recording = load_calibration(FIXTURES / "imagery-v1.npz"), FIXTURES / "imagery-v1.xdf"
    source = old.source | {"recordings": [str(recording)], "simulated": True}
    save_calibration(replace(old, source=source), tmp_path / "calibrations/old")
    assert not lab_loans(CLASSES, TrainingJob(workspace=tmp_path))

    ours = replace(read_recording(recording), path=Path("ours.xdf"))
    ours.log = [{"event": "session", "participant": "new", "simulated": True}]
    ((name, loan),) = lab_loans(CLASSES, TrainingJob(workspace=tmp_path, recordings=[ours])).items()
    assert (name, loan.means.shape[:2]) == ("old", (2, 5))


@pytest.mark.parametrize("decoder", ["default", "glrcsp+lda"])
def test_a_study_lends_whatever_the_order_of_classes_and_channels(decoder, settings, make_run, monkeypatch):
    monkeypatch.setattr(csp, "GRID", np.array([0.5]))
    chosen, theirs = settings(decoder=decoder), make_run(1, trials=12)
    turned = replace(
        theirs, channels=theirs.channels[::-1], eeg=replace(theirs.eeg, data=theirs.eeg.data[:, ::-1])
    )
    loans = (
        PARADIGM.lend([theirs], chosen),
        PARADIGM.lend([turned], settings(decoder=decoder, classes=CLASSES[::-1])),
    )
    notes = []
    first, second = (
        PARADIGM.train(
            [make_run(trials=8)], chosen, TrainingJob(False, note=notes.append, loans=[loan])
        ).arrays
        for loan in loans
    )
    assert notes == ["Borrowing from 1 of the study's other rows."] * 2
    weights = "0.coef_" if decoder == "default" else "0.filters_"
    assert np.abs(first[weights]) == pytest.approx(np.abs(second[weights]), abs=1e-4)
    assert PARADIGM.lend([theirs], settings(decoder="csp+lda")) is None
