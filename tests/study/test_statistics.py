import numpy as np
import pytest
from scipy import stats

from bci_rt.study.statistics import compare, holm, mean_of


def test_intervals_and_paired_tests_agree_with_scipy():
    values = np.random.default_rng(0).normal([[0.7], [0.75], [0.9]], 0.1, (3, 9))
    scores = {name: dict(enumerate(its)) for name, its in zip("abc", values, strict=True)}
    scores["b"] = dict(reversed(scores["b"].items())) | {"only here": 5.0}
    mean = mean_of(values[0].tolist())
    assert (mean["low"], mean["high"]) == pytest.approx(stats.ttest_1samp(values[0], 0).confidence_interval())
    comparisons = compare("auc", scores)
    assert [each["a"] + each["b"] for each in comparisons] == ["ab", "ac", "bc"]
    for each, (a, b) in zip(comparisons, ((0, 1), (0, 2), (1, 2)), strict=True):
        expected = stats.ttest_rel(values[a], values[b])
        assert each["n"] == 9
        assert each["difference"] == pytest.approx(np.mean(values[a] - values[b]))
        assert (each["low"], each["high"]) == pytest.approx(expected.confidence_interval())
        assert each["p_uncorrected"] == pytest.approx(expected.pvalue)
    assert [each["p"] for each in comparisons] == holm([each["p_uncorrected"] for each in comparisons])


def test_holms_correction_gives_what_statsmodels_gives():
    assert holm([0.04, 0.01, 0.03, 0.005, 0.6, 0.7]) == pytest.approx([0.12, 0.05, 0.12, 0.03, 1, 1])


def test_no_spread_gives_no_false_certainty():
    def p(a, b):
        (comparison,) = compare("accuracy", {"a": dict(enumerate(a)), "b": dict(enumerate(b))})
        return comparison["p"]

    assert p([1, 1, 1], [1, 1, 1]) == 1
    assert p([1, 0.9, 0.8], [0.9, 0.8, 0.7]) == stats.binomtest(3, 3).pvalue
    assert p([1], [0.5]) is None
    assert compare("accuracy", {"a": {"P1": 1}, "b": {"P2": 1}}) == []
