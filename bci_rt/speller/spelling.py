"""The online task: copy spelling and free spelling."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from bci_rt.core.events import Decision, Marker
from bci_rt.framework.task import POLL_SECONDS, Context, Step, View
from bci_rt.speller import wording
from bci_rt.speller.copying import Copy
from bci_rt.speller.desk import Desk
from bci_rt.speller.flashing import Group, adaptive
from bci_rt.speller.metrics import bits_per_selection
from bci_rt.speller.selector import prior_marker
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.task import GridTask

_WAKE_PRIOR = {"Sleep": 0.1}
_FEEDBACK_SHARE = 0.35
"""Of the pause, during which the chosen key stays marked."""


class SpellingTask(GridTask):
    """A trial is one attempt at a key, or a stretch of sleep."""

    title = "Speller"

    def __init__(self, settings: SpellerSettings, context: Context) -> None:
        super().__init__(settings, context, None)
        self._dynamic = settings.stopping == "dynamic"
        self._desk = Desk(settings, context)
        goal = settings.layout.as_typed(settings.text)
        self._copy = Copy(goal, settings.layout, settings.corrections) if goal else None
        self.instructions = [wording.LOOK_AT_CUE if goal else wording.LOOK_AT_CHOICE, wording.COUNT]
        if self._dynamic and not goal:
            self.instructions.append(wording.LOOK_AWAY)
        self.asleep = False
        self.selections: list[tuple[str | None, Decision]] = []
        """The cued key, if any, and the decision, of each attempt that counts."""
        self._cue: str | None = None
        self._opened: float | None = None
        self._chosen: str | None = None
        self._undecided = 0
        self._idle_since: float | None = None
        self._listening_since = -float("inf")
        self._seconds = self._flash_seconds = 0.0
        self._clock: dict[str, float] = {}

    def finished(self) -> bool:
        if self._copy is None:
            return False
        stuck = self.settings.corrections and self._undecided >= self.settings.attempts
        return self._copy.finished() or stuck or len(self.selections) >= 10 * len(self._copy.goal) + 10

    def trial(self) -> Iterator[Step]:
        if self._catch_up():
            yield Step(self._view(), POLL_SECONDS)
        elif self.asleep:
            yield from self._sleep()
        else:
            yield from self._spell()

    def _catch_up(self) -> bool:
        """A key decided just before the trial was cut has been published, so it must be typed too."""
        decision = None if self._opened is None else self.take("key", self._opened)
        if decision:
            self._conclude(decision)
        return decision is not None

    def _spell(self) -> Iterator[Step]:
        settings, desk = self.settings, self._desk
        self._cue = self._copy.wanted(desk.composer, desk.offers) if self._copy else None
        view, line = self._view(), desk.composer.text.rpartition("\n")[2]
        markers = [f"cue:{self._cue}"] if self._cue else [f"typed:{line[-80:]}", "select"]
        markers += [prior_marker(desk.prior)] * self._dynamic
        pause = max(settings.pause_seconds, settings.reading_seconds if desk.words else 0)
        self._opened = self.context.now
        feedback = {
            "chosen": self._chosen,
            "status": self._say(wording.NOTHING) if self._chosen == "" else "",
        }
        yield Step(view | feedback, _FEEDBACK_SHARE * pause, tuple(markers))
        yield Step(view | {"cue": self._cue}, (1 - _FEEDBACK_SHARE) * pause)
        if not self._dynamic:
            groups = self.sequences(settings.sequences)
        elif settings.flashing == "adaptive":
            groups = self._adaptive(desk.prior)
        else:
            groups = itertools.chain.from_iterable(self.sequences(1) for _ in itertools.count())
        yield from self._select(view, groups)

    def _sleep(self) -> Iterator[Step]:
        """The switch wakes it.

        With no switch one key goes on flashing, so that nobody is left without a voice.
        """
        context = self.context
        by_key = self._dynamic and not context.has_activations and "Sleep" in self.settings.layout.keys
        how = wording.WAKE_BY_SWITCH if context.has_activations else wording.WAKE_BY_OPERATOR
        view = self._view() | {"prompt": self._say(wording.WAKE_BY_KEY if by_key else how), "asleep": True}
        self._cue = None
        if by_key:
            view["cue"], self._opened = "Sleep", context.now
            yield Step(view, self.settings.pause_seconds, ("sleep", prior_marker(_WAKE_PRIOR)))
            yield from self._select(view, self._adaptive(_WAKE_PRIOR))
            return
        yield Step(view, POLL_SECONDS, ("sleep:switch" if context.has_activations else "sleep",))
        while not self._toggled():
            yield Step(view, POLL_SECONDS)
        self._set_asleep(False)

    def _adaptive(self, prior: Mapping[str, float]) -> Iterator[Group]:
        return adaptive(self.settings.layout, list(prior), lambda: self.context.evidence, self.context.rng)

    def _select(self, view: View, groups: Iterator[Group]) -> Iterator[Step]:
        """Flash until the decoder has decided; epochs complete meanwhile."""
        assert self._opened is not None
        settings, toggled = self.settings, False
        most = (
            round(settings.max_seconds / (settings.flash_seconds + settings.gap_seconds))
            if self._dynamic
            else None
        )
        decision = None
        for group in itertools.islice(groups, most):
            yield from self.flashes(view, [group])
            if decision := self.take("key", self._opened):
                break
            if toggled := self._dynamic and self._toggled():
                break
        if decision:
            self._conclude(decision)  # before any step, at which a pause could cut the trial
            yield Step(view, 0.0, ("end",))
            return
        yield Step(view, 0.0, ("end",))
        decision = yield from self.until_decided(view, "key", self._opened)
        was_asleep, toggled = self.asleep, toggled or self._toggled()
        if decision.value or not toggled:
            self._conclude(decision)
        if toggled:
            self._set_asleep(not was_asleep)

    def _toggled(self) -> bool:
        pressed, self.context.pressed = self.context.pressed and self.asleep, False
        return self.take("activation", self._listening_since) is not None or pressed

    def _set_asleep(self, asleep: bool) -> None:
        self.asleep, self._listening_since = asleep, self.context.now
        self._opened = self._idle_since = self._chosen = None

    def _conclude(self, decision: Decision) -> None:
        assert self._opened is not None
        key, settings = decision.value, self.settings
        self._idle_since = None if key else self._idle_since or self._opened
        self._opened, self._chosen = None, key
        if not self.asleep:
            self._undecided = 0 if key else self._undecided + 1
            if key or (self._cue and self._undecided >= settings.attempts):
                self._count(self._cue, decision)
        if key == "Sleep":
            self._set_asleep(not self.asleep)
        elif self._idle_since is not None and 0 < settings.sleep_seconds <= decision.time - self._idle_since:
            self._set_asleep(True)
        self.complete()

    def _count(self, cue: str | None, decision: Decision) -> None:
        composer = self._desk.composer
        before, wanted = composer.text, composer.edit_for(cue or "", self._desk.offers)
        self.selections.append((cue, decision))
        if decision.value:
            self._desk.press(decision)
        elif not self.settings.corrections:
            self._undecided = 0
        if self._copy:
            self._copy.advance(before, wanted, composer.text)

    def _view(self) -> View:
        desk = self._desk
        view = {"typed": desk.composer.text[-120:].replace("\n", " ⏎ "), "offers": desk.offers}
        if self._copy and self._cue:
            label = desk.offers.get(self._cue) or self.settings.layout.labels.get(self._cue, "")
            view["prompt"] = self._copy.prompt(self._cue, label)
        return view

    def _say(self, english: str) -> str:
        return self.wording.get(english, english)

    def shown(self, marker: Marker) -> None:
        """Times each attempt from its opening, and from its first flash.

        Sleep and the operator's pauses do not count.
        """
        if marker.kind in ("cue", "select"):
            self._clock = {"opened": self._clock.get("ended", marker.time)}
        elif marker.kind in ("sleep", "pause"):
            self._clock = {}
        elif marker.kind == "flash" and self._clock:
            self._clock.setdefault("flashed", marker.time)
        elif marker.kind == "end" and "flashed" in self._clock:
            self._seconds += marker.time - self._clock["opened"]
            self._flash_seconds += marker.time - self._clock["flashed"]
            self._clock["ended"] = marker.time

    def summary(self) -> dict[str, Any]:
        text, count = self._desk.composer.text, len(self.selections)
        figures: dict[str, Any] = {"text": text, "selections": count, "text_file": str(self._desk.path)}
        if not count or not self._flash_seconds:
            return figures | {"summary": "Nothing was typed."} | ({"accuracy": 0.0} if self._copy else {})
        if self._copy:
            accuracy = figures["accuracy"] = sum(cue == made.value for cue, made in self.selections) / count
            characters, right = (
                self._copy.correct_characters(text),
                f"{accuracy:.0%} of {count} selections right",
            )
        else:  # each correction is taken to undo one wrong selection
            corrections = sum(made.value in ("Backspace", "DeleteWord") for _, made in self.selections)
            accuracy, right = (
                1 - corrections / count,
                f"{count} selections, {corrections} of them corrections",
            )
            characters = max(0, len(text) - len(self._desk.began_with))
        bits = count * bits_per_selection(len(self.settings.layout.keys), accuracy)
        figures |= {
            "seconds": self._seconds,
            "characters_per_minute": 60 * characters / self._seconds,
            "bits_per_minute": 60 * bits / self._seconds,
            "bits_per_minute_without_pauses": 60 * bits / self._flash_seconds,
        }
        rates = (
            "{characters_per_minute:.1f} characters a minute; {bits_per_minute:.0f} bits a minute with "
            "pauses, "
            "{bits_per_minute_without_pauses:.0f} without"
        ).format(**figures)
        return figures | {"summary": f"Typed “{text.strip()[-80:]}”: {right}; {rates}."}

    def farewell(self) -> list[str]:
        return [self._desk.composer.sentence()[-200:]]

    def close(self) -> None:
        self._catch_up()
        self._desk.close()
