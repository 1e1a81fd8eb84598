"""Decoding with no window, by the markers of another program or of `bci-rt replay`."""

from collections import Counter
from contextlib import ExitStack, suppress
from queue import SimpleQueue
from typing import NotRequired

import numpy as np

from bci_rt.acquisition import lsl
from bci_rt.acquisition.alignment import outside
from bci_rt.acquisition.connection import Connection
from bci_rt.acquisition.discovery import choose_stream
from bci_rt.acquisition.marker_feed import MarkerFeed
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.core.markers import EndOfFile, Pause, relabel
from bci_rt.core.worker import Worker
from bci_rt.framework.results import SessionResult
from bci_rt.options import Options
from bci_rt.session.engine import Engine
from bci_rt.session.leads import LeadWatch
from bci_rt.session.outputs import LiveOutputs
from bci_rt.session.plan import Plan
from bci_rt.session.threads import catching_signals, failure, running

_TICK = 0.05
_MOVED = 0.01
"""Seconds by which a marker may be moved, to keep the order, without a word."""
_LISTED = 6
_LAST_TRIAL_SECONDS = 2.0
"""The EEG is decoded for this long after the last marker of a stream that has gone."""


class ListeningResult(SessionResult):
    """`undecided` says why there is no decision, if there is none."""

    decisions: list[str]
    undecided: NotRequired[str]


def listen(plan: Plan, marker_stream: str, options: Options) -> ListeningResult:
    """Until the marker `eof`, the end of the marker stream, or a signal."""
    lsl.configure(options.network)
    found, _ = choose_stream(marker_stream, None, options.workspace, options.stream_wait, markers=True)
    connection = Connection(options.stream, options.hardware, options.workspace, options.stream_wait)
    endings: SimpleQueue[str | Exception] = SimpleQueue()
    with ExitStack() as stack:
        stack.callback(connection.close)
        markers = MarkerFeed(found.listing, endings.put)
        stack.callback(markers.close)
        outputs = LiveOutputs(options, True, endings.put)
        stack.callback(outputs.close)
        engine = Engine(plan, connection.listen(), options, outputs, lsl.local_clock)
        stack.enter_context(catching_signals(endings.put))
        engine.open()
        leads = LeadWatch(engine, stack.enter_context(Worker("training")))
        listener = _Listener(engine, markers, connection, leads)
        try:
            listener.take_markers()
            engine.take_probe()
            with running(engine, connection, endings.put):
                began = lsl.local_clock()
                while endings.empty():
                    markers.wait(_TICK)
                    options.progress("Decoding", 0.0)
                    if ending := listener.follow():
                        endings.put(ending)
                    elif options.seconds is not None and lsl.local_clock() > began + options.seconds:
                        endings.put("the time limit")
            if isinstance(ended := endings.get(), Exception):
                raise ended
            if ended == "finished":
                engine.processor.finish()
            else:
                engine.mark(Pause())
            result = listener.result(ended)
        except Exception as error:
            with suppress(BciError):
                engine.close(ended=f"error: {error}")
            raise failure(error, engine) from error
        engine.close(ended=ended, result={"decisions": result["decisions"], "summary": result["summary"]})
        return result


class _Listener:
    """Passes the markers on to the decoders, and accounts for those that could not be used."""

    def __init__(self, engine: Engine, markers: MarkerFeed, connection: Connection, leads: LeadWatch) -> None:
        self._engine, self._markers, self._connection, self._leads = engine, markers, connection, leads
        self._events = engine.plan.protocol.settings.events
        self._decisions: list[str] = []
        self._inconclusive = 0
        self._times: list[float] = []
        self._texts: Counter[str] = Counter()
        self._used = 0
        self._end = np.inf

    def take_markers(self) -> None:
        for marker in self._markers.take(self._engine.feed.timebase.clock):
            self._hear(marker)

    def follow(self) -> str | None:
        """Takes what has come. Gives the reason to end, once there is one."""
        engine, feed, ended = self._engine, self._engine.feed, self._markers.ended
        self.take_markers()
        self._collect()
        for note in filter(None, (*feed.notes, *self._markers.notes, self._connection.problem)):
            self._engine.warn(note)
        if silent := feed.silent(engine.clock()):
            self._engine.warn("The EEG stream has stopped. Nothing is decoded until it is back.")
        else:
            self._leads.look(paused=True)
        if engine.processor.until > self._end - 0.5 / feed.amplifier.signal.rate:
            return "finished"
        if silent and self._end < np.inf:
            return "the end of the EEG"
        if ended and (silent or engine.processor.until > max(self._times, default=0) + _LAST_TRIAL_SECONDS):
            return "the end of the marker stream"
        return None

    def result(self, ended: str) -> ListeningResult:
        """After the threads have stopped."""
        feed, clock = self._engine.feed, self._engine.feed.timebase.clock
        self._collect()
        self._times += [marker.time for marker in self._markers.take(clock, everything=True)]
        strays = outside(np.array(self._times), clock.first, clock.newest + feed.silence)
        for note in strays:
            self._engine.warn(note)
        result: ListeningResult = {
            "decisions": self._decisions,
            "summary": f"{len(self._decisions)} decisions: {' '.join(self._decisions[-40:])}",
            "recording": str(self._engine.path),
            "ended": ended,
            "stream": self._engine.health(),
        }
        if not self._decisions:
            result["undecided"] = " ".join(strays or [self._why_undecided()])
            result["summary"] = f"0 decisions. {result['undecided']}"
        return result

    def _hear(self, marker: Marker) -> None:
        if EndOfFile.of(marker):
            self._end = min(self._end, marker.time)
        else:
            self._times.append(marker.time)
            self._texts[marker.text] += 1
        if marker.time < self._engine.feed.timebase.clock.first - 1:
            self._engine.warn(
                f"Markers of '{self._markers.name}' date from before the EEG began, and cannot be used."
            )
        for known in relabel([marker], self._events):
            self._used += not EndOfFile.of(known)
            if self._engine.processor.mark(known.text, known.time).time > known.time + _MOVED:
                self._engine.warn(
                    f"Markers of '{self._markers.name}' come out of order, and are taken as they come."
                )

    def _collect(self) -> None:
        for decision in self._engine.decisions.take_all():
            if decision.value:
                self._decisions.append(decision.text)
            else:
                self._inconclusive += 1

    def _why_undecided(self) -> str:
        seen = ", ".join(f"'{text}' × {count}" for text, count in self._texts.most_common(_LISTED))
        if trouble := self._leads.trouble():
            return trouble
        if self._inconclusive:
            return f"The evidence was too weak in each of {self._inconclusive} trials."
        if not self._texts:
            return f"No marker came from '{self._markers.name}', and the EEG alone led to no decision."
        if not self._used:
            return f"The events name none of the markers that came: {seen}."
        return (
            f"The markers completed no trial that led to a decision; the commonest were {seen}. If the other "
            "program has labels of its own, translate them with the setting 'events'."
        )
