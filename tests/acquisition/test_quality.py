import numpy as np

from bci_rt.acquisition.quality import assess


def test_a_channel_far_above_the_rest_is_noisy_but_neither_alpha_nor_hum_is():
    data, times = np.random.default_rng(0).normal(0, 5, (625, 8)), np.arange(625) / 250
    data[:, 0] *= 10 ** (15 / 20)
    data[:, 1] += 30 * np.sin(2 * np.pi * 10 * times)
    data[:, 2] += 900 * np.sin(2 * np.pi * 50.03 * times)
    states = [channel.state for channel in assess(data, list("abcdefgh"), 250)]
    assert states == ["noisy", "good", "mains"] + ["good"] * 5
