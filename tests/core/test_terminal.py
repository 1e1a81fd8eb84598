import io
import signal
import sys
import threading
from unittest.mock import Mock

import pytest

from bci_rt.core import terminal
from bci_rt.core.terminal import interruptible, write_utf8
from tests.systems import posix_only, pretend


def test_output_to_a_pipe_is_utf8_whatever_the_code_page(monkeypatch):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", pipe)
    monkeypatch.setattr(sys, "stderr", None)
    write_utf8()
    pipe.write("5 µV سلام")
    assert pipe.buffer.getvalue() == "5 µV سلام".encode()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGBREAK"])
def test_other_requests_to_stop_act_as_ctrl_c(monkeypatch, name):
    if not hasattr(signal, name):
        monkeypatch.setattr(signal, name, signal.SIGUSR1, raising=False)
    before = signal.getsignal(number := getattr(signal, name))
    with pytest.raises(KeyboardInterrupt), interruptible():
        signal.raise_signal(number)
    assert signal.getsignal(number) == before


@posix_only
def test_a_closing_windows_terminal_waits_until_the_command_has_finished(monkeypatch):
    ctypes, interrupted = Mock(WINFUNCTYPE=lambda *types: lambda function: function), threading.Event()
    pretend(monkeypatch, terminal, "win32")
    monkeypatch.setattr(terminal, "ctypes", ctypes)
    monkeypatch.setattr(terminal, "_WINDOWS_GRACE_SECONDS", 100)
    monkeypatch.setattr(signal, "raise_signal", lambda number: interrupted.set())
    register = ctypes.windll.kernel32.SetConsoleCtrlHandler
    with interruptible():
        handler = register.call_args.args[0]
        assert not handler(0)  # Ctrl-C is left to Python
        windows = threading.Thread(target=handler, args=(2,))
        windows.start()
        assert interrupted.wait(30)
        windows.join(0.05)
        assert windows.is_alive()
    windows.join(30)
    assert not windows.is_alive()
    register.assert_called_with(handler, False)
