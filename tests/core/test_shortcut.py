import plistlib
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
    for variable in ("HOME", "USERPROFILE", "APPDATA", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "user"))

    def make(platform, **options):
        pretend(monkeypatch, shortcut, platform)
        shortcut.sys.executable = str(python)
        return Path(make_shortcut(tmp_path / AWKWARD, tmp_path, **options).get("shortcut", ""))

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


@pytest.mark.parametrize(
    ("platform", "started_from"), [("linux", "autostart"), ("darwin", "LaunchAgents"), ("win32", "Startup")]
)
def test_home_gets_an_icon_and_starts_at_login_and_both_are_undone(
    on, tmp_path, monkeypatch, platform, started_from
):
    def powershell(command, env, **options):
        Path(env["LINK"]).write_text(env["ARGUMENTS"], encoding="utf-8")

    def at_login():
        return sorted(path for path in (tmp_path / "user").rglob("*") if path.is_file())

    monkeypatch.setattr(subprocess, "run", powershell)
    console = on(platform)
    icon = on(platform, home=True, at_login=True, participant="P01")
    entry, *agents = at_login()
    assert entry.parent.name == started_from
    for path in (icon, entry):
        text = path.read_text(encoding="utf-8")
        assert "--participant=P01" in text and "console" not in text
    if platform == "darwin":
        agent = plistlib.loads(agents[0].read_bytes())
        assert agent["RunAtLoad"] and agent["ProgramArguments"] == ["/usr/bin/open", str(entry)]
    on(platform, at_login=True, remove=True)
    assert not at_login() and icon.exists()
    on(platform, at_login=True)
    on(platform, home=True, remove=True)
    assert not at_login() and not icon.exists() and console.exists()
    on(platform, remove=True)
    assert not console.exists()
