import os
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import psutil

from bci_rt.core import priority
from bci_rt.core.child import detached
from bci_rt.core.priority import lower_priority, raise_priority
from tests.systems import linux_only, pretend


@linux_only
def test_on_linux_a_priority_holds_for_every_thread_and_against_other_sessions():
    code = "import sys, threading; threading.Thread(target=sys.stdin.read).start(); print(flush=True)"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], **pipes, **detached()) as child:
        child.stdout.readline()
        lower_priority(child.pid)
        threads = psutil.Process(child.pid).threads()
        assert [os.getpriority(os.PRIO_PROCESS, thread.id) for thread in threads] == [19, 19]
        session = Path(f"/proc/{child.pid}/autogroup")
        assert not session.exists() or session.read_text().endswith("nice 10\n")


def test_windows_has_classes_and_a_refusal_stops_nothing(monkeypatch):
    windows = Mock(Error=psutil.Error, HIGH_PRIORITY_CLASS=128)
    windows.Process().nice.side_effect = psutil.AccessDenied
    pretend(monkeypatch, priority, "win32")
    monkeypatch.setattr(priority, "psutil", windows)
    raise_priority()
    windows.Process().nice.assert_called_once_with(128)
