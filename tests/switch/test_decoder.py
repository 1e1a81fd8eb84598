from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.core.events import Marker
from bci_rt.dsp.guard import Guard
from bci_rt.framework.decoder import decode
from bci_rt.switch import metrics
from bci_rt.switch.decoder import VERSION, SwitchDecoder
from bci_rt.switch.settings import SwitchSettings


def activations(model, eeg, markers=(), block=1024, **settings):
    decoder = SwitchDecoder(model, SwitchSettings(**settings))
    return [decision.time for decision in decode(decoder, eeg, markers, block)]


def test_live_decisions_are_those_scored_whatever_the_chunks(model, make_run):
    run = make_run(1, moves=4, rest=0)
    latencies = metrics.test(model, SwitchSettings(), run).tally.latencies
    expected = [marker.time + latency for marker, latency in zip(run.markers, latencies, strict=True)]
    for block in (3, 100, 10**6):
        assert activations(model, run.eeg, block=block) == pytest.approx(expected)


def test_evidence_shows_the_dwell_filling_and_the_refractory_time(model, make_run):
    eeg = make_run(1, moves=1, rest=0).eeg
    decoder = SwitchDecoder(model, SwitchSettings())
    assert decoder.push(eeg[:0]) == []
    seen, decisions = [decoder.evidence], []
    for chunk in eeg.blocks(10):
        decisions += decoder.push(chunk)
        seen.append(decoder.evidence)
    assert {tuple(e) for e in seen} == {("probability", "threshold", "dwell", "refractory", "blocked")}
    assert [(d.text, d.confidence > seen[0]["threshold"]) for d in decisions] == [("activation:move", True)]
    fired = next(i for i, e in enumerate(seen) if e["refractory"])
    assert 0 < seen[fired - 2]["dwell"] < seen[fired - 1]["dwell"] < 1
    assert (seen[1]["blocked"], seen[-1]["blocked"], seen[-1]["refractory"]) == (1, 0, 0)


@pytest.mark.parametrize("block", [50, 10**6])
def test_a_marker_moves_the_threshold_from_its_time_on(model, make_run, block):
    eeg = make_run(1, moves=4, rest=0).eeg
    usual = activations(model, eeg)
    markers = [Marker(27, f"threshold:{model.parameters['threshold']}"), Marker(11, "threshold:1")]
    markers += [Marker(1, f"threshold:{nonsense}") for nonsense in ("", "high", "nan", "7", "-1")]
    assert activations(model, eeg, markers, block) == [usual[0], usual[3]]


def test_settings_override_the_model(model, make_run):
    eeg = make_run(1, moves=4, rest=0).eeg
    assert activations(model, eeg, threshold=1) == []
    assert activations(model, eeg, dwell=5) == []
    assert len(activations(model, eeg, refractory=12)) == 2


def muscle(size, band=(20, 90)):
    def add(part):
        noise = np.random.default_rng(0).normal(size=len(part))
        part[:, 0] += size * signal.sosfilt(signal.butter(4, band, "bandpass", fs=200, output="sos"), noise)

    return add


def set_to(value, channel=0):
    return lambda part: np.copyto(part[:, channel], value)


FAULTS = {
    "flat": set_to(0),
    "flat neighbour": set_to(0, channel=2),
    "railed": set_to(187_500),
    "missing": set_to(np.nan),
    "nearly flat": lambda part: np.multiply(part[:, 0], 0.01, out=part[:, 0]),
    "weak muscle": muscle(8),
    "strong muscle": muscle(200),
    "low muscle": muscle(50, (15, 50)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_no_fault_activates_it_and_it_works_again_afterwards(model, make_run, fault):
    idle, moving = make_run(2, moves=0, rest=56).eeg, make_run(1, moves=1, rest=0).eeg
    data = np.vstack([idle.data, moving.data])
    for start, seconds in ((5, 0.3), (12, 1), (20, 2), (30, 10)):
        FAULTS[fault](data[start * 200 : round((start + seconds) * 200)])
    data, bad = Guard(5, 200, 1000)(data, np.zeros(len(data), bool))
    assert activations(model, Chunk(data, np.arange(len(data)) / 200, bad)) == [pytest.approx(67, abs=1)]


def test_even_at_threshold_zero_it_waits_for_filters_to_settle(model, make_run):
    eeg = make_run(2, moves=0, rest=6).eeg
    eeg.bad[1000] = True
    times = np.array(activations(model, eeg, threshold=0, dwell=0, refractory=0))
    assert 0.75 < times[0] < 1.5
    assert 5.75 < times[times >= 5][0] < 6.5


def test_follows_a_slow_change_of_gain(model, make_run):
    run = make_run(3, moves=30)
    for gain in (0.3, 3):
        data = run.eeg.data * np.geomspace(1, gain, len(run.eeg))[:, None]
        tally = metrics.test(model, SwitchSettings(), replace(run, eeg=replace(run.eeg, data=data))).tally
        assert tally.hits >= 28
        assert tally.false <= 1


def test_mains_hum_that_comes_later_does_not_block_it(model, make_run):
    eeg = make_run(1, moves=4, rest=0).eeg
    eeg.data[:, 0] += 30 * np.sin(2 * np.pi * 50 * eeg.times)
    assert len(activations(model, eeg)) == 4


def test_refuses_a_newer_model(model):
    with pytest.raises(BciError, match="newer"):
        SwitchDecoder(
            replace(model, parameters=model.parameters | {"version": VERSION + 1}), SwitchSettings()
        )
