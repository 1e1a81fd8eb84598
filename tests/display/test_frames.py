import math

import numpy as np
import pytest

from bci_rt.display.frames import interval_warning, measure_refresh, shown_seconds, whole_frames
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


@pytest.mark.parametrize(
    ("refresh", "frames"),
    [(59.94, 8), (60, 8), (75, 10), (119.9, 16), (120, 16), (120.1, 16), (144, 18), (240, 30)],
)
def test_a_monitor_gives_one_flash_interval_however_noisy_its_measurement(refresh, frames):
    rng, monitor = np.random.default_rng(0), Monitor(refresh, 0.001)
    rates = [
        measure_refresh(monitor.flip, lambda: monitor.now + rng.normal(0, 0.00015), monitor.sleep)
        for _ in range(200)
    ]
    assert len(set(rates)) == 200
    assert {2 * whole_frames(0.0625, rate) for rate in rates} == {frames}
    assert {shown_seconds([0.0625, 0.0625], rate) for rate in rates} == {frames / round(refresh)}
    for seconds in np.arange(10, 200, 2.5) / 1000:
        assert len({whole_frames(seconds, rate) for rate in (min(rates), max(rates))}) == 1


def test_another_interval_than_the_calibrations_gives_a_warning():
    at = {refresh: shown_seconds([0.0625, 0.0625], refresh) for refresh in (59.94, 120, 144)}
    assert interval_warning(at[120], at[59.94]) is None
    assert "every 125 ms, but came every 133 ms" in interval_warning(at[144], at[59.94])


def test_persian_is_joined_and_runs_from_right_to_left():
    assert shaped("باد") == "\ufea9\ufe8e\ufe91"
