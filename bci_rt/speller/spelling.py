"""The online task: copy spelling and free spelling."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from bci_rt.core.events import Decision, Marker
from bci_rt.core.markers import Cue, End, Event
from bci_rt.framework.task import POLL_SECONDS, Context, Step
from bci_rt.saying.output import TextOutput
from bci_rt.speller import wording
from bci_rt.speller.copying import CopySpelling
from bci_rt.speller.flashing import Group, adaptive
from bci_rt.speller.markers import ASLEEP_WITH_SWITCH, Asleep, Prior, Select, Typed
from bci_rt.speller.results import SpellingResult
from bci_rt.speller.selector import KEY
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tally import Tally
from bci_rt.speller.task import GridTask
from bci_rt.speller.views import GridView

_WAKE_PRIOR = {"Sleep": 0.1}
_FEEDBACK_SHARE = 0.35
"""Of the pause, during which the chosen key stays marked."""


class State(Enum):
    """Where the speller stands between two attempts."""

    READY = auto()
    """It has just started or woken."""
    TYPED = auto()
    """The last attempt chose a key."""
    UNDECIDED = auto()
    """The last attempt chose none."""
    ASLEEP = auto()


@dataclass(frozen=True)
class _OpenAttempt:
    """An attempt whose decision has not been taken yet."""

    opened: float
    cue: str | None


class SpellingTask(GridTask):
    """A trial is one attempt at a key, or a stretch of sleep."""

    title = wording.SPELLER

    def __init__(self, settings: SpellerSettings, context: Context) -> None:
        super().__init__(settings, context, None)
        keys = settings.layout.key_set
        goal = keys.as_typed(settings.text)
        self._dynamic = settings.stopping == "dynamic"
        self._output = TextOutput(keys, settings, context, settings.layout.phrases, copying=bool(goal))
        self._copy = CopySpelling(goal, keys, settings.corrections) if goal else None
        self.instructions = [wording.LOOK_AT_CUE if goal else wording.LOOK_AT_CHOICE, wording.COUNT]
        if self._dynamic and not goal:
            self.instructions.append(wording.LOOK_AWAY)
        self._tally = Tally(len(keys.names))
        self.selections = self._tally.selections
        self.state = State.READY
        self._attempt: _OpenAttempt | None = None
        self._undecided_in_a_row = 0
        self._undecided_since = self._toggled_at = -float("inf")

    @property
    def asleep(self) -> bool:
        return self.state is State.ASLEEP

    def finished(self) -> bool:
        if self._copy is None:
            return False
        stuck = self.settings.corrections and self._undecided_in_a_row >= self.settings.attempts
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
        decision = self.take(KEY, self._attempt.opened) if self._attempt else None
        if decision:
            self._conclude(decision)
        return decision is not None

    def _spell(self) -> Iterator[Step]:
        settings, output = self.settings, self._output
        cue = self._copy.wanted(output.composer, output.offers) if self._copy else None
        view, line = self._view(cue), output.text.rpartition("\n")[2]
        markers: list[Event] = [Cue(cue)] if cue else [Typed(line[-80:]), Select()]
        markers += [Prior(output.prior)] * self._dynamic
        pause = max(settings.pause_seconds, settings.reading_seconds if output.words else 0)
        self._attempt = _OpenAttempt(self.context.now, cue)
        feedback = replace(
            view,
            chosen=self.selections[-1][1].value if self.state is State.TYPED else "",
            status=self.translate(wording.NOTHING) if self.state is State.UNDECIDED else "",
        )
        yield Step(feedback, _FEEDBACK_SHARE * pause, tuple(markers))
        yield Step(replace(view, marked=(cue,) if cue else ()), (1 - _FEEDBACK_SHARE) * pause)
        if not self._dynamic:
            groups = self.sequences(settings.sequences)
        elif settings.flashing == "adaptive":
            groups = self._adaptive(output.prior)
        else:
            groups = itertools.chain.from_iterable(self.sequences(1) for _ in itertools.count())
        yield from self._select(view, groups)

    def _sleep(self) -> Iterator[Step]:
        """The switch wakes it. With no switch, the Sleep key goes on flashing."""
        context = self.context
        by_key = self._dynamic and not context.has_activations and "Sleep" in self.settings.layout.keys
        how = wording.WAKE_BY_SWITCH if context.has_activations else wording.WAKE_BY_OPERATOR
        view = replace(
            self._view(), prompt=self.translate(wording.WAKE_BY_KEY if by_key else how), asleep=True
        )
        if by_key:
            view, self._attempt = replace(view, marked=("Sleep",)), _OpenAttempt(context.now, None)
            yield Step(view, self.settings.pause_seconds, (Asleep(), Prior(_WAKE_PRIOR)))
            yield from self._select(view, self._adaptive(_WAKE_PRIOR))
            return
        yield Step(view, POLL_SECONDS, (ASLEEP_WITH_SWITCH if context.has_activations else Asleep(),))
        while not self._toggled():
            yield Step(view, POLL_SECONDS)
        self._toggle(to_sleep=False)

    def _adaptive(self, prior: Mapping[str, float]) -> Iterator[Group]:
        return adaptive(self.settings.layout, list(prior), lambda: self.context.evidence, self.context.rng)

    def _select(self, view: GridView, groups: Iterator[Group]) -> Iterator[Step]:
        """Flash until the decoder has decided; epochs complete meanwhile."""
        assert self._attempt
        settings, opened, toggled = self.settings, self._attempt.opened, False
        most = round(settings.max_seconds / sum(settings.stimulus_steps())) if self._dynamic else None
        for group in itertools.islice(groups, most):
            yield from self.flashes(view, [group])
            if decision := self.take(KEY, opened):
                self._conclude(decision)  # before any step, at which a pause could cut the trial
                yield Step(view, 0.0, (End(),))
                return
            if toggled := self._dynamic and self._toggled():
                break
        yield Step(view, 0.0, (End(),))
        decision = yield from self.until_decided(view, KEY, opened)
        was_asleep, toggled = self.asleep, toggled or self._toggled()
        if decision.value or not toggled:
            self._conclude(decision)
        if toggled:
            self._toggle(to_sleep=not was_asleep)

    def _toggled(self) -> bool:
        pressed, self.context.pressed = self.context.pressed and self.asleep, False
        return self.take("activation", self._toggled_at) is not None or pressed

    def _toggle(self, to_sleep: bool) -> None:
        self.state = State.ASLEEP if to_sleep else State.READY
        self._toggled_at, self._attempt = self.context.now, None

    def _conclude(self, decision: Decision) -> None:
        """Act on an attempt's decision, and move to the next state."""
        assert self._attempt
        attempt, self._attempt = self._attempt, None
        key, settings, was_asleep = decision.value, self.settings, self.asleep
        if not was_asleep:
            if not key and self.state is not State.UNDECIDED:
                self._undecided_since = attempt.opened
            self.state = State.TYPED if key else State.UNDECIDED
            self._undecided_in_a_row = 0 if key else self._undecided_in_a_row + 1
            if key or (attempt.cue and self._undecided_in_a_row >= settings.attempts):
                self._type(attempt.cue, decision)
        if key == "Sleep":
            self._toggle(to_sleep=not was_asleep)
        elif (
            self.state is State.UNDECIDED
            and 0 < settings.sleep_seconds <= decision.time - self._undecided_since
        ):
            self._toggle(to_sleep=True)
        self.complete()

    def _type(self, cue: str | None, decision: Decision) -> None:
        composer = self._output.composer
        before, wanted = composer.text, composer.edit_for(cue or "", self._output.offers)
        self.selections.append((cue, decision))
        if decision.value:
            self._output.press(decision)
        elif not self.settings.corrections:
            self._undecided_in_a_row = 0
        if self._copy:
            self._copy.advance(before, wanted, composer.text)

    def _view(self, cue: str | None = None) -> GridView:
        output, prompt = self._output, ""
        if self._copy and cue:
            prompt = self._copy.prompt(
                cue, output.offers.get(cue) or self.settings.layout.labels.get(cue, "")
            )
        typed = output.display_text[-120:].replace("\n", " ⏎ ")
        return GridView(prompt=prompt, typed=typed, offers=output.display_offers)

    def shown(self, marker: Marker) -> None:
        self._tally.see(marker)

    def summary(self) -> SpellingResult:
        text = self._output.text
        added = max(0, len(text) - len(self._output.began_with))
        characters = self._copy.correct_characters(text) if self._copy else added
        return self._tally.result(text, self._output.path, characters, copying=self._copy is not None)

    def farewell(self) -> list[str]:
        return [self._output.composer.sentence()[-200:]]

    def close(self) -> None:
        self._catch_up()
        self._output.close()
