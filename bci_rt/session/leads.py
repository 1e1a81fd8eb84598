"""Watching the leads during a session, and going on without those that die."""

from collections import defaultdict, deque
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field

import numpy as np

from bci_rt.acquisition.quality import lifeless
from bci_rt.core.channels import present
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle
from bci_rt.session.calibration import LoadedCalibration
from bci_rt.session.engine import Engine

_WINDOW_SECONDS = 0.5
_GIVE_UP_SECONDS = 2.0
"""A lead is given up when it has been dead this long, or has died `_DEATHS` times in `_MEMORY_SECONDS`."""
_DEATHS = 3
_MEMORY_SECONDS = 120.0


@dataclass
class _Retraining:
    """One decoder's attempts to do without leads."""

    running: Future[LoadedCalibration] | None = None
    leads: frozenset[str] = frozenset()
    failed: set[frozenset[str]] = field(default_factory=set)


class LeadWatch:
    """Call `look` several times a second.

    A decoder that needs a dead lead is trained again without it, and keeps that calibration until the
    session ends or another lead dies: a lead that comes and goes must not interrupt again and again.

    Attributes:
        faulty: the leads that are dead now, of those that matter.
        hold: why the task must wait, if it must.
        companion_works: whether the decoder beside the paradigm's own has all its leads.
    """

    def __init__(self, engine: Engine, executor: Executor) -> None:
        self._engine, self._executor = engine, executor
        signal = engine.feed.amplifier.signal
        self._labels = [
            label for label, kind in zip(signal.labels, signal.kinds, strict=True) if kind != "other"
        ]
        self._labels += [name for name in present(self._watched(), signal.labels) if name not in self._labels]
        self._columns = np.array([signal.labels.index(label) for label in self._labels], dtype=int)
        self._dead_since: dict[str, float] = {}
        self._deaths: defaultdict[str, deque[float]] = defaultdict(lambda: deque(maxlen=_DEATHS))
        self._retrainings = [_Retraining() for _ in engine.calibrations]
        self._look_at = 0.0
        self.faulty: list[str] = []
        self.hold: Obstacle | None = None
        self.companion_works = len(engine.calibrations) > 1

    def look(self, paused: bool) -> None:
        """The paradigm's own decoder is replaced only while the task is `paused`."""
        engine, now = self._engine, self._engine.clock()
        if now < self._look_at or not self._watched():
            return
        self._look_at = now + _WINDOW_SECONDS / 2
        states = lifeless(engine.feed.last(_WINDOW_SECONDS).data[:, self._columns])
        dead = [label for label, its in zip(self._labels, states, strict=True) if its]
        self._report(present(dead, self._watched()))
        if not engine.calibrations:  # training can leave out any minority of the leads
            self.hold = Obstacle.LEADS if len(self.faulty) > len(self._watched()) // 2 else None
            return
        lost = self._given_up(dead if 2 * len(dead) <= len(self._labels) else [], now)  # else it is the link
        holds = [
            self._mend(index, dead, lost, paused or index > 0) for index in range(len(engine.calibrations))
        ]
        self.hold, self.companion_works = holds[0], holds[1:] == [None]

    def _watched(self) -> list[str]:
        needed = [name for loaded in self._engine.calibrations for name in loaded.preprocessing.needed]
        return list(dict.fromkeys(needed or self._engine.preflight.watch))

    def _report(self, faulty: list[str]) -> None:
        if faulty == self.faulty:
            return
        recovered = not faulty and present(self.faulty, self._watched())
        self.faulty = faulty
        self._engine.log("leads", faulty=faulty)
        if faulty:
            self._engine.options.note(f"No signal from {', '.join(faulty)}: check the electrodes.")
        elif recovered:
            self._engine.options.note("All leads work again.")

    def _given_up(self, dead: list[str], now: float) -> frozenset[str]:
        for label in set(dead) - self._dead_since.keys():
            self._deaths[label].append(now)
        self._dead_since = {label: self._dead_since.get(label, now) for label in dead}
        lasting = {label for label, since in self._dead_since.items() if now - since >= _GIVE_UP_SECONDS}
        return frozenset(lasting).union(
            label
            for label, times in self._deaths.items()
            if len(times) == _DEATHS and now - times[0] < _MEMORY_SECONDS
        )

    def _mend(self, index: int, dead: list[str], lost: frozenset[str], may_replace: bool) -> Obstacle | None:
        """Why decoder `index` cannot decide now, if it cannot."""
        engine, retraining = self._engine, self._retrainings[index]
        loaded = engine.calibrations[index]
        needs_lost = present(sorted(lost), loaded.preprocessing.needed)
        if needs_lost and not retraining.running and lost not in retraining.failed:
            retraining.leads = lost
            retraining.running = self._executor.submit(
                loaded.without, lost, engine.feed.amplifier, engine.options
            )
        if retraining.running:
            if not (retraining.running.done() and may_replace):
                return Obstacle.RETRAINING
            self._finish(index, retraining)
        return Obstacle.LEADS if present(dead, engine.calibrations[index].preprocessing.needed) else None

    def _finish(self, index: int, retraining: _Retraining) -> None:
        assert retraining.running
        engine, finished, retraining.running = self._engine, retraining.running, None
        loaded = engine.calibrations[index]
        name = loaded.protocol.settings.paradigm
        try:
            reduced = finished.result()
        except Exception as error:  # whatever goes wrong here, the session and its recording go on
            retraining.failed.add(retraining.leads)
            leads = ", ".join(present(sorted(retraining.leads), loaded.preprocessing.needed))
            why = error if isinstance(error, BciError) else f"Training failed ({error!r})."
            engine.warn(f"the {name} cannot go on without {leads}, and waits for the electrodes. {why}")
        else:
            engine.replace(index, reduced)
            engine.warn(f"the {name} goes on without {', '.join(reduced.left_out)}.")
