import subprocess

import pytest

from bci_rt.core import extras
from bci_rt.core.errors import BciError
from bci_rt.core.extras import install_extra


def test_a_missing_extra_is_installed_from_its_pins(monkeypatch):
    commands = []
    monkeypatch.setattr(subprocess, "run", lambda command, **options: commands.append(command))
    install_extra("json")
    assert not commands
    monkeypatch.setattr(extras, "has_extra", lambda name: False)
    install_extra("brainflow")
    with open(commands[0][-1]) as pins:
        assert "brainflow==" in pins.read()


def test_a_failure_gives_the_installers_last_words(monkeypatch):
    def offline(command, **options):
        raise subprocess.CalledProcessError(1, command, stderr=b"Retrying\nERROR: No matching distribution\n")

    monkeypatch.setattr(subprocess, "run", offline)
    with pytest.raises(BciError, match=r"\(ERROR: No matching distribution\). That needs the internet"):
        install_extra("absent_module")
