import re

import numpy as np
import pytest

from bci_rt.core.errors import BciError
from bci_rt.recordings.read import read_recording
from tests.mutation import outcomes

VALUES = np.random.default_rng(0).normal(0, 20, (1000, 8)).round(2)


def muse(rows=300):
    lines = [
        f"{1.7e9 + n / 256:.3f},{','.join(map(str, VALUES[n, :5]))},{ {10: 2, 20: 1}.get(n, 0) }"
        for n in range(rows)
    ]
    return "\n".join(["timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0", *lines, ""])


def openbci(rows=300, names=True, step=1):
    """Samples 510 to 512 are lost, across the counter's wrap."""
    head = ["%OpenBCI Raw EXG Data", "%Number of channels = 8", "%Sample Rate = 250 Hz"]
    channels = ", ".join(f"EXG Channel {i}" for i in range(8))
    head += [
        f"Sample Index, {channels}, Accel Channel 0, Other, Marker Channel, Timestamp (Formatted)"
    ] * names
    lines = [
        f"{n * step % 256}, {', '.join(map(str, VALUES[n]))}, 0.04, 0.0, {4.0 * (n == 10)}, 12:00:53"
        for n in range(rows)
        if not 510 <= n <= 512
    ]
    return "\n".join([*head, *lines, ""])


def read(folder, text, encoding="utf-8"):
    (folder / "a.csv").write_bytes(text.encode(encoding))
    return read_recording(folder / "a.csv")


def summary(recording):
    return (
        recording.signal,
        recording.samples.data.tolist(),
        recording.samples.times.tolist(),
        recording.markers,
    )


def test_muse(tmp_path):
    recording = read(tmp_path, muse())
    assert (recording.signal.of_kind("eeg"), recording.signal.rate) == (["TP9", "AF7", "AF8", "TP10"], 256)
    np.testing.assert_allclose(recording.samples.data, VALUES[:300, :5], rtol=1e-6)
    assert [(round(m.time * 256), m.text) for m in recording.markers] == [(10, "2"), (20, "1")]


def test_lost_packets_of_a_muse_are_flagged(tmp_path):
    lines = muse(1000).split("\n")
    recording = read(tmp_path, "\n".join(lines[:701] + lines[749:]))
    assert recording.signal.rate == 256 and np.flatnonzero(recording.samples.bad).tolist() == [700]


@pytest.mark.parametrize(("names", "step"), [(True, 1), (True, 2), (False, 1)])
def test_openbci(tmp_path, names, step):
    recording = read(tmp_path, openbci(600, names, step))
    assert recording.signal.of_kind("eeg") == ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"]
    np.testing.assert_allclose(recording.samples.data[:500, :8], VALUES[:500], rtol=1e-6)
    assert np.flatnonzero(recording.samples.bad).tolist() == [510]
    assert recording.samples.times[-1] == 599 / 250
    assert [(m.time, m.text) for m in recording.markers] == [(0.04, "4")] * names


SAVED_AGAIN = {
    "Notepad": (lambda text: text.replace("\n", "\r\n"), "utf-8-sig"),
    "Unicode text": (lambda text: text.replace(",", "\t"), "utf-16"),
    "semicolons": (lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","), "utf-8"),
    "quoted commas": (lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text), "utf-8"),
    "blank rows": (lambda text: "Session 1\n\n" + text.replace("\n", ",,\n,,,\n\n"), "utf-8"),
}


@pytest.mark.parametrize("make", [muse, openbci])
@pytest.mark.parametrize("how", SAVED_AGAIN)
def test_a_file_saved_again_reads_the_same(tmp_path, make, how):
    change, encoding = SAVED_AGAIN[how]
    assert summary(read(tmp_path, change(make()), encoding)) == summary(read(tmp_path, make()))


def test_columns_moved_or_added_in_a_spreadsheet(tmp_path):
    lines = openbci().splitlines()
    table = [", ".join([*reversed(line.split(", ")), "ok", "1"]) for line in lines[3:]]
    table[0] = table[0].replace("ok, 1", "Remarks, Block")
    moved, clean = read(tmp_path, "\n".join(lines[:3] + table)), read(tmp_path, openbci())
    assert moved.signal.of_kind("eeg") == clean.signal.of_kind("eeg") and "Remarks" in moved.notes[0]
    np.testing.assert_array_equal(moved.samples.data[:, :8], clean.samples.data[:, :8])


@pytest.mark.parametrize("stamp", [r"\1", r"\1\2"], ids=["whole seconds", "milliseconds"])
def test_stamps_spelled_another_way(tmp_path, stamp):
    recording = read(tmp_path, re.sub(r"(17\d{8})\.(\d+)", stamp, muse(1000)))
    assert recording.signal.rate == 256 and round(recording.markers[1].time * 256) == 20


def test_a_last_line_cut_anywhere_is_right_or_left_out(tmp_path):
    text = re.sub(r",(Marker0|\d)\n", "\n", muse(40))
    for cut in range(2, 40):
        data = read(tmp_path, text[:-cut]).samples.data
        np.testing.assert_allclose(data[:, :4], VALUES[: len(data), :4], rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "no row of column names"),
        (muse().replace(".", ","), "line 2.*decimal commas"),
        (muse().replace("2.51", "2.51 uV", 1), "line 2: '2.51 uV' under 'TP9'"),
        (muse().replace("2.51", '"2,510"', 1), "one decimal sign"),
        (muse() + muse(), "line 302: a second table"),
        (re.sub(r"17\d+\.\d+", "1.7E+09", muse()), "no rate"),
        (openbci().replace("Sample Rate", "x"), "does not state its rate"),
        (openbci().replace("250 Hz", "250000 Hz"), "100,000 Hz"),
        ("timestamps" + ",a" * 5000, "limit"),
        (muse(0), "holds no samples"),
    ],
    ids=range(10),
)
def test_messages_name_the_cause(tmp_path, text, message):
    with pytest.raises(BciError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("text", [muse(22), openbci(12), openbci(5, names=False)], ids=range(3))
def test_mutated_files(tmp_path, text):
    for recording in outcomes(read_recording, tmp_path / "a.txt", text.encode(), 300):
        assert recording.samples.data.shape == (len(recording.samples), len(recording.signal.labels))
        assert (np.diff(recording.samples.times) >= 0).all()
