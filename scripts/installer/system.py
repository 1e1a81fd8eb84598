"""The system's own packages, on Debian and Ubuntu. Windows and macOS need none."""

from __future__ import annotations

import os
import shutil
import sys

from scripts.installer.shell import must, output, say, succeeds

GRAPHICS = (
    "libgl1 libglu1-mesa libgl1-mesa-dri libegl1 libfontconfig1 fonts-dejavu-core libglib2.0-0 libdbus-1-3"
)
QT = "libxcb-cursor0 libxkbcommon-x11-0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
SOUND = "libportaudio2 espeak-ng"
TESTS = "iproute2 openbox xdotool"


def wanted_packages(virtual_screen: bool, tests: bool) -> list[str]:
    return " ".join((GRAPHICS, QT, SOUND, "xvfb" if virtual_screen else "", TESTS if tests else "")).split()


def missing_packages(wanted: list[str]) -> list[str]:
    """Those of `wanted` that are not installed; none on a system without apt."""
    if not (sys.platform == "linux" and shutil.which("dpkg-query") and shutil.which("apt-get")):
        return []
    lines = output("dpkg-query", "-W", "-f", "${db:Status-Abbrev} ${Package} ${Provides}\n").splitlines()
    installed = {word.strip(",") for line in lines if line[1:2] == "i" for word in line.split()}
    return [package for package in wanted if package not in installed]


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def install_packages(wanted: list[str]) -> None:
    """Install those that are missing, as root or after asking. Without leave, say how to and go on."""
    if not (missing := missing_packages(wanted)):
        return
    say(f"These system packages are missing: {' '.join(missing)}")
    if not (is_root() or _may_use_sudo()):
        say(f"Going on without them. To install them: sudo apt-get install {' '.join(missing)}")
        return
    apt = ["apt-get", "-qq"] if is_root() else ["sudo", "apt-get", "-qq"]
    succeeds(*apt, "update")  # one dead source need not stop us
    must(*apt, "install", "-y", "--no-install-recommends", *missing, DEBIAN_FRONTEND="noninteractive")


def _may_use_sudo() -> bool:
    if not (sys.stdin.isatty() and shutil.which("sudo")):
        return False
    say("Install them with sudo? [y/N]")
    return sys.stdin.readline().strip().lower().startswith("y")
