"""An editor for a participant's pages of phrases, and for their names."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from PyQt6.QtCore import QSignalBlocker, QTimer
from PyQt6.QtWidgets import QGridLayout, QLineEdit, QListWidget, QPlainTextEdit, QPushButton, QWidget

from bci_rt.communication import downloads
from bci_rt.communication.phrases import PhraseBook, phrase_problems, read_phrase_book, write_phrase_book
from bci_rt.communication.settings import TextSettings
from bci_rt.console.background import BackgroundCalls
from bci_rt.console.widgets import ORANGE_TEXT, ask, button, choice, label, refill, row
from bci_rt.console.wording import LANGUAGES, left_to_right
from bci_rt.core.errors import BciError
from bci_rt.framework.settings import Settings

_SAVE_MILLISECONDS = 1500
"""How long after the last keystroke the text is saved."""
_NOTHING_TO_EDIT = "Choose a participant, and a paradigm with which they can write."
_SAVED = "Changes are saved as you type. A session that is running takes them up before its next selection."
_OVERRIDDEN = "This protocol has its own 'phrases' setting, so the phrases here are not used."
_ON_KEYS, _NAMES, _SENTENCES = "On the keys", "Names", "Saved by the participant"
_FIXED_PAGES = {
    _ON_KEYS: "These have keys of their own, beside the letters. Write one on each line.",
    _NAMES: "People and places to offer as completions, in every language. Write one on each line.",
    _SENTENCES: "The sentences that the participant has saved from the menu, the newest first.",
}
_TOPIC = "A page of the participant's menu. Write one phrase on each line, the most needed first."


class PhrasesTab(QWidget):
    """The list has the fixed pages and then the menu's topics, in one language.

    A running session writes to the book too. So the book is read again before each change, and only the page
    that is shown is replaced.
    """

    def __init__(self, background: BackgroundCalls, complain: Callable[[str], None]) -> None:
        super().__init__()
        self._complain = complain
        self.download = DownloadButton(background, complain)
        self.language, self.pages, self.title, self.lines = (
            choice(),
            QListWidget(),
            QLineEdit(),
            QPlainTextEdit(),
        )
        self.add, self.remove = button("Add a page", self._add), button("Remove it", self._ask_to_remove)
        self.problems, self._hint, self._about = label(), label(), label()
        self.problems.setStyleSheet(f"color: {ORANGE_TEXT}; font-weight: bold")
        self.lines.setTabChangesFocus(True)
        self._folder, self._settings = Path(), TextSettings(paradigm="")
        self._language, self._row, self._title, self._shown = "", 0, "", list[str]()
        """The page in the editor, and its lines as they were last read or written."""
        self._unsaved = QTimer(self)
        self._unsaved.setSingleShot(True)
        self._unsaved.timeout.connect(self._write)
        self.language.currentIndexChanged.connect(lambda: self._list(0))
        self.pages.currentRowChanged.connect(self._list)
        self.lines.textChanged.connect(self._edited)
        self.title.textEdited.connect(self._edited)
        grid = QGridLayout(self)
        grid.addWidget(self.language, 0, 0)
        grid.addWidget(self.pages, 1, 0, 2, 1)
        grid.addLayout(row(self.add, self.remove), 3, 0)
        grid.addWidget(self.title, 0, 1)
        grid.addWidget(self._about, 1, 1)
        grid.addWidget(self.lines, 2, 1, 2, 1)
        for number, widget in enumerate((self.problems, self._hint, self.download), start=4):
            grid.addWidget(widget, number, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(2, 1)
        self.edit(None, None)

    def edit(self, folder: Path | None, settings: Settings | None) -> None:
        """Turn to the book in a participant's `folder`, as a protocol with these `settings` uses it."""
        self.save()
        writes = settings if folder and isinstance(settings, TextSettings) else None
        for widget in (self.language, self.pages, self.title, self.lines, self.add, self.remove):
            widget.setEnabled(writes is not None)
        self.download.offer(writes)
        if folder and writes:
            self._folder, self._settings, own = folder, writes, writes.key_set().language
            refill(self.language, {own: own} | LANGUAGES)
            with QSignalBlocker(self.language):
                self.language.setCurrentIndex(0)
            warnings: list[str] = []
            read_phrase_book(folder, warnings.append)
            self._hint.setText(left_to_right(" ".join([*warnings, _SAVED])))
            self._list(0)
        else:
            with QSignalBlocker(self.pages), QSignalBlocker(self.lines):
                for shown in (self.pages, self.title, self.lines, self.problems, self._about):
                    shown.clear()
            self._hint.setText(_NOTHING_TO_EDIT)

    def save(self) -> None:
        """At once, if anything has changed."""
        if self._unsaved.isActive():
            self._unsaved.stop()
            self._write()

    @property
    def _is_topic(self) -> bool:
        return self._row >= len(_FIXED_PAGES)

    def _list(self, number: int) -> None:
        """Read the book again, and show its page of this number."""
        self.save()
        book, language = read_phrase_book(self._folder), self.language.currentData()
        own = language == self._settings.key_set().language
        pages = [
            (_ON_KEYS, book.phrases.get(language) or list(self._settings.default_phrases() if own else ())),
            (_NAMES, book.names),
            (_SENTENCES, book.saved.get(language, [])),
            *book.topics_in(language).items(),
        ]
        self._language, self._row = language, min(number, len(pages) - 1)
        self._title, self._shown = pages[self._row]
        with QSignalBlocker(self.pages), QSignalBlocker(self.lines):
            if [title for title, _ in pages] != self._titles():
                self.pages.clear()
                self.pages.addItems(title for title, _ in pages)
            self.pages.setCurrentRow(self._row)
            self.lines.setPlainText("\n".join(self._shown))
        self.title.setText(self._title)
        self.title.setEnabled(self._is_topic)
        self.remove.setEnabled(self._is_topic)
        self._about.setText(_TOPIC if self._is_topic else _FIXED_PAGES[self._title])
        self._show_problems()

    def _titles(self) -> list[str]:
        return [item.text() for number in range(self.pages.count()) if (item := self.pages.item(number))]

    def _edited(self) -> None:
        self._unsaved.start(_SAVE_MILLISECONDS)
        self._show_problems()

    def _new_title(self) -> str | None:
        """The title in its box, unless that is empty or another page's."""
        title = " ".join(self.title.text().split())
        return title if title == self._title or (title and title not in self._titles()) else None

    def _show_problems(self) -> None:
        problems = [] if self._new_title() else ["Give the page a title that no other page has."]
        if self._row == 0:
            problems += phrase_problems(self._typed(), self._settings.key_set())
            if self._settings.phrases is not None:
                problems.append(_OVERRIDDEN)
        self.problems.setText(left_to_right("\n".join(problems[:4])))

    def _typed(self) -> list[str]:
        return PhraseBook(names=self.lines.toPlainText().splitlines()).names

    def _write(self) -> None:
        book, language, lines = read_phrase_book(self._folder), self._language, self._typed()
        if self._is_topic:
            title, pages = self._new_title() or self._title, book.topics_in(language) | {self._title: lines}
            self._change_topics({title if old == self._title else old: its for old, its in pages.items()})
            self._title = title
            if item := self.pages.item(self._row):
                item.setText(title)
        elif self._title == _NAMES:
            self._change(names=lines)
        elif self._title == _ON_KEYS:
            self._change(phrases=book.phrases | {language: lines})
        else:
            newer = [each for each in book.saved.get(language, []) if each not in self._shown]
            self._change(saved=book.saved | {language: newer + lines})
        self._shown = lines

    def _change(self, **parts: object) -> None:
        try:
            write_phrase_book(self._folder, read_phrase_book(self._folder).model_copy(update=parts))
        except BciError as error:
            self._complain(str(error))

    def _change_topics(self, pages: dict[str, list[str]]) -> None:
        self._change(topics=read_phrase_book(self._folder).topics | {self._language: pages})

    def _add(self) -> None:
        self.save()
        pages = read_phrase_book(self._folder).topics_in(self._language)
        title = next(name for number in count(1) if (name := f"Page {number}") not in pages)
        self._change_topics(pages | {title: []})
        self._list(len(_FIXED_PAGES) + len(pages))
        self.title.setFocus()
        self.title.selectAll()

    def _ask_to_remove(self) -> None:
        def remove() -> None:
            pages = read_phrase_book(self._folder).topics_in(self._language)
            self._change_topics({title: lines for title, lines in pages.items() if title != self._title})
            self._list(self._row)

        self.save()
        ask(self, f"Remove the page “{self._title}”?", "Its phrases go with it.", {"Remove it": remove})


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
