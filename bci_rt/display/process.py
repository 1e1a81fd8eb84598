"""The display's process: orders come on standard input, and reports go to standard output."""

import gc
import os
import threading
from contextlib import suppress
from importlib import import_module

from bci_rt.acquisition.lsl import local_clock
from bci_rt.core.awake import keep_awake
from bci_rt.core.child import take_input
from bci_rt.core.errors import BciError
from bci_rt.core.priority import raise_priority
from bci_rt.core.wire import decode, encode
from bci_rt.display.messages import Failed, Report, Setup
from bci_rt.display.player import Inbox, Player
from bci_rt.display.window import Window

_CLOSING_SECONDS = 2.5


class _Pipes:
    """This end of the pipes. Neither is a standard stream any longer, so no library can disturb them."""

    def __init__(self) -> None:
        self._in, self._out = take_input(), os.fdopen(os.dup(1), "wb", buffering=0)
        os.dup2(2, 1)
        self.setup: Setup | None = decode(line) if (line := self._in.readline()) else None
        self.inbox = Inbox()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        try:
            for line in self._in:
                self.inbox.put(decode(line))
        finally:  # also after half a line from a session that was killed
            self.inbox.closed = True
            threading.Event().wait(_CLOSING_SECONDS)
            os._exit(0)  # the session has gone, and the window is stuck or still opening

    def send(self, report: Report) -> None:
        with suppress(OSError):  # the session has gone, which the listener sees too
            self._out.write(encode(report))


def _show(setup: Setup, pipes: _Pipes) -> None:
    settings, (module, _, name) = setup.settings, setup.scene.partition(":")
    scene = getattr(import_module(module), name)(settings)
    window = Window(tuple(settings["window_size"]), settings["fullscreen"], settings["monitor"])
    with keep_awake():
        raise_priority()
        player = Player(window, scene, setup, pipes.inbox, pipes.send, local_clock)
        gc.collect()
        gc.freeze()  # a full collection over PsychoPy's objects would cost several frames
        player.play()
        window.close()


def main() -> None:
    pipes = _Pipes()
    try:
        if pipes.setup:
            _show(pipes.setup, pipes)
    except BciError as error:
        pipes.send(Failed(str(error)))
    except Exception as error:
        pipes.send(
            Failed(
                f"The participant's window failed ({type(error).__name__}: {error}). "
                "It needs a screen with OpenGL; `bci-rt doctor` names what is missing."
            )
        )
    os._exit(0)  # the listener may be blocked in a read, which would upset the interpreter's own exit


if __name__ == "__main__":
    main()
