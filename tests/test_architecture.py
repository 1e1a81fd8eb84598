"""A paradigm is one folder, and each vocabulary is defined once."""

import ast
import re
from pathlib import Path

import bci_rt
from bci_rt.options import Options
from bci_rt.registry import PARADIGMS
from bci_rt.reports.report import write_report
from bci_rt.session.virtual import VirtualLab

PACKAGE = Path(bci_rt.__file__).parent


def test_a_fourth_paradigm_calibrates_runs_is_simulated_and_gets_its_report(tmp_path, monkeypatch):
    monkeypatch.setitem(PARADIGMS, "eyes", "tests.fourth.paradigm")
    protocol, lab = str(Path(__file__).with_name("fourth") / "eyes.yaml"), VirtualLab(tmp_path)
    training = lab.calibrate(protocol)
    assert training["good"]
    assert bci_rt.evaluate(protocol, [training["recording"]])["accuracy"] == 1
    result = lab.run(protocol)
    assert (result["summary"], result["ended"]) == ("8 of 8 right.", "finished")
    report = write_report(Path(result["recording"]), Options(tmp_path)).read_text(encoding="utf-8")
    assert "Eyes told apart in 100% of the held-out trials." in report
    assert "Signal quality" in report


def names_in(path):
    """The words of a module's identifiers, and those of its strings that are no sentences."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Constant):
            names = [node.value] if isinstance(node.value, str) and " " not in node.value else []
        else:
            names = [getattr(node, field, None) for field in ("id", "attr", "name", "arg", "module")]
        for name in filter(lambda name: isinstance(name, str), names):
            yield from map(str.lower, re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name))


def test_no_shared_layer_names_a_paradigm():
    """That the paradigms do not import each other is import-linter's to check."""
    named = {
        (str(path.relative_to(PACKAGE)), name)
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0] not in (*PARADIGMS, "registry.py")
        for name in PARADIGMS.keys() & set(names_in(path))
    }
    assert named == set()
