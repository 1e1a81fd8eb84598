import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score, mutual_info_score, roc_auc_score

from bci_rt.imagery import measures


def test_worked_examples():
    assert measures.kappa(np.array([[20, 5, 0], [10, 15, 0]])) == pytest.approx(0.4)
    assert measures.accuracy_interval(8, 10) == pytest.approx((0.4902, 0.9433), abs=1e-4)
    assert measures.chance_limit(10, 0.5) == 0.9  # nine or more: 11/1024, just over 1%
    assert [measures.wolpaw_bits(p, 2) for p in (0.3, 0.9, 1)] == pytest.approx([0, 0.531, 1], abs=1e-3)
    assert measures.wolpaw_bits(0.8, 4) == pytest.approx(0.961, abs=1e-3)
    # The means differ by 4, and (1, 3, 1, 3) has variance 4/3, so SNR = 3.
    assert measures.continuous_bits(np.array([-1, -3]), np.array([1, 3])) == pytest.approx(1)
    assert measures.stmi(np.array([0.25, 0.5, 1, 2]), np.array([0.9, np.nan, 0.4, 0.6])) == 0.4


def test_measures_agree_with_scikit_learn():
    rng = np.random.default_rng(0)
    truth = rng.integers(2, size=200)
    second = np.clip(rng.normal(0.4 + 0.2 * truth, 0.2), 0.1, 0.9).round(1)
    found = measures.measure(truth, np.column_stack([1 - second, second]))
    decided = second > 0.5
    assert found["accuracy"] == np.mean(decided == truth)
    assert found["auc"] == pytest.approx(roc_auc_score(truth, second))
    assert found["kappa"] == pytest.approx(cohen_kappa_score(truth, decided))
    assert found["bits_nykopp"] == pytest.approx(mutual_info_score(truth, decided) / np.log(2))


def test_nothing_decided_is_no_accuracy_and_no_auc():
    found = measures.measure(np.array([0, 1]), np.full((2, 2), np.nan))
    assert (found["accuracy"], found["kappa"], found["auc"]) == (0, 0, None)
