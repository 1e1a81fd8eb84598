#!/usr/bin/env python3
"""Sets bci-rt up in .venv, and runs it. Needs nothing but Python.

usage: python3 scripts/run.py COMMAND [ARGUMENTS]

  demo [PARADIGM]   a simulated participant calibrates and goes online
  test [...]        the tests; arguments go to pytest
  lint              ruff, mypy and the layers of imports
  wheel             build the wheel, and try it outside the checkout
  bench [NAME ...]  the benchmarks; `bench --help` lists them
  soak              eight virtual hours and twenty real minutes
  setup             only set up

Any other command goes to bci-rt: `python3 scripts/run.py console`.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")
SUPPORTED = ((3, 11), (3, 12))

GRAPHICS = (
    "libgl1 libglu1-mesa libgl1-mesa-dri libegl1 libfontconfig1 fonts-dejavu-core libglib2.0-0 libdbus-1-3"
)
QT = "libxcb-cursor0 libxkbcommon-x11-0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
SOUND = "libportaudio2 espeak-ng"
DEBIAN_PACKAGES = f"{GRAPHICS} {QT} {SOUND}".split()


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def must(*command: str, **environment: str) -> None:
    """Set-up speaks on standard error: standard output is the command's."""
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr, env={**os.environ, **environment}):
        sys.exit(f"Set-up failed at: {' '.join(command)}\nMend what it says above, and run this again.")


def missing_packages(wanted: list[str]) -> list[str]:
    form = "${db:Status-Abbrev} ${Package} ${Provides}\n"
    lines = subprocess.run(
        ["dpkg-query", "-W", "-f", form], capture_output=True, text=True, check=False
    ).stdout
    installed = {word.strip(",") for line in lines.splitlines() if line[1:2] == "i" for word in line.split()}
    return [package for package in wanted if package not in installed]


def install_system_packages(command: str) -> None:
    if not (sys.platform == "linux" and shutil.which("dpkg-query") and shutil.which("apt-get")):
        return
    wanted = DEBIAN_PACKAGES + ["xvfb"] * (
        command in ("test", "bench", "soak", "wheel") or "DISPLAY" not in os.environ
    )
    wanted += ["iproute2"] * (command == "test")
    if not VENV.exists() and subprocess.call(
        [sys.executable, "-c", "import ensurepip"], stderr=subprocess.DEVNULL
    ):
        wanted.append(f"python3.{sys.version_info[1]}-venv")
    if not (missing := missing_packages(wanted)):
        return
    say(f"These system packages are missing: {' '.join(missing)}")
    sudo = [] if os.geteuid() == 0 else ["sudo"]
    if sudo:
        say("Install them with sudo? [y/N]" if sys.stdin.isatty() and shutil.which("sudo") else "")
        if not (sys.stdin.isatty() and shutil.which("sudo") and input().strip().lower().startswith("y")):
            say(f"Going on without them. To install them: sudo apt-get install {' '.join(missing)}")
            return
    subprocess.call(
        [*sudo, "apt-get", "-qq", "update"], stdout=sys.stderr
    )  # one dead source need not stop us
    must(
        *sudo,
        "apt-get",
        "-qq",
        "install",
        "-y",
        "--no-install-recommends",
        *missing,
        DEBIAN_FRONTEND="noninteractive",
    )


def supported_python() -> str:
    if sys.version_info[:2] in SUPPORTED:
        return sys.executable
    for major, minor in SUPPORTED:
        found = shutil.which(f"python{major}.{minor}")
        if found and not subprocess.call([found, "-c", ""], stderr=subprocess.DEVNULL):
            return found
    sys.exit("bci-rt needs Python 3.11 or 3.12, as PsychoPy does. Install one, and run this script with it.")


def install_environment() -> None:
    """Again whenever the pins or the checkout's place change."""
    pins = (ROOT / "requirements.txt").read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    state, stamp = hashlib.sha256(pins + str(ROOT).encode()).hexdigest(), VENV / "installed.txt"
    if stamp.exists() and stamp.read_text() == state:
        return
    say("Setting up .venv; the first time takes a few minutes and about 2.5 GB.")
    must(supported_python(), "-m", "venv", str(VENV))
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps")
    must(*pip, "--no-compile", "-r", "requirements.txt")
    must(*pip, "--editable", ".")
    # On all cores, unlike pip. Where Python may not write bytecode, every process would compile it anew.
    compiling = ("compileall", "-qq", "-j", "0", "-x", r"[/\\](tests|demos|examples)[/\\]")
    subprocess.call([PYTHON, "-W", "ignore", "-m", *compiling, str(VENV), str(ROOT / "bci_rt")])
    stamp.write_text(state)


def commands(name: str, arguments: list[str]) -> list[list[str]]:
    module = [PYTHON, "-m"]
    known = {
        "setup": [],
        "test": [[*module, "pytest", *arguments]]
        if arguments
        else [
            [*module, "pytest", "-q", "-n", "auto", "--maxprocesses", "4", "-m", "not live"],
            [*module, "pytest", "-q", "-n", "3", "--dist", "worksteal", "-m", "live"],
        ],
        "lint": [
            [*module, "ruff", "check", "."],
            [*module, "ruff", "format", "--check", "."],
            [*module, "mypy"],
            [str(BIN / "lint-imports"), "--no-cache"],
        ],
        "wheel": [[*module, "scripts.check_wheel", *arguments]],
        "bench": [[*module, "scripts.benchmarks", *arguments]],
        "soak": [[*module, "scripts.soak", *arguments]],
    }
    return known.get(name, [[*module, "bci_rt", name, *arguments]])


def main() -> int:
    if len(sys.argv) < 2 or sys.argv[1] in ("-h", "--help"):
        print(__doc__)
        return 0
    name, arguments = sys.argv[1], sys.argv[2:]
    install_system_packages(name)
    install_environment()
    if name in ("test", "lint"):
        os.chdir(ROOT)
    if name in ("wheel", "bench", "soak"):
        os.environ["PYTHONPATH"] = str(ROOT)
    todo = commands(name, arguments)
    if len(todo) == 1 and os.name != "nt":
        os.execv(todo[0][0], todo[0])  # so that Ctrl-C and SIGTERM reach the session itself
    return max([subprocess.call(command) for command in todo], default=0, key=abs)


if __name__ == "__main__":
    sys.exit(main())
