"""Which of the likely words and phrases to offer."""

from collections.abc import Iterable, Mapping

MAX_OFFER_CHARACTERS = 22
SECONDS_PER_EXTRA_WORD = 0.25
"""The reading time of each word of an offer after its first: 240 words a minute."""
_WORTH_READING = 0.1
"""The offers together must be this likely, since they make the pause longer."""
_WORTH_A_PHRASE = 0.12


def extra_reading_seconds(offers: Iterable[str]) -> float:
    return SECONDS_PER_EXTRA_WORD * sum(offer.count(" ") for offer in offers)


def choose_offers(
    words: Mapping[str, float], phrases: Mapping[str, Mapping[str, float]], passed: set[str], room: int
) -> dict[str, float]:
    """Up to `room` offers, each with the probability that it is the longest one that fits.

    Args:
        words: the probability of each word, given the letters typed so far.
        phrases: for some words, the phrases that begin with it, and their probabilities given the word.
        passed: the phrases that were offered already, and not taken.
    """
    longer = {
        phrase: words[word] * chance
        for word in phrases.keys() & words.keys()
        for phrase, chance in phrases[word].items()
        if len(phrase) <= MAX_OFFER_CHARACTERS and phrase not in passed
    }
    chosen: dict[str, float] = {}
    for phrase in sorted(longer, key=lambda phrase: (-len(phrase), phrase)):
        if (own := longer[phrase] - _taken(phrase, chosen)) >= _WORTH_A_PHRASE:
            chosen[phrase] = own
    candidates = {word: chance - _taken(word, chosen) for word, chance in words.items()} | chosen
    best = sorted(candidates, key=lambda offer: -candidates[offer])[:room]
    offers = {offer: max(candidates[offer], 0.0) for offer in best}
    return offers if sum(offers.values()) >= _WORTH_READING else {}


def _taken(start: str, chosen: Mapping[str, float]) -> float:
    """The probability of the chosen phrases that go on from the whole words `start`."""
    return sum(
        chance
        for phrase, chance in chosen.items()
        if phrase.startswith(start) and not (phrase[len(start)].isalnum() or phrase[len(start)] == "'")
    )
