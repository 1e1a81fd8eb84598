"""The EEG's side of a session: from the amplifier's chunks to published decisions and the recording."""

import platform
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from datetime import datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.amplifier import Amplifier, Arrival, Feed
from bci_rt.core.errors import BciError
from bci_rt.core.events import CALL, ON, PRIVATE, Decision, Marker
from bci_rt.core.markers import Event, Recalibrated
from bci_rt.framework.decoder import Decoder, Learner, Model
from bci_rt.framework.inbox import Inbox
from bci_rt.framework.results import StreamHealth
from bci_rt.options import Options
from bci_rt.recordings.log import SessionEntry
from bci_rt.recordings.recorder import Recorder
from bci_rt.recordings.workspace import Workspace
from bci_rt.session.calibration import LoadedCalibration
from bci_rt.session.outputs import Outputs
from bci_rt.session.plan import Plan
from bci_rt.session.preflight import preflight
from bci_rt.session.processor import Processor

_LIBRARIES = ("bci-rt", "numpy", "scipy", "scikit-learn", "numba", "pylsl", "psychopy")
CONTINUED = "the next recording"
"""What has `ended` a recording that its session went on from."""


@cache
def _versions() -> dict[str, str]:
    ours = {name: version(name) for name in _LIBRARIES}
    return ours | {"python": platform.python_version(), "system": platform.platform()}


class Engine:
    """Checks the amplifier when made, and knows no task. `open` begins the recording.

    The driver then calls `take_probe`, hands each chunk to `take`, and calls `record` several times a
    second. The recording and the decoders both start at the probe's first sample.

    Attributes:
        calibrations: those in use now, the paradigm's own first.
        decisions: the decoders', for a task to take.
        published: the newest decisions, for the operator to see; none from while `private` is on.
        decided_at: the time of the decoders' last decision that was not empty.
        paths: the recordings so far. `path` is the last.
    """

    def __init__(
        self, plan: Plan, amplifier: Amplifier, options: Options, outputs: Outputs, clock: Callable[[], float]
    ) -> None:
        self.plan, self.options, self.clock, self._outputs = plan, options, clock, outputs
        self.preflight = preflight(plan, amplifier, options)
        self.calibrations = list(self.preflight.calibrations)
        self.feed = Feed(amplifier, self.preflight.display_delay or 0.0)
        self.path, self.paths = self._new_path(), list[Path]()
        self.processor = Processor(amplifier, self.calibrations, self._marked, self._decided)
        self.decisions = Inbox()
        self.published: deque[Decision] = deque(maxlen=50)
        self.private, self.decided_at = False, -np.inf
        self.evidence: dict[str, float] = {}
        self.watchers: list[Callable[[Marker], None]] = [outputs.marker]
        self._latencies: deque[float] = deque(maxlen=2000)
        self._warned: set[str] = set()
        self._recorder: Recorder | None = None
        self._early: list[str] = []
        """The warnings from before the recording began."""
        self._writing = threading.Lock()
        self._unrecorded = self.feed.buffer.cursor(0)
        self._announce_evidence(clock())

    @property
    def recording(self) -> bool:
        """It is false in a supervised session whose disk is full."""
        return self._recorder is not None

    def open(self) -> None:
        plan, amplifier = self.plan, self.feed.amplifier
        session: SessionEntry = {
            "participant": plan.participant,
            "protocol": plan.protocol.name,
            "mode": plan.mode,
            "started": datetime.now().astimezone().isoformat(timespec="seconds"),
            "settings": plan.protocol.settings.model_dump(mode="json"),
            "signal": asdict(amplifier.signal),
            "scale": amplifier.scale.factors.tolist(),
            "hardware": amplifier.profile.name,
            "simulated": amplifier.simulated,
            "mains": amplifier.profile.mains,
            "latency": amplifier.profile.latency,
            "display_delay": self.preflight.display_delay,
            "calibrations": [str(loaded.path.resolve()) for loaded in self.calibrations],
            "earlier": [path.name for path in plan.earlier],
            "versions": _versions(),
        }
        with self._surviving_a_full_disk():
            self._recorder = Recorder(self.path, amplifier.xml, amplifier.signal.rate, session, self.clock())
            self.paths.append(self.path)
        while self._early:
            self.log("warning", message=self._early.pop(0))

    def take_probe(self) -> None:
        self.processor.push(self.feed.buffer.since(0))
        self._announce_evidence(self.processor.until)

    def take(self, arrival: Arrival) -> None:
        """Decode a chunk, and keep it for the recording."""
        with self.processor.lock:
            self.feed.take(arrival, self.processor.push)
        self._latencies.append(self.clock() - arrival.time)
        self._announce_evidence(self.processor.until)

    def record(self, sync: bool = False) -> None:
        with self._writing, self._surviving_a_full_disk():
            block = self._unrecorded.read()
            if self._recorder:
                self._recorder.write(block, self.feed.timebase.offset, sync)

    def cut(self, calibrations: Sequence[LoadedCalibration], **ending: Any) -> None:
        """Go on in a new recording. Fresh decoders begin with it, paused, so that it decodes again alone."""
        self.log("end", stream=self.health(), ended=CONTINUED, **ending)
        with self._writing:
            with self.processor.lock:
                old, block, self._recorder = self._recorder, self._unrecorded.read(), None
                self.path, self.calibrations = self._new_path(), list(calibrations)
                self.open()
                self.processor.restart(calibrations)
                if self.private and self._recorder:
                    self._recorder.decide(Decision(self.processor.until, PRIVATE, ON, 1.0))
            if old:
                with suppress(BciError), closing(old):  # on a full disk, the new recording fails too
                    old.write(block, self.feed.timebase.offset)

    def mark(self, event: Event, at: float | None = None) -> None:
        """A marker that the operator or the session causes, not the screen."""
        self.processor.mark(event.text, self.clock() if at is None else at, ahead=True)

    def replace(self, index: int, loaded: LoadedCalibration) -> None:
        """Decode with another calibration from now on."""
        self.processor.replace(index, loaded, Recalibrated(loaded.path.name), self.clock())
        self.calibrations[index] = loaded

    def decoder(self, index: int) -> Decoder:
        """Hold `processor.lock` to ask it anything but a plain attribute."""
        return self.processor.pipelines[index].decoder

    def snapshot(self, index: int) -> Callable[[], Model | None]:
        """A copy of what a decoder has learned, as `Learner.snapshot` gives it."""
        with self.processor.lock:
            decoder = self.decoder(index)
            return decoder.snapshot() if isinstance(decoder, Learner) else lambda: None

    def log(self, event: str, /, **details: Any) -> None:
        if recorder := self._recorder:
            recorder.log(event, self.clock(), **details)

    def warn(self, message: str) -> None:
        """Tell the operator, and the recording's log, once."""
        if message not in self._warned:
            self._warned.add(message)
            self.log("warning", message=message)
            if not self.paths:
                self._early.append(message)
            self.options.note(f"Warning: {message}")

    def publish(self, decision: Decision) -> None:
        if decision.value:
            self._outputs.decision(decision)
            if decision.kind == PRIVATE:
                self.private = decision.value == ON
            if not self.private or decision.kind in (PRIVATE, CALL):
                self.published.append(decision)
        if recorder := self._recorder:
            recorder.decide(decision)

    def health(self) -> StreamHealth:
        latencies = 1000 * np.array(self._latencies.copy() or [0.0])
        model = self.feed.timebase.model
        return {
            "samples": self.feed.buffer.written,
            "gaps": self.feed.gaps,
            "measured_rate": model.rate,
            "jitter_ms": 1000 * model.jitter,
            "latency_ms_median": float(np.median(latencies)),
            "latency_ms_p99": float(np.percentile(latencies, 99)),
        }

    def close(self, **ending: Any) -> Path:
        """After the feed and the threads have stopped."""
        try:
            self.log("end", stream=self.health(), **ending)
            self.record(sync=True)
        finally:
            if self._recorder:
                with self._surviving_a_full_disk():
                    self._recorder.close()
        return self.path

    def _new_path(self) -> Path:
        plan = self.plan
        return Workspace(self.options.workspace).new_recording(
            plan.participant, plan.protocol.name, plan.mode
        )

    @contextmanager
    def _surviving_a_full_disk(self) -> Iterator[None]:
        """In a supervised session, the voice matters more than the recording."""
        try:
            yield
        except BciError as error:
            if not self.options.supervised:
                raise
            recorder, self._recorder = self._recorder, None
            if recorder:
                with suppress(BciError):
                    recorder.close()
            if recorder or not self.paths:
                self.options.note(f"Warning: the recording has stopped, and the session goes on. {error}")

    def _marked(self, marker: Marker) -> None:
        if recorder := self._recorder:
            recorder.mark(marker)
        for watcher in self.watchers:
            watcher(marker)

    def _decided(self, decision: Decision) -> None:
        if decision.value:
            self.decided_at = decision.time
        self.publish(decision)
        self.decisions.append(decision)

    def _announce_evidence(self, time: float) -> None:
        evidence = self.processor.evidence
        if evidence and evidence is not self.evidence:
            self.evidence = evidence
            self._outputs.evidence(time, evidence)
