"""Checks that the pins are what pyproject.toml asks for, and that no supported system needs a compiler.

With --update, pins again first. Versions that still fit are kept; delete a line to get its newest.
"""

import os
import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from packaging.requirements import Requirement

from scripts.installer.environment import BASE, EXTRAS, pins_file
from scripts.installer.interpreter import SUPPORTED
from scripts.installer.shell import ROOT

SYSTEMS = {
    "Windows x64": "x86_64-pc-windows-msvc",
    "Apple Silicon": "aarch64-apple-darwin",
    "Linux x64": "x86_64-manylinux_2_34",
}
OLDEST_MACOS = "14.0"
_PLAIN = ("--quiet", "--no-header", "--no-annotate")
_WITHOUT_DEPENDENCIES = "psychopy"
"""It asks for 1 GB of packages that our window never loads; pyproject.toml lists those that it does."""


class PinError(Exception):
    """What uv said when it could not resolve."""


def _compile(requirements: list[str], *options: str) -> None:
    done = subprocess.run(
        [sys.executable, "-m", "uv", "pip", "compile", "-", "--python", sys.executable, *_PLAIN, *options],
        input="\n".join(requirements),
        capture_output=True,
        encoding="utf-8",
        cwd=ROOT,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS},
        check=False,
    )
    if done.returncode:
        raise PinError(done.stderr.strip())


def _pinned(group: str) -> list[str]:
    return pins_file(group).read_text().splitlines() if pins_file(group).exists() else []


def resolve() -> dict[str, list[str]]:
    """The pins of each group, as near to the present ones as may be. An extra holds only what it adds."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    bare = [Requirement(line) for line in project["dependencies"] if line.startswith(_WITHOUT_DEPENDENCIES)]
    base = [line for line in project["dependencies"] if not line.startswith(_WITHOUT_DEPENDENCIES)]
    pins: dict[str, list[str]] = {}
    with tempfile.TemporaryDirectory() as folder:
        preferred = Path(folder, "pins.txt")

        def universal(requirements: list[str], *options: str) -> list[str]:
            preferred.write_text("\n".join(line for group in (BASE, *EXTRAS) for line in _pinned(group)))
            everywhere = ("--universal", "--python-version", SUPPORTED[0], "--fork-strategy", "fewest")
            _compile(requirements, *everywhere, "-o", str(preferred), *options)
            return preferred.read_text().splitlines()

        alone = universal([f"{each.name}{each.specifier}" for each in bare], "--no-deps")
        pins[BASE] = sorted(universal(base) + alone, key=lambda line: line.partition("==")[0])
        with_dependencies = [line for line in pins[BASE] if line not in alone]
        for extra in EXTRAS:
            lines = universal(with_dependencies + project["optional-dependencies"][extra])
            pins[extra] = [line for line in lines if line not in pins[BASE]]
    return pins


def missing_wheels(lines: list[str], system: str, python: str, *options: str) -> str:
    """Why these pins cannot all be installed from wheels there; empty if they can."""
    target = ("--python-platform", SYSTEMS[system], "--python-version", python)
    try:
        _compile(lines, "--no-deps", "--only-binary", ":all:", *target, *options)
    except PinError as error:
        return f"{system}, Python {python}: {error}"
    return ""


def problems() -> Iterator[str]:
    for group, lines in resolve().items():
        if changed := sorted(set(lines) ^ set(_pinned(group))):
            yield f"{pins_file(group).name} is out of date ({', '.join(changed)}). Run this with --update."
    lines = [line for group in (BASE, *EXTRAS) for line in _pinned(group)]
    yield from (
        f"{line}: pip 24.3 and 25.0 crash on this marker, where a kernel's name is not a version."
        for line in lines
        if re.search("platform_(release|version)", line)
    )
    for system, python in product(SYSTEMS, SUPPORTED):  # resolving has just put each package in uv's cache
        if problem := missing_wheels(lines, system, python, "--offline"):
            yield problem


def main() -> None:
    if "--update" in sys.argv:
        for group, lines in resolve().items():
            pins_file(group).write_text("".join(f"{line}\n" for line in lines), newline="\n")
    if found := list(problems()):
        sys.exit("\n".join(found))
    print(f"Every pin has a wheel for {', '.join(SYSTEMS)}, with Python {', '.join(SUPPORTED)}.")


if __name__ == "__main__":
    try:
        main()
    except PinError as error:
        sys.exit(str(error))
