import math

import pytest

from bci_rt.display.frames import measure_refresh, whole_frames
from bci_rt.display.text import shaped


class Monitor:
    """A flip takes `work`, and then waits for the next refresh, if there is one."""

    def __init__(self, refresh, work):
        self.now, self._refresh, self._work = 0.0, refresh, work

    def sleep(self, seconds):
        self.now += seconds

    def flip(self):
        self.now += self._work
        if self._refresh:
            self.now = math.ceil(self.now * self._refresh) / self._refresh


@pytest.mark.parametrize("refresh", [59.94, 120, 144, 240])
def test_the_refresh_rate_is_measured(refresh):
    monitor = Monitor(refresh, 0.001)
    assert measure_refresh(monitor.flip, lambda: monitor.now, monitor.sleep) == pytest.approx(refresh)


@pytest.mark.parametrize("work", [0.0002, 1 / 60])
def test_a_steady_renderer_does_not_pass_for_a_monitor(work):
    monitor = Monitor(None, work)
    assert measure_refresh(monitor.flip, lambda: monitor.now, monitor.sleep) is None


def test_whole_frames():
    assert [whole_frames(0.0625, refresh) for refresh in (60, 144)] == [4, 9]
    assert whole_frames(0, 60) == 1


def test_persian_is_joined_and_runs_from_right_to_left():
    assert shaped("باد") == "\ufea9\ufe8e\ufe91"
