from pathlib import Path

import pytest

import bci_rt
from bci_rt.core.errors import BciError

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_with_no_calibration_the_files_are_walked_through_and_not_trained_on(calibrated_once):
    (recording,) = calibrated_once("speller").rglob("*.xdf")
    result = bci_rt.evaluate("speller", [recording], no_calibration=True)
    assert [each["cued"] for each in result["selections"] if each["cued"]] == list("CAT")
    assert (result["folds"], result["decoder"]) == (1, "default")


@pytest.mark.parametrize(
    ("paradigm", "test", "message"),
    [("imagery", [], "cannot be used without a calibration"), ("speller", ["b.xdf"], "without --test")],
)
def test_what_cannot_be_evaluated_with_no_calibration_is_explained(paradigm, test, message):
    with pytest.raises(BciError, match=message):
        bci_rt.evaluate(paradigm, [FIXTURES / f"{paradigm}-v1.xdf"], test=test, no_calibration=True)
