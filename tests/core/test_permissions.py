import os
import subprocess
from pathlib import Path
from unittest.mock import Mock

import pytest

from bci_rt.core import accessibility, permissions
from bci_rt.core.permissions import draft_folder, make_private
from bci_rt.core.text import scratch_beside
from tests.systems import posix_only, pretend


@pytest.fixture
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def mode(path):
    return path.stat().st_mode & 0o777


@posix_only
def test_drafts_are_written_in_a_folder_like_any_other(tmp_path, usual_umask):
    """On Windows, a file keeps the permissions of the folder in which it was made."""
    with scratch_beside(tmp_path / "report.html") as folder:
        assert mode(folder) == 0o755


def test_a_draft_folder_goes_even_after_an_error(tmp_path):
    with pytest.raises(ValueError, match="halfway"), draft_folder(tmp_path) as folder:
        (folder / "draft").touch()
        raise ValueError("halfway")
    assert not list(tmp_path.iterdir())


@posix_only
def test_private_files_and_folders_are_for_their_owner_alone(tmp_path, usual_umask):
    folder, file = tmp_path / "P01", tmp_path / "typed.txt"
    folder.mkdir()
    file.touch()
    for path in (folder, file, tmp_path / "absent"):
        make_private(path)
    assert (mode(folder), mode(file)) == (0o700, 0o600)


def test_on_windows_a_private_folder_is_granted_to_this_account_and_the_system(tmp_path, monkeypatch):
    commands = []

    def run(command, **options):
        commands.append(command)
        if Path(command[0]).stem == "icacls":
            raise subprocess.CalledProcessError(1, command)  # as on a memory stick
        return subprocess.CompletedProcess(command, 0, b'"lab\\zo\x89","S-1-5-21-7-1001"\r\n')

    pretend(monkeypatch, permissions, "win32")
    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(permissions, "_windows_account", permissions._windows_account.__wrapped__)
    make_private(tmp_path)
    assert commands[-1][1:] == (
        str(tmp_path),
        "/inheritance:r",
        "/grant:r",
        "*S-1-5-21-7-1001:(OI)(CI)F",
        "*S-1-5-18:(OI)(CI)F",
    )


@pytest.mark.parametrize(
    ("platform", "trusted", "allowed"),
    [("darwin", False, False), ("darwin", True, True), ("win32", False, True)],
)
def test_only_macos_needs_a_permission_for_keystrokes(monkeypatch, platform, trusted, allowed):
    framework = Mock(**{"AXIsProcessTrusted.return_value": trusted})
    pretend(monkeypatch, accessibility, platform)
    monkeypatch.setattr(accessibility, "ctypes", Mock(CDLL=lambda path: framework))
    assert accessibility.keystrokes_allowed() is allowed
