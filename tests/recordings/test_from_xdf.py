import numpy as np
import pytest
import pyxdf

from bci_rt.core.errors import BciError
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.xdf import XdfWriter, header_xml, read_xdf
from bci_rt.recordings.xdf.clocks import synchronised
from tests.mutation import outcomes

RATE = 100


def record(path, eeg_clock, marker_clock, seconds=60, lie=0.0, declared=RATE):
    """As LabRecorder does, on a clock that starts at 1000. Marker `n` truly belongs to sample `n`.

    The clocks take the recorder's time to the stream's. The EEG's stamps are off its clock by `lie`.
    """
    chance = np.random.default_rng(0)
    writer = XdfWriter(path)
    eeg = writer.add_stream(header_xml("amp", "EEG", ["Cz", "Pz"], declared, "float32"))
    marks = writer.add_stream(header_xml("task", "Markers", ["x"], 0, "string"))
    true, done = 1000 + np.arange(seconds * RATE) / RATE, 0
    jobs = [(time, 0) for time in 1000 + np.arange(1, seconds / 0.513 + 1) * 0.513]
    for now, job in sorted(jobs + [(time, 1) for time in 1000.01 + np.arange(0, seconds, 5)]):
        if job:
            for stream, clock in ((eeg, eeg_clock), (marks, marker_clock)):
                writer.clock_offset(stream, clock(now), now - clock(now) + chance.normal(0, 1e-4))
            continue
        new = np.arange(done, done := np.searchsorted(true, now))
        writer.samples(eeg, eeg_clock(true[new]) + lie, chance.normal(0, 20, (len(new), 2)))
        marked = new[new % 170 == 30]
        writer.samples(marks, marker_clock(true[marked]), [[str(n)] for n in marked])
    writer.close()
    return path


def same(time):
    return time


def worst_error(recording):
    assert len(recording.markers) > 30
    return max(abs(m.time - recording.samples.times[int(m.text)]) for m in recording.markers)


@pytest.mark.parametrize(
    "clock",
    [
        lambda t: t * 1.0002 + 5e4,
        lambda t: np.where(t < 1030, t + 7000, t - 1020),
        lambda t: np.where(t < 1030, t, t + 2e5),
        lambda t: (t - 1000) % 20,
    ],
    ids=["drifts", "restarts", "jumps", "repeats itself"],
)
def test_another_computers_clock(tmp_path, clock):
    for name, clocks in (("a.xdf", (clock, same)), ("b.xdf", (same, clock))):
        recording = read_recording(record(tmp_path / name, *clocks))
        assert worst_error(recording) < 0.002 and not recording.samples.bad.any()


def test_eeg_in_unix_time_is_aligned_by_the_order_of_the_file(tmp_path):
    recording = read_recording(record(tmp_path / "a.xdf", same, same, lie=1.7e9))
    assert worst_error(recording) < 0.05 and "Unix time" in recording.notes[0]


def test_a_wrong_rate_and_the_profiles_latency(tmp_path):
    (tmp_path / "late.yaml").write_text("latency: 0.04")
    path = record(tmp_path / "a.xdf", same, same, lie=0.04, declared=200)
    recording = read_recording(path, hardware=str(tmp_path / "late.yaml"))
    assert recording.signal.rate == RATE and "declares 200 Hz" in recording.notes[0]
    assert worst_error(recording) < 0.002


@pytest.fixture
def crowded(tmp_path):
    writer, stamps = XdfWriter(tmp_path / "a.xdf"), np.arange(20) / RATE
    pulse = np.where(np.arange(20) // 3 == 2, 7, 0)
    for labels in (["Cz", "TRG"], ["Pz", "AUX"]):
        stream = writer.add_stream(header_xml("amp", "EEG", labels, RATE, "int16"))
        writer.clock_offset(stream, 0, 0)
        writer.samples(stream, stamps, np.column_stack((np.arange(20) ** 2 % 17, pulse)))
    writer.samples(
        writer.add_stream(header_xml("codes", "Markers", ["x"], 1e4, "int32")), stamps[1::9], [2, 2, 1]
    )
    writer.samples(writer.add_stream(header_xml("task", "", ["x"], 0, "string")), stamps[2:4], [["go"], [""]])
    writer.close()
    return tmp_path / "a.xdf"


def test_several_streams_are_listed_and_never_guessed_between(crowded):
    for stream in (None, "amp", "absent"):
        with pytest.raises(BciError, match=r"(?s)--stream.*1: 'amp'.*2: 'amp'"):
            read_recording(crowded, stream=stream)
    assert read_recording(crowded, stream="2").signal.labels == ("Pz", "AUX")


def test_events_come_from_text_numbers_and_the_trigger_channel(crowded):
    markers = read_recording(crowded, stream="1").markers
    assert [(round(m.time * RATE), m.text) for m in markers] == [
        (1, "2"),
        (2, "go"),
        (6, "7"),
        (10, "2"),
        (19, "1"),
    ]


def test_clock_resets_as_in_pyxdf(real_data):
    path = real_data / "formats" / "clock_resets.xdf"
    (markers, eeg), _ = pyxdf.load_xdf(path, dejitter_timestamps=False)
    recording = read_recording(path)
    assert [m.time for m in recording.markers] == pytest.approx(markers["time_stamps"], abs=1e-3)
    np.testing.assert_allclose(synchronised(read_xdf(path).streams[1]), eeg["time_stamps"], rtol=0, atol=1e-3)


def test_mutated_files(tmp_path, crowded):
    dated = record(tmp_path / "dated.xdf", same, same, seconds=1, lie=1.7e9)
    for path in (crowded, dated):
        for recording in outcomes(
            lambda p: read_recording(p, stream="1"), tmp_path / "b.xdf", path.read_bytes(), 400
        ):
            assert recording.samples.data.shape == (len(recording.samples), len(recording.signal.labels))
            assert (np.diff(recording.samples.times) >= 0).all()
