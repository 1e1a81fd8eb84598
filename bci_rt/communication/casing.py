"""Sentence case for text that was typed on keys of one case."""

import re
from collections.abc import Mapping

_WORD = re.compile(r"[^\W_]+(?:'[^\W_]+)*")
_SENTENCE_START = re.compile(r"(?:\A|\n|[.?!؟]\s)[\s\"'(]*\Z")
_ENGLISH = {
    word.lower(): word
    for word in (
        "I OK TV Mr Mrs Ms Dr Monday Tuesday Wednesday Thursday Friday Saturday Sunday "
        "January February April June July August September October November December"
    ).split()
}


def sentence_case(text: str, language: str, names: Mapping[str, str], before: str = "") -> str:
    """`text` in lower case, with capitals for sentences and for `names`, which are keyed by lower case.

    `before` is the text that it continues.
    """
    lead = before[-20:]
    whole = lead + text

    def written(found: re.Match[str]) -> str:
        stem, apostrophe, ending = found[0].lower().partition("'")
        stem = names.get(stem) or (_ENGLISH.get(stem, stem) if language == "en" else stem)
        start = len(lead) + found.start()
        if _SENTENCE_START.search(whole[max(0, start - 20) : start]):
            stem = stem[0].upper() + stem[1:]
        return stem + apostrophe + ending

    return _WORD.sub(written, text)
