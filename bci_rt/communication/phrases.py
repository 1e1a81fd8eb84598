"""A participant's own phrases and names, which every paradigm uses."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import AfterValidator, Field

from bci_rt.communication.keys import KeySet
from bci_rt.communication.menu_wording import CARE_TOPICS
from bci_rt.communication.settings import TextSettings
from bci_rt.core.errors import BciError
from bci_rt.core.permissions import make_private
from bci_rt.core.text import opened, read_optional, write_new, write_whole
from bci_rt.core.yamlfile import MAX_BYTES, Checked, parse_yaml
from bci_rt.framework.task import Context

PHRASE_BOOK_VERSION = 2
PHRASE_BOOK_NAME = "phrases.yaml"
FITTING_CHARACTERS = 30
"""A longer phrase is hard to read on a key."""
_MOST_SKIPPED_LINES = 20
_LANGUAGE_CODES = {"english": "en", "persian": "fa", "farsi": "fa", "فارسی": "fa"}

Warn = Callable[[str], None]


def _tidy(lines: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, (" ".join(line.split()) for line in lines))))


Lines = Annotated[list[str], AfterValidator(_tidy)]


class PhraseBook(Checked):
    """All but the names are kept by the code of their language.

    Attributes:
        phrases: those of the Phrase keys, in order.
        topics: the menu's pages of phrases, by their titles.
        saved: the sentences that the participant has saved, newest first.
        names: people, places and other words to offer as completions, with their capitals.
    """

    version: int = Field(default=PHRASE_BOOK_VERSION, ge=1, le=PHRASE_BOOK_VERSION)
    phrases: dict[str, Lines] = {}
    topics: dict[str, dict[str, Lines]] = {}
    saved: dict[str, Lines] = {}
    names: Lines = []

    def topics_in(self, language: str) -> dict[str, list[str]]:
        """The participant's own pages, or else the first set for care."""
        return self.topics.get(language, CARE_TOPICS.get(language, {}))


def read_phrase_book(folder: Path, warn: Warn = lambda message: None) -> PhraseBook:
    """What can be read of the book in a participant's folder. `warn` is told once of all that cannot."""
    path = folder / PHRASE_BOOK_NAME
    if not path.exists():
        return PhraseBook()
    reader, problems = _Reader(), list[str]()
    text = read_optional(path, MAX_BYTES, problems.append)
    book = reader.book(text)
    if reader.problems and (text or not problems):
        problems.append(f"{path}: {' '.join(list(dict.fromkeys(reader.problems))[:5])}")
    if problems:
        warn(f"{' '.join(problems)} The phrases and names that could be read are in use.")
    return book


def write_phrase_book(folder: Path, book: PhraseBook) -> None:
    """Replace the book. A file that this did not write may hold more than was read, so a copy is kept."""
    path = folder / PHRASE_BOOK_NAME
    if path.exists():
        with opened(path) as file:
            before = file.read()
        if before.strip() and before != _written(read_phrase_book(folder)).encode():
            make_private(write_new(path.with_stem("phrases-before"), before))
    write_whole(path, _written(book))
    make_private(path)


def _written(book: PhraseBook) -> str:
    lists = book.model_dump(exclude={"version"})
    quoted = yaml.safe_dump(lists, allow_unicode=True, sort_keys=False, default_style='"', width=1000)
    return f"version: {PHRASE_BOOK_VERSION}\n{quoted}"


class _Reader:
    """Takes what it can from a book that a person has typed. Its `problems` quote no phrase."""

    def __init__(self) -> None:
        self.problems: list[str] = []

    def book(self, text: str) -> PhraseBook:
        content = self._parse(text)
        if content is None:
            self.problems.append("It holds nothing.")
            return PhraseBook()
        if not isinstance(content, dict):
            content = {"phrases": content}
        parts = {name.lower(): part for name, part in content.items()}
        if parts.get("version") not in (None, *map(str, range(1, PHRASE_BOOK_VERSION + 1))):
            self.problems.append(f"Its version is not one of 1 to {PHRASE_BOOK_VERSION}. Update bci-rt.")
        if parts.keys() - PhraseBook.model_fields.keys():
            self.problems.append(f"Its only parts can be {', '.join(PhraseBook.model_fields)}.")
        lists: dict[str, dict[str, list[str]]] = {"phrases": {}, "saved": {}}
        for name, by_language in lists.items():
            for language, given in self._by_language(parts.get(name), name):
                by_language.setdefault(language, []).extend(self._lines(given, name))
        topics: dict[str, dict[str, list[str]]] = {}
        for language, pages in self._by_language(parts.get("topics"), "topics"):
            if not isinstance(pages, dict):
                self.problems.append("Each list under 'topics' needs a title, below its language.")
                pages = {"…": pages}
            own = topics.setdefault(language, {})
            for title, given in pages.items():
                own.setdefault(title, []).extend(self._lines(given, "topics"))
        names = self._lines(parts.get("names"), "names")
        return PhraseBook(phrases=lists["phrases"], topics=topics, saved=lists["saved"], names=names)

    def _parse(self, text: str) -> Any:
        """The content without the lines that are not YAML."""
        lines = yaml.reader.Reader.NON_PRINTABLE.sub("", text).expandtabs(2).split("\n")
        for _ in range(_MOST_SKIPPED_LINES):
            try:
                return parse_yaml("\n".join(lines), PHRASE_BOOK_NAME)
            except BciError as error:
                found = re.search(r", line (\d+)", str(error))
                before = lines[: int(found[1])] if found else []
                filled = [number for number, line in enumerate(before) if line.strip()]
                if not filled:
                    break
                lines[filled[-1]] = ""
                self.problems.append(f"Line {filled[-1] + 1} is not valid YAML. Put its text in quotes.")
        self.problems.insert(0, "It is not valid YAML.")
        return {}

    def _by_language(self, given: Any, part: str) -> list[tuple[str, Any]]:
        """`EN`, `en-GB` and `English` all mean `en`. What names no language gets that of its script."""
        found = []
        for name, content in given.items() if isinstance(given, dict) else [("", given)]:
            code = _LANGUAGE_CODES.get(name.lower(), re.split("[-_]", name.lower())[0])
            if content is None:
                continue
            if not re.fullmatch("[a-z]{2,3}", code):
                self.problems.append(f"Put what is under '{part}' below a language's code, such as 'en:'.")
                code = "fa" if re.search("[آ-ی]", str(content)) else "en"
                content = {name: content} if name and part == "topics" else content
            found.append((code, content))
        return found

    def _lines(self, given: Any, part: str) -> list[str]:
        if isinstance(given, list):
            return [line for each in given for line in self._lines(each, part)]
        if isinstance(given, dict):  # as `- Pain: 8` is read
            self.problems.append(f"A line under '{part}' has a colon. Put its text in quotes.")
            return [f"{before}: {' '.join(self._lines(after, part))}" for before, after in given.items()]
        return given.splitlines() if given else []


def phrase_problems(phrases: Sequence[str], keys: KeySet) -> list[str]:
    """A sentence for each phrase that does not fit on the Phrase keys."""
    room = len(keys.slots("Phrase"))
    long = [
        f"“{phrase}” is longer than {FITTING_CHARACTERS} characters, and will be hard to read on its key."
        for phrase in phrases[:room]
        if len(phrase) > FITTING_CHARACTERS
    ]
    return long + [f"“{phrase}” has no key: there is room for {room} phrases." for phrase in phrases[room:]]


class OwnPhrases:
    """The phrases and names of a running session, in one language.

    Attributes:
        by_key: the phrase of each Phrase key: from the settings, or else the book, or else `defaults`.
        topics, saved: the menu's pages of phrases, and the sentences that the participant has saved.
        names: as in the book.
    """

    def __init__(
        self, keys: KeySet, settings: TextSettings, context: Context, defaults: Sequence[str]
    ) -> None:
        self._keys, self._context, self._defaults = keys, context, defaults
        self._given = settings.phrases
        self._stamp: tuple[int, int] | None = None
        self._use(PhraseBook())
        self.refresh()

    def refresh(self) -> bool:
        """Read the book if it has been saved since the last call, and say whether it had."""
        try:
            status = (self._context.folder / PHRASE_BOOK_NAME).stat()
        except OSError:
            return False
        if self._stamp == (stamp := (status.st_mtime_ns, status.st_size)):
            return False
        self._stamp = stamp
        self._use(read_phrase_book(self._context.folder, self._context.warn))
        return True

    def set_saved(self, sentences: list[str]) -> None:
        """Write the participant's saved sentences, and leave the rest of the file as it is now."""
        folder, language = self._context.folder, self._keys.language
        book = read_phrase_book(folder)
        self.saved = _tidy(sentences)
        write_phrase_book(folder, book.model_copy(update={"saved": book.saved | {language: self.saved}}))

    def _use(self, book: PhraseBook) -> None:
        language = self._keys.language
        own = book.phrases.get(language) or self._defaults
        phrases = own if self._given is None else self._given
        self.by_key = dict(zip(self._keys.slots("Phrase"), phrases, strict=False))
        self.topics, self.saved = book.topics_in(language), book.saved.get(language, [])
        self.names = book.names
