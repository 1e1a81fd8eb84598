import numpy as np
import pytest

from bci_rt.speller.decoding.scorer import EPOCH_FORMATS, EpochScorer, fit_scorer, is_artefact, log_ratios


@pytest.mark.parametrize("decoder", EPOCH_FORMATS)
@pytest.mark.parametrize("channels", [1, 3, 8])
def test_one_epoch_is_scored_in_use_as_many_are_in_training(decoder, channels):
    random = np.random.default_rng(channels)
    targets = np.arange(300) % 5 == 0
    epochs = random.normal(size=(300, channels, 20)) + targets[:, None, None] * np.hanning(20)
    arrays = fit_scorer(decoder, epochs, targets) | {"likelihood": np.array([1.7, -0.4])}
    new = random.normal(2, 1, (12, channels, 20)) * np.geomspace(0.01, 100, 12)[:, None, None]
    new[0] = 0

    scorer = EpochScorer(arrays)

    assert [scorer.log_ratio(epoch) for epoch in new] == pytest.approx(log_ratios(arrays, new), abs=1e-8)
    artefacts = [scorer.is_artefact(epoch) for epoch in new]
    assert artefacts == is_artefact(new, arrays["deviation"]).tolist()
    assert set(artefacts) == {True, False}
