import os
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_rt.core.errors import BciError
from bci_rt.recordings.workspace import Workspace, check_participant


@pytest.mark.parametrize("name", ["P01", "علی\u200cرضا", "山田 太郎", "Zoë.2", "अनु", "0", "[a]", "console"])
def test_an_id_in_any_script(tmp_path, name):
    workspace = Workspace(tmp_path)
    assert workspace.recordings(name) == workspace.participants() == [] and not any(tmp_path.iterdir())
    paths = []
    for _ in range(3):
        paths.append(workspace.new_recording(name, "../speller", "online"))
        paths[-1].touch(exist_ok=False)
    assert paths[0].parent == tmp_path / "recordings" / name
    assert workspace.participants() == [name] and workspace.recordings(name) == paths[::-1]


def test_an_id_is_the_same_however_it_was_typed():
    assert check_participant(" Zoe\u0308\u200f ") == "Zoë"


@pytest.mark.parametrize(
    "name",
    [
        "",
        " ",
        "..",
        "../x",
        "/x",
        "a\\b",
        "C:x",
        "NUL",
        "com1.txt",
        "a.",
        "a\0",
        "a\u202eb",
        "x" * 65,
        "\udcff",
    ],
    ids=ascii,
)
def test_ids_that_cannot_name_a_folder(name):
    with pytest.raises(BciError, match="participant ID"):
        Workspace(Path()).calibration_folder(name)


@settings(max_examples=300)
@given(st.text(st.sampled_from("./\\: a\u200c\u200f\u0301\xa0") | st.characters(), max_size=6))
def test_no_id_leaves_its_folder(name):
    try:
        checked = check_participant(name)
    except BciError:
        return
    assert check_participant(checked) == checked == checked.rstrip(". ")
    assert (PureWindowsPath("C:/root") / checked).parts == ("C:\\", "root", checked)


def test_copying_does_not_reorder(tmp_path):
    folder = Workspace(tmp_path).calibration_folder("P1")
    folder.mkdir(parents=True)
    names = ["b-20260302-080000.npz", "c-20260301-090000.npz", "a-20260301-080000.npz", "best.npz"]
    for age, name in enumerate([*names, "._b-20270101-000000.npz", "notes.txt"]):
        (folder / name).touch()
        os.utime(folder / name, (1e9 + age, 1e9 + age))
    assert [path.name for path in Workspace(tmp_path).calibrations("P1")] == names
