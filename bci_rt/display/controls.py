"""What a helper can do in the participant's window, by keys and by mouse, and the panel that shows it.

The panel lies along the bottom of the page, and the participant's screen shrinks to make room for it.
Its Persian is model-written.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from bci_rt.core.commands import AnswerCall, Command, Continue, Heard, Pause, Resume, Silence
from bci_rt.display.messages import Banner, Closed, Commanded
from bci_rt.display.scene import HEIGHT, WIDTH

BUTTON_ROW_HEIGHT = 60
BUTTON_WIDTH = WIDTH / 5
"""The buttons have fixed places, so that none moves under the pointer when another appears."""
_ATTENDED_SECONDS = 8.0
"""The buttons stay for this long after the mouse has moved."""
_TYPING_SECONDS = 30.0
"""A line that was left half typed is dropped after this long, so that Space answers a call again."""
_LONGEST_LINE = 500

CALLING = "Calling for help"
HOW_TO_ANSWER = "To answer, press the space bar or click the white button."
HOW_TO_ANSWER_BY_MOUSE = "To answer, click the white button."
NO_SOUND = "The sound does not work, so a call for help cannot be heard. Check the loudspeaker."
WHAT_WAS_SAID = "Type what was just said or asked, and press Enter."


class Key(Enum):
    """`CLOSE` is the window's own close button."""

    ESCAPE = auto()
    CLOSE = auto()
    SPACE = auto()
    P = auto()
    S = auto()
    ENTER = auto()
    BACKSPACE = auto()


@dataclass(frozen=True)
class Typed:
    text: str


@dataclass(frozen=True)
class Pointer:
    """The mouse has moved to this place on the page, or has clicked there."""

    x: float
    y: float
    clicked: bool = False


Input = Key | Typed | Pointer


class Action(Enum):
    """What a button does. The value is its label."""

    ANSWER = "Answer the call"
    SILENCE = "Silence"
    CONTINUE = "Go on"
    PAUSE = "Pause"
    RESUME = "Resume"
    TYPE = "Just said"
    SEND = "Send"
    ASK_TO_STOP = "Stop"
    STOP = "Yes, stop"
    KEEP_GOING = "Do not stop"


_COMMANDS: dict[Action, Command] = {
    Action.ANSWER: AnswerCall(),
    Action.SILENCE: Silence(),
    Action.CONTINUE: Continue(),
    Action.PAUSE: Pause(),
    Action.RESUME: Resume(),
}
_KEYS_WHILE_TYPING = {Action.SEND: "Enter", Action.ASK_TO_STOP: "Esc", Action.STOP: "Esc"}
_KEYS = _KEYS_WHILE_TYPING | {
    Action.ANSWER: "Space",
    Action.CONTINUE: "Space",
    Action.SILENCE: "S",
    Action.PAUSE: "P",
    Action.RESUME: "P",
    Action.TYPE: "Enter",
}
_PERSIAN = {
    CALLING: "کمک می‌خواهد",
    HOW_TO_ANSWER: "برای پاسخ، کلید فاصله را بزنید یا روی دکمهٔ سفید کلیک کنید.",
    HOW_TO_ANSWER_BY_MOUSE: "برای پاسخ، روی دکمهٔ سفید کلیک کنید.",
    NO_SOUND: "صدا کار نمی‌کند و درخواست کمک شنیده نمی‌شود. بلندگو را بررسی کنید.",
    WHAT_WAS_SAID: "آنچه را که الان گفته یا پرسیده شد بنویسید و Enter را بزنید.",
    Action.ANSWER.value: "پاسخ به درخواست",
    Action.SILENCE.value: "قطع صدای هشدار",
    Action.CONTINUE.value: "ادامه",
    Action.PAUSE.value: "مکث",
    Action.RESUME.value: "پایان مکث",
    Action.TYPE.value: "الان گفته شد",
    Action.SEND.value: "فرستادن",
    Action.ASK_TO_STOP.value: "توقف",
    Action.STOP.value: "بله، متوقف شود",
    Action.KEEP_GOING.value: "متوقف نشود",
    "Space": "فاصله",
}


class Button(NamedTuple):
    """`key` names the key that does the same, if one does now."""

    action: Action
    left: float
    key: str


@dataclass(frozen=True)
class Panel:
    """What the panel shows. `line` is the text that the helper is typing, or None."""

    banner: Banner
    line: str | None = None
    buttons: tuple[Button, ...] = ()

    def say(self, english: str) -> str:
        return _PERSIAN.get(english, english) if self.banner.language == "fa" else english


class Controls:
    """Turns a helper's keys and clicks into reports, according to the session's newest `banner`.

    Escape stops at any time, also while a line is being typed. Stopping by mouse takes a second click.
    """

    def __init__(self) -> None:
        self.banner = Banner()
        self._line: str | None = None
        self._asking_to_stop = False
        self._touched = float("-inf")

    def attended(self, now: float) -> bool:
        """Whether a helper is using the mouse or typing."""
        return now < self._touched + (_ATTENDED_SECONDS if self._line is None else _TYPING_SECONDS)

    def panel(self, now: float) -> Panel:
        banner = self.banner
        if not self.attended(now):
            self._line, self._asking_to_stop = None, False
        wanted = self.attended(now) or banner.calling or banner.advice or banner.sounding or banner.paused
        return Panel(banner, self._line, self._buttons() if wanted else ())

    def take(self, event: Input, now: float) -> Commanded | Closed | None:
        match event:
            case Key.ESCAPE:
                return Closed("Escape")
            case Key.CLOSE:
                return Closed("the closed window")
            case Pointer(x, y, clicked):
                buttons, self._touched = self.panel(now).buttons, now
                if clicked and y >= HEIGHT - BUTTON_ROW_HEIGHT:
                    for button in buttons:
                        if button.left <= x < button.left + BUTTON_WIDTH:
                            return self._act(button.action)
            case _ if self._line is not None:
                self._touched = now
                return self._edit(self._line, event)
            case Key.SPACE:
                return self._act(Action.ANSWER if self.banner.calling else Action.CONTINUE)
            case Key.S if self.banner.sounding:
                return self._act(Action.SILENCE)
            case Key.P:
                return self._act(Action.RESUME if self.banner.paused else Action.PAUSE)
            case Key.ENTER if self.banner.listens:
                self._touched = now
                return self._act(Action.TYPE)
        return None

    def _edit(self, line: str, event: Input) -> Commanded | Closed | None:
        match event:
            case Typed(text):
                self._line = (line + text)[:_LONGEST_LINE]
            case Key.BACKSPACE:
                self._line = line[:-1]
            case Key.ENTER:
                return self._act(Action.SEND)
        return None

    def _act(self, action: Action) -> Commanded | Closed | None:
        self._asking_to_stop = action is Action.ASK_TO_STOP
        match action:
            case Action.STOP:
                return Closed("the Stop button")
            case Action.TYPE:
                self._line = ""
            case Action.SEND:
                words, self._line = (self._line or "").strip(), None
                return Commanded(Heard(words)) if words else None
        return Commanded(_COMMANDS[action]) if action in _COMMANDS else None

    def _buttons(self) -> tuple[Button, ...]:
        banner, typing = self.banner, self._line is not None
        places = [
            Action.ANSWER if banner.calling else Action.CONTINUE if banner.waiting else None,
            Action.SILENCE if banner.sounding else None,
            Action.RESUME if banner.paused else Action.PAUSE,
            Action.SEND if typing else Action.TYPE if banner.listens else None,
            Action.ASK_TO_STOP,
        ]
        if self._asking_to_stop:
            places[-2:] = Action.STOP, Action.KEEP_GOING
        if banner.language == "fa":
            places.reverse()
        keys = _KEYS_WHILE_TYPING if typing else _KEYS
        return tuple(
            Button(action, place * BUTTON_WIDTH, keys.get(action, ""))
            for place, action in enumerate(places)
            if action
        )
