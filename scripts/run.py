#!/usr/bin/env python3
"""Sets bci-rt up in .venv, and runs it. Needs nothing but Python 3.10 or later.

usage: python3 scripts/run.py COMMAND [ARGUMENTS]

  demo [PARADIGM]      a simulated participant calibrates and goes online
  test [...]           the tests; arguments go to pytest
  exhaustive [...]     the further cases and long runs that `test` leaves out
  lint                 ruff, mypy and the layers of imports
  wheel                build the wheel, and try it outside the checkout
  pins [--update]      check that every pinned package has wheels for all systems; or pin again
  bench [NAME ...]     the benchmarks; `bench --help` lists them
  soak                 eight virtual hours and twenty real minutes
  setup [COMMAND ...]  only set up: for the commands named, or else with the language model and voice
  setup validator      add the BIDS validator, as `exhaustive` does (0.6 GB, from npm)

Any other command goes to bci-rt: `python3 scripts/run.py console`.
"""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from scripts.installer import environment, interpreter, system
from scripts.installer.shell import ROOT, program, succeeds

_TESTS = ("test", "exhaustive")
_EXTRAS = {
    **dict.fromkeys(_TESTS, ("dev", "brainflow")),
    "connect": ("brainflow",),
    **dict.fromkeys(("lint", "wheel", "pins", "bench"), ("dev",)),
}
_ON_A_VIRTUAL_SCREEN = {*_TESTS, "bench", "soak", "wheel"}


def set_up(names: list[str]) -> None:
    """Install what the commands of these names need, and no more."""
    extras = sorted({extra for name in names for extra in _EXTRAS.get(name, ())})
    virtual_screen = "DISPLAY" not in os.environ or not _ON_A_VIRTUAL_SCREEN.isdisjoint(names)
    packages = system.wanted_packages(virtual_screen, tests=any(name in _TESTS for name in names))
    if not environment.PYTHON.exists():
        interpreter.make_environment(environment.VENV)  # first, since it may need apt too
    with ThreadPoolExecutor() as pool:
        jobs = [pool.submit(system.install_packages, packages)]
        if not system.is_root():
            jobs[0].result()  # it may ask a question
        if "validator" in names or "exhaustive" in names:
            jobs.append(pool.submit(environment.install_validator))
        environment.install(extras)
        for job in jobs:
            job.result()


def commands(name: str, arguments: list[str]) -> list[list[str]]:
    module = [str(environment.PYTHON), "-m"]
    pytest = [*module, "pytest"]

    def in_parallel(marks: str) -> list[list[str]]:
        """The tests in real time mostly wait, so they get more workers than there may be cores."""
        start = [*pytest, "-q", "--dist", "worksteal"]
        return [
            [*start, "-n", "auto", "--maxprocesses", "4", "-m", f"{marks} and not live"],
            [*start, "-n", "3", "-m", f"{marks} and live"],
        ]

    known = {
        "setup": [],
        "test": [[*pytest, *arguments]] if arguments else in_parallel("not exhaustive"),
        "exhaustive": [[*pytest, "-m", "exhaustive", *arguments]] if arguments else in_parallel("exhaustive"),
        "lint": [
            [*module, "ruff", "check", "."],
            [*module, "ruff", "format", "--check", "."],
            [*module, "mypy"],
            [str(program(environment.VENV, "lint-imports")), "--no-cache"],
        ],
        "wheel": [[*module, "scripts.check_wheel", *arguments]],
        "pins": [[*module, "scripts.check_pins", *arguments]],
        "bench": [[*module, "scripts.benchmarks", *arguments]],
        "soak": [[*module, "scripts.soak", *arguments]],
    }
    return known.get(name, [[*module, "bci_rt", name, *arguments]])


def run_all(todo: list[list[str]]) -> int:
    """Run commands in turn, and give the worst exit status. After Ctrl-C no further one starts.

    The terminal sends Ctrl-C to the running command as well, and it gets all the time that it needs to
    save its recording. `subprocess.call` would kill it after a quarter of a second.
    """
    if len(todo) == 1 and sys.platform != "win32":
        os.execv(todo[0][0], todo[0])
    interrupted: list[int] = []
    for name in ("SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, frame: interrupted.append(number))
    statuses = []
    for command in todo:
        statuses.append(130 if interrupted else subprocess.call(command))
    return max(statuses, default=0, key=abs)


def main() -> int:
    if len(sys.argv) < 2 or sys.argv[1] in ("-h", "--help"):
        print(__doc__)
        return 0
    name, arguments = sys.argv[1], sys.argv[2:]
    try:
        set_up(arguments if name == "setup" else [name])
    except KeyboardInterrupt:
        sys.exit("Set-up was interrupted. Run this again to finish it.")
    if name == "setup" and not arguments:  # if this fails, it says so, and the first session tries again
        succeeds(environment.PYTHON, "-m", "bci_rt.communication.downloads")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every process would compile its libraries anew
    if name in (*_TESTS, "lint"):
        os.chdir(ROOT)
    if name in _TESTS:
        os.environ["PATH"] += os.pathsep + str(environment.NODE_PROGRAMS)
    if name in ("wheel", "pins", "bench", "soak"):
        os.environ["PYTHONPATH"] = str(ROOT)
    return run_all(commands(name, arguments))


if __name__ == "__main__":
    sys.exit(main())
