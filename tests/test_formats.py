"""What a release has saved opens in every later one. The fixtures are never made again."""

from pathlib import Path

import numpy as np
import pytest

from bci_rt.communication.phrases import OwnPhrases
from bci_rt.framework.task import Context
from bci_rt.options import Options
from bci_rt.protocols import load_protocol
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.xdf import read_xdf
from bci_rt.session.plan import plan_online
from tests.sessions import decoded_again

FIXTURES = Path(__file__).with_name("fixtures")


@pytest.mark.parametrize(
    ("paradigm", "first"),
    [("speller", "key:Word5"), ("imagery", "class:left"), ("switch", "activation:move")],
)
def test_a_recording_and_calibration_of_version_1_still_give_their_decisions(paradigm, first):
    recording, calibration = read_recording(FIXTURES / f"{paradigm}-v1.xdf"), FIXTURES / f"{paradigm}-v1.npz"
    assert len(recording.samples) == recording.logged("end")["stream"]["samples"]
    live = [decision for decision in recording.decisions if decision.kind != "text"]
    again = decoded_again(recording, calibration=calibration)
    assert live[0].text == first
    assert [(d.time, d.text) for d in again] == [(d.time, d.text) for d in live]
    assert [d.confidence for d in again] == pytest.approx([d.confidence for d in live], abs=1e-4)
    assert plan_online(load_protocol(paradigm, FIXTURES), "virtual", calibration, Options()).calibration


def test_a_recording_of_version_2():
    recording = read_recording(FIXTURES / "recording-v2.xdf")
    times = [100 + n / 100 + 0.5 * (n >= 10) for n in range(20)]
    assert recording.samples.data.tolist() == [[n, -n] for n in range(20)]
    assert (recording.samples.times.tolist(), recording.samples.bad.nonzero()[0].tolist()) == (times, [0, 10])
    assert [(m.time, m.text) for m in recording.markers] == [(times[5], "cue:left"), (times[15], "cue:left")]
    assert [decision.text for decision in recording.decisions] == ["class:left"] and not recording.notes
    (raw,) = (stream for stream in read_xdf(recording.path).streams if stream.name == "bci-rt-stamps")
    assert raw.stamps.tolist() == [time + 1.7e9 for time in times]


def test_a_protocol_and_layout_of_version_1():
    settings = load_protocol(str(FIXTURES / "protocol-v1.yaml"), FIXTURES, demo=True).settings
    assert (settings.stimulus, settings.sequences, settings.text) == ("flash", 3, "A")
    assert settings.layout.rows == [["A", "NO"], ["#", "Phrase1"]]
    keys, context = settings.key_set(), Context(np.random.default_rng(0), FIXTURES)
    phrases = OwnPhrases(keys, settings, context, settings.default_phrases()).by_key
    assert {key: keys.as_typed(phrase) for key, phrase in phrases.items()} == {"Phrase1": "A#"}
