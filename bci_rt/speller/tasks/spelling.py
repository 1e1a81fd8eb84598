"""The online task: copy spelling, and free spelling with its menu."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from math import inf

from bci_rt.communication.composer import SENTENCE_ENDS
from bci_rt.communication.menu import Menu
from bci_rt.communication.prediction import Predictor
from bci_rt.communication.speaker import Speaker
from bci_rt.core.commands import Command, Continue, Heard, Wake
from bci_rt.core.events import ACTIVATION, Decision, Marker
from bci_rt.core.markers import Cue, End, Event, Select
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.decoder import Model
from bci_rt.framework.status import TaskStatus
from bci_rt.framework.task import POLL_SECONDS, Context, Step
from bci_rt.framework.wording import duration
from bci_rt.speller import wording
from bci_rt.speller.layout import CALL, MENU, PRIVATE, SLEEP
from bci_rt.speller.markers import (
    ASLEEP_WITH_SWITCH,
    KEY,
    LEARNING,
    RULES,
    Asleep,
    Attempt,
    Confidence,
    Occasion,
    Prior,
    Screen,
    Stage,
    Typed,
)
from bci_rt.speller.results import SpellingResult
from bci_rt.speller.settings import SpellerSettings
from bci_rt.speller.tasks.copying import CopySpelling
from bci_rt.speller.tasks.grid import GridTask
from bci_rt.speller.tasks.pages import menu_page, menu_room
from bci_rt.speller.tasks.priors import asleep_prior, grid_prior, menu_prior
from bci_rt.speller.tasks.sleep import SleepSwitch, looking_away
from bci_rt.speller.tasks.tally import Tally
from bci_rt.speller.views import GridView

_MENU_CONFIDENCE = 0.99
"""At least, since a menu's key speaks or acts at once, and must undo a setting that was too fast."""
_SEQUENCES_ADDED = {"faster": -1, "usual": 0, "surer": 2}
_PAGE_READING_SECONDS = 2.0
"""The same for every page of the menu, so that the times in an export do not tell which it was."""
_FEEDBACK_SHARE = 0.35
"""Of the pause, during which the chosen key stays marked."""
_FLASHES_ON_A_PAGE = 12
"""At least, before it is turned."""
_SHORTEST_ATTEMPT_SECONDS = 10.0
_SEARCHING_ATTEMPTS = 3
"""Undecided attempts that copy spelling allows besides, while the decoder knows no response."""
_USUAL_FLASHING_SECONDS = 3.0
_SHOWN_CHARACTERS = 400


class State(Enum):
    """Where the speller stands between two attempts.

    Any state leads to TYPED by a key, and an awake one to UNDECIDED by an attempt without a key. The
    Sleep key, the switch and looking away lead to ASLEEP. Whatever wakes it leads to READY, and so does
    a change of page or of the offers.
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
    """A trial is one attempt at a key: of the grid, of the menu's open page, or asleep Sleep and Call.

    Args:
        predictor: a language model to use, in place of the one that a live session would start.
    """

    title = wording.SPELLER

    def __init__(
        self, settings: SpellerSettings, context: Context, predictor: Predictor | None = None
    ) -> None:
        super().__init__(settings, context, None)
        keys, self._given = settings.key_set(), settings
        goal = keys.as_typed(settings.text)
        self._copy = CopySpelling(goal, keys, settings.corrections) if goal else None
        self._has_menu = settings.has_key(MENU) and not goal
        self.speaker = Speaker(settings, context, bool(goal), predictor, self._has_menu)
        self.output = self.speaker.output
        self.menu = Menu(self.speaker, context, menu_room(settings.few_choices))
        self.use(settings.in_language(self.speaker.language))
        self.instructions = self._instructions(len(goal))
        self._tally = Tally(len(keys.names))
        self.selections = self._tally.selections
        self.talks = CALL in self.grid.keys
        self._model: Model | None = None
        self._stage = Stage.READY
        self._follow_decoder()
        can_wake = SLEEP in self.grid.keys and not self._searching
        self.state = State.ASLEEP if settings.asleep and can_wake else State.READY
        self._attempt: _OpenAttempt | None = None
        self._undecided: list[Decision] = []
        """The attempts in a row that chose no key."""
        self._undecided_since, self._switch = -inf, SleepSwitch()
        self._woken = False
        self._chosen = ""
        """The last key, until a `Screen` marker has told of it."""
        self._said = ""
        """What the last key said aloud."""
        self._earlier_lines = ""
        """Those that this session finished before its last change of language."""
        self._characters = 0
        """How many this session has added to the text, in all languages."""

    @property
    def asleep(self) -> bool:
        return self.state is State.ASLEEP

    @property
    def _searching(self) -> bool:
        """Whether the decoder knows no response yet, so that nothing could wake the speller."""
        return self._stage in (Stage.SEARCHING, Stage.NOTHING_FOUND)

    @property
    def _dynamic(self) -> bool:
        """Fixed stopping always chooses something, so it never serves for the menu or for sleep."""
        return self.settings.stopping == "dynamic" or self.menu.is_open or self.asleep

    def finished(self) -> bool:
        if self._copy is None:
            return False
        stuck = self.settings.corrections and self._out_of_attempts()
        return self._copy.finished() or stuck or len(self.selections) >= 10 * len(self._copy.goal) + 10

    def _out_of_attempts(self) -> bool:
        return len(self._undecided) >= self.settings.attempts + (
            _SEARCHING_ATTEMPTS if self._searching else 0
        )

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
        output = self.output
        chosen = self.selections[-1][1].value if self.state is State.TYPED else ""
        nothing = self.translate(wording.NOTHING) if self.state is State.UNDECIDED else ""
        waited = 0.0
        while self.speaker.predicting():
            view = self._view()
            settled = {key: text for key, text in view.offers.items() if key not in output.words}
            yield Step(replace(view, chosen=chosen, offers=settled), POLL_SECONDS)
            waited += POLL_SECONDS
        cue = self._copy.wanted(output.composer, output.words) if self._copy else None
        prior, view, (pause, reading) = self._prior(), self._view(cue), self._pause_seconds()
        self._attempt = _OpenAttempt(self.context.state.now, cue)
        feedback = replace(view, chosen=chosen, status=view.status or nothing)
        yield Step(feedback, max(_FEEDBACK_SHARE * pause - waited, POLL_SECONDS), self._opening(view, prior))
        rest = min((1 - _FEEDBACK_SHARE) * pause, pause - waited) + reading
        yield Step(
            replace(view, status=self._status(), marked=(cue,) if cue else ()), max(rest, POLL_SECONDS)
        )
        yield from self._select(view, self._flashes(view, prior))

    def _pause_seconds(self) -> tuple[float, float]:
        """The pause before the flashing, and the time to add for reading, as the participant prefers."""
        settings, scaled = self.settings, self.speaker.preferences.seconds
        reads = self.menu.is_open or self.output.words
        pause = max(settings.pause_seconds, settings.reading_seconds if reads else 0)
        extra = _PAGE_READING_SECONDS if self.menu.is_open else self.output.extra_reading_seconds
        return scaled(pause), scaled(extra)

    def _prior(self) -> dict[str, float]:
        offered = set(self.grid.keys) - ({PRIVATE, MENU} if self._copy else set())
        if self.menu.is_open:
            return menu_prior(self.menu.items, offered)
        return grid_prior(self.speaker, self.settings, offered, self._mid_sentence())

    def _opening(self, view: GridView, prior: Mapping[str, float]) -> tuple[Event, ...]:
        assert self._attempt
        cue, settings = self._attempt.cue, self.settings
        line = "" if self.output.private else self.output.text.rpartition("\n")[2][-80:]
        markers: list[Event] = [Cue(cue)] if cue else [Typed(line), self._screen(view), Select()]
        following = self.menu.is_open or (self.state is State.TYPED and self._mid_sentence())
        attempt = Attempt(
            Occasion.AGAIN if self._undecided else Occasion.NEXT if following else Occasion.FIRST
        )
        if not self._dynamic:
            return (*markers, RULES, attempt) if CALL in prior else tuple(markers)
        confidence = self.speaker.preferences.confidence(settings.confidence)
        if self.menu.is_open:
            confidence = max(confidence, _MENU_CONFIDENCE)
        if confidence != settings.confidence:
            markers.append(Confidence(confidence))
        return (*markers, RULES, attempt, Prior(prior))

    def _screen(self, view: GridView) -> Screen:
        if self.output.private:
            return Screen(Screen.HIDDEN if self._chosen else "", {})
        return Screen(self._chosen, view.offers)

    def _mid_sentence(self) -> bool:
        return self.output.composer.text.rstrip(" ")[-1:] not in ("", "\n", *SENTENCE_ENDS)

    def _flashes(self, view: GridView, prior: Mapping[str, float]) -> Iterator[Step]:
        """The steps of one attempt's flashing, with a pause whenever a page of large cells is turned."""
        assert self._attempt
        cue, state = self._attempt.cue, self.context.state
        pages, on_page = None if view.menu or view.asleep else self.pages(prior), 0
        groups = self.groups(view, prior, self._posterior)
        for _ in range(self._most_flashes()):
            turned = (
                pages.next(view.page, state.evidence) if pages and on_page >= _FLASHES_ON_A_PAGE else None
            )
            if turned and turned != view.page:
                view, on_page = replace(view, page=turned), 0
                groups = self.groups(view, prior, self._posterior)
                pause = self.speaker.preferences.seconds(self.settings.pause_seconds)
                yield Step(replace(view, marked=(cue,) if cue else ()), pause)
            yield from self.flash(replace(view, status=self._status()), next(groups))
            on_page += 1

    def _posterior(self) -> Mapping[str, float]:
        """What the flashing follows. While the decoder searches, all keys flash equally often."""
        return {} if self._searching else self.context.state.evidence

    def _most_flashes(self) -> int:
        """Free spelling ends an attempt when it is time to ask whether to sleep."""
        settings, seconds = self.settings, self.settings.max_seconds
        if not self._dynamic:
            sequences = settings.sequences + _SEQUENCES_ADDED[self.speaker.preferences.certainty]
            return max(1, sequences) * self.sequence_length
        waited = self.context.state.now - self._undecided_since if self.state is State.UNDECIDED else 0.0
        if settings.sleep_seconds and not (self._copy or self.asleep or self._searching):
            seconds = min(seconds, max(settings.sleep_seconds - waited, _SHORTEST_ATTEMPT_SECONDS))
        return round(seconds / self.flash_interval)

    def _sleep(self) -> Iterator[Step]:
        """Sleep and Call go on flashing whatever else can wake it, since a switch may fail unnoticed."""
        state, view = self.context.state, self._view()
        self.speaker.predicting()  # it tells the recording if the session has begun in private
        prior = asleep_prior(view.marked)
        how = wording.WAKE_BY_KEY_OR_SWITCH if state.has_activations else wording.WAKE_BY_KEY
        just_fallen = state.now < self._switch.deaf_until
        self._attempt = _OpenAttempt(state.now)
        asleep = ASLEEP_WITH_SWITCH if state.has_activations else Asleep()
        yield Step(
            replace(view, prompt=self.translate(how)) if just_fallen else view,
            self.settings.pause_seconds,
            (asleep, self._screen(view), RULES, Attempt(Occasion.AGAIN), Prior(prior)),
        )
        yield from self._select(view, self._flashes(view, prior))

    def _select(self, view: GridView, flashes: Iterator[Step]) -> Iterator[Step]:
        """Flash until the decoder has decided; epochs complete meanwhile."""
        assert self._attempt
        opened, toggled, outdated = self._attempt.opened, False, False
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
            if self._dynamic and ((toggled := self._toggled()) or (outdated := self._outdated())):
                break
        yield Step(view, POLL_SECONDS, (End(),))
        decision = yield from self.until_decided(view, KEY, opened)
        was_asleep, toggled = self.asleep, toggled or self._toggled()
        if decision.value or not (toggled or outdated):
            self._conclude(decision)
        elif outdated:
            self._enter(State.READY)
        if toggled:
            self._toggle(to_sleep=not was_asleep)

    def _outdated(self) -> bool:
        """Whether the attempt should give way to new offers, as after the other person has spoken."""
        return self.output.outdated and not (self.asleep or self._searching)

    def _toggled(self) -> bool:
        """Whether the switch or the operator asks it to sleep or to wake."""
        pressed, self._woken = self._woken, False
        activation = self.take(ACTIVATION, self._switch.deaf_until)
        if self.asleep:
            return pressed or activation is not None
        if activation is None or self._searching:
            return False
        return self._switch.asks_for_sleep(activation.time, self._mid_sentence())

    def _toggle(self, to_sleep: bool) -> None:
        self._enter(State.ASLEEP if to_sleep else State.READY)
        self.menu.leave()
        self._said = ""
        self._switch.toggled(self.context.state.now)

    def _enter(self, state: State) -> None:
        self.state, self._attempt, self._undecided = state, None, []

    def _conclude(self, decision: Decision) -> None:
        """Act on an attempt's decision, and move to the next state."""
        assert self._attempt
        attempt, self._attempt = self._attempt, None
        key = decision.value
        self._chosen = key or self._chosen
        if key == CALL:
            self.call_for_help(decision.time)
        if self.asleep:
            if key:
                self._toggle(to_sleep=False)
        elif not key:
            self._choose_nothing(attempt, decision)
        elif self.menu.is_open or (key == MENU and self._has_menu):
            self._choose_in_menu(decision)
        else:
            self._enter(State.TYPED)
            self._type(attempt.cue, decision)
            if key == SLEEP:
                self._toggle(to_sleep=True)
        self.complete()

    def _choose_in_menu(self, decision: Decision) -> None:
        self._enter(State.READY)
        self.selections.append((None, decision))
        item, text = self.menu.items.get(decision.value), self.output.text
        self._said = item.label if item and item.says else ""
        if item:
            self.menu.choose(decision.value, decision.time)
        elif decision.value == MENU:
            self.menu.open()
        if self.speaker.language != self.language:
            self.use(self._given.in_language(self.speaker.language))
            self._earlier_lines += text[: text.rfind("\n") + 1]

    def _choose_nothing(self, attempt: _OpenAttempt, decision: Decision) -> None:
        if self.state is not State.UNDECIDED:
            self.state, self._undecided_since = State.UNDECIDED, attempt.opened
        self._undecided.append(decision)
        self._tally.undecided += 1
        if attempt.cue and self._out_of_attempts():
            self._type(attempt.cue, decision)
            if not self.settings.corrections:  # the next letter is cued
                self._undecided = []
        may_sleep = self.settings.stopping == "dynamic" and not self._searching
        waited = decision.time - self._undecided_since
        if may_sleep and looking_away(self.settings.sleep_seconds, waited, decision.confidence):
            self._toggle(to_sleep=True)

    def _type(self, cue: str | None, decision: Decision) -> None:
        output, length = self.output, len(self.output.text)
        self.selections.append((cue, decision))
        said = self.speaker.press(decision) if decision.value else ""
        self._said = said if decision.value in self.speaker.phrases else ""
        self._characters += len(output.text) - length
        if self._copy:
            self._copy.advance()

    def _view(self, cue: str | None = None) -> GridView:
        output, settings = self.output, self.settings
        language = "" if self.language == self._given.layout.language else self.language
        if self.asleep:
            return replace(self.dark_view(), language=language)
        view = GridView(
            prompt=self.translate(wording.SAID).format(self._said) if self._said else "",
            status=self._status(),
            heard=self.translate(wording.HEARD).format(output.heard) if output.heard else "",
            typed=output.display_text[-_SHOWN_CHARACTERS:],
            language=language,
        )
        if labels := self.menu.labels:
            page = menu_page(list(labels), settings.few_choices, CALL in self.grid.keys)
            return replace(view, prompt=self.menu.title, offers=labels, page=page, menu=True)
        offers = output.display_offers | self.speaker.phrases
        if output.space_joins:
            offers[settings.key_set().by_character[" "]] = self.translate(wording.NO_SPACE)
        if self._copy and cue:
            label = offers.get(cue) or settings.layout.labels.get(cue, "")
            view = replace(view, prompt=self._copy.prompt(cue, label))
        pages = self.pages(self._prior()) if settings.few_choices else None
        return replace(view, offers=offers, page=pages.overview if pages else ())

    def _follow_decoder(self) -> None:
        """Take up how far it has learned. One that replaces it, as without a bad lead, begins anew."""
        if (model := self.context.state.model) is not self._model:
            self._model = model
            self._stage = Stage.SEARCHING if model and not model.arrays else Stage.READY
        while change := self.take(LEARNING, -inf):
            self._stage = Stage(change.value)

    def _status(self) -> str:
        """The two things that the participant most needs to know. It is asked at every flash."""
        self._follow_decoder()
        notice = self.menu.notice()
        applies = {
            wording.SPEECH_FAILED: self.speaker.voice.failed,
            notice: bool(notice),
            wording.SWITCH_AGAIN: self._switch.wants_another(self.context.state.now),
            wording.PRIVATE: self.output.private,
            wording.NOTHING_FOUND: self._stage is Stage.NOTHING_FOUND,
            wording.SEARCHING: self._stage is Stage.SEARCHING,
            wording.MODEL_FAILED: self.output.model_failed,
            wording.STILL_LEARNING: self._stage is Stage.LEARNING,
        }
        notices = [self.translate(text) for text, holds in applies.items() if holds]
        return "" if self.asleep else "\n".join(notices[:2])

    def _instructions(self, characters: int) -> list[str]:
        settings = self.settings
        lines = [wording.LOOK_AT_CUE if characters else wording.LOOK_AT_CHOICE, *self.how_to_choose()]
        dynamic = settings.stopping == "dynamic"
        if dynamic and not characters:
            lines.append(wording.LOOK_AWAY)
        if self._has_menu:
            lines.append(wording.HOW_TO_MENU)
        if CALL in self.grid.keys:
            lines.append(wording.HOW_TO_CALL)
        flashing = settings.sequences * self.sequence_length * self.flash_interval
        each = settings.pause_seconds + (_USUAL_FLASHING_SECONDS if dynamic else flashing)
        return [*lines, duration(characters * each or None, self.language)]

    def announce(self, text: str) -> None:
        """The participant may be resting their eyes. They can also read, so no key waits for the speech."""
        if self.talks and not (self._copy or self.asleep):
            self.speaker.voice.prompt(text)

    def obey(self, command: Command) -> None:
        if isinstance(command, Wake | Continue) and self.asleep:
            self._woken = True
        elif isinstance(command, Heard):
            self.output.hear(command.words)

    def status(self) -> TaskStatus:
        output = self.output
        return TaskStatus(
            self.asleep,
            output.cased(output.text[-200:]),
            self._trouble(),
            listens=not self._copy,
            obstacle=Obstacle.NO_RESPONSE if self._stage is Stage.NOTHING_FOUND else None,
            resume_with={"asleep": self.asleep, "private": output.private},
        )

    def _trouble(self) -> str:
        """For the operator, when no key is being chosen."""
        if self._stage is Stage.NOTHING_FOUND:
            return "No response has been found yet. Check the electrodes, or stop and calibrate."
        if len(self._undecided) < 2 or self._searching:
            return ""
        if self._undecided[-1].confidence >= 0.5:
            cause = (
                "The participant seems to be trying. Check the electrodes, or offer fewer, larger choices."
            )
        else:
            cause = "The participant may be looking away."
        return f"Nothing has been typed in {len(self._undecided)} attempts. {cause}"

    def shown(self, marker: Marker) -> None:
        self._tally.see(marker)
        if marker.text.startswith(Screen.kind):
            self._chosen = ""

    def summary(self) -> SpellingResult:
        text = self._earlier_lines + self.output.text
        characters = self._copy.correct_characters(text) if self._copy else max(0, self._characters)
        return self._tally.result(text, self.output.path, characters, copying=self._copy is not None)

    def farewell(self) -> list[str]:
        return [self.output.cased(self.output.text.rstrip().rpartition("\n")[2][-200:])]

    def close(self) -> None:
        self._catch_up()
        self.menu.close()
        self.speaker.close()
