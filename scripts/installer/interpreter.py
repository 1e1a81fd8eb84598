"""Finds a Python that bci-rt runs on, or fetches one, and makes a virtual environment with it."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scripts.installer.shell import must, output, program, say, succeeds
from scripts.installer.system import install_packages

SUPPORTED = ("3.11", "3.12", "3.13")
FETCHED = "3.12"
UV = "uv==0.13.15"

# The pins have no wheels for 32 bits, for a free-threaded build, or for Windows on ARM, which runs x64.
_VERSION_IF_USABLE = """
import sys, sysconfig
if sys.maxsize > 2**32 and sysconfig.get_platform() != "win-arm64":
    if not sysconfig.get_config_var("Py_GIL_DISABLED"):
        print("%d.%d" % sys.version_info[:2])
"""


def serves(*python: str | Path) -> bool:
    """Whether this command starts a Python that bci-rt runs on."""
    return output(*python, "-c", _VERSION_IF_USABLE) in SUPPORTED


def find_python() -> list[str] | None:
    """The command of the running Python if it serves, or else of another on this computer."""
    candidates = [[sys.executable]]
    for version in reversed(SUPPORTED):
        candidates.append(["py", f"-{version}"] if sys.platform == "win32" else [f"python{version}"])
    return next((python for python in candidates if serves(*python)), None)


def make_environment(folder: Path) -> None:
    """A virtual environment with pip. One that is there stays, if its Python serves."""
    if serves(program(folder, "python")) and output(program(folder, "python"), "-c", "import pip; print(1)"):
        return
    if python := find_python():
        _venv(python, folder)
        return
    versions = f"{SUPPORTED[0]} to {SUPPORTED[-1]}"
    say(f"bci-rt runs on 64-bit Python {versions}, and there is none here. Fetching {FETCHED} with uv.")
    with fetched_uv() as uv:
        if not (uv and succeeds(uv, "venv", "--quiet", "--seed", "--clear", "--python", FETCHED, folder)):
            sys.exit(
                f"Python {FETCHED} could not be fetched; that needs the internet, with github.com. Install "
                f"a 64-bit Python {versions} from python.org or your system's packages, and run this again."
            )


@contextmanager
def fetched_uv(python: Path | None = None) -> Iterator[str | None]:
    """The system's uv, or else one that the pip of `python` fetches for the block; None if that fails."""
    if found := shutil.which("uv"):
        yield found
        return
    with tempfile.TemporaryDirectory() as name:
        if python is None:
            _venv([sys.executable], Path(name, "venv"))
            python = program(Path(name, "venv"), "python")
        succeeds(python, "-m", "pip", "install", "-q", "--disable-pip-version-check", "--target", name, UV)
        programs = [*Path(name).glob("bin/uv*"), *Path(name).glob("Scripts/uv*")]
        yield next((str(path) for path in programs if path.stem == "uv"), None)


def _venv(python: list[str], folder: Path) -> None:
    if not output(*python, "-c", "import ensurepip; print(1)"):  # Debian packages it separately
        version = output(*python, "-c", "import sys; print('%d.%d' % sys.version_info[:2])")
        install_packages([f"python{version}-venv"])
    must(*python, "-m", "venv", "--clear", folder)
