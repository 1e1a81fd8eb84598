import signal

import psutil
import pytest

from bci_rt.console.app import handle_signals
from bci_rt.console.job import Job
from bci_rt.core.errors import BciError
from tests.sessions import wait_for


@pytest.mark.live
def test_a_childs_message_is_read_right_whatever_the_code_page(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    job = Job.start(tmp_path, ["inspect", "x", "--events=Zoë علی"])
    wait_for(lambda: not job.running())
    with pytest.raises(BciError, match="Zoë علی"):
        job.collect()


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no such signal")
def test_a_closed_terminal_leaves_the_console_open(monkeypatch):
    handlers, left = {}, []
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    handle_signals(lambda: left.append(True))
    handlers[signal.SIGHUP](signal.SIGHUP, None)
    assert not left
    handlers[signal.SIGTERM](signal.SIGTERM, None)
    assert left


def test_a_killed_command_is_told_in_whole_sentences(tmp_path):
    job = Job.start(tmp_path, ["streams"])
    psutil.Process(job.pid).kill()
    (log,) = tmp_path.glob(".console/*/log")
    log.write_text("Speller: running, and a long line. " * 20)
    wait_for(lambda: not job.running())
    with pytest.raises(BciError, match=r"^It ended unexpectedly. Whatever was recorded is kept.$"):
        job.collect()
