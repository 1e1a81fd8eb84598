"""`bci-rt home` as a process, with the simulator, the supervisor and a real session."""

from contextlib import contextmanager, suppress

import psutil
import pytest

from bci_rt.recordings.read import read_recording
from tests.sessions import sets, simulating, started, wait_for
from tests.systems import posix_only

pytestmark = [pytest.mark.live, posix_only]
SMALL = sets(fullscreen=False, window_size=[480, 270], instruction_seconds=0, countdown=1, pause_seconds=0.5)


@contextmanager
def home_in(workspace):
    with simulating(), started("home", *SMALL, folder=workspace) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.wait(60)


def recorder_of(home, besides=None):
    """The process that is recording flashes."""
    assert home.poll() is None, home.stderr.read()
    for child in psutil.Process(home.pid).children(recursive=True):
        with suppress(psutil.Error):
            for file in child.open_files() if child != besides else ():
                if file.path.endswith(".xdf") and "online" in file.path:
                    with open(file.path, "rb") as recording:
                        return child if b"flash:" in recording.read() else None
    return None


def test_it_begins_with_no_click_refuses_a_second_and_sigterm_ends_it_all(screen, calibrated, tmp_path):
    calibrated("speller")
    with home_in(tmp_path) as home:
        wait_for((tmp_path / ".home.lock").exists)
        with started("home", folder=tmp_path) as second:
            assert "already open" in second.communicate(timeout=120)[1] and second.returncode == 1
        wait_for(lambda: recorder_of(home))
        family = psutil.Process(home.pid).children(recursive=True)
    assert home.returncode == 0
    wait_for(lambda: not [each for each in family if is_running(each)], seconds=30)
    assert read_recording(next(tmp_path.rglob("*online*.xdf"))).logged("end")


def is_running(process):
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.exhaustive
def test_it_goes_on_after_the_session_and_then_the_supervisor_are_killed(screen, calibrated, tmp_path):
    calibrated("speller")
    with home_in(tmp_path) as home:
        first = wait_for(lambda: recorder_of(home))
        first.kill()
        second = wait_for(lambda: recorder_of(home, besides=first))
        second.parent().kill()
        wait_for(lambda: recorder_of(home, besides=second))
        assert not is_running(second)
