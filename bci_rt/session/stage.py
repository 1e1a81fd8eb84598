"""A task joined to an engine: what the live and the virtual driver both run."""

import math
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np

from bci_rt.acquisition.connection import SILENCE
from bci_rt.acquisition.quality import lifeless
from bci_rt.core.channels import find
from bci_rt.core.events import PAUSE
from bci_rt.evaluation.training import fit
from bci_rt.framework.decoder import Verdict
from bci_rt.framework.paradigm import Job
from bci_rt.framework.task import Context, Step
from bci_rt.recordings.read import read_recording
from bci_rt.session.director import Director
from bci_rt.session.engine import Engine

_LOOK_SECONDS = 0.5


class Stage:
    """The driver shows `next()`, reports it `shown`, and calls `watch` several times a second.

    `watch` and `obey` return True when the step on screen must give way at once.
    """

    def __init__(self, engine: Engine, reviews: Executor) -> None:
        self.engine, self._reviews = engine, reviews
        plan, decodings = engine.plan, engine.cleared.decodings
        self._warned: set[str] = set()
        self.context = Context(
            rng=np.random.default_rng(plan.protocol.settings.seed),
            folder=engine.path.parent,
            name=engine.path.stem,
            model=decodings[0].model if decodings else None,
            has_switch=len(decodings) > 1,
            now=engine.clock(),
            decisions=engine.decisions,
            publish=engine.publish,
            warn=self.warn,
            review=self._review,
        )
        self.task = plan.task(self.context)
        self.task.done = plan.done
        self.director = Director(
            self.task, plan.protocol.settings, engine.command, not engine.feed.amplifier.simulated
        )
        self._columns = np.array(
            [find(name, engine.feed.amplifier.signal.labels) for name in engine.cleared.watch]
        )
        self._look_at = 0.0
        self.faulty: list[str] = []
        self.timing: dict[str, Any] = {}

    def open(self) -> None:
        self.engine.open()
        self.engine.watchers.append(self.task.shown)
        self.engine.command(PAUSE, at=float(self.engine.feed.buffer.since(0, 1).times[0]))

    def next(self) -> Step | None:
        self.context.decoded_until = self.engine.processor.until
        self.context.evidence = self.engine.evidence
        return self.director.next()

    def shown(self, step: Step, time: float) -> None:
        self.context.now = time
        for text in step.markers:
            self.engine.processor.mark(text, time)

    def warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.engine.log("warning", message=message)
            self.engine.options.note(f"Warning: {message}")

    def obey(self, command: str) -> bool:
        kind, _, value = command.partition(":")
        if kind == "continue":
            self.context.pressed = "operator" not in self.director.holds
        elif kind == "threshold" and _is_share(value):
            self.engine.command(command)
        return kind in ("continue", "pause", "resume") and self.director.hold("operator", kind == "pause")

    def watch(self) -> bool:
        """Hold the task while the stream is silent, or the leads that it needs are dead."""
        engine, holds = self.engine, self.director.holds
        now, note = engine.clock(), engine.options.note
        silent = now - engine.feed.last_arrival > SILENCE
        if silent != ("stream" in holds) and self.director.state != "finished":
            engine.log("stream", silent=silent)
            note("The stream has stopped: pausing until it is back." if silent else "The stream is back.")
        cut = self.director.hold("stream", silent)
        if silent or now < self._look_at or not len(self._columns):
            return cut
        self._look_at = now + _LOOK_SECONDS / 2
        dead = lifeless(engine.feed.last(_LOOK_SECONDS).data[:, self._columns])
        faulty = [name for name, its in zip(engine.cleared.watch, dead, strict=True) if its]
        if faulty != self.faulty:
            self.faulty = faulty
            engine.log("leads", faulty=faulty)
            note(
                f"No signal from {', '.join(faulty)}: check the electrodes."
                if faulty
                else "All leads work again."
            )
        tolerated = (
            0 if engine.cleared.decodings else len(dead) // 2
        )  # training can drop a channel; a decoder cannot
        return self.director.hold("signal", len(faulty) > tolerated) or cut

    def close(self, ended: str) -> dict[str, Any]:
        """After the feed and the threads have stopped. The recording is closed whatever else fails."""
        summary: dict[str, Any] = {}
        try:
            self.director.stop()
            self.task.close()
            summary = self.task.summary()
        finally:
            self.engine.log("timing", timing=self.timing)
            self.engine.close(ended=ended, result=summary)
        return summary | {
            "recording": str(self.engine.path),
            "ended": ended,
            "timing": self.timing,
            "stream": self.engine.health(),
        }

    def _review(self) -> Future[Verdict]:
        plan, path = self.engine.plan, self.engine.path

        def assess() -> Verdict:
            _, model = fit(plan.protocol, [read_recording(each) for each in (*plan.earlier, path)], Job())
            assert model.verdict
            return model.verdict

        return self._reviews.submit(assess)


def _is_share(text: str) -> bool:
    try:
        return math.isfinite(float(text)) and 0 <= float(text) <= 1
    except ValueError:
        return False
