import shutil
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest

import bci_rt
from bci_rt.core.errors import BciError
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.imagery.transfer import borrow
from bci_rt.learning import csp
from bci_rt.options import Options
from bci_rt.study.study import evaluate_rows
from bci_rt.study.table import Row

FIXTURES = Path(__file__).parents[1] / "fixtures"
WINDOW = {"window": [0.5, 2.5]}


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(csp, "GRID", np.array([0.5]))


def recording_of(run, path):
    info = mne.create_info(run.channels, run.rate, "eeg")
    raw = mne.io.RawArray(run.eeg.data.T * 1e-6, info, verbose=False)
    raw.set_annotations(mne.Annotations([m.time for m in run.markers], 0, [m.text for m in run.markers]))
    raw.save(path, verbose=False)
    return path


def calibration_of(file, participant="other", **settings):
    return bci_rt.train("imagery", [file], participant, workspace=file.parent, settings=WINDOW | settings)


def glrcsp(*files):
    return WINDOW | {"decoder": "glrcsp+lda", "borrow": [str(file) for file in files]}


def test_a_calibration_lends_what_its_recording_does_in_our_order(settings, make_run, tmp_path):
    theirs, notes = recording_of(make_run(1), tmp_path / "other_raw.fif"), []
    files = Path(calibration_of(theirs, classes=["right", "left"])["calibration"]), theirs
    channels, job = ["C4", "Pz", "C3"], TrainingJob(note=notes.append)
    (shared, first), (_, second) = (borrow([file], channels, settings(), job) for file in files)
    assert shared == ["C4", "C3"]
    assert "2 of 3 channels" in notes[0]
    assert first[0] == pytest.approx(second[0], abs=1e-3)
    assert first[0][0, 0, 0] > 5 * first[0][0, 1, 1]  # their `left` stills C3
    assert borrow(files, channels, settings(), job)[1][1].tolist() == [24, 24]


def test_glrcsp_takes_its_filters_from_the_lenders_and_names_them(settings, make_run, tmp_path):
    channels = ["C3", "C4", "Pz"]
    recording_of(make_run(1), tmp_path / "other_raw.fif")
    chosen = settings(**glrcsp(tmp_path / "*.fif"))
    model = PARADIGM.train([make_run(channels=channels)], chosen, TrainingJob(assess=False))
    assert np.array_equal(model.arrays["mixing"], [[1, 0, 0], [0, 1, 0]])
    assert model.arrays["0.beta_"] == 0.5
    assert model.parameters["lenders"] == [str((tmp_path / "other_raw.fif").resolve())]
    unseen = make_run(2, channels=channels)
    assert PARADIGM.score([PARADIGM.test(model, chosen, unseen)], chosen)["accuracy"] >= 0.9


def test_a_released_calibration_still_lends_and_the_new_one_records_it(make_run, tmp_path):
    ours, lender = recording_of(make_run(trials=12), tmp_path / "a_raw.fif"), FIXTURES / "imagery-v2.npz"
    saved = calibration_of(ours, **glrcsp(lender))["calibration"]
    assert bci_rt.inspect(saved)["lenders"] == [str(lender.resolve())]
    notes = bci_rt.evaluate("imagery", [ours], settings=glrcsp(lender))["notes"]
    assert any("not at hand" in note for note in notes)


def test_nobody_else_in_the_workspace_or_the_study_changes_a_result(make_run, tmp_path):
    files = [recording_of(make_run(i, trials=12), tmp_path / f"{i}_raw.fif") for i in range(2)]
    alone = calibration_of(files[0], "A")["by_trial"]
    calibration_of(files[1], "B")
    released = {"borrow_from_lab": True, "borrow": [str(files[1])]}
    assert calibration_of(files[0], "A", **released)["by_trial"] == alone
    assert bci_rt.evaluate("imagery", files[:1], workspace=tmp_path, settings=WINDOW)["by_trial"] == alone
    rows = [Row(file.name, "one", "imagery", [file], settings=WINDOW) for file in files]
    assert evaluate_rows(rows, Options(tmp_path), jobs=1)["rows"][0]["by_trial"] == alone


def test_the_test_file_is_not_borrowed_under_any_name(make_run, tmp_path):
    train, test = (recording_of(make_run(i, trials=12), tmp_path / f"{i}_raw.fif") for i in range(2))
    copy = Path(shutil.copy(test, tmp_path / "someone_raw.fif"))
    calibration = calibration_of(copy)["calibration"]

    def refused(lender, *files, **more):
        with pytest.raises(BciError, match=r"'borrow' names .* tested on itself"):
            bci_rt.evaluate("imagery", files, settings=glrcsp(lender), **more)

    for lender in (test, copy, calibration):
        refused(lender, train, test=[test])
    copy.unlink()
    refused(calibration, train, test)  # by its fingerprint, and in a cross-validation


def test_what_cannot_be_borrowed_is_explained(settings, make_run, tmp_path):
    def saved(name, run, **settings):
        return calibration_of(recording_of(run, tmp_path / f"{name}_raw.fif"), **settings)["calibration"]

    limbs = ["hand", "foot"]
    for file, message in [
        (tmp_path / "absent.edf", "no such file"),
        (FIXTURES / "switch-v1.npz", "is a switch calibration"),
        (saved("a", make_run(trials=8, classes=limbs), classes=limbs), "is for hand or foot"),
        (saved("b", make_run(trials=8), band=[10, 30]), "is for 10 to 30 Hz"),
        (recording_of(make_run(channels=["C1", "C2"]), tmp_path / "c_raw.fif"), "fewer than two"),
        (recording_of(replace(make_run(), markers=[]), tmp_path / "rest_raw.fif"), "no good trial"),
    ]:
        with pytest.raises(BciError, match=message):
            PARADIGM.train([make_run()], settings(**glrcsp(file)), TrainingJob())
