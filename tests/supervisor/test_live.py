"""A real session, supervisor and notice window, with a PortAudio that writes down what it plays."""

import os
import signal
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from bci_rt.core.commands import Stop
from bci_rt.display.messages import NOTICE_TITLE
from bci_rt.framework.status import Status
from bci_rt.physiology.brain import Person
from bci_rt.session.control import read_status, send_command
from bci_rt.supervisor import siren
from tests.sessions import QUICK, UNATTENDED, command, sets, simulating, started, wait_for

pytestmark = [
    pytest.mark.live,
    pytest.mark.usefixtures("screen"),
    pytest.mark.skipif(sys.platform != "linux", reason="needs POSIX signals and X11"),
]

PORTAUDIO = """
import pathlib, time
query_devices = lambda kind: {"default_samplerate": 8000}
check_output_settings = lambda **options: None
class RawOutputStream:
    latency, start, close = 0, lambda self: None, lambda self: None
    def __init__(self, rate, **options):
        pass
    def write(self, block):
        with pathlib.Path(__file__).with_name("played").open("ab") as file:
            file.write(block)
        time.sleep(len(block) / 32000)
"""


def status(folder):
    return read_status(folder) or Status()


def sounds(folder, signal):
    """Wait until the whole signal has been played once more."""
    (played := folder / "played").write_bytes(b"")
    return wait_for(lambda: signal(8000) in played.read_bytes())


def named(processes, name):
    return next(each for each in processes if name in " ".join(each.cmdline()))


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def press_in_the_notice(key):
    from Xlib import XK, X, error
    from Xlib.display import Display
    from Xlib.ext.xtest import fake_input

    display = Display()
    with suppress(error.XError):  # a window has just closed
        for window in display.screen().root.query_tree().children:
            if window.get_wm_name() == NOTICE_TITLE and window.get_attributes().map_state:
                window.set_input_focus(X.RevertToParent, X.CurrentTime, onerror=lambda *ignored: True)
                for event in (X.KeyPress, X.KeyRelease):
                    fake_input(display, event, display.keysym_to_keycode(XK.string_to_keysym(key)))
    display.sync()
    display.close()
    time.sleep(0.3)


@contextmanager
def talking(folder, keys=()):
    """A speller whose participant chooses these keys. The system's synthesiser is kept from speaking."""
    (folder / "sounddevice.py").write_text(PORTAUDIO)
    (folder / "espeak-ng").write_text("#!/bin/sh\n")
    (folder / "espeak-ng").chmod(0o755)
    environment = {name: value for name, value in os.environ.items() if name != "BCI_RT_SILENT"}
    for name in ("PYTHONPATH", "PATH"):
        environment[name] = os.pathsep.join([str(folder), *environment.get(name, "").split(os.pathsep)])
    arguments = ("run", "speller", "--participant=virtual", f"--control={folder}", "--no-report")
    settings = sets(**UNATTENDED | QUICK["speller"] | {"completions": False, "language_prior": False})
    with (
        simulating(person=Person(skill=1.5, text="", keys=keys, seed=1)),
        started(*arguments, *settings, folder=folder, env=environment) as process,
    ):
        wait_for(lambda: status(folder).state == "running" or process.poll() is not None)
        assert process.poll() is None, process.communicate()
        children = psutil.Process(process.pid).children()
        try:
            yield process, children
        finally:
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.kill()


ACCIDENTS = [
    pytest.param(lambda process, children: process.kill(), id="session killed"),
    pytest.param(
        lambda process, children: named(children, "display").kill(),
        id="window killed",
        marks=pytest.mark.exhaustive,
    ),
    pytest.param(
        lambda process, children: psutil.Process(process.pid).rlimit(psutil.RLIMIT_FSIZE, (1000, 1000)),
        id="disk full",
        marks=pytest.mark.exhaustive,
    ),
]


@pytest.mark.parametrize("accident", ACCIDENTS)
def test_a_call_outlives_its_session_until_a_person_answers(calibrated, tmp_path, capsys, accident):
    calibrated("speller")
    with talking(tmp_path, ["Call"]) as (process, children):
        supervisor = named(children, "supervisor")
        second = command(capsys, "run", "speller", "--participant=virtual", f"--workspace={tmp_path}")
        assert "A session of virtual is running already" in second
        wait_for(lambda: status(tmp_path).alarm.calling)
        accident(process, children)
        process.wait(60)
        assert sounds(tmp_path, siren.CALL)
        wait_for(lambda: ended(supervisor), meanwhile=lambda: press_in_the_notice("Escape"))


@pytest.mark.exhaustive
def test_a_killed_session_sounds_the_fault_signal(calibrated, tmp_path):
    calibrated("speller")
    with talking(tmp_path) as (process, _):
        process.kill()
        assert sounds(tmp_path, siren.FAULT)


@pytest.mark.exhaustive
def test_a_killed_supervisor_is_replaced_and_goes_on_with_the_call(calibrated, tmp_path):
    calibrated("speller")
    with talking(tmp_path, ["Call"]) as (process, children):
        wait_for(lambda: status(tmp_path).alarm.calling)
        named(children, "supervisor").kill()
        assert sounds(tmp_path, siren.CALL)
        send_command(tmp_path, Stop())
        assert "A call for help was never answered." in process.communicate(timeout=60)[0]


@pytest.mark.exhaustive
@pytest.mark.parametrize("seconds", [17, 35])
def test_a_computer_that_sleeps_pauses_the_session_and_it_goes_on(calibrated, tmp_path, seconds):
    calibrated("speller")
    with talking(tmp_path) as (process, _):
        frozen = [each for each in psutil.Process().children(recursive=True) if "Xvfb" not in each.name()]
        for order, wait in ((signal.SIGSTOP, seconds), (signal.SIGCONT, 3)):
            for each in frozen:
                each.send_signal(order)
            time.sleep(wait)
        wait_for(lambda: status(tmp_path).state == "running" or process.poll() is not None)
        assert process.poll() is None and not status(tmp_path).alarm.sounding
        send_command(tmp_path, Stop())
        assert process.wait(60) == 0
