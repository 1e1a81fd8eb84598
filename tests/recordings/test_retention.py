"""Old recordings go only if a limit was chosen, and never those that matter."""

import os
import time
from dataclasses import replace
from pathlib import Path

import pytest

from bci_rt.recordings.calibration import load_calibration, save_calibration
from bci_rt.recordings.retention import delete_old_recordings
from bci_rt.recordings.workspace import Workspace

ONLINE = [f"speller-online-202001{day:02}-120000.xdf" for day in range(2, 8)]
OTHERS = ["speller-calibration-20200101-120000.xdf", "birthday.xdf", "typed-en.txt", "phrases.yaml"]


@pytest.fixture
def home(tmp_path):
    """All of P's files were written 100 days ago."""
    workspace = Workspace(tmp_path)
    workspace.recording_folder("P").mkdir(parents=True)
    for name in ONLINE + OTHERS:
        (path := workspace.recording_folder("P") / name).touch()
        os.utime(path, (time.time() - 100 * 86_400,) * 2)
    return workspace


def names(workspace):
    return {path.name for path in workspace.recording_folder("P").iterdir()}


@pytest.mark.parametrize("days", [None, 0, -1, 101])
def test_nothing_goes_without_a_limit_or_within_it(home, days):
    assert delete_old_recordings(home, "P", days) == []
    assert names(home) == {*ONLINE, *OTHERS}


def test_only_old_online_sessions_go_that_no_calibration_needs(home):
    released = load_calibration(Path(__file__).parents[1] / "fixtures" / "speller-v1.npz")
    moved = replace(released, source={"recordings": [f"D:\\old\\recordings\\P\\{ONLINE[2]}"]})
    save_calibration(moved, home.calibration_folder("somebody else"))
    (home.recording_folder("P") / ONLINE[4]).touch()
    assert [path.name for path in delete_old_recordings(home, "P", 30)] == [ONLINE[3], ONLINE[1]]
    assert names(home) == {*ONLINE, *OTHERS} - {ONLINE[3], ONLINE[1]}


def test_nothing_goes_while_a_calibration_cannot_be_read(home):
    home.calibration_folder("P").mkdir(parents=True)
    (home.calibration_folder("P") / "damaged.npz").write_bytes(b"PK")
    warnings = []
    assert delete_old_recordings(home, "P", 30, warnings.append) == []
    assert "damaged.npz" in warnings[0]


def test_listing_looks_at_no_file_whose_name_gives_its_place(home, monkeypatch):
    monkeypatch.setattr(Path, "stat", lambda path, **_: pytest.fail(f"{path} was looked at"))
    listed = [path.name for path in home.recordings("P")]
    monkeypatch.undo()
    assert listed == [*ONLINE[::-1], *OTHERS[:2]]
