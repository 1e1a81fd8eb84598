"""Events that a file holds in several places or forms can be told apart, and chosen."""

from collections import Counter

import mne
import numpy as np
import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.markers import relabel
from bci_rt.recordings.foreign.triggers import trigger_markers
from bci_rt.recordings.read import read_recording
from tests.mutation import outcomes
from tests.recordings.formats import RATE, amplifier, eeg, leads, stream, write_edf, write_xdf

STAMPS, AT = 50 + np.arange(6 * RATE) / RATE, [51.0, 52.0, 53.0, 54.0]


def counts(recording, **events):
    named = {label: f"chosen:{name}" for name, label in events.items()}
    return Counter(marker.text.removeprefix("chosen:") for marker in relabel(recording.markers, named))


def with_markers(folder, *streams):
    return read_recording(write_xdf(folder / "a.xdf", amplifier(STAMPS, eeg(6)), *streams))


def test_two_streams_with_the_same_codes_never_add_up(tmp_path):
    recording = with_markers(
        tmp_path,
        stream("Stim", "Markers", AT, [[1], [1], [1], [2]]),
        stream("Buttons", "Markers", [51.4, 52.4], [[1], [3]]),
    )
    assert counts(recording) == {"Stim/1": 3, "2": 1, "Buttons/1": 1, "3": 1}
    assert "Stim/1, Buttons/1" in recording.notes[0]
    assert counts(recording, a="Stim/1", b="Stim/2") == {"a": 3, "b": 1}
    with pytest.raises(BciError, match="Buttons/1, Stim/1"):
        counts(recording, a="1")


def test_a_restarted_marker_stream_is_one_source_and_a_namesake_is_another(tmp_path):
    first = stream("Stim", "Markers", AT[:2], [["go"]] * 2)
    assert counts(with_markers(tmp_path, first, stream("Stim", "Markers", AT[2:], [["go"]] * 2))) == {"go": 4}
    namesake = stream("Stim", "Markers", [51.5], [["go"]])
    assert counts(with_markers(tmp_path, first, namesake)) == {"Stim/go": 2, "Stim#2/go": 1}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[100, 7], [101, 7], [102, 9], [103, 7]], {"7": 3, "9": 1}),
        ([["go", "51.0"], ["go", "52.0"], ["stop", "53.0"], ["go", "54.0"]], {"go": 3, "stop": 1}),
        ([[7, 0.41], [7, 0.38], [9, 0.52], [7, 0.44]], {"7": 3, "9": 1}),
        ([[1, 2], [1, 5], [2, 5], [2, 5]], {"1": 2, "Stim.1/2": 2, "Stim.2/2": 1, "5": 3}),
    ],
    ids=["trial numbers", "times", "reaction times", "shared codes"],
)
def test_every_column_of_a_marker_stream_counts(tmp_path, rows, expected):
    recording = with_markers(tmp_path, stream("Stim", "Markers", AT, rows))
    assert counts(recording) == expected and "Stim." in recording.notes[0]


def test_a_row_of_texts_can_still_be_named_whole(tmp_path):
    rows = [["left", "hand"], ["left", "foot"], ["right", "hand"], ["left", "hand"]]
    recording = with_markers(tmp_path, stream("Stim", "Markers", AT, rows, labels=("side", "limb")))
    assert counts(recording, a="left hand", b="Stim.limb/foot") == {"a": 2, "b": 1}


def test_trigger_channels_stay_apart_and_a_copy_in_the_annotations_counts_once(tmp_path):
    codes = np.zeros((2, 3 * RATE))
    codes[0, [50, 150]], codes[1, 200] = 4, 4
    info = mne.create_info(["C3", "Cz", "C4", "Trigger", "Event"], RATE, ["eeg"] * 3 + ["stim"] * 2)
    raw = mne.io.RawArray(np.vstack((eeg(3).T / 1e6, codes)), info, verbose="error")
    raw.set_annotations(mne.Annotations([0.5, 1.5], 0, "4")).save(tmp_path / "a_raw.fif", verbose="error")
    recording = read_recording(tmp_path / "a_raw.fif")
    assert counts(recording) == {"annotations/4": 2, "Event/4": 1}
    assert counts(recording, a="Trigger/4") == {"a": 2}


def test_two_marker_columns_of_a_text_file_stay_apart(tmp_path):
    rows = [f"{n / RATE},{value:.2f},{int(n == 10)},{int(n == 50)}" for n, value in enumerate(eeg(2)[:, 0])]
    (tmp_path / "a.csv").write_text("\n".join(["timestamps,Cz,Marker0,Marker1", *rows, ""]))
    assert counts(read_recording(tmp_path / "a.csv")) == {"Marker0/1": 1, "Marker1/1": 1}


def words(key, rest=0):
    """The codes 1, 5 and 1 as pulses, with a key held from before the second until within the third."""
    values = np.zeros(3 * RATE, int)
    values[20:25], values[100:105], values[200:205] = 1, 5, 1
    values[80:202] |= key
    return values + rest


@pytest.mark.parametrize("key", [0, 128, 256, 4096])
@pytest.mark.parametrize("rest", [0, 0x180000, 0x980000 - 2**24, 0xE000])
def test_a_trigger_word_gives_its_codes_whatever_else_it_holds(key, rest):
    found = trigger_markers(words(key, rest), np.arange(3 * RATE), RATE)
    assert {m.time: m.text for m in found} == {20: "1", 100: "5", 200: "1"} | ({80: str(key)} if key else {})


@pytest.mark.parametrize(
    "codes", [[0, 300, 0, 256, 0, 257, 0, 44], [0, 1, 3, 1, 3, 2, 3, 1, 2, 1, 3], [0, 70000, 0, 1, 0]]
)
def test_the_bits_of_one_code_stay_together(codes):
    found = trigger_markers(np.repeat(codes, 4), np.arange(4 * len(codes)), RATE)
    assert [int(marker.text) for marker in found] == [code for code in codes if code]


def test_a_biosemi_word_in_bdf_and_in_xdf(tmp_path):
    status = words(256, 0x980000)
    status[:10] += 1 << 16  # the amplifier has begun a new epoch
    bdf = write_edf(tmp_path / "a.bdf", leads(eeg(3)) | {"Status": ("", status)})
    rows = np.column_stack((eeg(3), status))
    xdf = write_xdf(
        tmp_path / "a.xdf", stream("A", "EEG", STAMPS[:300], rows, RATE, ("C3", "Cz", "C4", "Trig1"))
    )
    for path in (bdf, xdf):
        assert counts(read_recording(path)) == {"1": 2, "5": 1, "256": 1}


def test_edf_columns_that_are_no_voltage_and_a_trigger_that_claims_to_be_one(tmp_path):
    more = {"Quality": ("", np.arange(300) % 5), "Marker": ("uV", words(0))}
    recording = read_recording(write_edf(tmp_path / "a.edf", leads(eeg(3)) | more))
    assert recording.signal.of_kind("eeg") == ["C3", "Cz", "C4"]
    assert counts(recording) == {"1": 2, "5": 1}


EVENTS = """onset\tduration\ttrial_type\tvalue\thand\tresponse_time
0.5\t1\tcue\t11\tlinks\t0.31
1.0\t0.1\tBAD_blink\t99\tn/a\tn/a
1.5\tn/a\tcue\t11\trückwärts\t0.52
2.5\t1\trest\t12\tn/a\tn/a
n/a\t1\trest\t12\tn/a\tn/a
"""


@pytest.fixture
def dataset(tmp_path):
    (tmp_path / "sub-01/eeg").mkdir(parents=True)
    (tmp_path / "dataset_description.json").write_text("{}")
    return write_edf(tmp_path / "sub-01/eeg/sub-01_task-mi_eeg.edf", leads(eeg(3)))


@pytest.mark.parametrize("name", ["sub-01/eeg/sub-01_task-mi_events.tsv", "task-mi_events.tsv"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_bids_sidecar_beside_the_file_or_inherited(tmp_path, dataset, name, encoding):
    (tmp_path / "task-other_events.tsv").write_text("onset\n1")
    (tmp_path / name).write_bytes(EVENTS.encode(encoding))
    recording = read_recording(dataset)
    assert counts(recording) == {"cue": 2, "rest": 1, "links": 1, "rückwärts": 1}
    assert [marker.time for marker in relabel(recording.markers, {"11": "a", "value/12": "b"})] == [
        0.5,
        1.5,
        2.5,
    ]
    assert np.flatnonzero(recording.samples.bad).tolist() == list(range(100, 110))
    assert any("no onset" in note for note in recording.notes)


def test_a_bids_sidecar_types_the_channels(dataset):
    dataset.with_name("sub-01_task-mi_channels.tsv").write_text("name\ttype\nC3\tEEG\nCz\tVEOG\nC4\tEMG\n")
    assert read_recording(dataset).signal.kinds == ("eeg", "eog", "other")


def test_mutated_sidecars(dataset):
    sidecar = dataset.with_name("sub-01_task-mi_events.tsv")
    for recording in outcomes(lambda _: read_recording(dataset), sidecar, EVENTS.encode(), 60):
        assert all(np.isfinite(marker.time) for marker in recording.markers)
