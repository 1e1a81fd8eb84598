"""What the participant is likely to type next: from word frequencies and from their own words, offline."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from functools import lru_cache

import numpy as np

from bci_rt.core.errors import BciError, choices
from bci_rt.saying.composer import PUNCTUATION, open_word
from bci_rt.saying.keys import KeySet

_TOKEN = re.compile(r"[^\W\d_](?:[^\W\d_]|['\u200c])*|[.?!؟\n]")
_START = "."

FLOOR = 0.04
"""Shared evenly by all keys, so that any name or number can be typed."""
_COMMANDS = {"Backspace": 0.03, "DeleteWord": 0.003, "Speak": 0.005}
_UNKNOWN_WORD = 2e-7
"""Weight of a word that no list holds, against the frequencies of those that fit what is typed."""
_PASSED_OVER = 0.1
"""How often a word is spelled out although it was offered."""
_WORTH_READING = 0.1
_CANDIDATES = 60


@lru_cache(maxsize=2)
def _word_list(language: str) -> dict[str, float]:
    import wordfreq

    if language not in (known := wordfreq.available_languages("small")):
        raise BciError(
            f"There is no word list for the language '{language}'. {choices(language, sorted(known))} "
            "Or set language_prior and completions to false."
        )
    return dict(wordfreq.get_frequency_dict(language, "small"))


class _Counts:
    """Words, and the words after each word, in a text."""

    def __init__(self, text: str) -> None:
        self.words: Counter[str] = Counter()
        self.after: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.last = _START
        for token in _TOKEN.findall(text):
            if token[0].isalpha():
                self.words[token] += 1
                self.after[self.last][token] += 1
            self.last = token if token[0].isalpha() else _START


class Language:
    """A word's chance mixes the language's frequency, the participant's, and theirs after the last word."""

    def __init__(self, keys: KeySet, own_text: str = "") -> None:
        self._keys = keys
        self._typing = keys.by_character
        listed = _word_list(keys.language)
        written = {c: keys.as_typed(c) for c in set("".join(listed))}
        table, frequencies = str.maketrans(written), Counter[str]()
        usable = {
            c for c, form in written.items() if form in self._typing and (c.isalpha() or c in "'\u200c")
        }
        for word, frequency in listed.items():
            if usable.issuperset(word):
                frequencies[word.translate(table)] += frequency  # type: ignore[assignment]
        self._words = sorted(frequencies)
        self._frequencies = np.array([frequencies[word] for word in self._words], dtype=float)
        self._before = np.concatenate([[0.0], np.cumsum(self._frequencies)])
        letters = Counter("".join(self._words))
        self._letters = {letter: count / letters.total() for letter, count in letters.items()}
        self._earlier = _Counts(keys.as_typed(own_text))

    def predict(self, text: str, offer: bool, passed: set[str]) -> tuple[dict[str, str], dict[str, float]]:
        """The completions for the Word keys, and the chance of each key that writes, after `text`.

        `passed` are the words already offered for the open word, which are not offered again.
        """
        begun = open_word(text)
        recent = _Counts(text[-20_000 : len(text) - len(begun)])
        words, following = self._continuations(begun, recent)
        for word in passed & words.keys():
            following[word[len(begun) :][:1]] -= (1 - _PASSED_OVER) * words.pop(word)
        unknown = _UNKNOWN_WORD + 0.01 * sum(following.values())
        total = unknown + sum(following.values())

        best = sorted((word for word in words if word != begun), key=lambda word: -words[word])
        offers = dict(zip(self._keys.slots("Word") if offer else (), best, strict=False))
        if sum(words[word] for word in offers.values()) < _WORTH_READING * total:
            offers = {}
        chances: defaultdict[str, float] = defaultdict(float)
        for key, word in offers.items():
            chances[key] = (1 - _PASSED_OVER) * words[word] / total
            following[word[len(begun)]] -= (1 - _PASSED_OVER) * words[word]

        digits = [c for c in self._typing if c.isdigit()]
        for letter, share in self._letters.items():
            following[letter] += unknown * share * (0.75 if begun else 1)
        ending = following.pop("", 0.0) + (0.25 * unknown if begun else 0)
        if begun[-1:].isdigit():
            following = defaultdict(float, {c: 0.5 * total / len(digits) for c in digits})
            ending = 0.5 * total
        elif not begun:
            for digit in digits:
                following[digit] += 0.002 * total
        marks = {".": 0.55, "?": 0.2, "؟": 0.2, ",": 0.18, "،": 0.18, "!": 0.07}
        after_word = not begun and text[-2:-1].isalnum()  # its space gives way to punctuation
        for mark in PUNCTUATION:
            following[mark] += marks[mark] * (0.25 * ending + 0.15 * total * after_word)
        following[" "] += 0.75 * ending
        for typed, weight in following.items():
            if typed in self._typing:
                chances[self._typing[typed]] += max(weight, 0.0) / total
        return offers, dict(chances)

    def _continuations(self, begun: str, recent: _Counts) -> tuple[dict[str, float], defaultdict[str, float]]:
        """The weights of the likeliest words that begin so, and of all such words by their next letter."""
        own = self._earlier.words + recent.words
        after = self._earlier.after.get(recent.last, Counter()) + recent.after.get(recent.last, Counter())
        after_share = after.total() / (after.total() + 2 * len(after) + 4)
        own_share = (1 - after_share) * 0.5 * own.total() / (own.total() + 50)
        listed_share = 1 - after_share - own_share

        first, end = self._range(begun)
        likeliest = first + np.argsort(-self._frequencies[first:end], kind="stable")[:_CANDIDATES]
        words = {self._words[i]: listed_share * float(self._frequencies[i]) for i in likeliest}
        following: defaultdict[str, float] = defaultdict(float)
        for letter in self._letters:
            low, high = self._range(begun + letter)
            following[letter] = listed_share * float(self._before[high] - self._before[low])
        if first < end and self._words[first] == begun:
            following[""] = listed_share * float(self._frequencies[first])
        for counts, share in ((own, own_share), (after, after_share)):
            each = share / max(counts.total(), 1)
            for word, count in counts.items():
                if word.startswith(begun):
                    words[word] = words.get(word, 0.0) + each * count
                    following[word[len(begun) :][:1]] += each * count
        return words, following

    def _range(self, prefix: str) -> tuple[int, int]:
        return bisect_left(self._words, prefix), bisect_left(self._words, prefix + "\uffff")


def key_prior(keys: list[str], writing: dict[str, float]) -> dict[str, float]:
    """Over `keys`: the floor, a share for the commands, and the rest as `writing` says, or evenly."""
    prior = {key: FLOOR / len(keys) + _COMMANDS.get(key, 0.005 * key.startswith("Phrase")) for key in keys}
    rest, total = 1 - sum(prior.values()), sum(writing.get(key, 0.0) for key in keys)
    return {
        key: p + rest * (writing.get(key, 0.0) / total if total else 1 / len(keys))
        for key, p in prior.items()
    }
