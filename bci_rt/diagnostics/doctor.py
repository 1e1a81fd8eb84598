"""Whether this installation can run a session, and what to do where it cannot."""

import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from bci_rt.core import log
from bci_rt.core.errors import BciError
from bci_rt.core.text import scratch_beside
from bci_rt.diagnostics.bug_report import write_bug_report
from bci_rt.options import Options

Check = tuple[str, str, str, str]
"""What was checked; `ok`, `warning` or `failed`; the finding; the remedy."""

_REINSTALL = "Run `python3 scripts/run.py setup`, or install bci-rt again."
_GRAPHICS = (
    "Use a desktop with a graphics driver. On Debian or Ubuntu: apt-get install libgl1 libglu1-mesa "
    "libgl1-mesa-dri."
)
_QT = "On Debian or Ubuntu `python3 scripts/run.py setup` installs Qt's libraries."
_DOWNLOAD = "The first session that needs it downloads it. To do that now, run `bci-rt download`."
_AMPLE_BYTES = 2e9
_NEEDED_BYTES = 1e8


def _python(options: Options) -> Iterator[Check]:
    tried = sys.version_info[:2] <= (3, 13)
    remedy = "bci-rt has not been tried with so new a Python. If anything fails, use 3.11 to 3.13."
    yield "Python", "ok" if tried else "warning", platform.python_version(), remedy


def _liblsl(options: Options) -> Iterator[Check]:
    from bci_rt.acquisition import lsl

    lsl.configure(options.network)
    name = f"bci-rt-doctor-{os.getpid()}"
    outlet = lsl.text_outlet(name)
    found = [listing for listing in lsl.search() if listing.name == name]
    heard = []
    if found:
        inlet = lsl.Inlet(found[0])
        outlet.push(["ping"], lsl.local_clock())
        heard = inlet.pull_texts(2.0)
    finding = f"{lsl.library_version()}; a test stream {'arrived' if heard else 'did not arrive'}"
    yield (
        "liblsl",
        "ok" if heard else "failed",
        finding,
        "Let this computer reach itself on TCP and UDP ports 16571 to 16604.",
    )


def _display(options: Options) -> Iterator[Check]:
    from bci_rt.diagnostics.frames import frames_problem, measure_frames
    from bci_rt.diagnostics.timing import display_settings

    try:
        timing = measure_frames(display_settings(options), 4)
    except BciError as error:
        yield "OpenGL", "failed", error.cause, _GRAPHICS
        return
    software = any(word in timing["renderer"].lower() for word in ("llvmpipe", "software", "gdi generic"))
    yield (
        "OpenGL",
        "warning" if software else "ok",
        timing["renderer"],
        "That is software rendering. Install the graphics card's driver.",
    )
    problem, sync = frames_problem(timing), "synchronised" if timing["synced"] else "paced by the clock"
    finding = f"{timing['refresh']:.1f} Hz, {sync}; {timing['late_frames']} late frames of {timing['frames']}"
    yield "Refresh and sync", "warning" if problem else "ok", finding, problem


def _console(options: Options) -> Iterator[Check]:
    """It is tried in a process of its own, because Qt aborts where a library is missing."""
    code = "from PyQt6.QtWidgets import QApplication; QApplication([])"
    opens = not subprocess.run(
        [sys.executable, "-c", code], stdin=subprocess.DEVNULL, capture_output=True, timeout=60, check=False
    ).returncode
    yield (
        "Console",
        "ok" if opens else "warning",
        "Qt starts" if opens else "Qt does not start",
        f"It needs a screen. {_QT}",
    )


def _sound(options: Options) -> Iterator[Check]:
    from bci_rt.communication import sound

    if sound.silenced():
        remedy = f"Remove {sound.SILENT_VARIABLE} from the environment, or no call for help can be heard."
        yield "Sound", "warning", "switched off", remedy
        return
    problem = sound.problem()
    remedy = "Connect speakers, for the beep, speech and the alarm. Debian and Ubuntu need libportaudio2."
    yield "Sound", "warning" if problem else "ok", problem or "an output device works", remedy


def _speech(options: Options) -> Iterator[Check]:
    from bci_rt.communication.downloads import voice_source
    from bci_rt.communication.settings import AUTO
    from bci_rt.communication.speech import voice_name

    voice, best = voice_name("en"), voice_source(AUTO, "en")
    if best and not best.find():
        yield (
            "Speech",
            "warning",
            f"{voice or 'nothing'} speaks; {best.name} is not downloaded yet",
            _DOWNLOAD,
        )
    else:
        yield "Speech", "ok" if voice else "warning", voice or "no synthesiser", "Install espeak-ng."


def _language_model(options: Options) -> Iterator[Check]:
    from bci_rt.communication.downloads import MODELS_VARIABLE, model_source
    from bci_rt.communication.settings import AUTO

    model = model_source(AUTO, "en")
    if model is None:
        remedy = f"Remove {MODELS_VARIABLE} from the environment."
        yield "Language model", "warning", "switched off; the word list predicts", remedy
    elif model.find():
        yield "Language model", "ok", model.name, ""
    else:
        yield (
            "Language model",
            "warning",
            f"the word list predicts; {model.name} is not downloaded yet",
            _DOWNLOAD,
        )


def _keystrokes(options: Options) -> Iterator[Check]:
    from bci_rt.communication.keystrokes import keystrokes_problem

    problem = keystrokes_problem()
    finding = f"{'cannot' if problem else 'can'} be sent to other programs"
    yield "Keystrokes", "warning" if problem else "ok", finding, problem or ""


def _awake(options: Options) -> Iterator[Check]:
    from bci_rt.core.awake import keep_awake

    with keep_awake() as agreed:
        finding = f"sessions {'keep' if agreed else 'cannot keep'} the screen saver away"
    remedy = "Switch off the screen saver, the screen lock and sleep in the system's settings."
    yield "Staying awake", "ok" if agreed else "warning", finding, remedy


def _disk(options: Options) -> Iterator[Check]:
    with scratch_beside(options.workspace / "probe") as folder, (folder / "probe").open("wb") as file:
        began = time.perf_counter()
        file.write(bytes(4_000_000))
        os.fsync(file.fileno())
        speed, free = 4 / (time.perf_counter() - began), shutil.disk_usage(folder).free
    state = "failed" if free < _NEEDED_BYTES else "warning" if free < _AMPLE_BYTES or speed < 2 else "ok"
    remedy = (
        "An hour of 64 channels at 1,000 Hz takes 1 GB. Free some space, or use a --workspace on a local "
        "disk."
    )
    yield "Disk", state, f"{free / 1e9:.1f} GB free, {speed:.0f} MB/s", remedy


_CHECKS: dict[str, Callable[[Options], Iterator[Check]]] = {
    "Python": _python,
    "liblsl": _liblsl,
    "OpenGL": _display,
    "Console": _console,
    "Sound": _sound,
    "Speech": _speech,
    "Language model": _language_model,
    "Keystrokes": _keystrokes,
    "Staying awake": _awake,
    "Disk": _disk,
}


def diagnose(options: Options, output: Path | None = None) -> dict[str, Any]:
    """Run every check. Gives `checks`, `summary`, and `passed`, which is true if none failed.

    With `output` it also writes a file to attach to a bug report, and gives its path as `bug_report`.
    """
    found: list[Check] = []
    for done, (name, check) in enumerate(_CHECKS.items()):
        options.progress(f"Checking {name}", done / len(_CHECKS))
        try:
            found += check(options)
        except BciError as error:
            found.append((name, "failed", "cannot be used", str(error)))
        except Exception as error:  # a broken library may raise anything, and that is the finding
            log.write_traceback(f"The check of {name}", error)
            found.append((name, "failed", f"{type(error).__name__}: {error}", _REINSTALL))
    checks = [
        {"check": name, "state": state, "finding": finding, "remedy": "" if state == "ok" else remedy}
        for name, state, finding, remedy in found
    ]
    failed = [check["check"] for check in checks if check["state"] == "failed"]
    summary = (
        f"Sessions cannot run until these are mended: {', '.join(failed)}."
        if failed
        else "Sessions can run here."
    )
    result = {"checks": checks, "passed": not failed, "summary": summary}
    if output:
        path = write_bug_report(output, checks, options)
        result |= {"bug_report": str(path), "summary": f"{summary} Attach {path} to your bug report."}
    return result
