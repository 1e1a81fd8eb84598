import pytest

from bci_rt.communication import downloads, keyboards, sound
from bci_rt.core.accessibility import ACCESSIBILITY_REMEDY
from bci_rt.diagnostics import doctor
from bci_rt.options import Options


@pytest.fixture
def check(monkeypatch, tmp_path):
    """Gives the result of the one check of that name."""
    checks = doctor._CHECKS

    def only(name):
        monkeypatch.setattr(doctor, "_CHECKS", {name: checks[name]})
        (result,) = doctor.diagnose(Options(tmp_path))["checks"]
        return result

    return only


def test_the_accessibility_permission_of_macos_is_named(check, monkeypatch):
    monkeypatch.setattr(keyboards, "keystrokes_allowed", lambda: False)
    result = check("Keystrokes")
    assert result["state"] == "warning"
    assert ACCESSIBILITY_REMEDY in result["remedy"]


@pytest.mark.parametrize(("name", "model"), [("Language model", "gpt2"), ("Speech", "ljspeech")])
@pytest.mark.parametrize("downloaded", [True, False])
def test_a_model_or_voice_that_is_yet_to_be_downloaded_is_named(check, monkeypatch, name, model, downloaded):
    monkeypatch.delenv(downloads.MODELS_VARIABLE, raising=False)
    monkeypatch.setattr(downloads.ModelFiles, "find", lambda source: downloaded)
    result = check(name)
    assert model in result["finding"]
    assert (result["state"], "downloads it" in result["remedy"]) == (
        ("ok", False) if downloaded else ("warning", True)
    )


@pytest.mark.parametrize(("problem", "state"), [(None, "ok"), ("no sound device works", "warning")])
def test_the_sound_is_checked_as_a_session_checks_it(check, monkeypatch, problem, state):
    monkeypatch.setattr(sound, "problem", lambda: problem)
    assert sound.SILENT_VARIABLE in check("Sound")["remedy"]
    monkeypatch.delenv(sound.SILENT_VARIABLE)
    assert check("Sound")["state"] == state
