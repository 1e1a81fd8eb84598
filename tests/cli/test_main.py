import subprocess
import sys

import joblib
import mne_bids
import numpy as np
import pytest

from bci_rt.cli.main import main
from bci_rt.core.markers import Cue
from bci_rt.recordings.read import read_recording
from tests.sessions import QUICK, command, sets

KEYS = {
    "speller": {"auc", "text", "accuracy_by_repetition"},
    "imagery": {"accuracy", "kappa", "trials"},
    "switch": {"hits", "intents", "tpr", "fpr", "false_per_minute"},
}


@pytest.fixture(autouse=True)
def _in_the_workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("paradigm", KEYS)
def test_train_evaluate_and_inspect(calibrated, tmp_path, capsys, paradigm):
    calibrated(paradigm)
    (recording,), settings = tmp_path.rglob("*.xdf"), sets(**QUICK[paradigm])
    assert KEYS[paradigm] <= command(capsys, "evaluate", paradigm, recording, *settings).keys()
    held = command(capsys, "inspect", recording)
    assert (len(held["channels"]), held["rate"], held["events"]["resume"]) == (32, 250, 1)
    trained = command(capsys, "train", paradigm, recording, "--participant=مریم", "--no-report", *settings)
    assert command(capsys, "inspect", trained["calibration"])["participant"] == "مریم"
    assert main(["inspect", str(recording)]) == main(["inspect", trained["calibration"]]) == 0
    assert "verdict" in capsys.readouterr().out


def test_several_decoders_make_one_table(calibrated, tmp_path, capsys):
    calibrated("speller")
    with joblib.parallel_config(backend="threading"):
        assert main(["evaluate", "speller", str(next(tmp_path.rglob("*.xdf"))), "--decoder=all"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == ["decoder", "default", "fld"]


def test_a_session_exported_reads_back_in_mne_bids(calibrated, tmp_path, capsys):
    calibrated("imagery")
    recording = read_recording(next(tmp_path.rglob("*.xdf")))
    output = command(capsys, "export", recording.path)["output"]
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(output), verbose="error")
    np.testing.assert_allclose(1e6 * raw.get_data().T, recording.samples.data, atol=1e-3)
    cues = [marker.text for marker in recording.markers if Cue.of(marker)]
    assert [text for text in raw.annotations.description if text.startswith("cue:")] == cues


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("evaluate speler XDF", "Did you mean 'speller'"),
        ("evaluate speller nothing.xdf", "Cannot read nothing.xdf"),
        ("evaluate speller XDF --set sequences", "--set sequences=8"),
        ("evaluate speller XDF --set sequences=0", "'sequences' cannot be '0'"),
        ("evaluate speller XDF --test XDF", "tested on itself"),
        ("evaluate imagery XDF", "no cue for left or right"),
        ("evaluate speller NPZ", "is a calibration"),
        ("train speller XDF --participant ../up", "cannot name a folder"),
        ("run switch --participant virtual", "no calibration for switch"),
        ("run switch --participant virtual --calibration NPZ", "for speller, not for switch"),
        ("run speller --participant virtual --calibration XDF", "is no calibration"),
        ("report XDF --output XDF", "exists already"),
        ("simulate --fault dye", "Did you mean 'die'"),
        ("simulate --hardware openbic", "Did you mean 'openbci'"),
    ],
)
def test_a_mistake_gets_one_message(calibrated, tmp_path, capsys, line, message):
    calibrated("speller")
    files = {kind.upper(): next(tmp_path.rglob(f"*.{kind}")) for kind in ("xdf", "npz")}
    assert message in command(capsys, *(files.get(word, word) for word in line.split()))


def test_help_imports_nothing_slow():
    code = "import sys; from bci_rt.cli.main import main; main([]); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "calibrate" in done.stdout
    assert not {"numpy", "rich", "pydantic"} & set(done.stderr.split())
