"""Home's pages. Each is made anew when it is shown, in the carer's language."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QButtonGroup, QFormLayout, QHBoxLayout, QRadioButton, QVBoxLayout, QWidget

from bci_rt.acquisition.boards import BOARDS, BoardSource
from bci_rt.console.board import BoardDialog
from bci_rt.console.head_map import HeadMap
from bci_rt.console.widgets import BLUE, INK, RED, button, choice, label, refill
from bci_rt.console.wording import LANGUAGES
from bci_rt.core.errors import BciError
from bci_rt.core.obstacles import Obstacle, advice
from bci_rt.home import wording
from bci_rt.home.cap import CapState
from bci_rt.home.setup import HomeSetup
from bci_rt.recordings.workspace import check_participant

STYLE = f"""
QWidget {{ font-size: 20px }}
QPushButton {{ padding: 8px 20px }}
QDialog QWidget {{ font-size: 16px }}
#title {{ font-size: 36px; font-weight: bold }}
#small {{ font-size: 16px }}
#large {{ font-size: 32px; font-weight: bold; padding: 24px; border-radius: 12px; color: white;
          background: {BLUE} }}
#large:focus {{ border: 3px solid black }}
"""
_MUTED = "#d5d9e0"
_KEEP_DAYS = (7, 30, 90, 365)

Actions = Mapping[str, Callable[[], object]]


class Page(QWidget):
    """A title, some `texts`, the `large` buttons and a row of `small` ones. The words are given in English.

    Attributes:
        buttons: all of them, by their English titles. None has the focus, so no stray key presses one.
    """

    def __init__(
        self, language: str, title: str, texts: Sequence[str], large: Actions, small: Actions
    ) -> None:
        super().__init__()
        self.language, self.say = language, wording.translator(language)
        self.title, self.text = label(self.say(title)), label("\n\n".join(map(self.say, texts)))
        self.title.setObjectName("title")
        self.buttons = {text: button(self.say(text), act) for text, act in {**large, **small}.items()}
        self._column = QVBoxLayout()
        self._column.setSpacing(14)
        self._column.addWidget(self.title)
        self._column.addWidget(self.text)
        self._column.addStretch()
        self._body, large_row, small_row = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        self._body.addLayout(self._column, 1)
        for text, widget in self.buttons.items():
            widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            widget.setObjectName("large" if text in large else "")
            (large_row if text in large else small_row).addWidget(widget)
        small_row.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(14)
        layout.addLayout(self._body, 1)
        layout.addLayout(large_row)
        layout.addLayout(small_row)


class CapPage(Page):
    """The picture of the head, and what to do about each bad electrode."""

    def __init__(self, language: str, begin: Callable[[], object], small: Actions) -> None:
        super().__init__(language, wording.LOOKING, [], {wording.BEGIN: begin}, small)
        self.sound, self._countdown, self._head = label(), label(), HeadMap()
        self._head.sides = tuple(map(self.say, wording.SIDES))
        for widget in (self.sound, self._countdown):
            self._column.addWidget(widget)
        self._body.addWidget(self._head, 1)

    def present(self, cap: CapState, seconds: float | None) -> None:
        """`seconds` are left until it begins by itself, if it will."""
        say, good = self.say, bool(cap.states) and not cap.bad
        if cap.listening:
            title, lines = wording.ONE_MOMENT, [say(wording.LISTENING)]
        elif not cap.states:
            title, lines = (
                wording.LOOKING,
                [say(wording.SEVERAL if cap.several else wording.NO_SIGNAL), cap.problem],
            )
        elif good:
            title, lines = wording.CAP_GOOD, [say(wording.ALL_GREEN)]
        elif cap.off:
            title, lines = wording.CHECK_CAP, [advice(Obstacle.CAP, self.language)]
        else:
            title, lines = wording.CHECK_CAP, []
            for state, remedy in wording.MEND.items():
                if labels := [each for each in cap.bad if cap.states[each] == state]:
                    lines.append(say(remedy).format(", ".join(labels)))
        self.title.setText(say(title))
        self.text.setText("\n\n".join(lines))
        self._head.present(cap.places, cap.states)
        left = wording.in_digits(max(2, round(seconds or 0)), self.language)
        self._countdown.setText("" if seconds is None or good else say(wording.BEGINS_IN).format(left))
        begin = self.buttons[wording.BEGIN]
        if begin.text() != (text := say(wording.BEGIN if good else wording.BEGIN_ANYWAY)):
            begin.setText(text)
            begin.setStyleSheet("" if good else f"background: {_MUTED}; color: {INK}")
        begin.setVisible(bool(cap.states))


class SetupPage(Page):
    """The household's few choices. `done` gets the participant and the set-up.

    `again` gets the same when the language has been changed, so that the page can be shown in it.
    """

    def __init__(
        self,
        participants: Sequence[str],
        participant: str,
        setup: HomeSetup,
        done: Callable[[str, HomeSetup], None],
        again: Callable[[str, HomeSetup], None],
    ) -> None:
        super().__init__(setup.language, wording.WELCOME, [], {wording.NEXT: self._finish}, {})
        say, self._setup, self._done = self.say, setup, done
        self.text.setStyleSheet(f"color: {RED}")
        self._languages, self._paradigms = QButtonGroup(self), QButtonGroup(self)
        self._languages.buttonClicked.connect(lambda: again(self.name.currentText(), self._chosen()))
        self.name, self.cap, self.keep = choice(), choice(), choice()
        self.name.setEditable(True)
        self.name.addItems(participants)
        self.name.setCurrentText(participant)
        if line := self.name.lineEdit():
            line.setPlaceholderText(say(wording.NAME_HINT))
        self._streams: list[str] = []
        self._board = setup.board
        self._list_caps(setup.board.stream if setup.board else setup.stream)
        self.keep.addItem(say(wording.FOR_EVER), None)
        for days in sorted({*_KEEP_DAYS, setup.keep_days or _KEEP_DAYS[0]}):
            self.keep.addItem(say(wording.FOR_DAYS).format(wording.in_digits(days, setup.language)), days)
        self.keep.setCurrentIndex(max(0, self.keep.findData(setup.keep_days)))
        caps = QHBoxLayout()
        caps.addWidget(self.cap, 1)
        caps.addWidget(button(say(wording.FROM_LIST), self._ask_for_board))
        languages = self._radios(self._languages, LANGUAGES, setup.language, QHBoxLayout())
        languages.addStretch()
        form = QFormLayout()
        form.setSpacing(20)
        form.addRow(say(wording.LANGUAGE), languages)
        form.addRow(say(wording.NAME), self.name)
        form.addRow(
            say(wording.HOW), self._radios(self._paradigms, wording.PARADIGMS, setup.paradigm, QVBoxLayout())
        )
        form.addRow(say(wording.WHICH_CAP), caps)
        form.addRow(say(wording.KEEP), self.keep)
        self._column.insertLayout(1, form)

    def offer(self, streams: list[dict[str, Any]]) -> None:
        """Add the EEG streams that have been found to the list of caps."""
        self._streams = [stream["name"] for stream in streams if stream["eeg"]]
        self._list_caps(self.cap.currentData())

    def _radios(self, group: QButtonGroup, titles: Mapping[str, str], chosen: str, layout: Any) -> Any:
        for value, title in titles.items():
            radio = QRadioButton(self.say(title))
            radio.setObjectName(value)
            radio.setChecked(value == chosen)
            group.addButton(radio)
            layout.addWidget(radio)
        return layout

    def _list_caps(self, chosen: str) -> None:
        caps = {name: name for name in (chosen, *self._streams)} | {"": self.say(wording.ANY_CAP)}
        if board := self._board:
            caps[board.stream] = next(
                (each.title for each in BOARDS if each.name == board.board), board.board
            )
        refill(self.cap, dict(sorted(caps.items())))
        self.cap.setCurrentIndex(self.cap.findData(chosen))

    def _ask_for_board(self) -> None:
        def take(board: BoardSource) -> None:
            self._board = board
            self._list_caps(board.stream)

        BoardDialog(self, self._board, take, self.say).open()

    def _chosen(self) -> HomeSetup:
        before, stream = self._setup, self.cap.currentData()
        language, paradigm = (
            next(radio.objectName() for radio in group.buttons() if radio.isChecked())
            for group in (self._languages, self._paradigms)
        )
        return HomeSetup.model_validate(
            {
                "paradigm": paradigm,
                "language": language,
                "protocol": before.protocol
                if (paradigm, language) == (before.paradigm, before.language)
                else "",
                "stream": stream,
                "hardware": before.hardware if stream == before.stream else "",
                "board": self._board if self._board and self._board.stream == stream else None,
                "keep_days": self.keep.currentData(),
            }
        )

    def _finish(self) -> None:
        try:
            participant = check_participant(self.name.currentText())
        except BciError:
            return self.text.setText(self.say(wording.BAD_NAME))
        self._done(participant, self._chosen())
