"""Desktop icons for the console and for `home`, and the entry that starts `home` at log-in."""

import os
import plistlib
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

from platformdirs import user_config_path, user_desktop_path

from bci_rt.core.errors import BciError
from bci_rt.core.text import write_whole

# The values travel in the environment, where they need no quoting. Style 7 minimises the terminal.
_WINDOWS_LINK = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LINK); "
    "$link.TargetPath = $env:TARGET; $link.Arguments = $env:ARGUMENTS; "
    "$link.WorkingDirectory = $env:FOLDER; $link.WindowStyle = 7; $link.Save()"
)


def make_shortcut(
    workspace: Path,
    folder: Path | None = None,
    *,
    home: bool = False,
    participant: str | None = None,
    at_login: bool = False,
    remove: bool = False,
) -> dict[str, Any]:
    """Put an icon that opens the console in `workspace` into `folder`, or else on the desktop.

    With `home` the icon starts `bci-rt home` instead, and with `at_login` the system starts that at log-in.
    Each file is named after the workspace, and replaces one of the same name. The result has `shortcut`,
    which is the first file made, and `summary`.

    `remove` undoes all of this for the workspace. With `home` it leaves the console's icon, and with
    `at_login` alone it leaves both icons.
    """
    workspace, folder = workspace.resolve(), (folder or user_desktop_path()).resolve()
    tail = "" if workspace.name in ("", "bci-rt") else f" {workspace.name}"
    suffix, make = _KINDS.get(sys.platform, _KINDS["linux"])
    console_icon, home_icon = folder / f"bci-rt{tail}{suffix}", folder / f"bci-rt home{tail}{suffix}"
    login = _login_folder() / home_icon.name
    if remove:
        icons = [home_icon] if home else [] if at_login else [console_icon, home_icon]
        return _remove([*icons, login, login.with_suffix(".plist")], workspace)

    made: dict[Path, str] = {}
    command = [sys.executable, "-P", "-m", "bci_rt", "home", f"--workspace={workspace}"]
    if not (home or at_login):
        made[console_icon], command[-2] = "opens the console", "console"
    elif participant:
        command.append(f"--participant={participant}")
    if home:
        made[home_icon] = "starts bci-rt for use at home"
    if made and not folder.is_dir():
        raise BciError(f"There is no folder {folder} for the shortcut. Name another with --output.")
    if at_login:
        made[login] = "starts bci-rt for use at home whenever you log in"
    try:
        workspace.mkdir(parents=True, exist_ok=True)
        for path in made:
            path.parent.mkdir(parents=True, exist_ok=True)
            make(path, command, workspace)
        if at_login and sys.platform == "darwin":
            _launch_agent(login)
    except (OSError, subprocess.SubprocessError) as error:
        raise BciError(f"The shortcut could not be made: {error}") from error
    summary = [f"{path} {purpose}." for path, purpose in made.items()]
    return {
        "shortcut": str(next(iter(made))),
        "summary": " ".join([*summary, f"Its files are in {workspace}."]),
    }


def _remove(paths: list[Path], workspace: Path) -> dict[str, Any]:
    found = [path for path in paths if path.is_file()]
    for path in found:
        try:
            path.unlink()
        except OSError as error:
            raise BciError(f"{path} could not be removed: {error.strerror}.") from error
    removed = [str(path) for path in found]
    summary = f"Removed {' and '.join(removed)}." if found else f"{workspace} has no shortcut to remove."
    return {"removed": removed, "summary": summary}


def _login_folder() -> Path:
    """The folder whose entries the system starts when this user logs in."""
    if sys.platform == "win32":
        roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
        return roaming / "Microsoft/Windows/Start Menu/Programs/Startup"
    if sys.platform == "darwin":
        return Path.home() / "Library/LaunchAgents"
    return user_config_path() / "autostart"


def _windows_link(path: Path, command: list[str], workspace: Path) -> None:
    values = {
        "LINK": str(path),
        "TARGET": command[0],
        "ARGUMENTS": subprocess.list2cmdline(command[1:]),
        "FOLDER": str(workspace),
    }
    subprocess.run(
        ["powershell", "-NoProfile", "-NonInteractive", "-Command", _WINDOWS_LINK],
        env=os.environ | values,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=60,
        check=True,
    )


def _macos_script(path: Path, command: list[str], workspace: Path) -> None:
    """Terminal runs it, and so is the program that needs the Accessibility permission."""
    _write_executable(path, f"#!/bin/sh\ncd {shlex.quote(str(workspace))} && exec {shlex.join(command)}\n")


def _launch_agent(script: Path) -> None:
    """Have launchd open the script in Terminal, so that it has the same permissions as the icon."""
    agent = {"Label": script.stem, "ProgramArguments": ["/usr/bin/open", str(script)], "RunAtLoad": True}
    write_whole(script.with_suffix(".plist"), plistlib.dumps(agent))
    script.with_suffix(".plist").chmod(0o644)  # launchd refuses one that the group may write


def _desktop_entry(path: Path, command: list[str], workspace: Path) -> None:
    """As freedesktop.org's Desktop Entry Specification has it, quote arguments and then escape values."""
    quoted = ['"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%") + '"' for word in command]
    values = {"Type": "Application", "Name": path.stem, "Exec": " ".join(quoted), "Path": str(workspace)}
    lines = [f"{key}={value}".replace("\\", "\\\\").replace("\n", "\\n") for key, value in values.items()]
    _write_executable(path, "\n".join(["[Desktop Entry]", *lines, ""]))


def _write_executable(path: Path, text: str) -> None:
    write_whole(path, text)
    path.chmod(0o755)


_KINDS = {
    "win32": (".lnk", _windows_link),
    "darwin": (".command", _macos_script),
    "linux": (".desktop", _desktop_entry),
}
