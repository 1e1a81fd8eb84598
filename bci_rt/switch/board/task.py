"""The board as a state machine. One trial is one scan of a mode's items, or one sleep.

Mode      Leaves when                                          For
HOME      Spell is chosen                                      LETTERS
          Menu is chosen                                       MENU
          Sleep is chosen, or nothing is for `sleep_after`     ASLEEP
LETTERS   Speak, Main menu or the call is chosen, or nothing   HOME
MENU      the menu closes, the call is chosen, or nothing      HOME
ASLEEP    the switch fires                                     WAKING
          the operator wakes it                                HOME
WAKING    Wake up or the call is chosen                        HOME
          nothing is chosen                                    ASLEEP
"""

import math
from collections.abc import Generator, Iterator, Mapping
from dataclasses import replace

from bci_rt.communication.menu import MENU, Menu
from bci_rt.communication.prediction import Predictor
from bci_rt.communication.speaker import Speaker
from bci_rt.core.commands import Command, Continue, Heard, Wake
from bci_rt.core.errors import BciError
from bci_rt.core.events import TEXT, Decision
from bci_rt.core.markers import Event
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.status import TaskStatus
from bci_rt.framework.task import POLL_SECONDS, Context, Step, Task
from bci_rt.framework.wording import duration
from bci_rt.switch import wording
from bci_rt.switch.board import items, keys
from bci_rt.switch.board.goal import Goal
from bci_rt.switch.board.keys import Mode
from bci_rt.switch.board.reliability import FalseRate, Reliability
from bci_rt.switch.board.scan import Item, Scan, Selection
from bci_rt.switch.markers import ACTIVATION, Chosen, Free, Offer, Practice, Scanning
from bci_rt.switch.results import BoardResult
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.views import BoardView

_TICK = 0.25
_BLANK = 0.15
"""Seconds at the end of an offer in which nothing is lit, and the next one is chosen."""
_BEFORE_SCAN, _AFTER_SPEECH, _CHOSEN_SECONDS = 0.25, 0.3, 1.25
_SPEECH_RETRY_SECONDS = 3.0
_FRESH_SECONDS, _FORGOTTEN_SECONDS = 15, 3600
"""What was said stands large for the first of these, and then small and with its age until the second."""
_SECONDS_AN_ITEM = 25
"""Roughly, for telling how long a practice takes."""
_NEXT_MODE = {
    keys.SPELL: Mode.LETTERS,
    MENU: Mode.MENU,
    keys.SLEEP: Mode.ASLEEP,
    **dict.fromkeys((keys.WAKE, keys.BACK, keys.SPEAK, keys.CALL), Mode.HOME),
}
_ANSWERS = {keys.YES: wording.ANSWER_YES, keys.NO: wording.ANSWER_NO}


class BoardTask(Task):
    """A benchmark gives `switch` in place of the calibration's figures, and may give a `predictor`.

    Attributes:
        speaker: holds the spelled text, the phrases and the voice.
    """

    title = wording.BOARD_TITLE
    talks = True

    def __init__(
        self,
        settings: SwitchSettings,
        context: Context,
        switch: Reliability | None = None,
        predictor: Predictor | None = None,
    ) -> None:
        super().__init__(context, None)
        self._settings, self._model = settings, context.state.model
        self._switch = switch or Reliability.measured(context.state.model, settings)
        self._false_rate = FalseRate(self._switch.false_per_minute)
        self._listened_until = math.inf
        self._practice = settings.text.strip()
        self.speaker = Speaker(settings, context, bool(self._practice), predictor)
        self._menu = Menu(self.speaker, context, items.MENU_ROOM)
        self._follow_language()
        self._goal = self._goal_of_practice() if self._practice else None
        self.instructions = [wording.HOW, wording.ONE_AT_A_TIME, wording.KEEP_TO_IT]
        self.instructions.append(duration(self._expected_seconds(), self.language))

        self.mode = Mode.ASLEEP if settings.asleep else Mode.HOME
        self._said: list[str] = []
        self._last_said, self._said_at = "", -math.inf
        self._told = ""
        """The menu's last notice that the participant was told of."""
        self._selections = self._right = self._calls = 0
        self._doubt = 0.0
        """The probability that the last selection was wrong."""
        self._unused_seconds = self._awake_seconds = 0.0
        """Of scanning: since the last selection, and in all."""
        self._woken = False

    def _follow_language(self) -> None:
        self.language = self.speaker.language
        self.wording, self._keys = wording.TRANSLATIONS[self.language], keys.board_keys(self.language)

    def _goal_of_practice(self) -> Goal:
        goal = Goal(self._keys.as_typed(self._practice))
        for label in items.labels(items.home(self.speaker.phrases), self.speaker).values():
            goal.notice(self._keys.as_typed(label))
        if lacking := sorted(set(goal.to_spell) - self._keys.by_character.keys()):
            self.close()
            raise BciError(f"The board has no key for {' '.join(lacking)}. Change the text to practise.")
        return goal

    def _expected_seconds(self) -> float | None:
        return _SECONDS_AN_ITEM * (2 + len(self._goal.to_spell)) if self._goal else None

    def trial(self) -> Iterator[Step]:
        self._listened_until = math.inf
        if self._is_woken():
            self._enter(Mode.HOME)
        while self.speaker.predicting():
            yield Step(self._view(), POLL_SECONDS)
        if self._unheard():
            yield from self._try_speech()
        elif self.mode is Mode.ASLEEP:
            yield from self._sleep()
        else:
            yield from self._select()

    def _unheard(self) -> bool:
        """Whether the offers would have to be heard, and cannot be."""
        return self._settings.by_voice and self._settings.needs_speech and self.speaker.voice.failed

    def _try_speech(self) -> Iterator[Step]:
        yield Step(self._view(), _SPEECH_RETRY_SECONDS)
        yield Step(self._view(), POLL_SECONDS)
        yield from self._tell(self.translate(wording.SOUND_IS_BACK), self._view())
        self.context.decisions.take_all()  # trying a board that is silent says nothing of the false rate

    def _sleep(self) -> Iterator[Step]:
        view = self._view()
        yield Step(view, _TICK, self._opening_markers())
        since = self.context.state.now
        while not (self._is_woken() or self._unheard()):
            if self._listen(since):
                self._enter(Mode.WAKING)
                return
            yield Step(view, _TICK)

    def _is_woken(self) -> bool:
        """Whether the operator has woken the board, by the console or the space bar."""
        return self._woken and self.mode.sleeps

    def _enter(self, mode: Mode) -> None:
        if mode is self.mode:
            return
        self.mode, self._unused_seconds, self._woken = mode, 0.0, self._woken and mode.sleeps
        if mode is Mode.MENU:
            self._menu.open()
        else:
            self._menu.leave()

    def _blocked(self) -> bool:
        return bool(self.context.state.evidence.get("blocked"))

    def _listen(self, since: float) -> list[float]:
        """The times of the new activations after `since`. Earlier ones can only be false."""
        until = self.context.state.decoded_until
        self._false_rate.listen(0 if self._blocked() else max(until - self._listened_until, 0))
        self._listened_until = until
        times = []
        while decision := self.take(ACTIVATION, -math.inf):
            if decision.time > since:
                times.append(decision.time)
            else:
                self._false_rate.fired({})
        return times

    def _select(self) -> Iterator[Step]:
        if self.context.state.model is not self._model:  # trained again, without a bad lead
            self._model = self.context.state.model
            self._switch = Reliability.measured(self._model, self._settings)
            self._false_rate = FalseRate(self._switch.false_per_minute)
        offers = self._items()
        labels = items.labels(offers, self.speaker) | self._menu.labels
        if self._has_news():
            self._told = self._menu.notice()
            yield from self._tell(self._told, self._view(labels))
        if self._settings.by_voice:
            self.speaker.voice.prepare(items.spoken(*each, self.language) for each in labels.items())
        yield Step(self._view(labels), _BEFORE_SCAN, self._opening_markers())
        selection = yield from self._scan(offers, labels)
        if selection is None:
            return

        key, label = selection.key, labels[selection.key]
        view = replace(self._view(labels), chosen=label)
        is_aloud = self._carry_out(selection, label)
        self.complete()
        view = replace(view, line=self._view().line, earlier="")
        yield Step(view, _CHOSEN_SECONDS, (Chosen(key, label),), beep=True)
        words = self.translate(wording.CHOSEN).format(items.spoken(key, label, self.language))
        if self._menu.title not in ("", label):  # it says what is set now, or what would be sent
            words += f". {self._menu.title}"
        yield from self._tell("" if is_aloud else words, view)

    def _has_news(self) -> bool:
        """Whether something has come of a choice in the menu that the participant has not been told."""
        if not (notice := self._menu.notice()):
            self._told = ""
        return notice != self._told

    def _tell(self, words: str, view: BoardView) -> Iterator[Step]:
        """Speak `words` if the board is used by ear, and wait until all speech has ended."""
        if words:
            self.announce(words)
        while self.speaker.voice.speaking:
            yield Step(view, _TICK)

    def _items(self) -> dict[str, Item]:
        match self.mode:
            case Mode.HOME:
                return items.home(self.speaker.phrases)
            case Mode.MENU:
                return items.menu_page(self._menu.items)
            case Mode.LETTERS:
                return items.letters(self.speaker, self._line(), self._doubt)
        return items.waking(self._false_rate.per_minute)

    def _interrupted(self) -> bool:
        new_offers = self.mode is Mode.LETTERS and self.speaker.output.outdated
        return self._is_woken() or self._unheard() or new_offers or self._has_news()

    def _scan(
        self, offers: dict[str, Item], labels: dict[str, str]
    ) -> Generator[Step, None, Selection | None]:
        """Offer the items until one is chosen, or none seems to be wanted. A beep answers each activation."""
        state, preferences = self.context.state, self.speaker.preferences
        start = last = state.now
        scan = Scan(offers, self._switch, self._false_rate, start)
        while not self._interrupted():
            activations = self._listen(start)
            scan.update(activations, state.decoded_until, self._blocked())
            self._unused_seconds += state.now - last
            if self.mode is not Mode.WAKING:
                self._awake_seconds += state.now - last
            last = state.now
            if selection := scan.selection():
                return selection
            view = self._view(labels, scan.posterior())
            if scan.given_up():
                yield from self._tell(self._give_up(), view)
                break
            if self._blocked() or (key := scan.next_offer(state.now + _BLANK)) is None:
                yield Step(view, _TICK, beep=bool(activations))
                continue
            words = items.spoken(key, labels[key], self.language)
            speech = items.speech_seconds(words) if self._settings.by_voice else 0.0
            seconds = max(
                preferences.seconds(self._settings.scan_seconds), speech + preferences.seconds(_AFTER_SPEECH)
            )
            offer = Offer(key, labels[key])
            yield Step(replace(view, offered=offer.label), seconds - _BLANK, (offer,), bool(activations))
            scan.offered(key, state.now, speech)  # the step has just appeared
            self.announce(words)
            yield Step(view, _BLANK)
        return None

    def _give_up(self) -> str:
        """Leave a mode in which nothing is wanted. Returns what to tell the participant."""
        if self.mode in (Mode.LETTERS, Mode.MENU):
            self._enter(Mode.HOME)
            return self.translate(wording.BACK)
        if self.mode is Mode.WAKING:
            self._false_rate.fired({})  # the activation that led to the question
            self._enter(Mode.ASLEEP)
        elif self._unused_seconds >= self._settings.sleep_after:
            self._enter(Mode.ASLEEP)
            return self.translate(wording.TO_WAKE)
        return ""

    def _carry_out(self, selection: Selection, label: str) -> bool:
        """Let the chosen item take effect. Returns whether that speaks."""
        key, speaker = selection.key, self.speaker
        if self._goal:
            self._right += self._goal.choose(self.mode, self._line(), key, self._keys.as_typed(label))
        self._selections += 1
        self._doubt, self._unused_seconds = 1 - selection.confidence, 0.0
        self._false_rate.claim(key, len(selection.lateness))
        for lateness in selection.lateness:
            self._switch = self._switch.after_seeing(lateness)

        decision = Decision(self.context.state.decoded_until, "key", key, selection.confidence)
        if not speaker.output.private or self.mode is not Mode.LETTERS:
            self.context.publish(decision)
        said, mode = "", _NEXT_MODE.get(key, self.mode)
        if key == keys.CALL:
            self._calls += 1
            self.call_for_help(decision.time)
        elif self.mode is Mode.MENU:
            said = label if self._menu.items[key].says else ""
            self._menu.choose(key, decision.time)
            self._follow_language()
            mode = Mode.MENU if self._menu.is_open else Mode.HOME
        elif key in _ANSWERS:
            said = label
            speaker.voice.say(self.translate(_ANSWERS[key]))  # or a listener could take it for an offer
            speaker.output.hear("")
            if not speaker.output.private:
                self.context.publish(replace(decision, kind=TEXT, value=label))
        elif key in self._keys.names:
            said = speaker.press(decision)
        if said:
            self._last_said, self._said_at = said, self.context.state.now
            if not speaker.output.private:
                self._said.append(said)
        self._enter(mode)
        return bool(said)

    def _line(self) -> str:
        """What has been spelled and not yet spoken, as the keys write it."""
        return self.speaker.output.composer.text.rpartition("\n")[2]

    def _opening_markers(self) -> tuple[Event, ...]:
        practice = (Practice(self._keys.as_typed(self._practice)),) if self._goal else ()
        return (Free(), *practice, Scanning(self.mode, "" if self.speaker.output.private else self._line()))

    def _view(
        self, labels: Mapping[str, str] | None = None, posterior: Mapping[str, float] | None = None
    ) -> BoardView:
        output, labels = self.speaker.output, labels or {}
        line, earlier = self._menu.title or output.display_text.rpartition("\n")[2], ""
        age = self.context.state.now - self._said_at
        if age < _FRESH_SECONDS and self.mode is Mode.HOME:
            line = self._last_said
        elif age < _FORGOTTEN_SECONDS:
            ago = wording.SAID_MINUTES_AGO if age >= 60 else wording.SAID_SECONDS_AGO
            earlier = self.translate(ago).format(self._last_said, minutes=int(age // 60))
        heading = self.translate(wording.TO_SAY).format(self._practice) if self._goal else ""
        if output.heard:
            heading = self.translate(wording.HEARD).format(output.heard)
        return BoardView(
            self.mode,
            self.language,
            tuple(labels.values()),
            tuple(round(posterior[key], 2) if posterior else 0.0 for key in labels),
            line=line,
            earlier=earlier,
            heading=heading,
            notice=self._menu.notice(),
            warning=self.translate(wording.NO_SOUND) if self.speaker.voice.failed else "",
        )

    def obey(self, command: Command) -> None:
        self._woken |= self.mode.sleeps and isinstance(command, Wake | Continue)
        if isinstance(command, Heard):
            self.speaker.output.hear(command.words)

    def announce(self, text: str) -> None:
        if self._settings.by_voice:
            self.speaker.voice.prompt(text)

    def announcing(self) -> bool:
        return self.speaker.voice.speaking

    def finished(self) -> bool:
        return self._goal is not None and self._goal.reached

    def _text(self, lines: int = 0) -> str:
        """What has been said, a line each, and then what is being spelled. `lines` keeps only the last."""
        output = self.speaker.output
        return "\n".join([*self._said[-lines:], output.cased(output.text.rpartition("\n")[2])]).strip()

    def status(self) -> TaskStatus:
        obstacle = Obstacle.UNUSABLE if self._false_rate.overwhelming else None
        return TaskStatus(
            self.mode.sleeps,
            self._text(20)[-200:],
            "The board cannot be heard. Check the loudspeaker." if self.speaker.voice.failed else "",
            listens=True,
            obstacle=Obstacle.SPEECH if self._unheard() else obstacle,
            resume_with={"asleep": self.mode.sleeps, "private": self.speaker.output.private},
        )

    def summary(self) -> BoardResult:
        text, minutes = self._text(), self._awake_seconds / 60
        said = " / ".join(text.splitlines()[-3:])
        result: BoardResult = {
            "summary": f"{self._selections} selection{'' if self._selections == 1 else 's'} in {minutes:.1f} "
            f"minutes of scanning. {f'Said: “{said}”.' if said else 'Nothing was said.'}",
            "text": text,
            "selections": self._selections,
            "calls": self._calls,
            "minutes_scanning": minutes,
        }
        if self._goal:
            result["accuracy"] = self._right / max(self._selections, 1)
        return result

    def close(self) -> None:
        self._menu.close()
        self.speaker.close()
