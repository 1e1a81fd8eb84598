"""What was typed in private shows nowhere, whatever a decoder makes of the recording the next time."""

import base64
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import bci_rt
from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker
from bci_rt.evaluation.export import export
from bci_rt.framework.conditioning import Preprocessing
from bci_rt.framework.run import prepare
from bci_rt.options import Options
from bci_rt.recordings.privacy import without_private
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.recording import Recording
from bci_rt.reports.report import write_report
from bci_rt.study.study import run_study
from tests.reports.test_report import Page
from tests.sessions import QUICK


def recording_of(markers, decisions):
    """Ten seconds. Markers and decisions are texts by their times."""
    data = np.random.default_rng(0).normal(0, 10, (1000, 1)).astype(np.float32)
    return Recording(
        Path("a.xdf"),
        Signal(("Cz",), ("eeg",), 100.0),
        Chunk(data, np.arange(1000) / 100, np.zeros(1000, bool)),
        [Marker(time, text) for time, text in markers.items()],
        [Decision(time, *text.split(":"), 1.0) for time, text in decisions.items()],
    )


def bad_seconds(recording):
    bad = prepare(recording, Preprocessing(["Cz"], 100.0, [], [], 1000), {}).eeg.bad
    return bad[50::100].nonzero()[0].tolist()


def test_only_calls_and_the_sessions_markers_stay_of_a_private_stretch():
    said = ["key:A", "private:on", "key:7", "call:help", "private:off", "key:B"]
    markers = {
        1.5: "flash:7",
        2: "pause",
        3: "resume",
        4.1: "flash:7",
        4.2: "end",
        4.5: "select",
        5: "flash:B",
    }
    public = without_private(recording_of(markers, dict(enumerate(said))))
    assert [each.text for each in public.decisions] == [*said[:2], *said[3:]]
    assert [each.text for each in public.markers] == ["pause", "resume", "select", "flash:B"]
    assert bad_seconds(public) == [1, 2, 3]


@pytest.mark.parametrize(
    ("markers", "decisions", "expected"),
    [
        ({}, {7: "private:on"}, [7, 8, 9]),
        ({}, {2: "private:off"}, [0, 1]),
        ({2: "pause", 5: "resume"}, {1: "private:on", 3: "private:off"}, [1, 2, 3, 4]),
        ({1: "private:on", 2: "private:off"}, {}, [1]),
        ({1: "bci-rt-decisions/private:on", 2: "decision:private:off"}, {}, [1]),
    ],
    ids=["never ended", "cut from a longer one", "ended in a pause", "by LabRecorder", "exported"],
)
def test_no_decoder_is_given_the_eeg_of_a_private_stretch(markers, decisions, expected):
    assert bad_seconds(recording_of(markers, decisions)) == expected


def test_a_pin_shows_nowhere_although_the_new_decisions_do_not_say_that_it_is_private(calibrated, tmp_path):
    lab = calibrated("speller")
    (training,), (calibration,) = tmp_path.rglob("*.xdf"), tmp_path.rglob("*.npz")
    lab.person = replace(lab.person, keys=("9", "2", "7", "Private", "Q", "X", "away:600"))
    plain = {"private": True, "language_prior": False, "completions": False}
    path = Path(lab.run("speller", seconds=36, **QUICK["speller"], **plain)["recording"])
    keys = [each.value for each in read_recording(path).decisions if each.kind == "key" and each.value]
    assert keys == ["9", "2", "7", "Private", "Q", "X"]

    kept = export(path, tmp_path / "kept_raw.fif", None, None, True, Options())["output"]
    for file in (path, kept):  # the protocol does not begin in private, as the session did
        assert bci_rt.evaluate("speller", [training], test=[file])["text"] == "QX"
    report = Page(write_report(path, Options(tmp_path, {"private": False}), calibration=calibration))
    assert "Spelled: QX" in report.text and "typed in private" in report.text
    table = f"participant,condition,protocol,files,test\nP01,a,speller,{training},{path}"
    (tmp_path / "study.csv").write_text(table, encoding="utf-8")
    study = run_study(tmp_path / "study.csv", Options(tmp_path), jobs=1)
    assert "Spelled: QX" in Page(Path(study["report"])).text
    (events,) = (base64.b64decode(link.partition(",")[2]) for link in report.links if "text/csv" in link)
    for shown in (events.decode(), json.dumps(bci_rt.inspect(path))):
        assert "key:Q" in shown and not any(f"key:{key}" in shown for key in "927")
