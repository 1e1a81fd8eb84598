"""Probabilities of whole words and phrases, from a language model that predicts tokens."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from tokenizers import Tokenizer

from bci_rt.communication.composer import PUNCTUATION
from bci_rt.communication.gpt2 import Gpt2, Tokens
from bci_rt.communication.prediction import Prediction, Query, Turn

_HEADING = "Text messages to family and friends."
_EXAMPLES = (
    Turn("Hi, how are you doing?", own=False),
    Turn("I'm fine, thanks.", own=True),
    Turn("Can you help me with something?", own=True),
    Turn("I don't know where it is.", own=True),
    Turn("We went to see my mother yesterday.", own=True),
    Turn("Please bring me some water.", own=True),
    Turn("What are you doing later?", own=True),
    Turn("That would be nice.", own=True),
)
"""Model-written. They lead a model of English web pages towards everyday talk."""

_VOCABULARY = 80_000
_MAX_WORD_TOKENS = 6
_END = -1
_ROUNDS = 3
_REFINED = 8
"""So many of the likeliest spellings are followed to their later tokens."""
_ANSWERED = 40
_WORTH_REFINING = 0.004
_WORTH_EXTENDING = 0.025


def common_words(language: str) -> dict[str, float]:
    """The words that a model chooses from, in lower case, with their frequencies."""
    import wordfreq

    frequencies = wordfreq.get_frequency_dict(language, "best")
    return {
        word: frequencies[word]
        for word in wordfreq.top_n_list(language, _VOCABULARY)
        if word.replace("'", "").replace("\u200c", "").isalpha()
    }


class WordModel:
    """Spreads the model's probability of each token over the words whose spelling starts with it.

    Words that share a first token divide its probability by their frequencies, so one pass of the model
    gives every word a probability. Further passes replace that division by the model's own, token by
    token, for the likeliest words that fit what is typed. They also extend the very likely words to phrases.

    Args:
        folder: holds the files of `Gpt2`, and `tokenizer.json`.
        language: the code of the model's language.
        words: the vocabulary with its frequencies; by default `common_words`.
    """

    def __init__(self, folder: Path, language: str, words: Mapping[str, float] | None = None) -> None:
        self._network = Gpt2(folder)
        tokenizer: Any = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._tokenizer = tokenizer.compile() if hasattr(tokenizer, "compile") else tokenizer  # from 1.0 on
        self._english = language == "en"
        pieces = [self._tokenizer.decode([token]) for token in range(self._network.vocabulary)]
        self._ends_word = np.array(
            [not (piece[:1].isalpha() or piece.startswith(("'", "\ufffd"))) for piece in pieces]
        )
        self._marks = {mark: _starting(pieces, mark) for mark in PUNCTUATION}
        self._digits = {digit: _starting(pieces, f" {digit}") for digit in "0123456789"}

        words = words or common_words(language)
        forms = [(word, form) for word in sorted(words) for form in dict.fromkeys((word, _capital(word)))]
        encodings = self._tokenizer.encode_batch([f" {form}" for _, form in forms], add_special_tokens=False)
        spellings = [
            (word, ids)
            for (word, _), encoding in zip(forms, encodings, strict=True)
            if len(ids := list(encoding.ids)) <= _MAX_WORD_TOKENS
        ]
        self._words = [word for word, _ in spellings]
        """Sorted. A word stands twice, for its spellings without and with a capital."""
        self._tokens = np.array([ids + [_END] * (_MAX_WORD_TOKENS + 1 - len(ids)) for _, ids in spellings])
        self._frequencies = np.array([words[word] for word in self._words])
        self._first_shares = _shares(self._tokens[:, 0], self._frequencies)
        self.proper_nouns = _proper_nouns(pieces, words)
        """How to write the words that take a capital, by their lower case."""

    def predictions(self, query: Query) -> Iterator[Prediction]:
        """Better and better answers, one for each pass of the model. The last is the best."""
        context, begun = self._context(query), query.begun
        after: dict[Tokens, np.ndarray] = {(): self._network.next_token([context])[0]}
        first, end = self._range(begun)
        for rounds_left in range(_ROUNDS, -1, -1):
            weights = self._weights(after)
            best = (first + _largest(weights[first:end], _ANSWERED)).tolist()
            total = weights[first:end].sum() if begun else 1.0
            likely = [row for row in best[:_REFINED] if weights[row] > _WORTH_REFINING * total]
            wanted, phrases = [], {}
            for row in likely:
                path, share = self._spelling(row), weights[row] / total
                if unknown := next((path[:n] for n in range(1, len(path) + 1) if path[:n] not in after), ()):
                    if share > _WORTH_EXTENDING or self._words[row] == begun or self._first_shares[row] < 0.9:
                        wanted.append(unknown)
                elif self._words[row] not in phrases:
                    phrases[self._words[row]], unknown = self._extend(row, share, after)
                    if unknown:
                        wanted.append(unknown)
            whole = [self._spelling(row) for row in likely if self._words[row] == begun] if begun else [()]
            yield Prediction(
                self._by_word(best, weights),
                self._by_character(begun, weights, after[()]),
                self._mark_probabilities(after[whole[0]]) if whole and whole[0] in after else {},
                {word: found for word, found in phrases.items() if found},
            )
            if not (wanted and rounds_left):
                return
            after.update(zip(wanted, self._network.next_token([context + p for p in wanted]), strict=True))

    def prompt(self, query: Query) -> str:
        """The text that the model continues."""
        if not self._english:
            return " ".join([*(turn.text for turn in query.earlier), query.sentence]).rstrip()
        turns = (*_EXAMPLES, *query.earlier, Turn(query.sentence, own=True))
        lines = (f"{'Me' if turn.own else 'Friend'}: {turn.text}" for turn in turns)
        return "\n\n".join([_HEADING, *lines]).rstrip()

    def _context(self, query: Query) -> Tokens:
        tokens = list(self._tokenizer.encode(self.prompt(query), add_special_tokens=False).ids)
        room = self._network.max_tokens - _ROUNDS * _MAX_WORD_TOKENS - 1
        return (self._network.first_token, *tokens[-room:])

    def _weights(self, after: Mapping[Tokens, np.ndarray]) -> np.ndarray:
        """The probability of each spelling, given the next token's distribution `after` some beginnings."""
        weights = self._spread(after[()])
        for path in sorted(filter(None, after), key=len):
            rows = np.flatnonzero(self._tokens[:, 0] == path[0])
            if len(path) <= _MAX_WORD_TOKENS:
                rows = rows[(self._tokens[rows, : len(path)] == path).all(axis=1)]
                following, probabilities = self._tokens[rows, len(path)], after[path]
                onward = np.where(
                    following == _END, probabilities[self._ends_word].sum(), probabilities[following]
                )
                weights[rows] = weights[rows].sum() * onward * _shares(following, self._frequencies[rows])
        return weights

    def _spread(self, probabilities: np.ndarray) -> np.ndarray:
        """Each spelling's part of its first token's probability, given that the word before has ended."""
        return probabilities[self._tokens[:, 0]] * self._first_shares / probabilities[self._ends_word].sum()

    def _extend(
        self, row: int, share: float, after: Mapping[Tokens, np.ndarray]
    ) -> tuple[dict[str, float], Tokens]:
        """The likely phrases that begin with a word, and the tokens to ask about for a longer one, if any."""
        phrase, path, probability = self._words[row], self._spelling(row), 1.0
        phrases: dict[str, float] = {}
        while path in after:
            weights, marks = self._spread(after[path]), self._mark_probabilities(after[path])
            for mark, following in marks.items():
                if share * probability * following >= _WORTH_EXTENDING:
                    phrases[phrase + mark] = probability * following
            row = int(weights.argmax())
            probability *= float(weights[row])
            if share * probability < _WORTH_EXTENDING:
                return phrases, ()
            phrase, path = f"{phrase} {self._words[row]}", path + self._spelling(row)
            phrases[phrase] = probability
        return phrases, path

    def _mark_probabilities(self, probabilities: np.ndarray) -> dict[str, float]:
        ended = probabilities[self._ends_word].sum()
        return {mark: float(probabilities[tokens].sum() / ended) for mark, tokens in self._marks.items()}

    def _by_word(self, rows: list[int], weights: np.ndarray) -> dict[str, float]:
        words: defaultdict[str, float] = defaultdict(float)
        for row in rows:
            words[self._words[row]] += float(weights[row])
        return dict(words)

    def _by_character(self, begun: str, weights: np.ndarray, probabilities: np.ndarray) -> dict[str, float]:
        following = (
            {} if begun else {c: float(probabilities[tokens].sum()) for c, tokens in self._digits.items()}
        )
        row, end = self._range(begun)
        while row < end:
            letter = self._words[row][len(begun) :][:1]
            stop = self._range(begun + letter)[1] if letter else bisect_left(self._words, begun + "\0")
            following[letter], row = float(weights[row:stop].sum()), stop
        return following

    def _spelling(self, row: int) -> Tokens:
        return tuple(token for token in self._tokens[row].tolist() if token != _END)

    def _range(self, prefix: str) -> tuple[int, int]:
        return bisect_left(self._words, prefix), bisect_left(self._words, prefix + "\U0010ffff")


def _capital(word: str) -> str:
    return word[:1].upper() + word[1:]


def _starting(pieces: list[str], start: str) -> list[int]:
    return [token for token, piece in enumerate(pieces) if piece.startswith(start)]


def _shares(groups: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """Each frequency as a part of the sum of its group's."""
    index = np.unique(groups, return_inverse=True)[1]
    return frequencies / np.bincount(index, frequencies)[index]


def _largest(values: np.ndarray, count: int) -> np.ndarray:
    """The places of the `count` largest values, the largest first."""
    places = np.argpartition(-values, count)[:count] if len(values) > count else np.arange(len(values))
    return places[np.argsort(-values[places], kind="stable")]


def _proper_nouns(pieces: list[str], words: Mapping[str, float]) -> dict[str, str]:
    """The words that are far more common with a capital. A tokenizer numbers its commoner tokens first."""
    number = {piece[1:]: token for token, piece in enumerate(pieces) if piece.startswith(" ")}
    return {
        word: _capital(word)
        for word in words
        if len(word) > 2 and number.get(word, np.inf) > 12 * number.get(_capital(word), np.inf)
    }
