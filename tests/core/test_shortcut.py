import shutil
import subprocess
from pathlib import Path

import pytest

from bci_rt.core import shortcut
from bci_rt.core.errors import BciError
from bci_rt.core.shortcut import make_shortcut
from tests.systems import posix_only, pretend

AWKWARD = "Zoë's 100% $HOME `lab`"


@pytest.fixture
def on(monkeypatch, tmp_path):
    """Makes a shortcut as that system would, to a "Python" that prints its arguments."""
    python = tmp_path / "my python"
    python.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    python.chmod(0o755)

    def make(platform):
        pretend(monkeypatch, shortcut, platform)
        shortcut.sys.executable = str(python)
        return Path(make_shortcut(tmp_path / AWKWARD, tmp_path)["shortcut"])

    return make


@posix_only
def test_the_macos_shortcut_opens_the_console_in_its_workspace(on, tmp_path):
    arguments = subprocess.check_output([on("darwin")], text=True).splitlines()
    assert arguments[-3:] == ["bci_rt", "console", f"--workspace={tmp_path / AWKWARD}"]


@posix_only
def test_the_linux_shortcut_is_quoted_as_desktops_expect(on, tmp_path):
    entry = on("linux").read_text(encoding="utf-8")
    assert rf'''"console" "--workspace={tmp_path}/Zoë's 100%% \\$HOME \\`lab\\`"''' in entry


@pytest.mark.skipif(not shutil.which("gio"), reason="needs GLib's gio, which starts shortcuts as GNOME does")
def test_glib_starts_the_linux_shortcut(on, tmp_path):
    arguments = subprocess.check_output(["gio", "launch", on("linux")], text=True).splitlines()
    assert arguments[-3:] == ["bci_rt", "console", f"--workspace={tmp_path / AWKWARD}"]


def test_on_windows_no_path_is_part_of_the_script(on, tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(subprocess, "run", lambda command, env, **options: calls.append((command, env)))
    path = on("win32")
    ((command, variables),) = calls
    assert (path.suffix, variables["LINK"]) == (".lnk", str(path))
    assert variables["ARGUMENTS"].endswith(f'console "--workspace={tmp_path / AWKWARD}"')
    assert "lab" not in " ".join(command)


def test_a_missing_desktop_is_named(tmp_path):
    with pytest.raises(BciError, match=r"no folder .*Desktop"):
        make_shortcut(tmp_path, tmp_path / "Desktop")
