import numpy as np

from bci_rt.switch.published import constant_bandwidth, constant_q


def test_constant_q_has_fourteen_centres_at_each_q():
    low, high = np.array(constant_q()).T
    centres = (low + high) / 2
    np.testing.assert_allclose(centres / (high - low), [2] * 14 + [3] * 14)
    np.testing.assert_allclose(centres[[0, 13, 14, 27]], [6, 33.5, 6, 33.5])


def test_constant_bandwidth_covers_6_to_36_hz():
    bands = constant_bandwidth()
    assert (len(bands), bands[0], bands[1], bands[-1]) == (29, (6, 8), (7, 9), (34, 36))
