import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bci_rt.core.channels import Signal
from bci_rt.core.errors import BciError
from bci_rt.recordings import calibration as module
from bci_rt.recordings.calibration import Calibration, is_calibration, load_calibration, save_calibration
from bci_rt.recordings.workspace import Workspace
from tests.mutation import outcomes

FIXTURE = Path(__file__).parents[1] / "fixtures" / "calibration-v1.npz"
EXAMPLE = Calibration(
    paradigm="speller",
    protocol="speller",
    participant="علی\u200cرضا",
    created="2026-03-01T09:30:00",
    settings={"window": [0, 0.8]},
    signal=Signal(("Cz", "EOG"), ("eeg", "eog"), 250.0),
    channels=["Cz"],
    rate=250.0,
    preprocessing={"reference": []},
    parameters={"decoder": "lda"},
    arrays={
        "weights": np.arange(6.0).reshape(2, 3).T,
        "part/bias": np.array(2),
        "none": np.empty((0, 2), "f4"),
    },
    verdict={"auc": 0.9},
    source={},
)


def assert_is_example(loaded):
    assert replace(loaded, arrays={}) == replace(EXAMPLE, arrays={})
    assert loaded.arrays.keys() == EXAMPLE.arrays.keys()
    for name, array in EXAMPLE.arrays.items():
        np.testing.assert_array_equal(loaded.arrays[name], array, strict=True)


def members():
    with zipfile.ZipFile(FIXTURE) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(path, changes):
    """The fixture with some members changed, and right checksums."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (members() | changes).items():
            archive.writestr(name, content)
    return path


def header(**changes):
    return {"calibration.json": json.dumps(json.loads(members()["calibration.json"]) | changes)}


def npy(descr, shape):
    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": descr, "fortran_order": False, "shape": shape})
    return {"weights.npy": file.getvalue() + bytes(8)}


def test_version_1_opens():
    assert_is_example(load_calibration(FIXTURE))


def test_saving_never_overwrites(tmp_path):
    workspace = Workspace(tmp_path)
    paths = [save_calibration(EXAMPLE, workspace.calibration_folder("P1")) for _ in range(11)]
    assert paths[0].name == "speller-20260301-093000.npz"
    assert workspace.calibrations("P1") == paths[::-1] and len(list(paths[0].parent.iterdir())) == 11
    assert_is_example(load_calibration(paths[-1]))
    with np.load(paths[0], allow_pickle=False) as plain:
        assert plain["part/bias"] == 2
    assert is_calibration(paths[0].rename(tmp_path / "renamed"))
    assert not is_calibration(Path(__file__)) and not is_calibration(tmp_path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (header(version=2, rate=None), "version 2.*Upgrade"),
        (header(rate=1e9), "rate"),
        (header(channels="Cz"), "wrong type"),
        (header(settings=json.loads('{"a":' * 40 + "1" + "}" * 40)), "nested"),
        ({"calibration.json": "[" * 100_000}, "damaged"),
        ({"calibration.json": " " * (module.MAX_JSON + 1)}, "over the limits"),
        (npy("<f8", (2**40,)), "not what its header says"),
        (npy("|O", (1,)), "not plain numbers"),
    ],
)
def test_refusals(tmp_path, changes, message):
    with pytest.raises(BciError, match=message):
        load_calibration(repacked(tmp_path / "a.npz", changes))


def test_damage_never_changes_a_calibration_silently(tmp_path):
    for loaded in outcomes(load_calibration, tmp_path / "a.npz", FIXTURE.read_bytes(), 600):
        assert_is_example(loaded)


@pytest.mark.parametrize("name", ["calibration.json", "weights.npy"])
def test_mutated_members(tmp_path, name):
    def parse(path):
        return load_calibration(repacked(tmp_path / "a.npz", {name: path.read_bytes()}))

    assert all(loaded.rate >= 1 for loaded in outcomes(parse, tmp_path / "member", members()[name], 300))
