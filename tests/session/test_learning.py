"""What a decoder has learned replaces a calibration only if it is no worse, and does not pile up."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_rt.framework.decoder import decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.calibration import load_calibration, save_calibration
from bci_rt.session.calibration import LoadedCalibration
from bci_rt.session.choice import choose_calibration
from bci_rt.session.learning import keep_learned
from bci_rt.speller.analysis.training import train
from bci_rt.speller.decoding.decoder import SpellerDecoder
from tests.speller.test_learner import FREE, SETTINGS, make_run

RELEASED = Path(__file__).parents[1] / "fixtures" / "speller-learnt-v2.npz"


@pytest.fixture(scope="module")
def model():
    return train([make_run(0, "ABCDE", (6, 0, 0))], SETTINGS, TrainingJob())


def after(model, wanted, pattern=(6, 0, 0)):
    run, decoder = make_run(1, wanted, pattern, FREE), SpellerDecoder(model, SETTINGS)
    decode(decoder, run.eeg, run.markers)
    return decoder.snapshot()()


def saved(workspace, model):
    """As if an earlier release had learned it."""
    verdict = {"good": True, "text": "", "figures": model.verdict.figures}
    calibration = replace(
        load_calibration(RELEASED),
        created="2020-01-01T10:00:00+00:00",
        channels=model.channels,
        arrays=model.arrays,
        verdict=verdict,
    )
    return save_calibration(calibration, workspace / "calibrations" / "P")


def chosen(workspace):
    protocol = load_protocol("speller", workspace)
    return LoadedCalibration.of(choose_calibration(protocol, "P", Options(workspace)).saved, protocol)


def test_many_sessions_and_checkpoints_leave_few_files(model, tmp_path):
    first, learned = saved(tmp_path, model), after(model, "ABCD")
    for session in range(5):
        loaded = chosen(tmp_path)
        for _ in range(2):
            newest = keep_learned(loaded, learned, tmp_path / f"{session}.xdf", tmp_path, "P")
        assert chosen(tmp_path).path == newest
    files = list(first.parent.iterdir())
    assert first in files
    sessions = [Path(load_calibration(path).source["learned_in"][-1]).stem for path in files if path != first]
    assert sorted(sessions) == ["2", "3", "4"]


def test_a_bad_day_is_not_saved(model, tmp_path):
    saved(tmp_path, model)
    learned = after(model, "AB--C----D--")
    assert not learned.verdict.good
    assert "8 attempts chose no key" in learned.verdict.text
    assert keep_learned(chosen(tmp_path), learned, tmp_path / "a.xdf", tmp_path, "P") is None


def test_nor_is_what_fits_today_but_is_worse_on_the_calibrations_own_flashes(model, tmp_path):
    saved(tmp_path, model)
    learned = after(model, "ABCDEF", (6, 25, -25))
    assert learned.verdict.good
    assert keep_learned(chosen(tmp_path), learned, tmp_path / "a.xdf", tmp_path, "P") is None


def test_nor_what_began_from_another_persons_calibration(model, tmp_path):
    saved(tmp_path, model)
    assert keep_learned(chosen(tmp_path), after(model, "ABCD"), tmp_path / "a.xdf", tmp_path, "Q") is None


def test_a_model_does_without_a_lead_from_the_epochs_that_it_keeps(model):
    reduced = load_protocol("speller", Path()).paradigm.reduced
    rest = reduced(after(model, "ABCD"), SETTINGS, ["Cz", "Oz"])
    assert rest.verdict.good
    assert np.shape(rest.arrays["weights"])[0] == np.shape(rest.arrays["recent_targets"])[1] == 2
    assert not reduced(model, SETTINGS, ["Pz", "Oz"]).verdict.good
