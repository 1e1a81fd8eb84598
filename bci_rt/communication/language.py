"""What the participant is likely to type next: from a word list, a neural model and their own words."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from types import MappingProxyType

import numpy as np

from bci_rt.communication.composer import PUNCTUATION, SENTENCE_ENDS, open_word
from bci_rt.communication.keys import KeySet
from bci_rt.communication.offers import choose_offers, is_slur, place_offers
from bci_rt.communication.prediction import Prediction
from bci_rt.core.errors import BciError, choices

FLOOR = 0.04
"""Shared evenly by all keys, so that any name or number can be typed."""
_COMMANDS = {"Backspace": 0.03, "DeleteWord": 0.003, "Speak": 0.005}
_UNKNOWN_WORD = 2e-7
"""Weight of a word that no list holds, against the frequencies of those that fit what is typed."""
_OVERLOOKED = 0.3
"""The probability that a participant types a letter although the wanted word is on offer."""
_CANDIDATES = 60
_MARKS = {".": 0.55, "?": 0.2, "؟": 0.2, ",": 0.18, "،": 0.18, "!": 0.07}
"""How punctuation after a word divides among the marks."""
_NEURAL_SHARE = 0.98
"""The neural model's part, and the rest the word list's, of what is not the participant's own."""
_OWN_BESIDE_NEURAL = 0.1
"""The factor on the weight of the participant's words, beside a model that knows the sentence."""
_ALTERNATIVE, _MENTIONED, _HEARD_AT_MOST = 0.2, 0.04, 0.5
"""The probability of a word that was just heard as a choice, of any other just heard, and of them all."""
_COMMON = 3e-4
"""A word of this frequency gains half as much from being mentioned as a rare one."""
_CHOICE = re.compile(
    r"([\w'\u200c]+),? (?:or|یا)(?= (?:(?:an?|the|some|my|your|his|her|our|their|یک|یه) )?([\w'\u200c]+))"
)

_TOKEN = re.compile(rf"[^\W\d_](?:[^\W\d_]|['\u200c])*|[{SENTENCE_ENDS}\n]")
_SENTENCE = re.compile(rf"[^{SENTENCE_ENDS}\s][^{SENTENCE_ENDS}\n]*[{SENTENCE_ENDS}]?")
_WORD_END = re.compile(rf"(?<=\w)(?= )|(?<=[\w{SENTENCE_ENDS}])$")
_START = "."
_OTHER_ENDINGS = 2
"""Counts as so many sentences that began alike and went on in a new way."""


@lru_cache(maxsize=2)
def _word_list(language: str) -> dict[str, float]:
    import wordfreq

    if language not in (known := wordfreq.available_languages("small")):
        raise BciError(
            f"There is no word list for the language '{language}'. {choices(language, sorted(known))} "
            "Or set language_prior and completions to false."
        )
    return dict(wordfreq.get_frequency_dict(language, "small"))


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


def _repeated_phrases(before: str, begun: str, *texts: OwnWords) -> dict[str, dict[str, float]]:
    """Find how the sentence at the end of `before` went on in `texts`, with a word that starts with `begun`.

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


class Language:
    """Predicts keys, through the probabilities of the words that fit what is typed.

    A word's probability mixes its frequency in the language, a neural model's prediction where there is
    one, its frequency in the participant's `own_text`, and its frequency there after the same word.
    The words that the other person has just said get a share too. An offer that was passed over k times
    keeps `_OVERLOOKED` ** k of its weight, which is Bayes' rule for someone who overlooks offers at random.
    """

    def __init__(self, keys: KeySet, own_text: str = "") -> None:
        self._keys = keys
        listed = _word_list(keys.language)
        written = {c: keys.as_typed(c) for c in set("".join(listed))}
        table, frequencies = str.maketrans(written), defaultdict[str, float](float)
        usable = {c for c, form in written.items() if keys.can_type(form) and (c.isalpha() or c in "'\u200c")}
        for word, frequency in listed.items():
            if usable.issuperset(word):
                frequencies[word.translate(table)] += frequency
        self._words = sorted(frequencies)
        self._frequencies = np.array([frequencies[word] for word in self._words], dtype=float)
        self._before = np.concatenate([[0.0], np.cumsum(self._frequencies)])
        letters = Counter("".join(self._words))
        self._letters = {letter: count / letters.total() for letter, count in letters.items()}
        self._listed_as = {c: self._as_listed(c) for c in keys.by_character if c.isalpha() or c in letters}
        self._earlier = OwnWords(keys.as_typed(own_text))
        self._names: Counter[str] = Counter()

    def set_names(self, names: Iterable[str]) -> None:
        """Count each of `names` as a word that the participant has written once."""
        self._names = OwnWords(self._keys.as_typed("\n".join(names))).words

    def predict(
        self,
        text: str,
        slots: Sequence[str] = (),
        neural: Prediction | None = None,
        *,
        passed: Mapping[str, int] = MappingProxyType({}),
        shown: Mapping[str, str] = MappingProxyType({}),
        heard: str = "",
    ) -> tuple[dict[str, str], dict[str, float]]:
        """Return the completions by key, and the probability of each key that writes, after `text`.

        Args:
            slots: the keys that may offer completions.
            neural: the neural model's answer for this text.
            passed: how often each offer for the open word was not taken.
            shown: the last offers for the open word, by key. Those that stay keep their keys.
            heard: what the other person has just said.
        """
        begun = open_word(text)
        before = text[-20_000 : len(text) - len(begun)]
        recent = OwnWords(before)
        own = self._earlier.words + recent.words + self._names
        words, following = self._continuations(begun, own, recent, neural, self._echoes(heard))
        for word in passed.keys() & words.keys():
            lost = (1 - _OVERLOOKED ** passed[word]) * words[word]
            words[word] -= lost
            following[word[len(begun) :][:1]] -= lost
        unknown = _UNKNOWN_WORD + 0.01 * sum(following.values())
        marks = neural.marks if neural else {}
        total = unknown + sum(following.values()) + _NEURAL_SHARE * sum(marks.values()) * _after_word(text)

        fit = {
            word: weight / total
            for word, weight in words.items()
            if word != begun and self._keys.can_type(word) and (word in own or not is_slur(word))
        }
        phrases = self._phrases(before, begun, recent, neural) if neural else {}
        for longer in phrases.values():
            longer.update(
                {phrase: longer[phrase] * _OVERLOOKED ** passed[phrase] for phrase in passed.keys() & longer}
            )
        offers = choose_offers(fit, phrases, len(slots))
        placed = place_offers(offers, slots, shown)
        probabilities: defaultdict[str, float] = defaultdict(float)
        for key, offer in placed.items():
            probabilities[key] = (1 - _OVERLOOKED) * offers[offer]
            following[offer[len(begun)]] -= probabilities[key] * total

        self._add_other_characters(text, following, unknown, total, marks)
        for typed, weight in following.items():
            if typed in self._keys.by_character:
                probabilities[self._keys.by_character[typed]] += max(weight, 0.0) / total
        return placed, dict(probabilities)

    def _echoes(self, heard: str) -> dict[str, float]:
        """Return the probability that the next word repeats each word of `heard`."""
        keys, listed = self._keys, _word_list(self._keys.language)
        heard = keys.lower(keys.as_typed(heard))
        echoes = {
            word: _MENTIONED * _COMMON / (_COMMON + listed.get(word.casefold(), 0.0))
            for word in OwnWords(heard).words
        }
        echoes |= {word: _ALTERNATIVE for pair in _CHOICE.findall(heard) for word in pair}
        scale = _HEARD_AT_MOST / max(sum(echoes.values()), _HEARD_AT_MOST)
        return {keys.as_typed(word): scale * probability for word, probability in echoes.items()}

    def _continuations(
        self,
        begun: str,
        own: Counter[str],
        recent: OwnWords,
        neural: Prediction | None,
        echoes: Mapping[str, float],
    ) -> tuple[defaultdict[str, float], defaultdict[str, float]]:
        """Return the weights of the likeliest words that begin so, and of all such by their next letter."""
        after = self._earlier.after.get(recent.last, Counter()) + recent.after.get(recent.last, Counter())
        trust = _OWN_BESIDE_NEURAL if neural else 1
        after_share = trust * after.total() / (after.total() + 2 * len(after) + 4)
        own_share = trust * (1 - after_share) * 0.5 * own.total() / (own.total() + 50)
        neural_share = _NEURAL_SHARE * (1 - after_share - own_share) if neural else 0
        listed_share = 1 - after_share - own_share - neural_share

        stem = self._as_listed(begun)
        first, end = self._range(stem)
        words: defaultdict[str, float] = defaultdict(float)
        following: defaultdict[str, float] = defaultdict(float)
        for i in first + np.argsort(-self._frequencies[first:end], kind="stable")[:_CANDIDATES]:
            words[begun + self._words[i][len(stem) :]] = listed_share * float(self._frequencies[i])
        for letter, listed in self._listed_as.items():
            low, high = self._range(stem + listed)
            following[letter] = listed_share * float(self._before[high] - self._before[low])
        if first < end and self._words[first] == stem:
            following[""] = listed_share * float(self._frequencies[first])
        sources: list[tuple[Mapping[str, float], float]] = [
            (own, own_share / max(own.total(), 1)),
            (after, after_share / max(after.total(), 1)),
            (echoes, 1 / (1 - sum(echoes.values()))),  # the other shares add up to one
        ]
        for counts, each in sources:
            for word, count in counts.items():
                if word.startswith(begun):
                    words[word] += each * count
                    following[word[len(begun) :][:1]] += each * count
        if neural:
            for word, probability in self._typeable(neural.words):
                if word.startswith(begun):
                    words[word] += neural_share * probability
            for letter, probability in self._typeable(neural.following):
                following[letter] += neural_share * probability
        return words, following

    def _phrases(
        self, before: str, begun: str, recent: OwnWords, neural: Prediction
    ) -> dict[str, dict[str, float]]:
        """Return the model's phrases and the participant's own. Of two probabilities, the higher holds."""
        phrases = _repeated_phrases(before, begun, self._earlier, recent)
        for word, longer in neural.phrases.items():
            known = phrases.setdefault(self._keys.as_typed(word), {})
            for phrase, probability in self._typeable(longer):
                if not any(map(is_slur, phrase.rstrip(PUNCTUATION).split())):
                    known[phrase] = max(probability, known.get(phrase, 0.0))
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
            if text[-1:].strip():  # after a sign that had no automatic space
                following[" "] += 0.5 * total
        after_word = _after_word(text)
        for mark in PUNCTUATION:
            baseline = _MARKS[mark] * (0.25 * ending + 0.15 * total * after_word)
            predicted = marks.get(mark, 0.0) * (ending + after_word)
            following[mark] += (
                _NEURAL_SHARE * predicted + (1 - _NEURAL_SHARE) * baseline if marks else baseline
            )
        following[" "] += ending * (1 - _NEURAL_SHARE * sum(marks.values()) if marks else 0.75)

    def _typeable(self, probabilities: Mapping[str, float]) -> list[tuple[str, float]]:
        """Return the texts that the keys can write, as they write them, with their probabilities."""
        typed = [(self._keys.as_typed(text), probability) for text, probability in probabilities.items()]
        return [(text, probability) for text, probability in typed if self._keys.can_type(text)]

    def _as_listed(self, text: str) -> str:
        """Return typed text as the word list holds it, which folds the case and so has ss for ß."""
        return self._keys.as_typed(self._keys.lower(text).casefold())

    def _range(self, prefix: str) -> tuple[int, int]:
        return bisect_left(self._words, prefix), bisect_left(self._words, prefix + "\uffff")


def _after_word(text: str) -> bool:
    """Whether `text` ends with a word and a space, which may give way to punctuation."""
    return text.endswith(" ") and text[-2:-1].isalnum()


def key_prior(keys: list[str], writing: dict[str, float]) -> dict[str, float]:
    """Give each of `keys` the floor, the commands their shares, and the rest as in `writing`."""
    prior = {key: FLOOR / len(keys) + _COMMANDS.get(key, 0.0) for key in keys}
    rest, total = 1 - sum(prior.values()), sum(writing.get(key, 0.0) for key in keys)
    return {
        key: p + rest * (writing.get(key, 0.0) / total if total else 1 / len(keys))
        for key, p in prior.items()
    }
