"""Watching the leads during a session: going on without those that fail, and taking them back."""

from collections import deque
from concurrent.futures import Executor, Future
from itertools import compress

import numpy as np

from bci_rt.acquisition.monitor import BLOCK_SECONDS, LeadMonitor
from bci_rt.acquisition.quality import Baseline, usual_levels
from bci_rt.core import log
from bci_rt.core.channels import present
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle
from bci_rt.session.calibration import LoadedCalibration
from bci_rt.session.engine import Engine

_OUTCOME_LOOKS = 40
"""The outcome is judged over this many looks, which are half a second apart."""
_UNUSABLE, _USABLE = 0.6, 0.4
"""The shares of unusable EEG at which the obstacle begins, and ends."""


class LeadWatch:
    """Call `look` several times a second, while the stream runs.

    Attributes:
        faulty: the leads that are bad now, of those in use.
        hold: what keeps the participant from calling, if anything does. The task must wait for CAP,
            RETRAINING and LEADS. It must go on under UNUSABLE, which only the decoder can end.
        companion_works: whether the decoder beside the paradigm's own can decide.
    """

    def __init__(self, engine: Engine, executor: Executor) -> None:
        self._engine = engine
        self._menders = [_Mender(engine, executor, index) for index in range(len(engine.calibrations))]
        self._leads = [mender.leads for mender in self._menders]
        if engine.preflight.watch:
            max_step = engine.plan.protocol.settings.max_step
            self._leads.append(_Leads(engine, engine.preflight.watch, max_step, None))
        self._outcome = _Outcome()
        self._looked, self._until = -np.inf, -np.inf
        self.faulty: list[str] = []
        self.hold: Obstacle | None = None
        self.companion_works = len(self._menders) > 1

    def look(self, paused: bool) -> None:
        """The paradigm's own decoder is replaced only while the task is `paused`."""
        now = self._engine.clock()
        if now < self._looked + BLOCK_SECONDS or not self._leads:
            return
        self._read(min(now - self._looked + 2, 10))
        self._looked = now
        self._report()
        if not self._menders:  # training can leave out any minority of the leads
            self.hold = Obstacle.CAP if self._leads[0].monitor.cap_off else None
            return
        holds = [mender.mend(paused or index > 0) for index, mender in enumerate(self._menders)]
        self.companion_works = holds[1:] == [None]
        if holds[0]:
            self._outcome = _Outcome()
        else:
            screened = getattr(self._engine.decoder(0), "screened", (0, 0))
            self._outcome.add(bool(self._leads[0].needed(self._leads[0].monitor.spoiled)), screened)
        hold = holds[0] or (Obstacle.UNUSABLE if self._outcome.unusable else None)
        if hold == Obstacle.UNUSABLE:
            self._leads[0].monitor.blame()
            if self.hold != hold:
                self._engine.options.note(f"Warning: {self.trouble()}")
        self.hold = hold

    def trouble(self) -> str | None:
        """A sentence on what has kept the last EEG from being decoded, if anything has."""
        if self._engine.feed.silent(self._engine.clock()):
            return "The EEG stream had stopped."
        if self.hold in (Obstacle.CAP, Obstacle.LEADS):
            return f"The EEG could not be used, because of {', '.join(self.faulty)}. Check the electrodes."
        if (share := self._outcome.share) < _USABLE / 2:
            return None
        return (
            f"{share:.0%} of the last EEG could not be used, because of artefacts, gaps, dead leads or steps "
            f"over {self._leads[0].max_step:g} µV (the setting max_step). Check the electrodes and the link."
        )

    def _read(self, seconds: float) -> None:
        """Give the monitors what is new of the last `seconds`."""
        chunk = self._engine.feed.last(seconds)
        if len(chunk := chunk[int(np.searchsorted(chunk.times, self._until, side="right")) :]):
            self._until = float(chunk.times[-1])
            for leads in self._leads:
                leads.monitor.push(chunk.data[:, leads.columns], chunk.bad)

    def _report(self) -> None:
        faulty = list(dict.fromkeys(label for leads in self._leads for label in leads.faulty()))
        if faulty == self.faulty:
            return
        recovered = not faulty and any(set(self.faulty) & leads.in_use for leads in self._leads)
        self.faulty = faulty
        self._engine.log("leads", faulty=faulty)
        if faulty:
            self._engine.options.note(f"No good signal from {', '.join(faulty)}: check the electrodes.")
        elif recovered:
            self._engine.options.note("The leads in use work again.")


class _Leads:
    """The leads that a decoder or a calibration session would use, by the stream's labels."""

    def __init__(self, engine: Engine, names: list[str], max_step: float, baseline: Baseline | None) -> None:
        signal = engine.feed.amplifier.signal
        self.labels = present(names, signal.labels)
        self.in_use = frozenset(self.labels)
        self.columns = [signal.labels.index(label) for label in self.labels]
        self.max_step = max_step
        judged = np.isin(self.labels, [] if engine.options.skip_check else signal.of_kind("eeg"))
        self.monitor = LeadMonitor(judged, usual_levels(baseline, self.labels), signal.rate, self.max_step)
        self.monitor.assume(np.isin(self.labels, engine.preflight.bad))

    def named(self, flags: np.ndarray) -> frozenset[str]:
        return frozenset(compress(self.labels, flags))

    def needed(self, flags: np.ndarray) -> frozenset[str]:
        return self.named(flags) & self.in_use

    def faulty(self) -> list[str]:
        bad = self.needed(self.monitor.dead | self.monitor.failing | self.monitor.cap_off)
        return [label for label in self.labels if label in bad]


class _Outcome:
    """How much of the recent EEG had bad samples, or was rejected by the decoder.

    A decoder that rejects EEG has an attribute `screened`, with its running totals of what it rejected and of
    all that it was given with no bad sample.
    """

    def __init__(self) -> None:
        self._looks: deque[tuple[bool, int, int]] = deque(maxlen=_OUTCOME_LOOKS)
        self._totals: tuple[int, int] | None = None
        self.share = 0.0
        self.unusable = False

    def add(self, spoiled: bool, screened: tuple[int, int]) -> None:
        before, self._totals = self._totals or screened, screened
        if screened[1] < before[1]:  # each new recording has a fresh decoder
            before = (0, 0)
        self._looks.append((spoiled, screened[0] - before[0], screened[1] - before[1]))
        bad, rejected, seen = np.array(self._looks).T
        busy = np.count_nonzero(seen) >= _OUTCOME_LOOKS / 4  # a few epochs say too little
        refused = rejected.sum() / seen.sum() if busy else 0.0
        self.share = float(1 - (1 - bad.mean()) * (1 - refused))
        if len(self._looks) >= _UNUSABLE * _OUTCOME_LOOKS:
            self.unusable = self.share > (_USABLE if self.unusable else _UNUSABLE)


class _Mender:
    """Keeps one decoder on the leads that work, by training it again whenever those change."""

    def __init__(self, engine: Engine, executor: Executor, index: int) -> None:
        self._engine, self._executor, self._index = engine, executor, index
        loaded = engine.calibrations[index]
        self._whole = loaded.whole()
        """The decoder with all its leads, and with what it had learned when it lost the first."""
        preprocessing = self._whole.preprocessing
        self.leads = _Leads(engine, preprocessing.needed, preprocessing.max_step, loaded.baseline)
        self._loaded: LoadedCalibration | None = None
        self._left_out = frozenset(present(loaded.left_out, self.leads.labels))
        self._follow()
        self._running: Future[LoadedCalibration] | None = None
        self._target: frozenset[str] | None = None
        self._failed: set[frozenset[str]] = set()

    def mend(self, may_replace: bool) -> Obstacle | None:
        """Take the next step, and say why the decoder cannot decide now, if it cannot."""
        self._follow()
        cap_off = self.leads.monitor.cap_off
        if not self._running:
            self._target = None if cap_off else self._wanted()
            if self._target is not None and may_replace:
                self._running = self._submit(self._target)
        elif self._running.done() and may_replace:
            self._finish(self._running)
            self._running = self._target = None
        if cap_off:
            return Obstacle.CAP
        if self._target is not None:
            return Obstacle.RETRAINING
        return Obstacle.LEADS if self.leads.faulty() else None

    def _wanted(self) -> frozenset[str] | None:
        """The leads to do without, if that should change and has not been tried in vain."""
        leads, left_out = self.leads, self._left_out
        lost, failing = leads.named(leads.monitor.lost), leads.named(leads.monitor.failing)
        if self._whole.began_untrained:  # it has learned nothing about a lead that it has done without
            choices = [left_out | failing]
        elif failing - left_out:
            choices = [lost, failing]
        else:
            choices = [left_out & lost]
        return next((each for each in choices if each != left_out and each not in self._failed), None)

    def _submit(self, target: frozenset[str]) -> Future[LoadedCalibration]:
        engine, current = self._engine, self._engine.calibrations[self._index]
        learned, left_out = engine.snapshot(self._index), self._left_out

        def train() -> LoadedCalibration:
            start = current.having_learned(learned()) if target > left_out else self._whole
            if not left_out:
                self._whole = start
            return start.without(target, engine.feed.amplifier, engine.options)

        return self._executor.submit(train)

    def _finish(self, finished: Future[LoadedCalibration]) -> None:
        assert self._target is not None
        engine, name = self._engine, self._whole.protocol.settings.paradigm
        dropped, back = sorted(self._target - self._left_out), sorted(self._left_out - self._target)
        try:
            loaded = finished.result()
        except Exception as error:  # whatever goes wrong here, the session and its recording go on
            self._failed.add(self._target)
            why = error if isinstance(error, BciError) else log.explained(error, "Training")
            what = f"go on without {', '.join(dropped)}" if dropped else f"take {', '.join(back)} back"
            engine.warn(f"the {name} cannot {what}. {why}")
            return
        engine.replace(self._index, loaded)
        self._left_out = self._target
        self._follow()
        if dropped:
            engine.warn(f"the {name} goes on without {', '.join(dropped)}.")
        if back:
            engine.options.note(f"The {name} uses {', '.join(back)} again.")

    def _follow(self) -> None:
        """Note which leads are in use. A new recording may begin with another calibration, too."""
        if (loaded := self._engine.calibrations[self._index]) is not self._loaded:
            self._loaded = loaded
            self.leads.in_use = frozenset(present(loaded.preprocessing.needed, self.leads.labels))
            self._left_out -= self.leads.in_use
