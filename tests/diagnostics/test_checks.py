import pytest

from tests.sessions import UNATTENDED, command, sets, simulating

pytestmark = pytest.mark.live


def test_check_names_the_state_of_each_channel(tmp_path, capsys):
    faults = ["lead-off:C3", "flat:C4", "mains:O1"]
    with simulating(hardware="openbci", faults=faults):
        streams = command(capsys, "streams")["streams"]
        result = command(capsys, "check", f"--workspace={tmp_path}")
    assert [(stream["name"], stream["profile"]) for stream in streams] == [
        ("obci_eeg1", "openbci"),
        ("obci_eeg2", None),
    ]
    states = {channel["label"]: channel["state"] for channel in result["channels"]}
    assert [states[name] for name in ("C3", "C4", "O1", "O2")] == ["railed", "flat", "mains", "good"]


@pytest.mark.exhaustive
def test_twins_are_listed_and_never_guessed_between(tmp_path, capsys):
    with simulating(faults=["twin"]):
        message = command(capsys, "calibrate", "speller", "--participant=p", f"--workspace={tmp_path}")
    assert "Several streams fit" in message
    assert message.count("bci-rt-simulator") == 2


def test_no_stream(tmp_path, capsys):
    message = command(capsys, "calibrate", "speller", "--participant=p", f"--workspace={tmp_path}")
    assert "No EEG stream was found" in message
    assert not list(tmp_path.rglob("*.xdf"))


def test_the_doctor_names_a_remedy_for_all_that_is_not_ok(screen, tmp_path, capsys):
    result = command(capsys, "doctor", f"--workspace={tmp_path}", *sets(**UNATTENDED))
    assert result["passed"], result
    assert {"Python", "liblsl", "OpenGL", "Refresh and sync", "Sound", "Disk"} <= {
        c["check"] for c in result["checks"]
    }
    assert all(bool(check["remedy"]) == (check["state"] != "ok") for check in result["checks"])
