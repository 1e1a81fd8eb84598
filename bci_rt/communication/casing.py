"""Upper, lower and sentence case, for text that was typed on keys of one case."""

import re
from collections.abc import Mapping

_TURKIC = ("tr", "az")
"""In these languages the capital of i is İ, and that of ı is I."""
_WORD = re.compile(r"(?P<address>[^\s@]+@\S+)|[^\W_]+(?:['\u200c][^\W_]+)*")
_SENTENCE_START = re.compile(r"(?:\A|\n|[.?!؟]\s)[\s\"'(]*\Z")
_IRISH_NAME = re.compile(r"o'(?!clock)(\w)(?=\w\w)")
_ENGLISH = {
    word.lower(): word
    for word in (
        "I OK TV Mr Mrs Ms Dr Monday Tuesday Wednesday Thursday Friday Saturday Sunday "
        "January February April June July August September October November December"
    ).split()
}


def lower(text: str, language: str) -> str:
    """Return `text` in lower case, by the rules of the language with this code."""
    return (text.replace("I", "ı") if language in _TURKIC else text).replace("İ", "i").lower()


def upper(text: str, language: str) -> str:
    """Return `text` in upper case, by the rules of the language with this code."""
    return (text.replace("i", "İ") if language in _TURKIC else text).upper()


def sentence_case(text: str, language: str, names: Mapping[str, str], before: str = "") -> str:
    """Return `text` in lower case, with capitals for sentences and names. An e-mail address gets none.

    Args:
        names: how each name is written, by its lower case.
        before: the text that `text` continues.
    """
    lead = before[-20:]
    whole = lead + text

    def written(found: re.Match[str]) -> str:
        if found["address"]:
            return lower(found[0], language)
        word = _with_own_capitals(lower(found[0], language), language, names)
        start = len(lead) + found.start()
        if _SENTENCE_START.search(whole[max(0, start - 20) : start]):
            return upper(word[0], language) + word[1:]
        return word

    return _WORD.sub(written, text)


def _with_own_capitals(word: str, language: str, names: Mapping[str, str]) -> str:
    """Look the word up whole, and then without its endings: O'Neill's, O'Neill, O."""
    stem = word
    while stem:
        if name := names.get(stem) or (_ENGLISH.get(stem) if language == "en" else None):
            return name + word[len(stem) :]
        stem = stem.rpartition("'")[0]
    if language == "en" and (irish := _IRISH_NAME.match(word)):
        return f"O'{irish[1].upper()}{word[irish.end() :]}"
    return word
