"""What is asked of a neural language model, and what it answers."""

import re
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from bci_rt.communication.casing import lower
from bci_rt.communication.composer import SENTENCE_ENDS, open_word

_BETWEEN_SENTENCES = re.compile(rf"(?<=[{SENTENCE_ENDS}])\s+|\s*\n\s*")
_TURNS = 4
_TURN_CHARACTERS = 200


@dataclass(frozen=True)
class Turn:
    """One sentence of a conversation: the participant's `own`, or the other person's."""

    text: str
    own: bool


@dataclass(frozen=True)
class Query:
    """Asks for the word that follows `sentence` and starts with `begun`, after the `earlier` turns.

    `begun` is in lower case, and the rest in sentence case.
    """

    earlier: tuple[Turn, ...]
    sentence: str
    begun: str


@dataclass(frozen=True)
class Prediction:
    """The answer to a query, in lower case.

    Attributes:
        words: the likeliest words that start as asked. Each has its probability among all words,
            as before its first letter was typed.
        following: the probability of all such words, summed by their next character. The empty
            string stands for the end of the word.
        marks: the probability of each punctuation mark, if the word that was typed last is whole.
            Empty where the model was not asked.
        phrases: for a few of the words, longer and longer phrases that begin with it, each with
            its probability given the word.
    """

    words: dict[str, float]
    following: dict[str, float]
    marks: dict[str, float]
    phrases: dict[str, dict[str, float]]


class Predictor(ABC):
    """A neural language model as the text sees it: one query at a time, whose answer may take a while."""

    proper_nouns: Mapping[str, str] = MappingProxyType({})
    """How to write the words that take a capital, by their lower case."""

    @abstractmethod
    def ask(self, query: Query) -> None:
        """Start on `query`, and give up the one before."""

    @abstractmethod
    def answer(self) -> Prediction | None:
        """The best answer to the last query so far."""

    def working(self) -> bool:
        """Whether a better answer is on its way."""
        return False

    def close(self) -> None:  # noqa: B027
        """Release the model."""


class Conversation:
    """Places what the other person said between the participant's sentences."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._heard: deque[tuple[int, str]] = deque(maxlen=_TURNS)
        """Each line, after the length that the participant's text had at the time."""

    def hear(self, line: str, text: str) -> None:
        """The other person said `line` when the participant had written `text`."""
        if line := " ".join(line.split()):
            self._heard.append((len(text.rstrip()), line[-_TURN_CHARACTERS:]))

    def query(self, text: str, cased: Callable[[str], str]) -> Query | None:
        """Return what to ask about the end of `text`, or None inside a number or an address."""
        begun = open_word(text)
        end = len(text) - len(begun)
        if text[:end][-1:].strip() or any(map(str.isdigit, begun)):
            return None
        start, turns = max(0, end - 2 * _TURNS * _TURN_CHARACTERS), []
        for gap in _BETWEEN_SENTENCES.finditer(text, start, end):
            if own := text[start : gap.start()].strip():
                turns.append((gap.start(), Turn(cased(_ending(own)), own=True)))
            start = gap.end()
        turns += [(place, Turn(line, own=False)) for place, line in self._heard]
        earlier = [turn for _, turn in sorted(turns, key=lambda placed: placed[0])]
        return Query(
            tuple(earlier[-_TURNS:]), cased(_ending(text[start:end].strip())), lower(begun, self._language)
        )


def _ending(sentence: str) -> str:
    """A long sentence loses its beginning in large steps, so that the model seldom has to read it anew."""
    cut = max(0, len(sentence) // _TURN_CHARACTERS - 1) * _TURN_CHARACTERS
    return sentence[cut:].partition(" ")[2] if cut else sentence
