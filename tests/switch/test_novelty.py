from dataclasses import replace

import numpy as np
import pytest

from bci_rt.core.chunk import Chunk
from bci_rt.framework.decoder import decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.protocols import load_protocol
from bci_rt.switch import metrics
from bci_rt.switch.decoder import SwitchDecoder
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.training import train
from scripts.benchmarks.switch_artefacts import cap_off, without_novelty

SCREENING = SwitchSettings(screen_old_calibrations=True)


def shaken(eeg, hertz=5.0, microvolts=30, pattern=(1, -0.3, 0.6, -1, 0.2), first=20):
    """With 2 s of tremor every 9 s, whose harmonics end under the band in which muscle is looked for."""
    wave = sum(np.sin(2 * np.pi * hertz * n * eeg.times) / n for n in range(1, int(30 / hertz) + 1))
    envelope = np.sin(np.pi * np.minimum((eeg.times - first) % 9, 2) / 2) * (eeg.times > first)
    return replace(eeg, data=eeg.data + microvolts * np.outer(wave * envelope, pattern))


def times(model, eeg, settings=SCREENING, block=1024):
    return [each.time for each in decode(SwitchDecoder(model, settings), eeg, [], block)]


@pytest.fixture(scope="module")
def rest(make_run):
    return make_run(2, moves=0, rest=60).eeg


@pytest.mark.parametrize("tremor", [(3.5, 100), (5, 60), (7, 30, (0, 0, 2, 0, 0)), (11, 40)])
def test_tremor_fires_only_a_switch_that_does_not_test_for_novelty(model, rest, tremor):
    eeg, old = shaken(rest, *tremor), without_novelty(model)
    assert len(times(old, eeg, SwitchSettings())) >= 3
    assert times(model, eeg) == times(old, eeg) == []


def test_the_protocols_screen_old_calibrations_and_the_settings_of_old_recordings_do_not(tmp_path):
    assert load_protocol("switch-board", tmp_path).settings.screen_old_calibrations
    assert not SwitchSettings().screen_old_calibrations


def test_a_cap_that_is_off_never_becomes_normal_and_the_switch_works_once_it_is_back(model, make_run):
    idle, moving = make_run(2, moves=0, rest=296).eeg, make_run(1, moves=3, rest=0).eeg
    data = np.vstack([cap_off(idle.data, 200, np.random.default_rng(0), microvolts=15), moving.data])
    eeg = Chunk(data, np.arange(len(data)) / 200, np.zeros(len(data), bool))
    decoder = SwitchDecoder(model, SwitchSettings(muscle_limit=1e9))
    assert decoder.push(eeg[: len(idle)]) == []
    assert decoder.screened == (pytest.approx(280 * 200, rel=0.02), 300 * 200)
    later = [decision.time - 300 for decision in decoder.push(eeg[len(idle) :])]
    assert later[-2:] == pytest.approx(times(model, moving)[-2:], abs=0.3)


def test_an_old_calibration_learns_alike_in_any_chunks_and_keeps_its_hits(model, make_run):
    old, eeg = without_novelty(model), shaken(make_run(1, moves=4, rest=25).eeg, 5, 60, first=40)
    screened, unscreened = times(old, eeg), times(old, eeg, SwitchSettings())
    assert times(old, eeg, block=37) == screened
    assert screened[:4] == unscreened[:4]
    assert len(screened) < len(unscreened)


def test_an_old_calibration_does_not_take_a_cap_that_is_off_for_normal(model, make_run):
    moving = make_run(1, moves=6, rest=0).eeg
    data = np.vstack([np.random.default_rng(0).normal(size=(30 * 200, 5)), moving.data])
    eeg = Chunk(data, np.arange(len(data)) / 200, np.zeros(len(data), bool))
    assert len([time for time in times(without_novelty(model), eeg) if time > 40]) == 5


def test_tremor_in_the_calibration_does_not_become_normal(make_run, rest):
    run = make_run(0, moves=30, rest=60)
    model = train([replace(run, eeg=shaken(run.eeg, 5, 60))], SwitchSettings(), TrainingJob())
    assert sum(time > 20 for time in times(model, shaken(rest, 5, 60))) <= 1  # of five bursts
    assert metrics.test(model, SwitchSettings(), make_run(1, moves=10)).tally.hits >= 9


def test_a_movement_that_is_stronger_than_in_the_calibration_still_passes(model, make_run):
    assert metrics.test(model, SwitchSettings(), make_run(1, moves=6, rebound=4)).tally.hits == 6
