import pytest

from bci_rt.session.undecided import signal_trouble
from tests.sessions import QUICK


@pytest.mark.parametrize(
    ("faults", "reason"), [([], None), (["nan@5+1"], "could not be used"), (["silent@5"], "had stopped")]
)
def test_trouble_with_the_signal_is_named(calibrated, faults, reason):
    lab, engines = calibrated("speller"), []
    lab.faults, lab.on_tick = faults, lambda runner, device: engines.append(runner.engine)
    lab.run("speller", seconds=6, **QUICK["speller"])
    trouble = signal_trouble(engines[-1])
    assert reason in trouble if reason else trouble is None
