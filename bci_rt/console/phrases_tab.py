"""A plain editor for a participant's phrases and names."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QGridLayout, QPlainTextEdit, QPushButton, QWidget

from bci_rt.communication import downloads
from bci_rt.communication.phrases import PhraseBook, phrase_problems, read_phrase_book, write_phrase_book
from bci_rt.communication.settings import TextSettings
from bci_rt.console.background import BackgroundCalls
from bci_rt.console.widgets import ORANGE_TEXT, heading_label, label
from bci_rt.console.wording import left_to_right
from bci_rt.core.errors import BciError
from bci_rt.framework.settings import Settings

_SAVE_MILLISECONDS = 1500
"""How long after the last keystroke the text is saved."""
_NOTHING_TO_EDIT = "Choose a participant, and a paradigm with which they can write."
_SAVED = "Changes are saved as you type. A session that is running takes them up before its next selection."
_OVERRIDDEN = "This protocol has its own 'phrases' setting, so the phrases here are not used."


class PhrasesTab(QWidget):
    """Shows the phrases in the language of the chosen protocol. The names are the same in every language."""

    def __init__(self, background: BackgroundCalls, complain: Callable[[str], None]) -> None:
        super().__init__()
        self._complain = complain
        self.download = DownloadButton(background, complain)
        self.phrases, self.names = QPlainTextEdit(), QPlainTextEdit()
        self.problems, self._hint, self._room = label(), label(), label()
        self.problems.setStyleSheet(f"color: {ORANGE_TEXT}; font-weight: bold")
        self._folder: Path | None = None
        self._settings: TextSettings | None = None
        self._book = PhraseBook()
        self._unsaved = QTimer(self)
        self._unsaved.setSingleShot(True)
        self._unsaved.timeout.connect(self._write)
        grid = QGridLayout(self)
        grid.addWidget(heading_label("Phrases"), 0, 0)
        grid.addWidget(heading_label("Names"), 0, 1)
        grid.addWidget(self._room, 1, 0)
        grid.addWidget(label("People and places to offer as completions."), 1, 1)
        for column, editor in enumerate((self.phrases, self.names)):
            editor.setTabChangesFocus(True)
            editor.textChanged.connect(self._edited)
            grid.addWidget(editor, 2, column)
        grid.addWidget(self.problems, 3, 0, 1, 2)
        grid.addWidget(self._hint, 4, 0, 1, 2)
        grid.addWidget(self.download, 5, 0, 1, 2)
        self.edit(None, None)

    def edit(self, folder: Path | None, settings: Settings | None) -> None:
        """Turn to the book in a participant's `folder`, as a protocol with these `settings` uses it."""
        self.save()
        self._folder = self._settings = None
        self._book, phrases, hint = PhraseBook(), [], _NOTHING_TO_EDIT
        self._room.setText("")
        if folder and isinstance(settings, TextSettings):
            try:
                self._book = read_phrase_book(folder)
            except BciError as error:  # it stays as it is, for someone to mend
                hint = str(error)
            else:
                keys = settings.key_set()
                phrases = self._book.phrases.get(keys.language) or list(settings.default_phrases())
                self._folder, self._settings, hint = folder, settings, _SAVED
                self._room.setText(f"One on each line. There is room for {len(keys.slots('Phrase'))}.")
        for editor, lines in ((self.phrases, phrases), (self.names, self._book.names)):
            editor.setPlainText("\n".join(lines))
            editor.setEnabled(self._settings is not None)
        self._unsaved.stop()
        self.download.offer(self._settings)
        self._hint.setText(left_to_right(hint))

    def save(self) -> None:
        """At once, if anything has changed."""
        if self._unsaved.isActive():
            self._unsaved.stop()
            self._write()

    def _edited(self) -> None:
        problems = []
        if settings := self._settings:
            problems = phrase_problems(_lines(self.phrases), settings.key_set())
            if settings.phrases is not None:
                problems.append(_OVERRIDDEN)
            self._unsaved.start(_SAVE_MILLISECONDS)
        self.problems.setText(left_to_right("\n".join(problems[:6])))

    def _write(self) -> None:
        assert self._folder and self._settings
        phrases = self._book.phrases | {self._settings.key_set().language: _lines(self.phrases)}
        self._book = PhraseBook(phrases=phrases, names=_lines(self.names))
        try:
            write_phrase_book(self._folder, self._book)
        except BciError as error:
            self._complain(str(error))


def _lines(editor: QPlainTextEdit) -> list[str]:
    lines = (" ".join(line.split()) for line in editor.toPlainText().splitlines())
    return list(dict.fromkeys(filter(None, lines)))


class DownloadButton(QPushButton):
    """Downloads the language model and the voice ahead of a session. It shows while one is missing."""

    def __init__(self, background: BackgroundCalls, complain: Callable[[str], None]) -> None:
        super().__init__()
        self._background, self._complain = background, complain
        self._settings: TextSettings | None = None
        self.clicked.connect(self._download)
        self.hide()

    def offer(self, settings: TextSettings | None) -> None:
        def found(names: list[str]) -> None:
            if settings is self._settings and self.isEnabled():
                self.setText(f"Download what improves completions and speech: {' and '.join(names)}")
                self.setVisible(bool(names))

        self._settings = settings
        if settings:
            self._background.call(lambda: downloads.missing(settings), found)
        else:
            found([])

    def _download(self) -> None:
        if not (settings := self._settings):
            return

        def progress(name: str, share: float) -> None:
            self._background.later(lambda: self.setText(f"Downloading {name}: {share:.0%}"))

        def ended(problem: str | None) -> None:
            self.setEnabled(True)
            self.offer(self._settings)
            if problem:
                self._complain(problem)

        self.setEnabled(False)
        self.setText("Downloading…")
        self._background.call(lambda: downloads.download(settings, progress), ended, ended)
