import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from bci_rt.core import child, log
from bci_rt.core.child import Child, Gone, detached
from bci_rt.core.commands import Heard
from tests.sessions import wait_for
from tests.systems import posix_only, pretend

ROOT = Path(__file__).parents[2]


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Makes a child of this code for `work(parent)`. What it has sent collects in its `messages`."""
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), str(ROOT)]))
    monkeypatch.setenv(log.LOGS_VARIABLE, str(tmp_path))

    def make(code):
        head = "import os, subprocess, sys\nfrom bci_rt.core.commands import Heard\ndef work(parent):\n"
        (tmp_path / "helper.py").write_text(head + textwrap.indent(code, "    "), encoding="utf-8")
        helper = Child("helper:work", (messages := []).append)
        helper.messages = messages
        return helper

    return make


def test_messages_pass_where_no_library_or_program_can_disturb_them(start, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    helper = start("""
print("{ noise of a library, in µV }", flush=True)
program = subprocess.check_output([sys.executable, "-c", "import sys; print(len(sys.stdin.read()))"])
parent.send(Heard(f"{os.read(0, 9)} {int(program)} {parent.orders.get().words}"))
parent.gone.wait()
""")
    helper.send(Heard("سلام"))
    wait_for(lambda: helper.messages)
    helper.close(patience=60)
    assert helper.messages == [Heard("b'' 0 سلام"), Gone()]
    assert "noise of a library, in µV" in log.path().read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("code", "logged"),
    [
        ("1 / 0", "in work\n    1 / 0"),
        ("import threading; (t := threading.Thread(target=lambda: 1 / 0)).start(); t.join()", "<lambda>"),
        ("os.abort()", "line 4 in work"),
    ],
)
def test_a_childs_failure_leaves_a_traceback_and_its_end_is_noticed(start, code, logged):
    helper = start(code)
    wait_for(lambda: Gone() in helper.messages)
    helper.close()
    assert logged in log.path().read_text(encoding="utf-8")
    assert code != "1 / 0" or str(log.path()) in helper.messages[0].cause


def test_a_child_that_is_stuck_still_ends_with_its_parent(start):
    helper = start("import time; parent.grace = 0; time.sleep(600)")
    helper.release()
    wait_for(lambda: not helper.alive)
    helper.close()
    assert helper.messages == [Gone()]


@posix_only
def test_on_windows_the_standard_handle_is_replaced_as_well():
    code = """
import ctypes, sys
from unittest.mock import Mock
from bci_rt.core import child
child.sys, ctypes.windll = Mock(platform="win32"), Mock()
sys.modules["msvcrt"] = Mock(get_osfhandle={0: 77}.get)
child.take_input()
which, handle = ctypes.windll.kernel32.SetStdHandle.call_args.args
print(which, handle.value)
"""
    assert subprocess.check_output([sys.executable, "-c", code], stdin=subprocess.DEVNULL) == b"-10 77\n"


def test_nothing_reads_standard_input_itself():
    readers = [
        path.name
        for path in (ROOT / "bci_rt").rglob("*.py")
        if re.search(r"sys\.stdin(?!\.isatty)", path.read_text(encoding="utf-8"))
    ]
    assert readers == []


def test_on_windows_a_detached_process_shares_neither_ctrl_c_nor_the_console(monkeypatch):
    pretend(monkeypatch, child, "win32")
    options = detached(NAME="value")
    assert options["creationflags"] == 0x200 | 0x8000000
    assert options["env"]["NAME"] == "value"


@posix_only
@pytest.mark.parametrize("platform", ["linux", "darwin"])
def test_elsewhere_it_has_a_session_of_its_own(monkeypatch, platform):
    pretend(monkeypatch, child, platform)
    session = subprocess.check_output([sys.executable, "-Sc", "import os; print(os.getsid(0))"], **detached())
    assert int(session) != os.getsid(0)


def test_every_thread_and_future_is_one_that_cannot_fail_in_silence():
    bare = [
        path.name
        for path in (ROOT / "bci_rt").rglob("*.py")
        if re.search(r"\b(Thread|Timer|ThreadPoolExecutor)\(", path.read_text(encoding="utf-8"))
    ]
    assert bare == ["worker.py"]


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "target",
    [
        "acquisition.connector:serve",
        "cli.main:supervised",
        "communication.model_process:predict",
        "communication.piper_process:synthesise",
        "display.process:show",
        "simulation.serve:simulate",
        "supervisor.notice:show",
        "supervisor.process:supervise",
    ],
)
def test_an_error_planted_in_each_child_leaves_its_traceback(tmp_path, monkeypatch, target):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\n"
        "def plant(frame, event, value):\n"
        f"    if f'{{frame.f_globals.get(\"__name__\")}}:{{frame.f_code.co_name}}' == 'bci_rt.{target}':\n"
        "        1 / 0\n"
        "sys.settrace(plant)\n"
    )
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(tmp_path), str(ROOT)]))
    monkeypatch.setenv(log.LOGS_VARIABLE, str(tmp_path))
    process = Child(
        f"bci_rt.{target}",
        (messages := []).append,
        ["a", "b"] if "communication" in target else ["a"] if "simulat" in target else [],
    )
    wait_for(lambda: Gone() in messages)
    process.close()
    assert str(log.path()) in messages[0].cause
    assert "ZeroDivisionError" in log.path().read_text(encoding="utf-8")
