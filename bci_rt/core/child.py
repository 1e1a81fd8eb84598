"""Child processes that outlive a closed terminal, but never their parent.

A child ends when its standard input closes. It must read that through `take_input` or `parent_gone`.
"""

import contextlib
import ctypes
import os
import subprocess
import sys
import threading
from typing import Any, BinaryIO

_CREATE_NEW_PROCESS_GROUP = 0x200
_CREATE_NO_WINDOW = 0x8000000
_STD_INPUT_HANDLE = -10


def detached(**variables: str) -> dict[str, Any]:
    """Popen's options for a Python process that neither Ctrl-C nor closing the terminal reaches.

    The process writes UTF-8 whatever the system's code page, and has `variables` in its environment.
    """
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"} | variables
    if (
        sys.platform == "win32"
    ):  # it gets a hidden console of its own, since closing one ends all who share it
        return {"env": environment, "creationflags": _CREATE_NEW_PROCESS_GROUP | _CREATE_NO_WINDOW}
    return {"env": environment, "start_new_session": True}


def start_child(module: str, *arguments: str, **options: Any) -> subprocess.Popen[bytes]:
    """Run `python -m module`, detached, with further Popen `options`. End it with `end_child`."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, **options | detached(**options.get("env", {})))


def end_child(child: subprocess.Popen[bytes], patience: float = 3.0) -> None:
    """Close the child's standard input, and kill it if it is still there after `patience` seconds."""
    if child.stdin:
        with contextlib.suppress(OSError):
            child.stdin.close()
    try:
        child.wait(patience)
    except subprocess.TimeoutExpired:
        child.kill()
        child.wait()


def take_input() -> BinaryIO:
    """In a child: the pipe from its parent. The null device takes its place as standard input.

    On Windows, whatever touches a pipe waits while another thread reads it. Libraries such as NumPy
    and SciPy touch standard input as they load, and so does every program started, such as the git
    that PsychoPy calls. Nothing else knows of the pipe that this returns, so a thread may block on it.
    """
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as null:
        os.dup2(null.fileno(), 0)
    if sys.platform == "win32":
        import msvcrt

        ctypes.windll.kernel32.SetStdHandle(_STD_INPUT_HANDLE, ctypes.c_void_p(msvcrt.get_osfhandle(0)))
    return pipe


def parent_gone() -> threading.Event:
    """In a child that takes no orders: an event that is set when its parent ends it, or dies."""
    pipe, gone = take_input(), threading.Event()

    def wait() -> None:
        with pipe:
            pipe.read()
        gone.set()

    threading.Thread(target=wait, daemon=True).start()
    return gone
