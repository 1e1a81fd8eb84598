"""Messages as the console shows them: with its buttons in place of commands, and reading left to right."""

import re

SKIP_CHECK = "Go on if the signal check fails"
CONTINUE = "Continue an interrupted one"
TRAIN = "Train from this one"
DOCTOR = "Check this computer"
CONNECT = "Connect a board"


def _command(pattern: str) -> str:
    return rf"[`']bci-rt {pattern}(?: [^`']*)?[`']"


_REPLACEMENTS = (
    (r"`bci-rt calibrate [^`]*--continue`", f"“{CONTINUE}”"),
    (_command("calibrate"), "“Calibrate”"),
    (_command("run"), "“Run online”"),
    (_command("train"), f"“{TRAIN}” under Files"),
    (_command("report"), "“Open the report” under Files"),
    (_command("inspect"), "the report under Files"),
    (_command("check"), "the Signal tab"),
    (_command("doctor"), f"“{DOCTOR}”"),
    (_command("connect"), f"“{CONNECT}”"),
    (_command("download"), "the download button under Phrases"),
    (_command("simulate"), "choose the simulated participant"),
    (_command("streams"), "the list under Stream"),
    (r"Leave out --continue", "Press “Calibrate”"),
    (r"--skip-check", f"Ticking “{SKIP_CHECK}”"),
    (r"with --stream(?: NAME)?", "under Stream"),
    (r"with --hardware", "under Amplifier"),
    (r"(?:with )?--calibration(?: FILE)?", "with “Run with this one” under Files"),
    (r"Leave out --decoder", "Put Decoder back to what it was"),
    (r"(?:add|give) --decoder (\S*[^\s.,])", r"type decoder=\1 under “Other settings”"),
    (r"--set '?(\w+=[^\s']*[^\s'.,])'?", r"\1 under “Other settings”"),
    (r"\S+\.ya?ml with --set", "The settings"),
)
_FOR_THE_SHELL = re.compile(r"[`']bci-rt [a-z]+[^`']*[`']|(?<![^\s(`'])--[a-z][a-z-]+\b(?: [A-Z]{3,}\b)?")
_SENTENCE_END = re.compile(r"(?<=[.?!]) +")
_TYPED = re.compile(r"“[^”]*”")

_LETTER = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RIGHT_TO_LEFT = re.compile(rf"[{_LETTER}](?:[{_LETTER}\u200c\u200d\d _-]*[{_LETTER}])?(?:[_-]?\d+)?")
_LEFT_TO_RIGHT_MARK, _ISOLATE, _END_ISOLATE = "\u200e", "\u2068", "\u2069"


def for_console(message: str) -> str:
    """A message from any part of the program, ready to be shown."""
    return "\n".join(left_to_right(_with_buttons(line)) for line in message.split("\n"))


def left_to_right(line: str) -> str:
    """An English line in which Persian, Arabic or Hebrew words keep their place, also at its start."""
    isolated, count = _RIGHT_TO_LEFT.subn(rf"{_ISOLATE}\g<0>{_END_ISOLATE}", line)
    return _LEFT_TO_RIGHT_MARK + isolated if count else line


def _with_buttons(line: str) -> str:
    """Advice that only a shell can follow is left out. The first sentence gives the cause, so it stays."""
    for pattern, replacement in _REPLACEMENTS:
        line = re.sub(pattern, replacement, line)
    cause, *advice = _SENTENCE_END.split(line)
    if _needs_a_shell(cause):
        cause = _FOR_THE_SHELL.sub("an option", cause)
    kept = (each[:1].upper() + each[1:] if each.startswith("the ") else each for each in advice)
    return " ".join([cause, *(each for each in kept if not _needs_a_shell(each))])


def _needs_a_shell(sentence: str) -> bool:
    return bool(_FOR_THE_SHELL.search(_TYPED.sub("", sentence)))
