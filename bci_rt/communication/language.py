"""What the participant is likely to type next: from a word list, a neural model and their own words."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

import numpy as np

from bci_rt.communication.composer import PUNCTUATION, open_word
from bci_rt.communication.keys import KeySet
from bci_rt.communication.offers import choose_offers
from bci_rt.communication.own_words import OwnWords, repeated_phrases
from bci_rt.communication.prediction import Prediction
from bci_rt.communication.slurs import is_slur
from bci_rt.core.errors import BciError, choices

FLOOR = 0.04
"""Shared evenly by all keys, so that any name or number can be typed."""
_COMMANDS = {"Backspace": 0.03, "DeleteWord": 0.003, "Speak": 0.005}
_UNKNOWN_WORD = 2e-7
"""Weight of a word that no list holds, against the frequencies of those that fit what is typed."""
_PASSED_OVER = 0.1
"""How often a word is spelled out although it was offered."""
_CANDIDATES = 60
_MARKS = {".": 0.55, "?": 0.2, "؟": 0.2, ",": 0.18, "،": 0.18, "!": 0.07}
"""How punctuation after a word divides among the marks."""
_NEURAL_SHARE = 0.98
"""The neural model's part, and the rest the word list's, of what is not the participant's own."""
_OWN_BESIDE_NEURAL = 0.1
"""The factor on the weight of the participant's words, beside a model that knows the sentence."""


@lru_cache(maxsize=2)
def _word_list(language: str) -> dict[str, float]:
    import wordfreq

    if language not in (known := wordfreq.available_languages("small")):
        raise BciError(
            f"There is no word list for the language '{language}'. {choices(language, sorted(known))} "
            "Or set language_prior and completions to false."
        )
    return dict(wordfreq.get_frequency_dict(language, "small"))


class Language:
    """Predicts keys, through the probabilities of the words that fit what is typed.

    A word's probability mixes its frequency in the language, a neural model's prediction where there is
    one, its frequency in the participant's `own_text`, and its frequency there after the same word.
    """

    def __init__(self, keys: KeySet, own_text: str = "") -> None:
        self._keys = keys
        listed = _word_list(keys.language)
        written = {c: keys.as_typed(c) for c in set("".join(listed))}
        table, frequencies = str.maketrans(written), defaultdict[str, float](float)
        usable = {
            c for c, form in written.items() if form in keys.by_character and (c.isalpha() or c in "'\u200c")
        }
        for word, frequency in listed.items():
            if usable.issuperset(word):
                frequencies[word.translate(table)] += frequency
        self._words = sorted(frequencies)
        self._frequencies = np.array([frequencies[word] for word in self._words], dtype=float)
        self._before = np.concatenate([[0.0], np.cumsum(self._frequencies)])
        letters = Counter("".join(self._words))
        self._letters = {letter: count / letters.total() for letter, count in letters.items()}
        self._earlier = OwnWords(keys.as_typed(own_text))
        self._names: Counter[str] = Counter()

    def set_names(self, names: Iterable[str]) -> None:
        """Count each of `names` as a word that the participant has written once."""
        self._names = OwnWords(self._keys.as_typed("\n".join(names))).words

    def predict(
        self, text: str, offer: bool, passed: set[str], neural: Prediction | None = None
    ) -> tuple[dict[str, str], dict[str, float]]:
        """The completions for the Word keys, and the probability of each key that writes, after `text`.

        Args:
            offer: whether to offer completions.
            passed: what was offered already for the open word. Such words are not offered again.
            neural: the neural model's answer for this text.
        """
        begun = open_word(text)
        before = text[-20_000 : len(text) - len(begun)]
        recent = OwnWords(before)
        own = self._earlier.words + recent.words + self._names
        words, following = self._continuations(begun, own, recent, neural)
        for word in passed & words.keys():
            following[word[len(begun) :][:1]] -= (1 - _PASSED_OVER) * words.pop(word)
        unknown = _UNKNOWN_WORD + 0.01 * sum(following.values())
        marks = neural.marks if neural else {}
        total = unknown + sum(following.values()) + _NEURAL_SHARE * sum(marks.values()) * _after_word(text)

        fit = {
            w: weight / total for w, weight in words.items() if w != begun and (w in own or not is_slur(w))
        }
        phrases = self._phrases(before, begun, recent, neural) if neural else {}
        slots = self._keys.slots("Word") if offer else []
        offers = choose_offers(fit, phrases, passed, len(slots))
        chances: defaultdict[str, float] = defaultdict(float)
        for key, (offered, chance) in zip(slots, offers.items(), strict=False):
            chances[key] = (1 - _PASSED_OVER) * chance
            following[offered[len(begun)]] -= chances[key] * total

        self._add_other_characters(text, following, unknown, total, marks)
        for typed, weight in following.items():
            if typed in self._keys.by_character:
                chances[self._keys.by_character[typed]] += max(weight, 0.0) / total
        return dict(zip(slots, offers, strict=False)), dict(chances)

    def _continuations(
        self, begun: str, own: Counter[str], recent: OwnWords, neural: Prediction | None
    ) -> tuple[defaultdict[str, float], defaultdict[str, float]]:
        """The weights of the likeliest words that begin so, and of all such words by their next letter."""
        after = self._earlier.after.get(recent.last, Counter()) + recent.after.get(recent.last, Counter())
        trust = _OWN_BESIDE_NEURAL if neural else 1
        after_share = trust * after.total() / (after.total() + 2 * len(after) + 4)
        own_share = trust * (1 - after_share) * 0.5 * own.total() / (own.total() + 50)
        neural_share = _NEURAL_SHARE * (1 - after_share - own_share) if neural else 0
        listed_share = 1 - after_share - own_share - neural_share

        first, end = self._range(begun)
        words: defaultdict[str, float] = defaultdict(float)
        following: defaultdict[str, float] = defaultdict(float)
        for i in first + np.argsort(-self._frequencies[first:end], kind="stable")[:_CANDIDATES]:
            words[self._words[i]] = listed_share * float(self._frequencies[i])
        for letter in self._letters:
            low, high = self._range(begun + letter)
            following[letter] = listed_share * float(self._before[high] - self._before[low])
        if first < end and self._words[first] == begun:
            following[""] = listed_share * float(self._frequencies[first])
        for counts, share in ((own, own_share), (after, after_share)):
            each = share / max(counts.total(), 1)
            for word, count in counts.items():
                if word.startswith(begun):
                    words[word] += each * count
                    following[word[len(begun) :][:1]] += each * count
        if neural:
            for word, chance in self._typeable(neural.words):
                if word.startswith(begun):
                    words[word] += neural_share * chance
            for letter, chance in self._typeable(neural.following):
                following[letter] += neural_share * chance
        return words, following

    def _phrases(
        self, before: str, begun: str, recent: OwnWords, neural: Prediction
    ) -> dict[str, dict[str, float]]:
        """The model's phrases and the participant's own. Of two probabilities, the higher holds."""
        phrases = repeated_phrases(before, begun, self._earlier, recent)
        for word, longer in neural.phrases.items():
            known = phrases.setdefault(self._keys.as_typed(word), {})
            for phrase, chance in self._typeable(longer):
                if not any(map(is_slur, phrase.rstrip(PUNCTUATION).split())):
                    known[phrase] = max(chance, known.get(phrase, 0.0))
        return phrases

    def _add_other_characters(
        self,
        text: str,
        following: defaultdict[str, float],
        unknown: float,
        total: float,
        marks: Mapping[str, float],
    ) -> None:
        """Add unknown words, digits, punctuation and the space to the weights of the `following` letters."""
        begun = open_word(text)
        digits = [c for c in self._keys.by_character if c.isdigit()]
        for letter, share in self._letters.items():
            following[letter] += unknown * share * (0.75 if begun else 1)
        ending = following.pop("", 0.0) + (0.25 * unknown if begun else 0)
        if begun[-1:].isdigit():
            following.clear()
            following.update({digit: 0.5 * total / len(digits) for digit in digits})
            ending = 0.5 * total
        elif not begun:
            for digit in digits:
                following[digit] += 0.002 * total
        after_word = _after_word(text)
        for mark in PUNCTUATION:
            usual = _MARKS[mark] * (0.25 * ending + 0.15 * total * after_word)
            predicted = marks.get(mark, 0.0) * (ending + after_word)
            following[mark] += _NEURAL_SHARE * predicted + (1 - _NEURAL_SHARE) * usual if marks else usual
        following[" "] += ending * (1 - _NEURAL_SHARE * sum(marks.values()) if marks else 0.75)

    def _typeable(self, chances: Mapping[str, float]) -> list[tuple[str, float]]:
        """The texts that the keys can write, as they write them, with their probabilities."""
        typed = [(self._keys.as_typed(text), chance) for text, chance in chances.items()]
        return [(text, chance) for text, chance in typed if self._keys.by_character.keys() >= set(text)]

    def _range(self, prefix: str) -> tuple[int, int]:
        return bisect_left(self._words, prefix), bisect_left(self._words, prefix + "\uffff")


def _after_word(text: str) -> bool:
    """Whether `text` ends one character after a word. A space there gives way to punctuation."""
    return not open_word(text) and text[-2:-1].isalnum()


def key_prior(keys: list[str], writing: dict[str, float]) -> dict[str, float]:
    """A probability for each of `keys`: the floor, a share for commands, and the rest as in `writing`."""
    prior = {key: FLOOR / len(keys) + _COMMANDS.get(key, 0.005 * key.startswith("Phrase")) for key in keys}
    rest, total = 1 - sum(prior.values()), sum(writing.get(key, 0.0) for key in keys)
    return {
        key: p + rest * (writing.get(key, 0.0) / total if total else 1 / len(keys))
        for key, p in prior.items()
    }
