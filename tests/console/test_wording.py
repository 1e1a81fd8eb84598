import re

from bidi import get_display

from bci_rt.console.wording import in_words, left_to_right
from bci_rt.core.errors import BciError


def test_an_error_names_the_consoles_buttons_in_place_of_its_remedy():
    error = BciError(
        "Cz is flat.", "Mend it with the help of `bci-rt check`. --skip-check goes on regardless."
    )
    assert in_words(error) == (
        "Cz is flat. The Signal tab shows each electrode. "
        "To go on regardless, tick “Go on if the signal check fails”."
    )
    assert in_words(BciError("No stream.", "Add --peer HOST or --lan.")) == "No stream."
    assert in_words(BciError("Typed “well --maybe”.")) == "Typed “well --maybe”."


def test_a_persian_id_does_not_turn_a_line_round():
    shown = left_to_right("علی has no calibration for speller.\nCalibration: calibrations/علی/2026.npz")
    first, second = (re.sub("[\u200e\u2068\u2069]", "", get_display(line)) for line in shown.split("\n"))
    assert first == f"{'علی'[::-1]} has no calibration for speller."
    assert second == f"Calibration: calibrations/{'علی'[::-1]}/2026.npz"
