"""The manual's examples run, and it names all that a user can set."""

import re
import shlex
import sys
from functools import partial
from pathlib import Path

import pytest

import bci_rt
from bci_rt import learning
from bci_rt.acquisition.profiles import Profile, load_profile, profile_names
from bci_rt.cli.parser import build_parser
from bci_rt.protocols import load_protocol
from bci_rt.registry import PARADIGMS, paradigm_named
from bci_rt.session import commands
from bci_rt.simulation.faults import FAULTS
from tests.sessions import QUICK

ROOT = Path(__file__).parents[1]
PAGES = {path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}


def page(name):
    return PAGES[ROOT / "docs" / f"{name}.md"]


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.fixture
def lab(calibrated, tmp_path, monkeypatch):
    """The public functions, on the virtual clock."""
    lab = calibrated("switch")
    (tmp_path / "calibrations/virtual").rename(tmp_path / "calibrations/P01")
    for name in ("calibrate", "run"):
        monkeypatch.setattr(commands, name, partial(getattr(commands, name), driver=lab.perform))
    monkeypatch.chdir(tmp_path)
    return lab


def test_the_switch_drives_the_radio(lab, capsys):
    exec(*blocks(page("switch"), "python"), {})
    assert re.findall(r"Radio: (\w+)", capsys.readouterr().out)[:2] == ["news", "music"]


def test_the_examples_of_the_api(lab, capsys, tmp_path, monkeypatch):
    sessions, estimators, own = blocks(page("api"), "python")
    exec(sessions, names := {})
    assert re.search(r"good enough to use.\n((left|right)\n)+.*\.npz\n", capsys.readouterr().out, re.DOTALL)
    exec(estimators, {})
    assert float(capsys.readouterr().out) > 0.9
    (tmp_path / "mine.py").write_text(own)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    result = bci_rt.train(
        "imagery", [names["recording"]], "P01", settings=QUICK["imagery"] | {"decoder": "mine:riemann"}
    )
    del sys.modules["mine"]
    assert result["accuracy"] > 0.7


def test_the_yaml_examples_load(tmp_path):
    for name, load, key, value in (
        ("commands", load_protocol, "name", "commands"),
        ("amplifiers", load_profile, "mains", 60),
    ):
        (tmp_path / f"{name}.yaml").write_text(*blocks(page(name), "yaml"))
        assert getattr(load(str(tmp_path / f"{name}.yaml"), tmp_path), key) == value


def test_the_commands_shown_are_valid():
    lines = [line for text in PAGES.values() for block in blocks(text, "sh") for line in block.splitlines()]
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("bci-rt ")]
    assert [build_parser().parse_args(words).command for words in commands] == [
        words[0] for words in commands
    ]


def test_every_setting_and_public_name_is_documented(tmp_path):
    wanted = {name: set(paradigm_named(name).settings.model_fields) - {"paradigm"} for name in PARADIGMS}
    wanted["amplifiers"] = {*Profile.model_fields, *profile_names(tmp_path)}
    wanted["simulator"] = set(FAULTS)
    wanted["api"] = {*bci_rt.__all__, *learning.__all__}
    shared = page("commands") + page("language")
    for name, words in wanted.items():
        assert words <= set(re.findall(r"`([\w-]+)[`(]", page(name) + shared)), name
    assert all(getattr(learning, name).__doc__ for name in learning.__all__)


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", text):
            linked = path.parent / target
            assert linked.exists(), (path, target)
            headings = re.findall(r"(?m)^#+ (.*)", PAGES.get(linked.resolve(), text))
            assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]
