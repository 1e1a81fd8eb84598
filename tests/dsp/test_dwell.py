import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_rt.dsp.dwell import Dwell


@pytest.mark.parametrize("rate", [100, 250])
def test_fires_once_in_each_dwell_and_refractory_time(rate):
    fired = Dwell(0.4, 3, rate)(np.ones(10 * rate, bool))
    np.testing.assert_allclose((fired + 1) / rate, [0.4, 3.8, 7.2])


def test_one_sample_below_starts_the_dwell_again():
    assert Dwell(0.4, 0, 10)(np.array([1, 1, 1, 0, 1, 1, 1, 1], bool)).tolist() == [7]


def test_shows_its_progress():
    stage = Dwell(0.4, 2, 10)
    stage(np.ones(3, bool))
    assert (stage.filled, stage.resting) == (0.75, 0)
    stage(np.ones(6, bool))
    assert (stage.filled, stage.resting) == (0, 0.75)


@given(st.lists(st.integers(0, 500), max_size=8))
def test_chunking_changes_nothing(cuts):
    over = np.random.default_rng(0).random(500) < 0.8
    stage, starts = Dwell(0.4, 1, 10), [0, *sorted(cuts)]
    fired = [start + stage(piece) for start, piece in zip(starts, np.split(over, starts[1:]), strict=True)]
    np.testing.assert_array_equal(np.concatenate(fired), Dwell(0.4, 1, 10)(over))
