import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from bci_rt.acquisition.boards import BoardSource
from bci_rt.console.memory import Choices, Typed, remember
from bci_rt.home.setup import HomeSetup, find_routine, last_at_home, recall_setup, save_setup
from bci_rt.options import Options
from bci_rt.recordings.calibration import load_calibration, save_calibration
from bci_rt.session.choice import problems_of

FIXTURES = Path(__file__).parents[1] / "fixtures"
CYTON = BoardSource("cyton", port="COM3", sites="C3 Cz C4 - - - - -")


def change_calibration(workspace, **changes):
    (path,) = workspace.rglob("*.npz")
    calibration = load_calibration(path)
    path.unlink()
    save_calibration(
        replace(calibration, **{k: getattr(calibration, k) | v for k, v in changes.items()}), path.parent
    )


def test_a_setup_of_version_1_opens(tmp_path):
    (tmp_path / "recordings/P01").mkdir(parents=True)
    shutil.copy(FIXTURES / "home-v1.json", tmp_path / "recordings/P01/home.json")
    setup = recall_setup("P01", Options(tmp_path))
    assert setup == HomeSetup(
        paradigm="switch", language="fa", stream="brainflow-cyton", board=CYTON, keep_days=30
    )
    assert find_routine(setup, "P01", Options(tmp_path)).protocol.name == "switch-board-persian"


@pytest.mark.parametrize("content", [b"", b"\xff\xfe\xfd", b'{"version": 2}', b'{"keep_days": 0}', b"[]"])
def test_a_damaged_setup_is_kept_and_stops_nothing(calibrated, tmp_path, content):
    calibrated("speller")
    (tmp_path / "recordings/virtual/home.json").write_bytes(content)
    notes = []
    assert recall_setup("virtual", Options(tmp_path, note=notes.append)) == HomeSetup(protocol="speller")
    assert "home.json" in notes[0] and (tmp_path / "recordings/virtual/home-2.json").read_bytes() == content


def test_with_no_setup_a_good_calibration_and_the_console_give_one(calibrated, tmp_path):
    options = Options(tmp_path)
    assert recall_setup("virtual", options) is None
    calibrated("switch")
    change_calibration(tmp_path, settings={"language": "fa"}, verdict={"good": True})
    remember(tmp_path, "virtual", Choices(stream=CYTON.stream, board=CYTON, protocol="speller"))
    setup = recall_setup("virtual", options)
    assert setup == HomeSetup(paradigm="switch", language="fa", stream=CYTON.stream, board=CYTON)
    assert find_routine(setup, "virtual", options).calibrated
    change_calibration(tmp_path, verdict={"good": False})
    assert recall_setup("virtual", options) is None


def test_it_flashes_as_in_the_calibration_with_the_consoles_settings_and_waits_for_no_key(
    calibrated, tmp_path
):
    calibrated("speller")
    change_calibration(tmp_path, source={"recorded_settings": {"paradigm": "speller", "gap_seconds": 0.1}})

    def routine_with(more):
        remember(
            tmp_path, "virtual", Choices(settings={"speller": Typed(fields={"text": "COPY"}, more=more)})
        )
        return find_routine(HomeSetup(), "virtual", Options(tmp_path))

    routine = routine_with("pause_seconds=4; wait_for_key=true")
    settings = routine.protocol.settings
    assert (settings.gap_seconds, settings.pause_seconds, settings.text, settings.wait_for_key) == (
        0.1,
        4,
        "",
        False,
    )
    assert problems_of(routine.calibration, routine.protocol) == []
    assert routine_with("pause_seconds=never").calibrated


def test_it_is_for_whoever_used_it_last_though_the_console_has_shown_another(tmp_path):
    assert last_at_home(tmp_path) is None
    for age, who in enumerate(("Ann", "Bob"), start=1):
        save_setup(tmp_path, who, HomeSetup())
        os.utime(tmp_path / "recordings" / who / "home.json", (0, 1000 - age))
    remember(tmp_path, "practice", Choices())
    assert last_at_home(tmp_path) == "Ann"
