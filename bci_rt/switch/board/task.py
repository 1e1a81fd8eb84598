"""The board as a state machine. One trial is one scan of a menu, or one sleep.

State     Leaves when                                          For
HOME      Spell is chosen                                      LETTERS
          Sleep is chosen, or nothing is for `sleep_after`     ASLEEP
LETTERS   Speak, Main menu or the call is chosen, or nothing   HOME
ASLEEP    the switch fires                                     WAKING
          the operator wakes it                                HOME
WAKING    Wake up or the call is chosen                        HOME
          nothing is chosen                                    ASLEEP
"""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import replace

from bci_rt.communication.output import TextOutput
from bci_rt.communication.prediction import Predictor
from bci_rt.core.commands import Command, Continue, Heard, Wake
from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision
from bci_rt.core.markers import Event
from bci_rt.framework.status import TaskStatus
from bci_rt.framework.task import POLL_SECONDS, Context, Step, Task
from bci_rt.framework.wording import duration
from bci_rt.switch import wording
from bci_rt.switch.board import keys, labels, menus
from bci_rt.switch.board.goal import Goal
from bci_rt.switch.board.keys import Menu
from bci_rt.switch.board.reliability import Reliability
from bci_rt.switch.board.scan import Choice, Item, Scan
from bci_rt.switch.markers import ACTIVATION, Chosen, Free, Offer, Practice, Scanning
from bci_rt.switch.results import BoardResult
from bci_rt.switch.settings import SwitchSettings
from bci_rt.switch.views import BoardView

_TICK = 0.25
_BLANK = 0.15
"""Seconds at the end of an offer in which nothing is lit, and the next one is chosen."""
_BEFORE_SCAN, _AFTER_SPEECH, _CHOSEN_SECONDS = 0.25, 0.3, 1.25
_SECONDS_AN_ITEM = 25
"""Roughly, for telling how long a practice takes."""
_SLEEPING = (Menu.ASLEEP, Menu.WAKING)
_NEXT_MENU = {
    keys.SPELL: Menu.LETTERS,
    keys.SLEEP: Menu.ASLEEP,
    **dict.fromkeys((keys.WAKE, keys.BACK, keys.SPEAK, keys.CALL), Menu.HOME),
}
_ANSWERS = {keys.YES: wording.ANSWER_YES, keys.NO: wording.ANSWER_NO}


class BoardTask(Task):
    """A benchmark gives `switch` in place of the calibration's figures, and may give a `predictor`.

    Attributes:
        menu: the state.
        output: holds the spelled text, and the voice.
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
        self.language, self.wording = settings.language, wording.TRANSLATIONS[settings.language]
        self._keys = keys.board_keys(self.language)
        self._practice = settings.text.strip()
        phrases = keys.PHRASES[self.language]
        self.output = TextOutput(self._keys, settings, context, phrases, bool(self._practice), predictor)
        self._goal = self._goal_of_practice() if self._practice else None
        self.instructions = [wording.HOW, wording.ONE_AT_A_TIME, wording.KEEP_TO_IT]
        self.instructions.append(duration(self._expected_seconds(), self.language))

        self.menu = Menu.HOME
        self._said: list[str] = []
        self._selections = self._right = self._calls = 0
        self._doubt = 0.0
        """The probability that the last selection was wrong."""
        self._unused_seconds = self._awake_seconds = 0.0
        """Of scanning: since the last selection, and in all."""
        self._woken = False

    def _goal_of_practice(self) -> Goal:
        goal = Goal(self._keys.as_typed(self._practice))
        for label in self._labels(menus.home(self.output.phrases)).values():
            goal.notice(self._keys.as_typed(label))
        if lacking := sorted(set(goal.to_spell) - self._keys.by_character.keys()):
            self.output.close()
            raise BciError(f"The board has no key for {' '.join(lacking)}. Change the text to practise.")
        return goal

    def _expected_seconds(self) -> float | None:
        return _SECONDS_AN_ITEM * (2 + len(self._goal.to_spell)) if self._goal else None

    def trial(self) -> Iterator[Step]:
        return self._sleep() if self.menu is Menu.ASLEEP else self._select()

    def _sleep(self) -> Iterator[Step]:
        self._woken = False
        yield Step(self._view({}), _TICK, self._opening_markers())
        since = self.context.state.now
        while not (self._is_woken() or self.take(ACTIVATION, since)):
            yield Step(self._view({}), _TICK)
        self._enter(Menu.HOME if self._is_woken() else Menu.WAKING)

    def _is_woken(self) -> bool:
        """Whether the operator has woken the board, by the console or the space bar."""
        return self.menu in _SLEEPING and self._woken

    def _enter(self, menu: Menu) -> None:
        if menu is not self.menu:
            self.menu, self._unused_seconds = menu, 0.0

    def _select(self) -> Iterator[Step]:
        while self.output.predicting():
            yield Step(self._view({}), POLL_SECONDS)
        if self.context.state.model is not self._model:  # trained again, without a dead lead
            self._model = self.context.state.model
            self._switch = Reliability.measured(self._model, self._settings)
        items = self._items()
        names = self._labels(items)
        if self._settings.by_voice:
            self.output.voice.prepare(labels.spoken(*each, self.language) for each in names.items())
        yield Step(self._view(names), _BEFORE_SCAN, self._opening_markers())
        choice = yield from self._scan(items, names)
        if choice is None:
            self._nothing_chosen()
            return

        label = names[choice.key]
        view = replace(self._view(names), chosen=label)
        is_aloud = self._carry_out(choice, label)
        self.complete()
        yield Step(
            replace(view, line=self._display_line()), _CHOSEN_SECONDS, (Chosen(choice.key, label),), True
        )
        if not is_aloud:
            self._prompt(
                self.translate(wording.CHOSEN).format(labels.spoken(choice.key, label, self.language))
            )
        while self.output.voice.busy:
            yield Step(replace(view, line=self._display_line()), _TICK)

    def _items(self) -> dict[str, Item]:
        if self.menu is Menu.WAKING:
            return menus.WAKING
        if self.menu is Menu.HOME:
            return menus.home(self.output.phrases)
        others = {keys.BACKSPACE, keys.SPEAK, *self.output.phrases}
        writing = {key: prior for key, prior in self.output.prior.items() if key not in others}
        return menus.letters(writing, self.output.words, self._line(), self._doubt)

    def _labels(self, items: Iterable[str]) -> dict[str, str]:
        return {key: labels.shown(key, self.output, self.language) for key in items}

    def _scan(self, items: dict[str, Item], names: dict[str, str]) -> Generator[Step, None, Choice | None]:
        """Offer the items until one is chosen, or none seems to be wanted. A beep answers each activation."""
        context, settings = self.context, self._settings
        start = last = context.state.now
        scan = Scan(items, self._switch, start)
        while not self._is_woken():
            activations = []
            while decision := self.take(ACTIVATION, start):
                activations.append(decision.time)
            scan.update(activations, context.state.decoded_until)
            self._unused_seconds += context.state.now - last
            self._awake_seconds += (context.state.now - last) * (self.menu is not Menu.WAKING)
            last = context.state.now
            if (choice := scan.choice()) or scan.given_up():
                return choice
            view = self._view(names, scan.posterior())
            if (key := scan.next_offer(context.state.now + _BLANK)) is None:
                yield Step(view, _TICK, beep=bool(activations))
                continue
            words = labels.spoken(key, names[key], self.language)
            speech = labels.speech_seconds(words) if settings.by_voice else 0.0
            seconds = max(settings.scan_seconds, speech + _AFTER_SPEECH)
            offer = Offer(key, names[key])
            yield Step(replace(view, offered=offer.label), seconds - _BLANK, (offer,), bool(activations))
            scan.offered(key, context.state.now, speech)  # the step has just appeared
            self._prompt(words)
            yield Step(view, _BLANK)
        return None

    def _nothing_chosen(self) -> None:
        if self._is_woken() or self.menu is Menu.LETTERS:
            self._enter(Menu.HOME)
            self._prompt(self.translate(wording.BACK))
        elif self.menu is Menu.WAKING:
            self._enter(Menu.ASLEEP)
        elif self._unused_seconds >= self._settings.sleep_after:
            self._enter(Menu.ASLEEP)
            self._prompt(self.translate(wording.TO_WAKE))

    def _carry_out(self, choice: Choice, label: str) -> bool:
        """Let the chosen item take effect. Returns whether that speaks."""
        context, key, line = self.context, choice.key, self._line()
        if self._goal:
            self._right += self._goal.choose(self.menu, line, key, self._keys.as_typed(label))
        self._selections += 1
        self._doubt, self._unused_seconds = 1 - choice.confidence, 0.0
        for lateness in choice.lateness:
            self._switch = self._switch.after_seeing(lateness)

        decision = Decision(context.state.decoded_until, "key", key, choice.confidence)
        is_reply = key in _ANSWERS or key in self.output.phrases
        if not self.output.private or self.menu is not Menu.LETTERS:
            context.publish(decision)
        if key == keys.CALL:
            self._calls += 1
            self.call_for_help(decision.time)
        elif is_reply:  # it is said at once, and leaves a half-spelled line as it is
            self.output.voice.say(self.translate(_ANSWERS[key]) if key in _ANSWERS else label)
            self._said.append(label)
            context.publish(replace(decision, kind="text", value=label))
        elif key in self._keys.names:
            if key == keys.SPEAK and not self.output.private:
                self._said.append(self.output.cased(line.strip()))
            self.output.press(decision)
        self._enter(_NEXT_MENU.get(key, self.menu))
        return is_reply or key == keys.SPEAK

    def _prompt(self, words: str) -> None:
        if self._settings.by_voice:
            self.output.voice.prompt(words)

    def _line(self) -> str:
        """What has been spelled and not yet spoken, as the keys write it."""
        return self.output.composer.text.rpartition("\n")[2]

    def _display_line(self) -> str:
        spelled = self.output.display_text.rpartition("\n")[2]
        return spelled if spelled or self.menu is Menu.LETTERS else "".join(self._said[-1:])

    def _opening_markers(self) -> tuple[Event, ...]:
        practice = (Practice(self._keys.as_typed(self._practice)),) if self._goal else ()
        return (Free(), *practice, Scanning(self.menu, "" if self.output.private else self._line()))

    def _view(self, names: dict[str, str], posterior: dict[str, float] | None = None) -> BoardView:
        warning = wording.NO_SOUND if self.output.sound_failed else ""
        return BoardView(
            self.menu,
            tuple(names.values()),
            tuple(round(posterior[key], 2) if posterior else 0.0 for key in names),
            line=self._display_line(),
            goal=self.translate(wording.TO_SAY).format(self._practice) if self._goal else "",
            warning=self.translate(warning),
        )

    def obey(self, command: Command) -> None:
        self._woken |= self.menu in _SLEEPING and isinstance(command, Wake | Continue)
        if isinstance(command, Heard):
            self.output.hear(command.words)

    def finished(self) -> bool:
        return self._goal is not None and self._goal.reached

    def _text(self) -> str:
        """What has been said, a line each, and then what is being spelled."""
        unspoken = self.output.cased(self.output.text.rpartition("\n")[2]).strip()
        return "\n".join([*self._said, unspoken]).strip()

    def status(self) -> TaskStatus:
        trouble = "The board cannot be heard. Check the loudspeaker." if self.output.sound_failed else ""
        return TaskStatus(self.menu in _SLEEPING, self._text()[-200:], trouble, listens=True)

    def summary(self) -> BoardResult:
        text, minutes = self._text(), self._awake_seconds / 60
        said = " / ".join(text.splitlines()[-3:])
        result: BoardResult = {
            "summary": f"{self._selections} selection{'s' * (self._selections != 1)} in {minutes:.1f} "
            f"minutes of scanning. {f'Said: {said}' if said else 'Nothing was said.'}",
            "text": text,
            "selections": self._selections,
            "calls": self._calls,
            "minutes_scanning": minutes,
        }
        if self._goal:
            result["accuracy"] = self._right / max(self._selections, 1)
        return result

    def close(self) -> None:
        self.output.close()
