"""What a participant has written before: their words, pairs of words, and sentences."""

import re
from collections import Counter, defaultdict

from bci_rt.communication.composer import SENTENCE_ENDS

_TOKEN = re.compile(rf"[^\W\d_](?:[^\W\d_]|['\u200c])*|[{SENTENCE_ENDS}\n]")
_SENTENCE = re.compile(rf"[^{SENTENCE_ENDS}\s][^{SENTENCE_ENDS}\n]*[{SENTENCE_ENDS}]?")
_WORD_END = re.compile(rf"(?<=\w)(?= )|(?<=[\w{SENTENCE_ENDS}])$")
_START = "."
_OTHER_ENDINGS = 2
"""Counts as so many sentences that began alike and went on in a new way."""


class OwnWords:
    """The counts of one text.

    Attributes:
        words, sentences: how often each occurs.
        after: for each word, and for the start of a sentence, the words that followed it.
        last: the key in `after` for the end of the text.
    """

    def __init__(self, text: str) -> None:
        self.words: Counter[str] = Counter()
        self.after: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.last = _START
        for token in _TOKEN.findall(text):
            if token[0].isalpha():
                self.words[token] += 1
                self.after[self.last][token] += 1
            self.last = token if token[0].isalpha() else _START
        self.sentences = Counter(sentence.strip() for sentence in _SENTENCE.findall(text))


def repeated_phrases(before: str, begun: str, *texts: OwnWords) -> dict[str, dict[str, float]]:
    """How the sentence at the end of `before` went on in `texts`, with a word that starts with `begun`.

    Returns:
        For each such word, the phrases that begin with it, and their probabilities given the word.
    """
    start = re.split(rf"[{SENTENCE_ENDS}\n]", before[-500:])[-1].lstrip()
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for text in texts:
        for sentence, count in text.sentences.items():
            if sentence.startswith(start + begun) and (word := _TOKEN.match(rest := sentence[len(start) :])):
                beginnings = {word[0], *(rest[: end.start()] for end in _WORD_END.finditer(rest))}
                counts[word[0]].update(dict.fromkeys(beginnings, count))
    return {
        word: {phrase: n / (found[word] + _OTHER_ENDINGS) for phrase, n in found.items() if phrase != word}
        for word, found in counts.items()
    }
