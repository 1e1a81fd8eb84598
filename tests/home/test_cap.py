import pytest

from bci_rt.acquisition.boards import BoardSource
from bci_rt.acquisition.network import Network
from bci_rt.console.streams import SIMULATOR
from bci_rt.home.cap import CapState, Countdown, pick_stream
from bci_rt.home.setup import HomeSetup
from bci_rt.options import Options


def cap(bad):
    return CapState({f"E{number}": "noisy" if number < bad else "good" for number in range(8)})


def begins_at(cap_at, more_time_at=None):
    now = 0
    countdown = Countdown(lambda: now)
    while countdown.left(cap_at(now)) > 0:
        now += 1
        if now == more_time_at:
            countdown.extend()
    return now


def test_a_good_cap_begins_at_once_and_a_bad_one_is_not_waited_for_in_silence():
    assert begins_at(lambda now: cap(0) if now > 10 else CapState()) == 12
    assert begins_at(lambda now: cap(1)) == 60
    assert begins_at(lambda now: cap(2 if now < 50 else 1)) == 110
    assert begins_at(lambda now: cap(now % 2)) < 65
    assert begins_at(lambda now: cap(8)) == begins_at(lambda now: CapState()) == 300
    assert begins_at(lambda now: cap(1), more_time_at=30) == 630


@pytest.mark.parametrize(
    ("names", "setup", "options", "picked"),
    [
        (["A"], {}, {}, "A"),
        (["A", "B"], {}, {}, None),
        (["A", "B"], {"stream": "B"}, {}, "B"),
        (["A"], {"stream": "B"}, {}, "A"),
        (["A"], {"stream": "B"}, {"network": Network(lan=True)}, "B"),
        (["A"], {"stream": "A"}, {"stream": "C"}, "C"),
        (["A"], {"board": BoardSource("cyton")}, {}, "brainflow-cyton"),
        ([SIMULATOR], {"stream": "B"}, {}, None),
    ],
)
def test_it_takes_only_a_stream_that_can_be_the_participants(names, setup, options, picked):
    assert pick_stream(names, HomeSetup(**setup), Options(**options)) == picked
