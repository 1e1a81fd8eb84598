import base64
import csv
import re
import shutil
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import mne
import numpy as np
import pytest

from bci_rt.core.channels import Signal
from bci_rt.core.chunk import Chunk
from bci_rt.core.events import Decision, Marker
from bci_rt.core.obstacles import Obstacle
from bci_rt.framework.conditioning import Preprocessing
from bci_rt.framework.decoder import Verdict
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.recording import Recording
from bci_rt.reports import report, sections
from bci_rt.reports.data import GatheredData, Kind, busiest
from bci_rt.reports.measures import title
from bci_rt.reports.report import write_report
from bci_rt.reports.spreadsheet import as_text
from bci_rt.session.engine import CONTINUED
from tests.sessions import QUICK

PICTURES = {"speller": 4, "imagery": 4, "switch": 5}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.text, self.tags, self.links = "", [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += f"{data}\n"


@pytest.mark.parametrize("paradigm", PICTURES)
def test_a_calibration_has_its_verdict_first_and_then_all_its_pictures(calibrated, tmp_path, paradigm):
    calibrated(paradigm)
    page = Page(write_report(next(tmp_path.rglob("*.npz")), Options(tmp_path)))
    assert page.tags.count("img") == PICTURES[paradigm]
    assert "Not shown" not in page.text
    assert all(link.startswith("data:") for link in page.links)
    order = (
        "(?i:cross-validat)",
        "Simulated participant",
        "Signal quality",
        "Timing",
        "Settings",
        "Versions",
    )
    assert re.search(".*".join(order), page.text, re.DOTALL)


def test_names_and_typed_text_stay_text(calibrated, tmp_path):
    lab, hostile = calibrated("speller"), "<script>$\\frac{$</script>"
    lab.participant = "=1+1 & co"
    lab.person = replace(lab.person, text="-1 2 3")
    shutil.copytree(tmp_path / "calibrations/virtual", tmp_path / "calibrations" / lab.participant)
    result = lab.run("speller", seconds=45, phrases=[hostile])
    page = Page(write_report(Path(result["recording"]), Options(tmp_path)))
    assert "script" not in page.tags
    assert all(text in page.text for text in ("=1+1 & co", "Typed “-1", hostile, "the chosen key counts"))
    (table,) = [base64.b64decode(link.partition(",")[2]) for link in page.links if "text/csv" in link]
    rows = list(csv.DictReader(table.decode("utf-8-sig").splitlines()))
    assert {row["participant"] for row in rows} == {"'=1+1 & co"}
    assert "text:-1" in [row["text"] for row in rows]


@pytest.mark.parametrize("cell", ["=A1", "+1", "-1", "@x", "\t=1", "007", "1/2", "TRUE", "'a"])
def test_a_spreadsheet_is_given_nothing_to_compute(cell):
    assert as_text(cell) == f"'{cell}"


def test_free_use_and_a_moved_workspace(calibrated, tmp_path):
    name = Path(
        calibrated("switch").run("switch", seconds=25, **QUICK["switch"] | {"prompts": 0})["recording"]
    ).name
    moved = tmp_path / "elsewhere"
    moved.mkdir()
    for folder in ("calibrations", "recordings"):
        shutil.move(tmp_path / folder, moved)
    page = Page(write_report(next(moved.rglob(name)), Options(moved)))
    assert page.tags.count("img") == 2
    assert "nobody knows which activations were meant" in page.text
    shutil.rmtree(moved / "calibrations")
    assert "It could not be decoded" in Page(write_report(next(moved.rglob(name)), Options(moved))).text


def test_a_file_without_events_or_sites_gets_the_signals_quality(tmp_path):
    data = np.random.default_rng(0).normal(0, 2e-5, (2, 1000)) * [[1], [0]]
    raw = mne.io.RawArray(data, mne.create_info(["<b>", "two"], 100, "eeg"), verbose="error")
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    page = Page(write_report(tmp_path / "a_raw.fif", Options(tmp_path)))
    assert "1 of 2 channels are good: two flat" in page.text
    assert "b" not in page.tags


def test_a_channel_far_above_the_rest_is_not_called_good(tmp_path):
    data = np.random.default_rng(0).normal(0, 5e-6, (6, 3000))
    data[2] *= 10 ** (15 / 20)
    info = mne.create_info(["C3", "Cz", "C4", "P3", "Pz", "P4"], 100, "eeg")
    mne.io.RawArray(data, info, verbose="error").save(tmp_path / "a_raw.fif", verbose="error")
    page = Page(write_report(tmp_path / "a_raw.fif", Options(tmp_path)))
    assert "5 of 6 channels are good: C4 noisy" in page.text


def test_figures_have_the_names_and_units_that_their_paradigm_gives(tmp_path):
    protocol = load_protocol("imagery", tmp_path)
    verdict = Verdict(True, "", {"accuracy": 0.8412, "trials": 30, "odd_one": 2.5, "classes": ["left"]})
    data = GatheredData(Kind.CALIBRATION, tmp_path, [], "", TrainingJob(), protocol, verdict=verdict)
    (table,) = sections.figures(data)
    shown = dict(re.findall("<th>(.*?)</th><td><bdi>(.*?)<", table))
    assert shown.pop(title(protocol.paradigm.measures["accuracy"])) == "84.1%"
    assert shown.pop("Odd one") == "2.50"
    assert list(shown.values()) == ["30"]


def test_a_long_recording_is_pictured_by_its_busiest_stretch(tmp_path):
    times = np.arange(1000.0)
    samples = Chunk(times[:, None], times, np.zeros(1000, bool))
    markers = [Marker(time, "target") for time in (10.0, 710.0, 750.0, 790.0, 990.0)]
    recording = Recording(tmp_path, Signal(("Cz",), ("eeg",), 1.0, "none"), samples, markers)
    part = busiest(recording, 100)
    assert part.markers == markers[1:4]
    assert len(part.samples) == 100 and part.samples.data[0, 0] <= 710 < 790 < part.samples.times[-1]
    assert busiest(recording, 1000) is recording


def session_with(tmp_path, decisions, *log):
    """A minute of an online session that began at ten o'clock. An entry of `log` is time, event and more."""
    samples = Chunk(np.zeros((61, 1)), 100 + np.arange(61.0), np.zeros(61, bool))
    recording = Recording(tmp_path, Signal(("Cz",), ("eeg",), 1.0), samples, decisions=decisions)
    recording.log = [{"time": 100, "event": "session", "started": "2026-01-01T10:00:00+03:30"}]
    recording.log += [{"time": time, "event": event, **dict(more)} for time, event, *more in log]
    return GatheredData(Kind.ONLINE, tmp_path, [recording], "", TrainingJob())


def cells(parts):
    return re.findall("<bdi>(.*?)<", "".join(parts))


@pytest.mark.parametrize(
    ("ending", "last"),
    [
        ([], "never answered"),
        ([(160, "end", ("ended", "the operator"))], "never answered"),
        ([(160, "end", ("ended", CONTINUED))], "see the next recording"),
    ],
    ids=["killed", "stopped", "cut"],
)
def test_each_call_is_listed_with_its_answer(ending, last, tmp_path):
    calls = [Decision(time, "call", "help", 1.0) for time in (110, 115, 150)]
    data = session_with(tmp_path, calls, (105, "answered"), (122, "answered"), *ending)
    answered = ["10:00:10", "10:00:22", "12", "10:00:15", "10:00:22", "7"]
    assert cells(sections.calls(data)) == [*answered, "10:00:50", last, ""]
    assert ("never answered: 1 of 3" in "".join(report._opening(data))) == (last == "never answered")


def test_the_times_without_a_way_to_call_are_listed(tmp_path):
    changes = {105: "stream", 110: "leads", 130: None, 150: "operator"}
    data = session_with(
        tmp_path, [], *((time, "obstacle", ("obstacle", name)) for time, name in changes.items())
    )
    shown = cells(sections.obstacles(data))
    assert (shown[::3], shown[1::3]) == (["10:00:05", "10:00:10", "10:00:50"], ["5", "20", "10"])
    assert shown[2] == "no signal arrived" and sections._OBSTACLES.keys() == set(Obstacle)


def test_a_dead_lead_of_the_decoder_does_not_spoil_the_pictures(tmp_path):
    data = np.random.default_rng(0).normal(0, 10, (2000, 3)).astype(np.float32) * np.float32([1, 0, 1])
    samples = Chunk(data, np.arange(2000) / 100, np.zeros(2000, bool))
    recording = Recording(tmp_path, Signal(("C3", "Cz", "C4"), ("eeg",) * 3, 100.0, "none"), samples)
    preprocessing, protocol = (
        Preprocessing(["C3", "Cz"], 100.0, [], [], 1000),
        load_protocol("imagery", tmp_path),
    )
    (run,) = GatheredData(Kind.ONLINE, tmp_path, [recording], "", TrainingJob(), protocol, preprocessing).runs
    assert run.channels == ["C3", "C4"] and run.eeg.bad.mean() < 0.2
