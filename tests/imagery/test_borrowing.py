from dataclasses import replace

import mne
import numpy as np
import pytest

from bci_rt.core.channels import Signal
from bci_rt.core.errors import BciError
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.borrowing import borrow
from bci_rt.imagery.decoder import recipe_of
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.recordings.calibration import Calibration, save_calibration


def calibration_of(run, settings, folder):
    model = PARADIGM.train([run], settings, TrainingJob(assess=False))
    signal = Signal(tuple(run.channels), ("eeg",) * len(run.channels), run.rate)
    head = ("imagery", "imagery", "other", "2026-01-01T00:00:00", {}, signal, run.channels, run.rate, {})
    return str(save_calibration(Calibration(*head, model.parameters, model.arrays, {}, {}), folder))


def recording_of(run, path):
    raw = mne.io.RawArray(
        run.eeg.data.T * 1e-6, mne.create_info(run.channels, run.rate, "eeg"), verbose=False
    )
    raw.set_annotations(mne.Annotations([m.time for m in run.markers], 0, [m.text for m in run.markers]))
    raw.save(path, verbose=False)
    return str(path)


def test_a_calibration_lends_what_its_recording_does_in_our_order(settings, make_run, tmp_path):
    ours, theirs, notes = make_run(channels=["C4", "Pz", "C3"]), make_run(1), []
    recipe = recipe_of(PARADIGM.train([ours], settings(), TrainingJob(assess=False)))
    files = (
        calibration_of(theirs, settings(classes=["right", "left"]), tmp_path),
        recording_of(theirs, tmp_path / "other_raw.fif"),
    )
    (shared, first), (_, second) = (
        borrow(settings(borrow=[f]), recipe, [ours], TrainingJob(note=notes.append)) for f in files
    )
    assert shared == ["C4", "C3"]
    assert "2 of 3 channels" in notes[0]
    assert first[0] == pytest.approx(second[0], abs=1e-3)
    assert first[0][0, 0, 0] > 5 * first[0][0, 1, 1]  # their `left` stills C3

    chosen = settings(decoder="glrcsp+lda", borrow=[str(tmp_path / "*")])
    assert borrow(chosen, recipe, [ours], TrainingJob(note=notes.append))[1][1].tolist() == [24, 24]
    model = PARADIGM.train([ours], chosen, TrainingJob(assess=False))
    assert np.array_equal(model.arrays["mixing"], [[1, 0, 0], [0, 0, 1]])
    assert PARADIGM.score([PARADIGM.test(model, chosen, ours)], chosen)["accuracy"] == 1


def test_what_cannot_be_borrowed_is_explained(settings, make_run, tmp_path):
    limbs = ["hand", "foot"]
    for file, message in [
        (str(tmp_path / "absent.edf"), "no such file"),
        (calibration_of(make_run(classes=limbs), settings(classes=limbs), tmp_path), "is for hand or foot"),
        (calibration_of(make_run(channels=["C1", "C2"]), settings(), tmp_path), "fewer than two"),
        (recording_of(replace(make_run(), markers=[]), tmp_path / "rest_raw.fif"), "no good trial"),
    ]:
        with pytest.raises(BciError, match=message):
            PARADIGM.train([make_run()], settings(decoder="glrcsp+lda", borrow=[file]), TrainingJob())
