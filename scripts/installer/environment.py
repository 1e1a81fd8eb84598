"""Keeps .venv at the pinned versions."""

from __future__ import annotations

import hashlib
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from scripts.installer.interpreter import fetched_uv, make_environment
from scripts.installer.shell import ROOT, must, output, program, say, succeeds

VENV = ROOT / ".venv"
PYTHON = program(VENV, "python")
NODE_PROGRAMS = VENV / "node" / "node_modules" / ".bin"
BASE = "base"
EXTRAS = ("dev", "brainflow")
_VALIDATOR = "bids-validator@1.15.0"

# Python writes the bytecode of what it imports: a third of the time and space that compiling all takes.
_IMPORT_ALL = """
import compileall, contextlib, importlib, importlib.util, pkgutil, re, bci_rt
ours = [module.name for module in pkgutil.walk_packages(bci_rt.__path__, "bci_rt.")]
for name in [*ours, "mne.io", "matplotlib.pyplot", "pandas", "requests"]:
    if not name.endswith("__main__"):
        with contextlib.suppress(Exception):
            importlib.import_module(name)
unused = re.compile(r"psychopy.(tests|demos|experiment|iohub)")
for name in ("psychopy", "pyglet"):  # importing these needs a screen
    compileall.compile_dir(importlib.util.find_spec(name).submodule_search_locations[0], quiet=2, rx=unused)
"""


def pins_file(group: str) -> Path:
    return ROOT / ("requirements.txt" if group == BASE else f"requirements-{group}.txt")


def install(extras: Sequence[str]) -> None:
    """Install bci-rt and `extras`. Each is installed again when its pins or the checkout's place change."""
    if not _outdated(extras):
        return
    make_environment(VENV)
    groups = _outdated(extras)
    if BASE in groups:
        say("Setting up .venv; the first time takes a minute or two, and 1.4 GB.")
    else:
        say(f"Adding to .venv: {', '.join(groups)}.")
    wanted = [word for group in groups for word in ("-r", pins_file(group).name)]
    if BASE in groups:
        wanted += ["--editable", "."]
    if not _install_with_uv(wanted):
        pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")
        must(*pip, "--no-deps", "--ignore-requires-python", *wanted)  # PsychoPy declares up to 3.12
    if BASE in groups:
        succeeds(PYTHON, "-W", "ignore", "-c", _IMPORT_ALL, PYTHONDONTWRITEBYTECODE="")
    for group in groups:
        _stamp(group).write_text(_state(group))


def install_validator() -> None:
    """The BIDS validator, for the tests of the export. They skip where npm cannot provide it."""
    if (npm := shutil.which("npm")) and not (NODE_PROGRAMS / "bids-validator").exists():
        plainly = ("--silent", "--no-audit", "--no-fund", "--ignore-scripts", "--omit=optional")
        if not succeeds(npm, "install", *plainly, "--prefix", NODE_PROGRAMS.parents[1], _VALIDATOR):
            say(f"Going on without {_VALIDATOR}, which npm could not install.")


def _install_with_uv(wanted: list[str]) -> bool:
    """uv is several times faster than pip, but would ignore a mirror that pip has been told to use."""
    if re.search(r"\.(index-url|no-index)=", output(PYTHON, "-m", "pip", "config", "list")):
        return False
    with fetched_uv(PYTHON) as uv:
        if uv and succeeds(uv, "pip", "install", "--quiet", "--python", PYTHON, "--no-deps", *wanted):
            return True
    say("Trying pip instead of uv.")
    return False


def _outdated(extras: Sequence[str]) -> list[str]:
    return [
        group
        for group in (BASE, *extras)
        if not (PYTHON.exists() and _stamp(group).exists() and _stamp(group).read_text() == _state(group))
    ]


def _stamp(group: str) -> Path:
    return VENV / f"installed-{group}.txt"


def _state(group: str) -> str:
    project = (ROOT / "pyproject.toml").read_bytes() if group == BASE else b""
    return hashlib.sha256(pins_file(group).read_bytes() + project + bytes(ROOT)).hexdigest()
