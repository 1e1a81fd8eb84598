"""Which of the likely words and phrases to offer, and on which keys."""

import re
from collections.abc import Iterable, Mapping, Sequence

MAX_OFFER_CHARACTERS = 22
SECONDS_PER_EXTRA_WORD = 0.25
"""The reading time of each word of an offer after its first: 240 words a minute."""
_WORTH_A_PHRASE, _WORTH_A_MARK = 0.12, 0.015
"""The least probability of an offer of several words, and of one word with its punctuation."""

_ENGLISH_SLURS = (
    "abbo abo beaner chinaman chinamen chink chinky coolie coon dago darkie darky dyke fag faggot faggy "
    "gook golliwog gyp gyppo heeb homo honky injun jap jigaboo kaffir kike kraut kyke lesbo libtard midget "
    "mongoloid mulatto negress negro nig nigga niggah niggaz nigger niglet paki pickaninny pikey polack poof "
    "poofter raghead redskin retard retarded sambo shemale slut spastic spaz spic spick squaw tard towelhead "
    "trannie tranny wetback whore wog wop yid zipperhead"
)
_PERSIAN_SLURS = "جنده کونی منگل اواخواهر کاکاسیاه ملخخور"
_SLURS = frozenset(
    form
    for word in f"{_ENGLISH_SLURS} {_PERSIAN_SLURS}".split()
    for form in (word, f"{word}s", f"{word}ها", re.sub("y$", "ies", word), re.sub("o$", "oes", word))
)
"""These are never offered until the participant has used them, but can always be spelled. The list is
model-written. It holds insults to groups of people. Swearing is the participant's to choose."""


def is_slur(word: str) -> bool:
    """Whether `word`, in any case, is on the list, or the plural or possessive of a word that is."""
    return word.lower().partition("'")[0].replace("\u200c", "") in _SLURS


def extra_reading_seconds(offers: Iterable[str]) -> float:
    return SECONDS_PER_EXTRA_WORD * sum(offer.count(" ") for offer in offers)


def choose_offers(
    words: Mapping[str, float], phrases: Mapping[str, Mapping[str, float]], room: int
) -> dict[str, float]:
    """Return up to `room` offers, the best first, each with the probability that it is the longest that fits.

    Args:
        words: the probability of each word, given the letters typed so far.
        phrases: for some words, the phrases that begin with it, and their probabilities given the word.
    """
    longer = {
        phrase: words[word] * probability
        for word in phrases.keys() & words.keys()
        for phrase, probability in phrases[word].items()
        if len(phrase) <= MAX_OFFER_CHARACTERS
    }
    chosen: dict[str, float] = {}
    for phrase in sorted(longer, key=lambda phrase: (-len(phrase), phrase)):
        own = longer[phrase] - _taken(phrase, chosen)
        if own >= (_WORTH_A_PHRASE if " " in phrase else _WORTH_A_MARK):
            chosen[phrase] = own
    candidates = {word: probability - _taken(word, chosen) for word, probability in words.items()} | chosen
    best = sorted(candidates, key=lambda offer: -candidates[offer])[:room]
    return {offer: max(candidates[offer], 0.0) for offer in best}


def place_offers(offers: Iterable[str], slots: Sequence[str], shown: Mapping[str, str]) -> dict[str, str]:
    """Return the offers by key. Those that are `shown` keep theirs, and the others follow in order."""
    offers = list(offers)
    placed = {key: offer for key, offer in shown.items() if offer in offers}
    free = [key for key in slots if key not in placed]
    placed.update(zip(free, [offer for offer in offers if offer not in shown.values()], strict=False))
    return {key: placed[key] for key in slots if key in placed}


def _taken(start: str, chosen: Mapping[str, float]) -> float:
    """Return the probability of the chosen phrases that go on from the whole words `start`."""
    return sum(
        probability
        for phrase, probability in chosen.items()
        if phrase.startswith(start) and not (phrase[len(start)].isalnum() or phrase[len(start)] == "'")
    )
