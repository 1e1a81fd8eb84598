import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from bci_rt.core import child
from bci_rt.core.child import detached, end_child, start_child
from tests.systems import posix_only, pretend

ROOT = Path(__file__).parents[2]


def start(tmp_path, code):
    (tmp_path / "helper.py").write_text(code, encoding="utf-8")
    path = os.pathsep.join([str(tmp_path), str(ROOT)])
    return start_child("helper", stdout=subprocess.PIPE, env={"PYTHONPATH": path})


def test_a_child_reads_its_orders_where_no_library_or_program_can_wait_behind_it(tmp_path):
    code = """
import os, subprocess, sys
from bci_rt.core.child import take_input
pipe = take_input()
program = subprocess.check_output([sys.executable, "-c", "import sys; print(len(sys.stdin.read()))"])
print(os.read(0, 9), int(program), pipe.readline())
"""
    with start(tmp_path, code) as helper:
        assert helper.communicate(b"order\n")[0].strip() == rb"b'' 0 b'order\n'"


@posix_only
def test_on_windows_the_standard_handle_is_replaced_as_well(tmp_path):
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
    with start(tmp_path, code) as helper:
        assert helper.communicate()[0] == b"-10 77\n"


def test_a_child_ends_with_its_parent_and_writes_utf8(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    code = "from bci_rt.core.child import parent_gone; parent_gone().wait(); print('µV سلام')"
    with start(tmp_path, code) as helper:
        end_child(helper, patience=60)
        assert (helper.returncode, helper.stdout.read().decode().strip()) == (0, "µV سلام")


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
