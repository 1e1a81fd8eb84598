import sys

import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Cue
from bci_rt.framework.decoder import decode
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.imagery.paradigm import PARADIGM

MODULE = """
import numpy as np
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVC

power = FunctionTransformer(lambda X: np.log(X.var(axis=2)))
Trees = lambda: make_pipeline(power, ExtraTreesClassifier(5))
Margin = lambda: make_pipeline(power, SVC())
Flat = SVC
"""


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    (tmp_path / "my_lab.py").write_text(MODULE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("my_lab", None)


@pytest.mark.parametrize("name", ["my_lab:Trees", "my_lab:Margin"])
def test_an_estimator_in_the_current_folder_decodes_alike_every_time(name, settings, make_run):
    chosen, run = settings(decoder=name), make_run(1)
    model = PARADIGM.train([make_run()], chosen, TrainingJob())
    first, second = (decode(PARADIGM.decoder(model, chosen), run.eeg, run.markers) for _ in range(2))
    assert model.verdict.good
    assert first == second
    assert [d.value for d in first] == [Cue.of(m).name for m in run.markers]


def test_its_calibration_imports_nothing_unless_it_is_named_again(settings, make_run):
    model = PARADIGM.train([make_run()], settings(decoder="my_lab:Trees"), TrainingJob(assess=False))
    del sys.modules["my_lab"]
    with pytest.raises(BciError, match="add --decoder my_lab:Trees"):
        PARADIGM.decoder(model, settings())
    assert "my_lab" not in sys.modules


@pytest.mark.parametrize(("name", "doing"), [("my_lab:Absent", "made"), ("my_lab:Flat", "fitted")])
def test_its_failures_are_explained(name, doing, settings, make_run):
    with pytest.raises(BciError, match=f"{name} could not be {doing}"):
        PARADIGM.train([make_run()], settings(decoder=name), TrainingJob())
