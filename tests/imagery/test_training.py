from dataclasses import replace

import numpy as np
import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.paradigm import PARADIGM


def test_bad_trials_are_left_out_and_counted(settings, make_run):
    run = make_run()
    run.eeg.bad[[300, 900]] = True
    verdict = PARADIGM.train([run], settings(), TrainingJob()).verdict
    assert verdict.good
    assert (verdict.figures["trials"], verdict.figures["bad_trials"]) == (24, 2)
    assert np.sum(verdict.figures["confusion"]) == 22
    assert verdict.figures["accuracy"] == 22 / 24  # as `evaluate` counts them


def test_movements_can_be_decoded_together_against_rest(settings, make_run):
    classes = ["close", "open", "rest"]
    together = settings(classes=classes, against_rest=True)
    verdict = PARADIGM.train([make_run(trials=36, classes=classes)], together, TrainingJob()).verdict
    assert verdict.figures["classes"] == ["imagery", "rest"]
    assert verdict.figures["confusion"] == [[24, 0], [0, 12]]
    assert together.purpose() != settings(classes=classes).purpose() != settings().purpose()
    assert settings(classes=["right", "left"]).purpose() == settings().purpose()


@pytest.mark.parametrize("decoder", ["default", "bp+tdp+aar", "dlrcsp-cv+src-bp", "ica+mlp"])
def test_the_fewest_trials_on_one_channel_train(decoder, settings, make_run):
    run = make_run(trials=8)
    run = replace(run, channels=["C3"], eeg=replace(run.eeg, data=run.eeg.data[:, :1]))
    assert PARADIGM.train([run], settings(decoder=decoder), TrainingJob()).verdict.figures["trials"] == 8


def test_what_cannot_be_trained_on_is_explained(settings, make_run):
    run = make_run()
    for spoilt, message in [
        (make_run(trials=6), "3 of left, 3 of right. Record more"),
        (make_run(classes=["hand", "foot"]), r"--set 'classes=\[(hand,foot|foot,hand)\]'"),
        (replace(run, markers=[Marker(2, "T1"), Marker(5, "T2")]), "T1, T2.*--events"),
        (replace(run, eeg=replace(run.eeg, bad=~run.eeg.bad)), "24 more had bad EEG"),
        (replace(run, rate=50), "70 Hz or more"),
    ]:
        with pytest.raises(BciError, match=message):
            PARADIGM.train([spoilt], settings(), TrainingJob())
