"""The participant's menu: a tree of phrases, things said, settings and actions.

The speller shows a page of it as a grid, and the switch board scans it. Each adds its own Call key.
"""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import get_args

from bci_rt.communication import menu_wording as wording
from bci_rt.communication.actions import Action, read_actions
from bci_rt.communication.preferences import Preferences, write_preferences
from bci_rt.communication.speaker import Speaker
from bci_rt.core.worker import start_worker
from bci_rt.framework.task import Context

MENU, MORE, BACK = wording.MENU, wording.MORE, wording.BACK
"""The key that opens the menu, the one that turns a long page, and the one that goes up a level."""

_NOTICE_SECONDS = 20.0
_WRITING_SECONDS = 10.0


def _item_key(place: int) -> str:
    """The name of the key at this place on a page, counted from 0. It says nothing of what the key does."""
    return f"Item{place + 1}"


@dataclass(frozen=True)
class MenuItem:
    """It `opens` a page, or `does` something, or `says` its label. The last two close the menu."""

    label: str
    opens: Callable[[], "MenuPage"] | None = None
    does: Callable[[], None] | None = None
    says: bool = False


@dataclass
class MenuPage:
    """`first` is the index of the first item that is shown."""

    title: str
    items: list[MenuItem]
    first: int = 0


@dataclass
class _Job:
    """Writing a file or sending a request, on a thread. `deadline` is on the computer's monotonic clock."""

    done: str
    failed: str
    deadline: float
    thread: threading.Thread
    errors: list[Exception]


class Menu:
    """Where the participant stands in the tree. Only `open`, `choose` and `leave` change the page.

    Args:
        room: how many keys a page may have, More and Back among them.
    """

    def __init__(self, speaker: Speaker, context: Context, room: int) -> None:
        self._speaker, self._output, self._context, self._room = speaker, speaker.output, context, room
        self._pages: list[MenuPage] = []
        self._last_key = ""
        self._jobs: list[_Job] = []
        self._notice, self._notice_until = "", -inf
        read_actions(context.folder, "menu", context.warn)  # a mistake is told while a helper is near

    @property
    def is_open(self) -> bool:
        return bool(self._pages)

    @property
    def title(self) -> str:
        return self._pages[-1].title if self._pages else ""

    @property
    def items(self) -> dict[str, MenuItem]:
        """The page's keys in order: Item1, Item2, …, More if it is too long, and Back. Empty if closed."""
        if not self._pages:
            return {}
        page = self._pages[-1]
        shown = page.items[page.first : page.first + self._shown_at_once(page)]
        items = {_item_key(place): item for place, item in enumerate(shown)}
        if len(shown) < len(page.items):
            items[MORE] = MenuItem(self._word(wording.MORE))
        return items | {BACK: MenuItem(self._word(wording.BACK))}

    @property
    def labels(self) -> dict[str, str]:
        return {key: item.label for key, item in self.items.items()}

    def open(self) -> None:
        self._pages = [self._first_page()]

    def leave(self) -> None:
        self._pages = []

    def choose(self, key: str, time: float) -> None:
        """Let one of `items` take effect. Neither a file nor the network is waited for."""
        item, page, self._last_key = self.items[key], self._pages[-1], key
        if key == BACK:
            self._pages.pop()
        elif key == MORE:
            following = page.first + self._shown_at_once(page)
            page.first = following if following < len(page.items) else 0
        elif item.opens:
            self._pages.append(item.opens())
        else:
            self.leave()
            if item.says:
                self._speaker.say(item.label, time)
            elif item.does:
                item.does()

    def notice(self) -> str:
        """What came of the last choice, for a while. An outcome may come late, so ask at every step."""
        for job in list(self._jobs):
            running = job.thread.is_alive()
            if running and time.monotonic() < job.deadline:
                continue
            self._jobs.remove(job)
            self._tell(job.failed if running or job.errors else job.done)
            if (running or job.errors) and not self._output.private:
                self._context.warn(f"{job.failed} It took too long." if running else str(job.errors[0]))
        return self._notice if self._jobs or self._context.state.now < self._notice_until else ""

    def close(self) -> None:
        """Wait for what is still being written or sent, until its time limit."""
        for job in self._jobs:
            job.thread.join(max(0.0, job.deadline - time.monotonic()))

    def _shown_at_once(self, page: MenuPage) -> int:
        return self._room - 1 if len(page.items) < self._room else self._room - 2

    def _first_page(self) -> MenuPage:
        """The topics come first, so that any of their phrases takes three selections."""
        own, word = self._speaker.own_phrases, self._word
        items = [
            MenuItem(title, partial(_phrase_page, title, phrases))
            for title, phrases in own.topics.items()
            if phrases
        ]
        said = list(reversed(self._speaker.said))
        items += [
            MenuItem(word(wording.SAID), partial(_phrase_page, word(wording.SAID), said)),
            MenuItem(word(wording.SAVED), self._saved_page),
            MenuItem(word(wording.SAVE), does=self._save),
            MenuItem(word(wording.SETTINGS), self._settings_page),
        ]
        if actions := read_actions(self._context.folder, "menu", self._context.warn):
            items.append(MenuItem(word(wording.ACTIONS), partial(self._actions_page, actions)))
        return MenuPage(word(wording.MENU), items)

    def _saved_page(self) -> MenuPage:
        return _phrase_page(self._word(wording.SAVED), self._speaker.own_phrases.saved)

    def _save(self) -> None:
        own = self._speaker.own_phrases
        if sentence := self._sentence():
            done = self._word(wording.HAS_BEEN_SAVED).format(sentence)
            self._start(partial(own.set_saved, [sentence, *own.saved]), done, self._word(wording.NOT_SAVED))

    def _sentence(self) -> str:
        """The sentence to save or to send. If there is none, the participant is told why."""
        if not self._output.sentence:
            self._tell(self._word(wording.STAYS_PRIVATE if self._output.private else wording.NO_SENTENCE))
        return self._output.sentence

    def _settings_page(self) -> MenuPage:
        items = [
            MenuItem(self._word(title), partial(self._choices_page, name))
            for name, title in wording.PREFERENCES.items()
            if len(self._choices(name)) > 1
        ]
        return MenuPage(self._word(wording.SETTINGS), items)

    def _choices(self, name: str) -> Sequence[str]:
        return (
            self._speaker.languages
            if name == "language"
            else get_args(Preferences.model_fields[name].annotation)
        )

    def _choices_page(self, name: str) -> MenuPage:
        values = self._choices(name)
        items = [MenuItem(self._value(value), does=partial(self._prefer, name, value)) for value in values]
        return MenuPage(self._setting(name), items)

    def _prefer(self, name: str, value: str) -> None:
        speaker = self._speaker
        is_own_language = name == "language" and value == speaker.languages[0]
        speaker.prefer(speaker.preferences.model_copy(update={name: None if is_own_language else value}))
        remember = partial(write_preferences, self._context.folder, speaker.preferences)
        self._start(remember, self._setting(name), self._word(wording.NOT_REMEMBERED))

    def _setting(self, name: str) -> str:
        """Such as `Volume: Loud`."""
        value = self._speaker.language if name == "language" else getattr(self._speaker.preferences, name)
        return f"{self._word(wording.PREFERENCES[name])}: {self._value(value)}"

    def _value(self, value: str) -> str:
        return wording.LANGUAGES.get(value) or self._word(wording.VALUES.get(value, value))

    def _actions_page(self, actions: Sequence[Action]) -> MenuPage:
        items = [MenuItem(self._name(action), partial(self._confirming_page, action)) for action in actions]
        return MenuPage(self._word(wording.ACTIONS), items)

    def _confirming_page(self, action: Action) -> MenuPage:
        """The key that confirms never stands where the action did, so a gaze that lingers does nothing."""
        name, text = self._name(action), self._sentence() if action.carries_text else ""
        if action.carries_text and not text:
            return MenuPage(name, [])
        answers = [
            MenuItem(self._word(wording.CANCEL), does=self.leave),
            MenuItem(self._word(wording.CONFIRM), does=partial(self._act, action, text)),
        ]
        if self._last_key == _item_key(1):
            answers.reverse()
        return MenuPage(f"{name}: {text}" if text else name, answers)

    def _act(self, action: Action, text: str) -> None:
        doing, done, failed = (
            self._word(outcome).format(self._name(action))
            for outcome in (wording.SENDING, wording.DONE, wording.FAILED)
        )
        self._start(partial(action.send, text), done, failed, doing, action.seconds)

    def _name(self, action: Action) -> str:
        return action.labels.get(self._speaker.language, action.name)

    def _start(
        self,
        work: Callable[[], None],
        done: str,
        failed: str,
        doing: str = "",
        seconds: float = _WRITING_SECONDS,
    ) -> None:
        """On a virtual clock the work takes no time."""
        errors: list[Exception] = []
        thread = start_worker("menu", work, errors.append)
        self._jobs.append(_Job(done, failed, time.monotonic() + seconds, thread, errors))
        self._tell(doing)
        if not self._context.live:
            self.close()

    def _tell(self, notice: str) -> None:
        self._notice, self._notice_until = notice, self._context.state.now + _NOTICE_SECONDS

    def _word(self, english: str) -> str:
        return wording.TRANSLATIONS.get(self._speaker.language, {}).get(english, english)


def _phrase_page(title: str, phrases: Sequence[str]) -> MenuPage:
    return MenuPage(title, [MenuItem(phrase, says=True) for phrase in phrases])
