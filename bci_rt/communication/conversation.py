"""The context that a language model is given: the last sentences of both people."""

import re
from collections import deque
from collections.abc import Callable

from bci_rt.communication.composer import SENTENCE_ENDS, open_word
from bci_rt.communication.prediction import Query, Turn

_BETWEEN_SENTENCES = re.compile(rf"(?<=[{SENTENCE_ENDS}])\s+|\s*\n\s*")
_TURNS = 4
_TURN_CHARACTERS = 200


class Conversation:
    """Places what the other person said between the participant's sentences."""

    def __init__(self) -> None:
        self._heard: deque[tuple[int, str]] = deque(maxlen=_TURNS)
        """Each line, after the length that the participant's text had at the time."""

    def hear(self, line: str, text: str) -> None:
        """The other person said `line` when the participant had written `text`."""
        if line := " ".join(line.split()):
            self._heard.append((len(text.rstrip()), line[-_TURN_CHARACTERS:]))

    def query(self, text: str, cased: Callable[[str], str]) -> Query | None:
        """What to ask about the end of `text`. None inside a number or an address."""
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
        return Query(tuple(earlier[-_TURNS:]), cased(_ending(text[start:end].strip())), begun.lower())


def _ending(sentence: str) -> str:
    """A long sentence loses its beginning in large steps, so that the model seldom has to read it anew."""
    cut = max(0, len(sentence) // _TURN_CHARACTERS - 1) * _TURN_CHARACTERS
    return sentence[cut:].partition(" ")[2] if cut else sentence
