"""The display's process: steps in on standard input, flip times out on standard output, as JSON lines."""

import gc
import os
import sys
import threading
from importlib import import_module
from pathlib import Path
from queue import Empty, SimpleQueue

from bci_rt.acquisition.lsl import local_clock
from bci_rt.core.child import raise_priority
from bci_rt.core.errors import BciError
from bci_rt.core.wire import decode, encode
from bci_rt.display.beep import Beeper
from bci_rt.display.frames import Pacer, whole_frames
from bci_rt.display.messages import (
    Evidence,
    Failed,
    KeyPressed,
    Ready,
    Report,
    Setup,
    Show,
    Started,
    Timing,
    Warned,
)
from bci_rt.display.notice import draw_notice
from bci_rt.display.scene import Scene
from bci_rt.display.screenshots import Screenshots
from bci_rt.display.views import Notice, View
from bci_rt.display.window import Window


class _Link:
    """This end of the pipes."""

    def __init__(self) -> None:
        self._out = os.fdopen(os.dup(1), "wb", buffering=0)
        os.dup2(2, 1)  # whatever a library prints must not pass for a message
        self.orders: SimpleQueue[Setup | Show | None] = SimpleQueue()
        """None means that the window is to close."""
        self.evidence: dict[str, float] = {}
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        for line in sys.stdin.buffer:
            order = decode(line)
            if isinstance(order, Evidence):
                self.evidence = order.values
            else:
                self.orders.put(order)
        self.orders.put(None)
        threading.Event().wait(2.5)
        os._exit(0)  # the session has gone, and the window is stuck or still opening

    def send(self, report: Report) -> None:
        self._out.write(encode(report))


class _Player:
    def __init__(self, link: _Link, setup: Setup) -> None:
        settings = setup.settings
        module, _, name = setup.scene.partition(":")
        self._link = link
        self._scene: Scene[View] = getattr(import_module(module), name)(settings)
        self._window = Window(tuple(settings["window_size"]), settings["fullscreen"], settings["monitor"])
        self._beeper = Beeper(lambda message: link.send(Warned(message)))
        self._shots = Screenshots(Path(setup.screenshots), setup.every_step) if setup.screenshots else None
        for view in self._scene.rehearsal():
            self._draw(view)
            self._window.clear()
        declared = self._window.declared_refresh()
        self._pacer = Pacer(self._window.flip, local_clock, declared)
        if not self._pacer.synced:
            link.send(
                Warned(
                    "The display has no vertical sync: frames are paced by the clock, "
                    "and timing is unverified."
                )
            )
        elif declared and abs(declared - self._pacer.refresh) > 0.05 * declared:
            link.send(
                Warned(
                    f"The monitor is set to {declared:.0f} Hz "
                    f"but shows {self._pacer.refresh:.0f} frames a second. "
                    "Use full screen, and switch off mirroring and variable refresh."
                )
            )
        self._waiting: list[Show] = []
        self._step: Show | None = None
        self._left = 0
        self._showing: object = None

    def _draw(self, view: View) -> None:
        if isinstance(view, Notice):
            draw_notice(self._window, view)
        else:
            self._scene.draw(self._window, view, self._link.evidence)

    def _take_orders(self) -> bool:
        """Queue what has come, and make its textures while there is time. False when told to close."""
        while True:
            try:
                order = self._link.orders.get_nowait()
            except Empty:
                return True
            if not isinstance(order, Show):
                return False
            if order.cut:
                self._waiting, self._left = [], 0
            self._waiting.append(order)
            self._window.visible = False
            self._draw(order.view)
            self._window.visible = True

    def _frame(self) -> None:
        new = self._left <= 0 and bool(self._waiting)
        if new:
            self._step = self._waiting.pop(0)
            self._left = whole_frames(self._step.seconds, self._pacer.refresh)
        elif self._left == 0 and self._step and not isinstance(self._step.view, Notice):
            self._pacer.late += 1  # the next step has not come, so this one stays too long
        step, began, drawn = self._step, local_clock(), None
        shoot = step and self._shots and self._left == 1 and self._shots.wants(step, began)
        showing = (step and step.view, self._link.evidence)
        if (
            self._pacer.synced or shoot or showing != self._showing
        ):  # with no monitor to wait for, a still is left alone
            self._showing = showing
            if step:
                self._draw(step.view)
            drawn = local_clock() - began
            if step and self._shots and shoot:
                self._shots.save(step, self._window.grab(), began)
            if not self._pacer.synced:
                self._window.finish()
        time = self._pacer.flip(drawn)
        self._left -= 1
        if step and new:
            self._link.send(Started(step.number, time))
            if step.beep:
                self._beeper.beep()

    def play(self) -> None:
        raise_priority()
        gc.collect()
        gc.freeze()  # a full collection over PsychoPy's objects would cost several frames
        self._link.send(
            Ready(self._pacer.timing() | {"renderer": self._window.renderer, "size": self._window.size})
        )
        report_at = 0.0
        while self._take_orders():
            self._frame()
            for key in self._window.pressed():
                self._link.send(KeyPressed(key))
            if local_clock() > report_at:
                self._link.send(Timing(self._pacer.timing()))
                report_at, self._showing = local_clock() + 1, None  # the window may have been uncovered
        self._link.send(Timing(self._pacer.timing()))
        if self._shots:
            self._shots.close()
        self._window.close()


def main() -> None:
    link = _Link()
    try:
        setup = link.orders.get()
        if isinstance(setup, Setup):
            _Player(link, setup).play()
    except BrokenPipeError:
        pass
    except BciError as error:
        link.send(Failed(str(error)))
    except Exception as error:
        link.send(
            Failed(
                f"The participant's window failed ({type(error).__name__}: {error}). "
                "It needs a screen with OpenGL; `bci-rt doctor` names what is missing."
            )
        )
    os._exit(0)  # the listener may be blocked in a read, which would upset the interpreter's own exit


if __name__ == "__main__":
    main()
