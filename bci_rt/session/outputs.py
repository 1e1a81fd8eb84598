"""Where markers, decisions and evidence leave a session: LSL and the callbacks."""

from collections.abc import Callable
from functools import partial
from queue import SimpleQueue

from bci_rt.acquisition import lsl
from bci_rt.core.events import Decision, Marker
from bci_rt.core.log import explained
from bci_rt.core.worker import start_worker
from bci_rt.options import Options

_BACKLOG = 200
"""Calls that may wait for a slow callback before evidence, never a decision, is dropped."""


class Outputs:
    """Calls the callbacks directly: enough on a virtual clock."""

    def __init__(self, options: Options) -> None:
        self._on_decision, self._on_evidence = options.on_decision, options.on_evidence

    def marker(self, marker: Marker) -> None:
        """Only LSL carries markers."""

    def decision(self, decision: Decision) -> None:
        if self._on_decision:
            self._call(partial(self._on_decision, decision), droppable=False)

    def evidence(self, time: float, evidence: dict[str, float]) -> None:
        if self._on_evidence:
            self._call(partial(self._on_evidence, dict(evidence)), droppable=True)

    def _call(self, call: Callable[[], object], droppable: bool) -> None:
        call()


class LiveOutputs(Outputs):
    """Adds the LSL streams, and gives the callbacks a thread, so that a slow one delays no decoding."""

    def __init__(self, options: Options, online: bool, failed: Callable[[Exception], None]) -> None:
        super().__init__(options)
        self._markers = lsl.text_outlet(lsl.MARKERS)
        self._decisions = lsl.text_outlet(lsl.DECISIONS, "Decisions") if online else None
        self._evidence: lsl.Outlet | None = None
        self._channels: list[str] = []
        self._calls: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._caller = start_worker("callbacks", self._make_calls, failed)
        self.watcher: Callable[[dict[str, float]], None] = lambda evidence: None

    def marker(self, marker: Marker) -> None:
        self._markers.push([marker.text], marker.time)

    def decision(self, decision: Decision) -> None:
        if self._decisions:
            self._decisions.push([decision.text], decision.time)
        super().decision(decision)

    def evidence(self, time: float, evidence: dict[str, float]) -> None:
        if self._evidence is None:
            self._channels = list(evidence)
            labels = [{"label": key} for key in evidence]
            self._evidence = lsl.Outlet(
                lsl.stream_info(lsl.EVIDENCE, "Evidence", len(labels), 0.0, "float32", channels=labels)
            )
        self._evidence.push([evidence.get(key, 0.0) for key in self._channels], time)
        self.watcher(evidence)
        super().evidence(time, evidence)

    def _call(self, call: Callable[[], object], droppable: bool) -> None:
        if not droppable or self._calls.qsize() < _BACKLOG:
            self._calls.put(call)

    def _make_calls(self) -> None:
        while (call := self._calls.get()) is not None:
            try:
                call()
            except Exception as error:
                raise explained(error, "Your callback") from error

    def close(self) -> None:
        self._calls.put(None)
        self._caller.join(5)
        for outlet in (self._markers, self._decisions, self._evidence):
            if outlet:
                outlet.close()
