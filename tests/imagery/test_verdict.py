from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from bci_rt.core.channels import Signal
from bci_rt.core.markers import Cue
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.paradigm import PARADIGM
from bci_rt.recordings.recording import Recording

OTHERS = ("F7", "F8", "T7", "O1", "O2")


def with_other_channels(run, source):
    """The run's recording, with more channels, on which `source` follows the cue `left`."""
    rng, times = np.random.default_rng(1), run.eeg.times
    left = sum(
        (times > time) & (times < time + 2.7) for time, cue in Cue.among(run.markers) if cue.name == "left"
    )
    others = rng.normal(0, 5, (len(times), len(OTHERS)))
    if source == "eyes":
        others[:, :2] += np.outer(left, [30, -30])
    elif source == "muscle":
        others[:, 2] *= 1 + 3 * left
    elif source == "visual_cortex":
        others[:, 3] += 10 * left * np.sin(2 * np.pi * 10 * times)
    smooth = signal.sosfilt(signal.butter(8, 25, fs=run.rate, output="sos"), run.eeg.data, axis=0)
    data = np.hstack([smooth + rng.normal(size=smooth.shape), others])
    labels = (*run.channels, *OTHERS)
    of = Signal(labels, ("eeg",) * len(labels), run.rate)
    return Recording(Path(run.name), of, replace(run.eeg, data=data), run.markers)


@pytest.mark.parametrize(
    ("source", "words"),
    [("eyes", "eye movements"), ("muscle", "muscle activity"), ("visual_cortex", "the visual cortex")],
)
def test_it_warns_of_what_else_tells_the_classes_apart(source, words, settings, make_run):
    run = make_run()
    verdict = PARADIGM.train(
        [run], settings(), TrainingJob(recordings=[with_other_channels(run, source)])
    ).verdict
    assert f"Warning: {words} alone" in verdict.text
    assert verdict.text.count("alone") == 1
    assert verdict.figures[f"accuracy_from_{source}"] > 0.9


def test_imagery_alone_gets_no_warning(settings, make_run):
    run = make_run()
    verdict = PARADIGM.train(
        [run], settings(), TrainingJob(recordings=[with_other_channels(run, None)])
    ).verdict
    assert verdict.good
    assert "Warning" not in verdict.text
    assert {"accuracy_from_eyes", "accuracy_from_muscle", "accuracy_from_visual_cortex"} <= {*verdict.figures}


def test_files_that_cannot_be_left_out_one_at_a_time_are_judged_in_stratified_folds(settings, make_run):
    run = make_run(trials=16)
    of_one_class = [
        replace(run, markers=[m for m in run.markers if m.text == cue]) for cue in ("cue:left", "cue:right")
    ]
    for runs in (of_one_class, [make_run(1, trials=14), make_run(2, trials=2)]):
        verdict = PARADIGM.train(runs, settings(), TrainingJob()).verdict
        assert (verdict.good, verdict.figures["trials"]) == (True, 16)
        assert "folds that share out each class" in verdict.text
