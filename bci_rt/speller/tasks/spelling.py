"""The online task: copy spelling and free spelling."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import inf

from bci_rt.communication.output import TextOutput
from bci_rt.communication.prediction import Predictor
from bci_rt.core.commands import Command, Continue, Heard, Wake
from bci_rt.core.events import ACTIVATION, Decision, Marker
from bci_rt.core.markers import Cue, End, Event, Select
from bci_rt.framework.status import TaskStatus
from bci_rt.framework.task import POLL_SECONDS, Context, Step
from bci_rt.framework.wording import duration
from bci_rt.speller import wording
from bci_rt.speller.decoding.selector import KEY
from bci_rt.speller.layout import CALL, PRIVATE, SLEEP
from bci_rt.speller.markers import ASLEEP_WITH_SWITCH, Asleep, Attempt, Occasion, Prior, Typed
from bci_rt.speller.results import SpellingResult
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.copying import CopySpelling
from bci_rt.speller.tasks.flashing import Group, singly
from bci_rt.speller.tasks.grid import GridTask
from bci_rt.speller.tasks.notices import most_urgent, trouble
from bci_rt.speller.tasks.sleep import LookingAway, SwitchRequest
from bci_rt.speller.tasks.tally import Tally
from bci_rt.speller.views import GridView

_AWAKE_PRIOR = {CALL: 0.002, SLEEP: 0.001, PRIVATE: 0.001}
_ASLEEP_PRIOR = {CALL: 0.005, SLEEP: 0.1}
_FEEDBACK_SHARE = 0.35
"""Of the pause, during which the chosen key stays marked."""
_FLASHES_ON_A_PAGE = 12
"""At least, before it is turned."""
_SHORTEST_ATTEMPT_SECONDS = 10.0
_DEAF_SECONDS = 3.0
"""After waking or falling asleep, so that a late activation with the same aim does not undo it."""
_USUAL_FLASHING_SECONDS = 3.0


class State(Enum):
    """Where the speller stands between two attempts.

    Any state leads to TYPED by a key, and an awake one to UNDECIDED by an attempt without a key. The
    Sleep key, the switch and looking away lead to ASLEEP. Whatever wakes it leads to READY.
    """

    READY = auto()
    TYPED = auto()
    UNDECIDED = auto()
    ASLEEP = auto()


@dataclass(frozen=True)
class _OpenAttempt:
    """An attempt whose decision has not been taken yet."""

    opened: float
    cue: str | None = None


class SpellingTask(GridTask):
    """A trial is one attempt at a key. Asleep, the only keys are Sleep and Call.

    Args:
        predictor: a language model to use, in place of the one that a live session would start.
    """

    title = wording.SPELLER

    def __init__(
        self, settings: SpellerSettings, context: Context, predictor: Predictor | None = None
    ) -> None:
        super().__init__(settings, context, None)
        keys = settings.key_set()
        goal = keys.as_typed(settings.text)
        self._dynamic = settings.stopping == "dynamic"
        self._output = TextOutput(keys, settings, context, settings.default_phrases(), bool(goal), predictor)
        self._copy = CopySpelling(goal, keys, settings.corrections) if goal else None
        self.instructions = self._instructions(len(goal))
        self._tally = Tally(len(keys.names))
        self.selections = self._tally.selections
        self.talks = CALL in self.grid.keys
        self.state, self._woken = State.READY, False
        self._attempt: _OpenAttempt | None = None
        self._looking_away, self._switch = LookingAway(settings.sleep_seconds), SwitchRequest()
        self._undecided: list[Decision] = []
        """The attempts in a row that chose no key."""
        self._undecided_since = self._deaf_until = -inf

    @property
    def asleep(self) -> bool:
        return self.state is State.ASLEEP

    def finished(self) -> bool:
        if self._copy is None:
            return False
        stuck = self.settings.corrections and len(self._undecided) >= self.settings.attempts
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
        settings, output, context = self.settings, self._output, self.context
        chosen = self.selections[-1][1].value if self.state is State.TYPED else ""
        nothing = self.translate(wording.NOTHING) if self.state is State.UNDECIDED else ""
        waited = 0.0
        while output.predicting():
            view = self._view()
            phrases = {key: text for key, text in view.offers.items() if key not in output.words}
            yield Step(replace(view, chosen=chosen, offers=phrases), POLL_SECONDS)
            waited += POLL_SECONDS
        cue = self._copy.wanted(output.composer, output.offers) if self._copy else None
        prior, view = self._prior(), self._view(cue)
        pause = max(settings.pause_seconds, settings.reading_seconds if output.words else 0)
        self._attempt = _OpenAttempt(context.state.now, cue)
        feedback = replace(view, chosen=chosen, status=view.status or nothing)
        yield Step(feedback, max(_FEEDBACK_SHARE * pause - waited, POLL_SECONDS), self._opening(cue, prior))
        rest = min((1 - _FEEDBACK_SHARE) * pause, pause - waited) + output.extra_reading_seconds
        yield Step(replace(view, marked=(cue,) if cue else ()), max(rest, POLL_SECONDS))
        yield from self._select(view, self._flashes(view, prior, cue), self._dynamic)

    def _prior(self) -> dict[str, float]:
        """The language's prior, with fixed shares for the keys that write nothing."""
        shown = set(self.grid.keys) - ({PRIVATE} if self._copy else set())
        own = {key: share for key, share in _AWAKE_PRIOR.items() if key in shown}
        writing = {key: share for key, share in self._output.prior.items() if key not in _AWAKE_PRIOR}
        scale = (1 - sum(own.values())) / sum(writing.values())
        return {key: scale * share for key, share in writing.items()} | own

    def _opening(self, cue: str | None, prior: Mapping[str, float]) -> tuple[Event, ...]:
        line = "" if self._output.private else self._output.text.rpartition("\n")[2][-80:]
        markers: list[Event] = [Cue(cue)] if cue else [Typed(line), Select()]
        following = self.state is State.TYPED and self._mid_sentence()
        attempt = Attempt(
            Occasion.AGAIN if self._undecided else Occasion.NEXT if following else Occasion.FIRST
        )
        if self._dynamic:
            return (*markers, attempt, Prior(prior))
        return (*markers, attempt) if CALL in prior else tuple(markers)

    def _mid_sentence(self) -> bool:
        return self._output.composer.text.rstrip(" ")[-1:] not in ("", "\n", *".?!؟")

    def _flashes(self, view: GridView, prior: Mapping[str, float], cue: str | None) -> Iterator[Step]:
        """The steps of one attempt's flashing, with a pause whenever a page is turned."""
        pages, on_page = self.pages(prior), 0
        groups = self.groups(prior, self._posterior, view.page)
        for _ in range(self._most_flashes()):
            turned = (
                pages.next(view.page, self._posterior()) if pages and on_page >= _FLASHES_ON_A_PAGE else None
            )
            if turned and turned != view.page:
                view, on_page = replace(view, page=turned), 0
                groups = self.groups(prior, self._posterior, turned)
                yield Step(replace(view, marked=(cue,) if cue else ()), self.settings.pause_seconds)
            yield from self.flash(replace(view, status=self._status()), next(groups))
            on_page += 1

    def _posterior(self) -> Mapping[str, float]:
        return self.context.state.evidence

    def _most_flashes(self) -> int:
        """Free spelling ends an attempt when it is time to ask whether to sleep."""
        settings, seconds = self.settings, self.settings.max_seconds
        if not self._dynamic and not self.asleep:
            return settings.sequences * self.sequence_length
        waited = self.context.state.now - self._undecided_since if self.state is State.UNDECIDED else 0.0
        if settings.sleep_seconds and not self._copy and not self.asleep:
            seconds = min(seconds, max(settings.sleep_seconds - waited, _SHORTEST_ATTEMPT_SECONDS))
        return round(seconds / self.flash_interval)

    def _sleep(self) -> Iterator[Step]:
        """Sleep and Call go on flashing whatever else can wake it, since a switch may fail unnoticed."""
        context = self.context
        prior = {key: share for key, share in _ASLEEP_PRIOR.items() if key in self.grid.keys}
        how = wording.WAKE_BY_KEY_OR_SWITCH if context.state.has_activations else wording.WAKE_BY_KEY
        view = replace(self._view(), prompt=self.translate(how), marked=tuple(prior), asleep=True)
        if pages := self.pages(prior):
            view = replace(view, page=pages.overview)
        self._attempt = _OpenAttempt(context.state.now)
        asleep = ASLEEP_WITH_SWITCH if context.state.has_activations else Asleep()
        yield Step(view, self.settings.pause_seconds, (asleep, Attempt(Occasion.AGAIN), Prior(prior)))
        groups: Iterator[Group] = singly([(key,) for key in prior], self._posterior, context.rng)
        flashes = (
            step
            for _ in range(self._most_flashes())
            for step in self.flash(replace(view, status=self._status()), next(groups))
        )
        yield from self._select(view, flashes, dynamic=True)

    def _select(self, view: GridView, flashes: Iterator[Step], dynamic: bool) -> Iterator[Step]:
        """Flash until the decoder has decided; epochs complete meanwhile."""
        assert self._attempt
        opened, toggled = self._attempt.opened, False
        for step in flashes:
            yield step
            assert isinstance(step.view, GridView)
            view = step.view
            if view.lit:
                continue
            if decision := self.take(KEY, opened):
                self._conclude(decision)  # before any step, at which a pause could cut the trial
                yield Step(view, POLL_SECONDS, (End(),))
                return
            if toggled := dynamic and self._toggled():
                break
        yield Step(view, POLL_SECONDS, (End(),))
        decision = yield from self.until_decided(view, KEY, opened)
        was_asleep, toggled = self.asleep, toggled or self._toggled()
        if decision.value or not toggled:
            self._conclude(decision)
        if toggled:
            self._toggle(to_sleep=not was_asleep)

    def _toggled(self) -> bool:
        """Whether the switch or the operator asks it to sleep or to wake."""
        pressed, self._woken = self._woken, False
        activation = self.take(ACTIVATION, self._deaf_until)
        if self.asleep:
            return pressed or activation is not None
        return activation is not None and self._switch.met(activation.time, self._mid_sentence())

    def _toggle(self, to_sleep: bool) -> None:
        self.state = State.ASLEEP if to_sleep else State.READY
        self._attempt, self._undecided = None, []
        self._deaf_until = self.context.state.now + _DEAF_SECONDS

    def _conclude(self, decision: Decision) -> None:
        """Act on an attempt's decision, and move to the next state."""
        assert self._attempt
        attempt, self._attempt = self._attempt, None
        key = decision.value
        if key == CALL:
            self.call_for_help(decision.time)
        if self.asleep:
            if key:
                self._toggle(to_sleep=False)
        elif key:
            self.state, self._undecided = State.TYPED, []
            self._type(attempt.cue, decision)
            if key == SLEEP:
                self._toggle(to_sleep=True)
        else:
            self._choose_nothing(attempt, decision)
        self.complete()

    def _choose_nothing(self, attempt: _OpenAttempt, decision: Decision) -> None:
        if self.state is not State.UNDECIDED:
            self.state, self._undecided_since = State.UNDECIDED, attempt.opened
        self._undecided.append(decision)
        self._tally.undecided += 1
        if attempt.cue and len(self._undecided) >= self.settings.attempts:
            self._type(attempt.cue, decision)
            if not self.settings.corrections:  # the next letter is cued
                self._undecided = []
        if self._dynamic and self._looking_away.met(
            decision.time - self._undecided_since, decision.confidence
        ):
            self._toggle(to_sleep=True)

    def _type(self, cue: str | None, decision: Decision) -> None:
        composer = self._output.composer
        before, wanted = composer.text, composer.edit_for(cue or "", self._output.offers)
        self.selections.append((cue, decision))
        if decision.value:
            self._output.press(decision)
        if self._copy:
            self._copy.advance(before, wanted, composer.text)

    def _view(self, cue: str | None = None) -> GridView:
        output, prompt, offers = self._output, "", self._output.display_offers
        if self._copy and cue:
            prompt = self._copy.prompt(cue, offers.get(cue) or self.settings.layout.labels.get(cue, ""))
        pages = self.pages(self._prior()) if self.settings.few_choices else None
        return GridView(
            prompt=prompt,
            status=self._status(),
            typed=output.display_text[-120:].replace("\n", " ⏎ "),
            offers=offers,
            page=pages.overview if pages else (),
        )

    def _status(self) -> str:
        return self.translate(most_urgent(self._output, self._switch.waiting(self.context.state.now)))

    def _instructions(self, characters: int) -> list[str]:
        settings = self.settings
        lines = [wording.LOOK_AT_CUE if characters else wording.LOOK_AT_CHOICE, self.how_to_count()]
        lines += [wording.TWO_STEPS] * settings.few_choices
        lines += [wording.LOOK_AWAY] * (self._dynamic and not characters)
        lines += [wording.HOW_TO_CALL] * (CALL in self.grid.keys)
        flashing = settings.sequences * self.sequence_length * self.flash_interval
        each = settings.pause_seconds + (_USUAL_FLASHING_SECONDS if self._dynamic else flashing)
        return [*lines, duration(characters * each or None, self.language)]

    def obey(self, command: Command) -> None:
        if isinstance(command, Wake | Continue) and self.asleep:
            self._woken = True
        elif isinstance(command, Heard):
            self._output.hear(command.words)

    def status(self) -> TaskStatus:
        predicts = self.settings.language_prior or self.settings.completions
        text = self._output.cased(self._output.text[-200:])
        return TaskStatus(self.asleep, text, trouble(self._undecided), listens=predicts and not self._copy)

    def shown(self, marker: Marker) -> None:
        self._tally.see(marker)

    def summary(self) -> SpellingResult:
        text = self._output.text
        added = max(0, len(text) - len(self._output.began_with))
        characters = self._copy.correct_characters(text) if self._copy else added
        return self._tally.result(text, self._output.path, characters, copying=self._copy is not None)

    def farewell(self) -> list[str]:
        return [self._output.cased(self._output.text.rstrip().rpartition("\n")[2][-200:])]

    def close(self) -> None:
        self._catch_up()
        self._output.close()
