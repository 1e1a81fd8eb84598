"""What is asked of a neural language model, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType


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
