"""Words that are never offered, unless the participant has used them. Any of them can still be spelled.

The list is model-written. It holds insults to groups of people, and not swearing, which is the
participant's to choose.
"""

import re

_ENGLISH = (
    "abbo abo beaner chinaman chinamen chink chinky coolie coon dago darkie darky dyke fag faggot faggy "
    "gook golliwog gyp gyppo heeb homo honky injun jap jigaboo kaffir kike kraut kyke lesbo libtard midget "
    "mongoloid mulatto negress negro nig nigga niggah niggaz nigger niglet paki pickaninny pikey polack poof "
    "poofter raghead redskin retard retarded sambo shemale slut spastic spaz spic spick squaw tard towelhead "
    "trannie tranny wetback whore wog wop yid zipperhead"
)
_PERSIAN = "جنده کونی منگل اواخواهر کاکاسیاه ملخخور"
_SLURS = frozenset(
    form
    for word in f"{_ENGLISH} {_PERSIAN}".split()
    for form in (word, f"{word}s", f"{word}ها", re.sub("y$", "ies", word), re.sub("o$", "oes", word))
)


def is_slur(word: str) -> bool:
    """Whether `word`, in any case, is on the list, or the plural or possessive of a word that is."""
    return word.lower().partition("'")[0].replace("\u200c", "") in _SLURS
