"""A session takes the right calibration, and says how it differs."""

from dataclasses import replace
from pathlib import Path

import pytest

from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.calibration import load_calibration, save_calibration
from bci_rt.recordings.read import read_recording
from bci_rt.session.choice import choose_calibration

FIXTURE = Path(__file__).parents[1] / "fixtures" / "speller-v1.npz"


def save(workspace, day, good=True, **settings):
    old = load_calibration(FIXTURE)
    new = replace(
        old,
        created=f"2030-01-{day:02d}T10:00:00+00:00",
        settings=old.settings
        | {"stimulus": "emoji", "flash_seconds": 0.0625, "gap_seconds": 0.0625}
        | settings,
        verdict=old.verdict | {"good": good, "text": "The verdict."},
    )
    return save_calibration(new, workspace / "calibrations" / "P")


def choose(workspace, **settings):
    choice = choose_calibration(load_protocol("speller", workspace, settings), "P", Options(workspace))
    return choice.saved and choice.saved.path, choice.problems


def test_the_newest_good_one_that_matches_is_taken(tmp_path):
    assert choose(tmp_path) == (None, [])
    save(tmp_path, 1)
    right, flash = save(tmp_path, 2), save(tmp_path, 3, stimulus="flash")
    save(tmp_path, 4, flash_seconds=0.1)
    save(tmp_path, 5, good=False)
    assert choose(tmp_path) == (right, [])
    assert choose(tmp_path, stimulus="flash") == (flash, [])


def test_where_none_matches_it_says_what_differs(tmp_path):
    weak = save(tmp_path, 5, good=False)
    assert choose(tmp_path) == (weak, ["That calibration was not good enough. The verdict."])
    other = save(tmp_path, 1, stimulus="flash")
    assert choose(tmp_path) == (other, ["The stimulus was flash in that calibration, and is emoji now."])


def test_a_calibration_trained_later_has_the_conditions_of_its_recording(tmp_path):
    from bci_rt import train
    from bci_rt.session.virtual import VirtualLab
    from tests.sessions import QUICK

    recording = VirtualLab(tmp_path).calibrate("speller", stimulus="flash", **QUICK["speller"])["recording"]
    train("speller", [recording], "P", workspace=tmp_path)
    assert choose(tmp_path, stimulus="flash")[1] == []
    assert "The stimulus was flash" in choose(tmp_path)[1][0]


@pytest.mark.parametrize(("refresh", "interval", "warns"), [(59.94, 8 / 60, False), (144, 18 / 144, True)])
@pytest.mark.parametrize("older", [False, True])
def test_the_flash_interval_is_recorded_and_compared(calibrated, tmp_path, refresh, interval, warns, older):
    lab = calibrated("speller")
    if older:  # which does not hold the interval
        (path,) = tmp_path.glob("calibrations/*/*.npz")
        calibration = load_calibration(path)
        del calibration.source["flash_interval"]
        path.unlink()
        save_calibration(calibration, path.parent)
    lab.refresh = refresh
    result = lab.run("speller", seconds=0.5)
    logged = read_recording(Path(result["recording"])).logged("timing")["timing"]
    assert logged["flash_interval"] == result["timing"]["flash_interval"] == pytest.approx(interval)
    assert any("every 125 ms, but came every 133 ms" in note for note in lab.notes) == warns
