"""Settings typed on one line, as in a study's table or the console: `key=value; key=value`."""

import re

from bci_rt.core.errors import BciError
from bci_rt.core.yamlfile import parse_yaml

_ASSIGNMENT = re.compile(r"""(?:[^;\n"']|(?<=[=\[{,: ])(?:"[^"]*"|'[^']*')|["'])+""")
"""It ends at a semicolon or a line break that stands outside quotes."""
_STRAIGHT_QUOTES = str.maketrans("“”„‘’", '"""\'\'')


def parse_assignments(line: str) -> dict[str, object]:
    """The settings by their keys. `events` may also be written `events=T1=left,T2=right`."""
    settings: dict[str, object] = {}
    for pair in filter(str.strip, _ASSIGNMENT.findall(line.translate(_STRAIGHT_QUOTES))):
        key, equals, text = (part.strip() for part in pair.partition("="))
        if not equals or not key:
            raise BciError(f"The settings cannot take '{pair.strip()}'. Write them like countdown=5; seed=1.")
        if key in settings:
            raise BciError(f"The settings give '{key}' twice. Remove one.")
        value = parse_value(text, f"The setting '{key}'")
        settings[key] = _events(value) if key == "events" and isinstance(value, str) else value
    return settings


def parse_value(text: str, source: str) -> object:
    """YAML if it is in brackets, braces or quotes, or is empty or `null`; otherwise the text as typed."""
    return parse_yaml(text, source) if text[:1] in "[{'\"" or text == "null" else text


def _events(text: str) -> dict[str, str]:
    pairs = [pair.partition("=") for pair in text.split(",") if pair.strip()]
    if not all(equals for _, equals, _ in pairs):
        raise BciError(f"'events' cannot take '{text}'. Write it like events=T1=left,T2=right.")
    return {old.strip(): new.strip() for old, _, new in pairs}
