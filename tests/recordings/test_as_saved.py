"""Files as people save, pack and rename them, and the text of recorders that name no columns."""

import gzip

import mne
import numpy as np
import pytest

from bci_rt.core.errors import BciError
from bci_rt.recordings.read import read_recording
from tests.recordings.formats import RATE, amplifier, eeg, leads, write_edf, write_xdf

VALUES = np.random.default_rng(0).normal(0, 20, (600, 16)).round(2)
INDEX = np.delete(np.arange(603), [300, 301, 302])
"""The numbers of the samples, of which three were lost."""


def test_annotations_and_labels_in_any_encoding(tmp_path):
    texts = ("geöffnet".encode("latin-1"), "چشم".encode(), "5 €".encode("cp1252"))
    records = [b"+%d\x14\x14\0+%d.5\x14%b\x14\0" % (n, n, text) for n, text in enumerate(texts)]
    more = {"Ohr ä".encode(): ("uV", eeg(3)[:, 0]), "Ohr ö": ("uV", eeg(3)[:, 0])}
    recording = read_recording(write_edf(tmp_path / "a.edf", leads(eeg(3)) | more, records))
    assert [(m.time, m.text) for m in recording.markers] == [(0.5, "geöffnet"), (1.5, "چشم"), (2.5, "5 €")]
    assert recording.signal.labels[3:] == ("Ohr ä", "Ohr ö")


def test_text_in_a_legacy_encoding(tmp_path):
    rows = [f"{n / RATE},{value},{'Ruhe ä' * (n == 5)}" for n, value in enumerate(VALUES[:, 0])]
    (tmp_path / "a.csv").write_bytes("\n".join(["timestamps,Cz,Marker", *rows, ""]).encode("cp1252"))
    recording = read_recording(tmp_path / "a.csv")
    assert recording.markers[0].text == "Ruhe ä" and "cp1252" in recording.notes[0]


def brainvision(path, values):
    raw = mne.io.RawArray(values.T / 1e6, mne.create_info(3, RATE, "eeg"), verbose="error")
    raw.set_annotations(mne.Annotations([1, 2.5], 0, path.stem)).export(path, verbose="error")


def test_renamed_brainvision_files_are_not_mixed_with_those_that_took_their_name(tmp_path):
    brainvision(tmp_path / "old.vhdr", eeg(3))
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_stem("P01"))
    brainvision(tmp_path / "old.vhdr", eeg(4))
    for name in ("P01.vhdr", "P01.eeg"):
        recording = read_recording(tmp_path / name)
        assert (len(recording.samples), len(recording.markers)) == (300, 2) and "renamed" in recording.notes[
            0
        ]


def test_brainvision_events_that_are_lost_are_noted(tmp_path):
    brainvision(tmp_path / "a.vhdr", eeg(3))
    (tmp_path / "a.eeg").write_bytes((tmp_path / "a.eeg").read_bytes()[: 200 * 12])
    assert "outside the EEG" in read_recording(tmp_path / "a.vhdr").notes[0]
    (tmp_path / "a.vmrk").unlink()
    assert "a.vmrk is missing" in read_recording(tmp_path / "a.vhdr").notes[0]


@pytest.mark.parametrize("name", ["a.xdfz", "a.xdf.gz", "a.xdf", "a.edf.gz"])
def test_gzipped_files(tmp_path, name):
    if "edf" in name:
        plain = write_edf(tmp_path / "b.edf", leads(eeg(3)))
    else:
        plain = write_xdf(tmp_path / "b.xdf", amplifier(np.arange(300) / RATE, eeg(3)))
    (tmp_path / name).write_bytes(gzip.compress(plain.read_bytes()))
    recording = read_recording(tmp_path / name)
    assert recording.path.name == name
    np.testing.assert_array_equal(recording.samples.data, read_recording(plain).samples.data)


def test_a_gzipped_file_that_is_cut_short_or_damaged(tmp_path):
    packed = gzip.compress(
        write_xdf(tmp_path / "a.xdf", amplifier(np.arange(300) / RATE, eeg(3))).read_bytes()
    )
    (tmp_path / "a.xdfz").write_bytes(packed[: len(packed) // 2])
    recording = read_recording(tmp_path / "a.xdfz")
    assert 100 <= len(recording.samples) < 200 and "cut short" in recording.notes[0]
    for content, message in (
        (packed[:-8] + bytes(8), "damaged gzip"),
        (gzip.compress(b"text"), "a.xdfz does"),
    ):
        (tmp_path / "a.xdfz").write_bytes(content)
        with pytest.raises(BciError, match=message):
            read_recording(tmp_path / "a.xdfz")


def assert_read(path, channels, rate, events=()):
    recording = read_recording(path)
    assert (len(recording.signal.of_kind("eeg")), recording.signal.rate) == (channels, rate)
    np.testing.assert_allclose(recording.samples.data[:, :channels], VALUES[:, :channels], rtol=1e-6)
    assert np.flatnonzero(recording.samples.bad).tolist() == [300]
    assert [(round(m.time * rate), m.text) for m in recording.markers] == list(events)


@pytest.mark.parametrize(
    ("columns", "channels", "rate", "first", "counter"),
    [(15, 4, 200, 1, 0), (24, 8, 250, 1, 0), (32, 16, 125, 1, 0), (32, 16, 250, 1, 0), (19, 8, 250, 0, 15)],
    ids=["Ganglion", "Cyton", "Daisy", "synthetic", "Unicorn"],
)
def test_brainflow(tmp_path, columns, channels, rate, first, counter):
    table = np.zeros((600, columns))
    table[:, first : first + channels], table[:, counter] = VALUES[:, :channels], INDEX % 256
    table[:, -2], table[400, -1] = 1.7e9 + INDEX // 10 * 10 / rate, 7
    np.savetxt(tmp_path / "a.csv", table, "%.6f", "\t")
    assert_read(tmp_path / "a.csv", channels, rate, [(403, "7")])


def test_a_pause_that_the_counter_hides_is_flagged(tmp_path):
    table, rows = np.zeros((600, 24)), np.arange(600)
    table[:, 0], table[:, 1:9], table[:, 22] = (
        rows % 256,
        VALUES[:, :8],
        1.7e9 + rows / 250 + 9 * (rows >= 300),
    )
    np.savetxt(tmp_path / "a.csv", table, "%.6f", "\t")
    assert_read(tmp_path / "a.csv", 8, 250)


def test_brainflow_of_an_unknown_board_opens_once_its_columns_are_named(tmp_path):
    table = np.column_stack((INDEX, VALUES[:, :9], 1.7e9 + INDEX / 250, 0 * INDEX))
    np.savetxt(tmp_path / "a.csv", table, "%.6f", "\t")
    with pytest.raises(BciError, match=r"BrainFlow.*Add a first row"):
        read_recording(tmp_path / "a.csv")
    names = "\t".join(["other", "C3", "C4", *["other"] * 7, "timestamps", "Marker"])
    np.savetxt(tmp_path / "a.csv", table, "%.6f", "\t", header=names, comments="")
    assert read_recording(tmp_path / "a.csv").signal.labels == ("C3", "C4")


@pytest.mark.parametrize("channels", [4, 8, 16])
@pytest.mark.parametrize(
    "ending", [", 0.0, 0.0, 0.0, 10:00:00.000", ", 0, 0, 0, 10:00:00.000, 1500000000000", ""]
)
def test_the_old_openbci_gui(tmp_path, channels, ending):
    rows = [
        f"{n % 256}, {', '.join(map(str, row[:channels]))}{ending}"
        for n, row in zip(INDEX, VALUES, strict=True)
    ]
    (tmp_path / "a.txt").write_text(
        "\n".join(["%OpenBCI Raw EEG Data", "%Sample Rate = 250.0 Hz", *rows, ""])
    )
    assert_read(tmp_path / "a.txt", channels, 250)


@pytest.mark.parametrize("named", [True, False])
def test_the_unicorn_recorder(tmp_path, named):
    names = [f"EEG {n}" for n in range(1, 9)] + [
        f"{s} {a}" for s in ("Accelerometer", "Gyroscope") for a in "XYZ"
    ]
    header = ",".join([*names, "Battery Level", "Counter", "Validation Indicator"])
    table = np.column_stack((VALUES[:, :8], np.zeros((600, 7)), INDEX + 1, np.ones(600)))
    np.savetxt(tmp_path / "a.csv", table, "%.3f", ",", header=header * named, comments="")
    assert_read(tmp_path / "a.csv", 8, 250)


def test_numbered_leads_keep_their_sites_in_any_order_and_an_error_cell_is_no_comment(tmp_path):
    header = ",".join(f"EEG {n}" for n in range(8, 0, -1))
    np.savetxt(tmp_path / "a.csv", VALUES[:, 7::-1], "%.3f", ",", header=header, comments="")
    recording = read_recording(tmp_path / "a.csv", hardware="unicorn")
    np.testing.assert_allclose(recording.samples.data, VALUES[:, :8], rtol=1e-6)
    with (tmp_path / "a.csv").open("a") as file:
        file.write("#DIV/0!" + ",1" * 7 + "\n")
    with pytest.raises(BciError, match="line 602: '#DIV/0!'"):
        read_recording(tmp_path / "a.csv", hardware="unicorn")


def test_eight_bare_columns_need_the_profile_or_a_rate(tmp_path):
    header = ",".join(f"EEG {n}" for n in range(1, 9))
    np.savetxt(tmp_path / "a.csv", VALUES[:, :8], "%.3f", ",", header=header, comments="")
    assert read_recording(tmp_path / "a.csv", hardware="unicorn").signal.rate == 250
    with pytest.raises(BciError, match="does not state its rate"):
        read_recording(tmp_path / "a.csv")
