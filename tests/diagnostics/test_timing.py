from dataclasses import replace

import numpy as np
import pytest

from bci_rt.acquisition.profiles import load_profile
from bci_rt.diagnostics.timing import judge_light, timing_plan
from bci_rt.recordings.read import read_recording
from bci_rt.session.virtual import VirtualLab
from tests.sessions import QUICK, UNATTENDED, command, sets, simulating


def measure(lab, channel="Photodiode"):
    return judge_light(lab.perform(timing_plan(12, lab.options), lab.options), channel, lab.options)


def test_a_delay_is_recovered_stored_and_used(tmp_path):
    lab = VirtualLab(tmp_path)
    lab.photodiode = 0.037
    for _ in range(2):  # a delay that is stored does not hide from the next test
        result = measure(lab)
        assert result["passed"]
        assert result["delay_ms"] == pytest.approx(37, abs=1000 / 250)
    assert load_profile("simulator", tmp_path).display_delay == pytest.approx(0.037, abs=0.004)
    times = read_recording(lab.calibrate("speller", **QUICK["speller"])["recording"]).samples.times
    assert times[0] == pytest.approx(1000 - 0.037, abs=0.004)


def test_jitter_or_darkness_fails_and_stores_nothing(tmp_path):
    lab, rng = VirtualLab(tmp_path), np.random.default_rng(0)
    lab.photodiode = 0.037
    assert "saw 0 of 12" in measure(lab, "EOG")["summary"]

    def unsteady(stage, device):
        stage.engine.watchers[1] = lambda m: device.see(replace(m, time=m.time + rng.uniform(0, 0.03)))

    lab.on_tick = unsteady
    assert measure(lab)["summary"].startswith("FAIL: the light comes")
    assert not (tmp_path / "hardware").exists()


@pytest.mark.live
def test_the_command_with_a_real_window(screen, tmp_path, capsys):
    with simulating(photodiode=0.037):
        arguments = ("--flashes=10", "--channel=photodiode", f"--workspace={tmp_path}", *sets(**UNATTENDED))
        result = command(capsys, "timing", *arguments)
    assert result["flashes"] == 10
    assert result["delay_ms"] == pytest.approx(37, abs=1000 / 250)
