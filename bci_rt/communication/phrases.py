"""A participant's own phrases and names, which every paradigm uses."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import yaml
from pydantic import AfterValidator, BeforeValidator, Field

from bci_rt.communication.keys import KeySet
from bci_rt.communication.settings import TextSettings
from bci_rt.core.errors import BciError
from bci_rt.core.permissions import make_private
from bci_rt.core.text import write_whole
from bci_rt.core.yamlfile import Checked, check, read_yaml
from bci_rt.framework.task import Context

PHRASE_BOOK_VERSION = 1
PHRASE_BOOK_NAME = "phrases.yaml"
FITTING_CHARACTERS = 30
"""A longer phrase is hard to read on a key."""


def _tidy(lines: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, (" ".join(line.split()) for line in lines))))


def _empty_list(given: Any) -> Any:
    return [] if given is None else given


Lines = Annotated[list[str], BeforeValidator(_empty_list), AfterValidator(_tidy)]


class PhraseBook(Checked):
    version: int = Field(default=PHRASE_BOOK_VERSION, ge=1, le=PHRASE_BOOK_VERSION)
    phrases: Annotated[dict[str, Lines], BeforeValidator(lambda given: given or {})] = {}
    """By the code of their language, in the order of the Phrase keys."""
    names: Lines = []
    """People, places and other words to offer as completions, with their capitals."""

    def spellings(self) -> dict[str, str]:
        """How each word of the names is written, by its lower case."""
        return {word.lower(): word for name in self.names for word in name.replace("-", " ").split()}


def read_phrase_book(folder: Path) -> PhraseBook:
    """The book in a participant's folder of recordings; an empty one if there is none."""
    path = folder / PHRASE_BOOK_NAME
    return check(PhraseBook, read_yaml(path), str(path)) if path.exists() else PhraseBook()


def write_phrase_book(folder: Path, book: PhraseBook) -> None:
    path = folder / PHRASE_BOOK_NAME
    lists = book.model_dump(exclude={"version"})
    quoted = yaml.safe_dump(lists, allow_unicode=True, sort_keys=False, default_style='"', width=1000)
    write_whole(path, f"version: {book.version}\n{quoted}")
    make_private(path)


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
    """The phrases and names of a running session. A book that cannot be read costs a warning, no more.

    Attributes:
        by_key: the phrase of each Phrase key: from the settings, or else the book, or else `defaults`.
        names: how each word of the book's names is written, by its lower case.
    """

    def __init__(
        self, keys: KeySet, settings: TextSettings, context: Context, defaults: Sequence[str]
    ) -> None:
        self._keys, self._given, self._context, self._defaults = keys, settings.phrases, context, defaults
        self._saved: tuple[int, int] | None = None
        self._use(PhraseBook())
        self.refresh()

    def refresh(self) -> bool:
        """Read the book if it has been saved since the last call, and say whether it had."""
        try:
            status = (self._context.folder / PHRASE_BOOK_NAME).stat()
        except OSError:
            return False
        if self._saved == (saved := (status.st_mtime_ns, status.st_size)):
            return False
        self._saved = saved
        try:
            self._use(read_phrase_book(self._context.folder))
        except BciError as error:
            self._context.warn(f"The participant's phrases and names could not be read. {error}")
        return True

    def _use(self, book: PhraseBook) -> None:
        own = book.phrases.get(self._keys.language) or self._defaults
        phrases = own if self._given is None else self._given
        self.by_key = dict(zip(self._keys.slots("Phrase"), phrases, strict=False))
        self.names = book.spellings()
