import ast
import re
from pathlib import Path

import pytest
from bidi import get_display

import bci_rt
from bci_rt.console.wording import left_to_right


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (
            "It was stopped.\nGo on with `bci-rt calibrate speller --participant P01 --continue`, or use "
            "what there is with `bci-rt train speller a.xdf --participant P01`.",
            "It was stopped.\nGo on with “Continue an interrupted one”, or use what there is with "
            "“Train from this one” under Files.",
        ),
        (
            "Cz is flat. Mend that with the help of `bci-rt check`. --skip-check goes on regardless.",
            "Cz is flat. Mend that with the help of the Signal tab. "
            "Ticking “Go on if the signal check fails” goes on regardless.",
        ),
        ("No stream. If it runs on another computer, add --peer HOST or --lan.", "No stream."),
        ("speller.yaml with --set: 'confidence' cannot be '2'.", "The settings: 'confidence' cannot be '2'."),
        ("Typed “well --maybe”: 9 selections.", "Typed “well --maybe”: 9 selections."),
    ],
)
def test_messages_name_buttons(message, shown):
    assert left_to_right(message) == shown


def test_no_message_of_the_program_reaches_the_console_with_a_command_or_flag():
    for_the_shell = re.compile(r"[`']bci-rt [a-z]| --[a-z]")
    checked = 0
    for path in Path(bci_rt.__file__).parent.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(source)) if for_the_shell.search(source) else ():
            if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call) and node.exc.args:
                parts = getattr(node.exc.args[0], "values", node.exc.args[:1])
                message = "".join(
                    str(part.value) if isinstance(part, ast.Constant) else "X" for part in parts
                )
                checked += bool(for_the_shell.search(message))
                assert not for_the_shell.search(left_to_right(message)), path
    assert checked > 10


def test_a_persian_id_does_not_turn_a_line_round():
    shown = left_to_right("علی has no calibration for speller.\nCalibration: calibrations/علی/2026.npz")
    first, second = (re.sub("[\u200e\u2068\u2069]", "", get_display(line)) for line in shown.split("\n"))
    assert first == f"{'علی'[::-1]} has no calibration for speller."
    assert second == f"Calibration: calibrations/{'علی'[::-1]}/2026.npz"
