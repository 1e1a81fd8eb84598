"""A desktop shortcut to the console, for operators who use no terminal."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any

from platformdirs import user_desktop_path

from bci_rt.core.errors import BciError
from bci_rt.core.text import write_whole

# The values travel in the environment, where they need no quoting. Style 7 minimises the terminal.
_WINDOWS_LINK = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LINK); "
    "$link.TargetPath = $env:TARGET; $link.Arguments = $env:ARGUMENTS; "
    "$link.WorkingDirectory = $env:FOLDER; $link.WindowStyle = 7; $link.Save()"
)


def make_shortcut(workspace: Path, folder: Path | None = None) -> dict[str, Any]:
    """Put a shortcut that opens the console in `workspace` into `folder`, or else on the desktop.

    It is named after the workspace, and replaces one of the same name. Gives `shortcut` and `summary`.
    """
    workspace, folder = workspace.resolve(), (folder or user_desktop_path()).resolve()
    if not folder.is_dir():
        raise BciError(f"There is no folder {folder} for the shortcut. Name another with --output.")
    name = "bci-rt" if workspace.name in ("", "bci-rt") else f"bci-rt {workspace.name}"
    command = [sys.executable, "-P", "-m", "bci_rt", "console", f"--workspace={workspace}"]
    make = {"win32": _windows_link, "darwin": _macos_script}.get(sys.platform, _desktop_entry)
    try:
        workspace.mkdir(parents=True, exist_ok=True)
        path = make(folder, name, command, workspace)
    except (OSError, subprocess.SubprocessError) as error:
        raise BciError(f"The shortcut could not be made in {folder}: {error}") from error
    return {"shortcut": str(path), "summary": f"{path} opens the console, with its files in {workspace}."}


def _windows_link(folder: Path, name: str, command: list[str], workspace: Path) -> Path:
    path = folder / f"{name}.lnk"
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
    return path


def _macos_script(folder: Path, name: str, command: list[str], workspace: Path) -> Path:
    """Terminal runs it, and so is the program that needs the Accessibility permission."""
    script = f"#!/bin/sh\ncd {shlex.quote(str(workspace))} && exec {shlex.join(command)}\n"
    return _write_executable(folder / f"{name}.command", script)


def _desktop_entry(folder: Path, name: str, command: list[str], workspace: Path) -> Path:
    """As freedesktop.org's Desktop Entry Specification has it: arguments are quoted, then values escaped."""
    quoted = ['"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%") + '"' for word in command]
    values = {"Type": "Application", "Name": name, "Exec": " ".join(quoted), "Path": str(workspace)}
    lines = [f"{key}={value}".replace("\\", "\\\\").replace("\n", "\\n") for key, value in values.items()]
    return _write_executable(folder / f"{name}.desktop", "\n".join(["[Desktop Entry]", *lines, ""]))


def _write_executable(path: Path, text: str) -> Path:
    write_whole(path, text)
    path.chmod(0o755)
    return path
