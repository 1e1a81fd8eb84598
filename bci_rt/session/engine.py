"""Recording and decoding of one session, on any clock and with or without a task."""

import platform
from collections import deque
from collections.abc import Callable
from dataclasses import asdict
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from bci_rt.acquisition.amplifier import Amplifier, Feed
from bci_rt.communication.privacy import ON, PRIVATE
from bci_rt.core.events import CALL, Decision, Marker
from bci_rt.core.markers import Event, Recalibrated
from bci_rt.evaluation.training import with_learned
from bci_rt.framework.decoder import Learner
from bci_rt.framework.inbox import Inbox
from bci_rt.framework.results import StreamHealth
from bci_rt.options import Options
from bci_rt.recordings.calibration import save_calibration
from bci_rt.recordings.log import SessionEntry
from bci_rt.recordings.recorder import Recorder
from bci_rt.recordings.workspace import Workspace
from bci_rt.session.calibration import LoadedCalibration
from bci_rt.session.outputs import Outputs
from bci_rt.session.plan import Plan
from bci_rt.session.preflight import preflight
from bci_rt.session.processor import Processor

_LIBRARIES = ("bci-rt", "numpy", "scipy", "scikit-learn", "numba", "pylsl", "psychopy")


class Engine:
    """Checks the amplifier when made; `open` begins the recording. The driver calls `process` and `record`.

    The recorder and the processor both start at the probe's first sample.
    """

    def __init__(
        self, plan: Plan, amplifier: Amplifier, options: Options, outputs: Outputs, clock: Callable[[], float]
    ) -> None:
        self.plan, self.options, self.clock, self._outputs = plan, options, clock, outputs
        self.preflight = preflight(plan, amplifier, options)
        self.calibrations = list(self.preflight.calibrations)
        """Those in use now, the paradigm's own first."""
        self.feed = Feed(amplifier, self.preflight.display_delay or 0.0)
        self.path = Workspace(options.workspace).new_recording(
            plan.participant, plan.protocol.name, plan.mode
        )
        self.processor = Processor(
            self.feed.buffer.cursor(0), amplifier, self.calibrations, self._marked, self._decided
        )
        self.decisions = Inbox()
        """For the task to take."""
        self.published: deque[Decision] = deque(maxlen=50)
        """The newest, for the operator to see; none from while the participant types in `private`."""
        self.private = False
        self.evidence: dict[str, float] = {}
        self.watchers: list[Callable[[Marker], None]] = [outputs.marker]
        self._latencies: deque[float] = deque(maxlen=2000)
        self._warned: set[str] = set()
        self._unrecorded = self.feed.buffer.cursor(0)
        self._announce_evidence(clock())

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
            "versions": {name: version(name) for name in _LIBRARIES}
            | {"python": platform.python_version(), "system": platform.platform()},
        }
        self.recorder = Recorder(self.path, amplifier.xml, amplifier.signal.rate, session, self.clock())

    def mark(self, event: Event, at: float | None = None) -> None:
        """A marker that the operator or the session causes, not the screen."""
        self.processor.mark(event.text, self.clock() if at is None else at, ahead=True)

    def replace(self, index: int, loaded: LoadedCalibration) -> None:
        """Decode with another calibration from now on."""
        self.processor.replace(index, loaded, Recalibrated(loaded.path.name), self.clock())
        self.calibrations[index] = loaded

    def save_learned(self) -> Path | None:
        """Save what the decoder has learned as a new calibration, unless it did without some of the leads."""
        if not self.calibrations or self.calibrations[0].left_out:
            return None
        decoder = self.processor.pipelines[0].decoder
        if not (model := isinstance(decoder, Learner) and decoder.learned()):
            return None
        calibration = with_learned(self.calibrations[0].original.calibration, model, self.path)
        if calibration.participant != self.plan.participant:  # its recordings are another person's
            return None
        folder = Workspace(self.options.workspace).calibration_folder(calibration.participant)
        return save_calibration(calibration, folder)

    def log(self, event: str, /, **details: Any) -> None:
        self.recorder.log(event, self.clock(), **details)

    def warn(self, message: str) -> None:
        """Tell the operator, and the recording's log, once."""
        if message not in self._warned:
            self._warned.add(message)
            self.log("warning", message=message)
            self.options.note(f"Warning: {message}")

    def publish(self, decision: Decision) -> None:
        if decision.value:
            self._outputs.decision(decision)
            if decision.kind == PRIVATE:
                self.private = decision.value == ON
            if not self.private or decision.kind in (PRIVATE, CALL):
                self.published.append(decision)
        self.recorder.decide(decision)

    def process(self) -> None:
        arrived, is_probe = self.feed.last_arrival, self.processor.cursor.position == 0
        if self.processor.process():
            if not is_probe:
                self._latencies.append(self.clock() - arrived)
            self._announce_evidence(self.processor.until)

    def record(self, sync: bool = False) -> None:
        """Not to be called from two threads at once."""
        self.recorder.write(self._unrecorded.read(), self.feed.timebase.offset, sync)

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
            self.recorder.close()
        return self.path

    def _marked(self, marker: Marker) -> None:
        self.recorder.mark(marker)
        for watcher in self.watchers:
            watcher(marker)

    def _decided(self, decision: Decision) -> None:
        self.publish(decision)
        self.decisions.append(decision)

    def _announce_evidence(self, time: float) -> None:
        evidence = self.processor.evidence
        if evidence is not None and evidence is not self.evidence:
            self.evidence = evidence
            self._outputs.evidence(time, evidence)
