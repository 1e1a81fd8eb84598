"""The supervisor's program: its loop, with the loudspeaker and the window that it sounds and shows."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from bci_rt.communication import sound
from bci_rt.communication.actions import send_alerts
from bci_rt.core import log
from bci_rt.core.child import Child, Failed, Gone, Outbox, Parent
from bci_rt.core.commands import Command
from bci_rt.core.obstacles import Alarm, advice, call_in_words
from bci_rt.core.worker import start_worker
from bci_rt.framework.status import Status
from bci_rt.supervisor.messages import Notice
from bci_rt.supervisor.siren import Siren
from bci_rt.supervisor.supervisor import Supervisor

_TICK_SECONDS = 0.1
_LONGEST_TICK = 1.0
"""A longer wait means that the computer slept, and so did the session."""
_REOPEN_SECONDS, _LONGEST_REOPEN = 10.0, 3600.0


def supervise(parent: Parent) -> None:
    parent.grace = None
    events: SimpleQueue[Callable[[], None]] = SimpleQueue()
    outbox, siren = Outbox(parent.send), Siren()

    def start(target: str, receive: Callable[[Any], None], arguments: Sequence[str] = ()) -> Child:
        return Child(target, lambda message: events.put(partial(receive, message)), arguments)

    def listen() -> None:
        while True:
            events.put(partial(supervisor.from_parent, parent.orders.get()))

    supervisor = Supervisor(lambda message: outbox.put(message, isinstance(message, Status)), start)
    window = _NoticeWindow(start, supervisor.obey)
    start_worker("parent", listen, parent.fail)
    before = time.monotonic()
    while not (supervisor.finished or (parent.gone.is_set() and window.failed and sound.silenced())):
        try:
            with suppress(Empty):
                events.get(timeout=_TICK_SECONDS)()
            now, language = time.monotonic(), supervisor.status.language
            seconds, before = min(now - before, _LONGEST_TICK), now
            supervisor.sound_failed = siren.failed
            alarm = supervisor.advance(seconds)
            _send_alerts(siren.alarm, alarm, supervisor.status)
            siren.alarm, siren.language = alarm, language
            window.show(Notice(alarm, language) if supervisor.needs_notice else None, now)
        except Exception as error:  # such as no memory for a new process; the alarm must go on
            log.explained(error, "The supervisor")
            time.sleep(_TICK_SECONDS)
    window.show(None, 0.0)
    siren.close()
    supervisor.close()
    outbox.close()


def _send_alerts(before: Alarm, alarm: Alarm, status: Status) -> None:
    """The household's actions, once as each signal begins, so that a helper out of earshot hears of it."""
    send, warn = partial(send_alerts, Path(status.about.folder)), partial(log.write_output, "alerts")
    if status.about.folder and alarm.calling and not before.calling:
        send("call", call_in_words(status.language), warn)
    if status.about.folder and alarm.obstacle and alarm.sounding and not before.sounding:
        send("fault", advice(alarm.obstacle, status.language), warn)


class _NoticeWindow:
    """Keeps a window open while there is a notice. It has a process of its own, which may fail."""

    def __init__(self, start: Callable[..., Child], obey: Callable[[Command], None]) -> None:
        self._start, self._obey = start, obey
        self._child: Child | None = None
        self._shown: Notice | None = None
        self._open_at, self._wait = 0.0, _REOPEN_SECONDS
        self.failed = False

    def show(self, notice: Notice | None, now: float) -> None:
        if notice and not self._child and now >= self._open_at:
            child: Child = self._start(
                "bci_rt.supervisor.notice:show", lambda message: self._receive(child, message)
            )
            self._child, self._shown, self._open_at = child, None, now + self._wait
            self._wait = min(2 * self._wait, _LONGEST_REOPEN)
        if self._child and not notice:
            self._child.release()
            self._child, self._open_at, self._wait = None, 0.0, _REOPEN_SECONDS
        if self._child and notice != self._shown:
            self._shown = notice
            self._child.send(notice)

    def _receive(self, child: Child, message: Command | Failed | Gone) -> None:
        if isinstance(message, Command):
            self._obey(message)
        elif isinstance(message, Gone) and child is self._child:
            self._child, self.failed = None, True
