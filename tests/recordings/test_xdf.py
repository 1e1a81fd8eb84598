import errno
import struct
import tracemalloc

import numpy as np
import pytest
import pyxdf

from bci_rt.core.errors import BciError
from bci_rt.recordings.xdf import XdfWriter, header_xml, read_xdf

TEXTS = [['flash:, " \\ <&>', "سلام"], ["", "x" * 300]]


def write(path, format="float32", chunks=3, size=4):
    """Returns the writer, still open, and the file's size after each chunk of EEG."""
    writer, sizes = XdfWriter(path), []
    eeg = writer.add_stream(header_xml("a <&> b", "EEG", ["Cz", "Pz"], 100, format))
    text = writer.add_stream(header_xml("marks", "Markers", ["a", "b"], 0, "string"))
    for stream in (eeg, text):
        writer.clock_offset(stream, 5.0, -0.25)
    for chunk in range(chunks):
        index = np.arange(chunk * size, (chunk + 1) * size)
        writer.samples(eeg, 5 + index / 100, np.column_stack((index, -index)))
        sizes.append(path.stat().st_size)
    writer.samples(eeg, np.empty(0), np.empty((0, 2)))
    writer.samples(text, np.array([5.01, 5.02]), TEXTS)
    return writer, sizes


def assert_pyxdf_agrees(path):
    theirs, _ = pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)
    ours = read_xdf(path)
    assert not ours.torn
    for one, other in zip(ours.streams, theirs, strict=True):
        assert one.name == other["info"]["name"][0]
        np.testing.assert_allclose(one.stamps, other["time_stamps"], rtol=0, atol=1e-6)
        assert np.ravel(one.values).tolist() == np.ravel(other["time_series"]).tolist()
        assert one.offsets.T.tolist() == [other["clock_times"], other["clock_values"]]
    return ours, theirs


@pytest.mark.parametrize("format", ["float32", "double64", "int8", "int16", "int32", "int64"])
def test_pyxdf_reads_what_is_written(tmp_path, format):
    write(tmp_path / "a.xdf", format, size=40)[0].close()
    _, (eeg, text) = assert_pyxdf_agrees(tmp_path / "a.xdf")
    assert eeg["time_series"].tolist() == [[i, -i] for i in range(120)]
    assert eeg["time_stamps"].tolist() == [5 + i / 100 for i in range(120)]
    assert eeg["footer"]["info"]["sample_count"] == ["120"]
    assert text["time_series"] == TEXTS


@pytest.mark.parametrize("name", ["clock_resets", "empty_streams", "labrecorder"])
def test_real_files_read_as_in_pyxdf(real_data, name):
    assert_pyxdf_agrees(real_data / "formats" / f"{name}.xdf")


def test_stamps_that_were_left_out_follow_from_the_rate(tmp_path):
    write(tmp_path / "a.xdf", "int8", chunks=0)[0].close()
    stamps = [7.0, None, None, 8.0, 9.0, None]
    samples = b"".join((struct.pack("<Bd", 8, s) if s else b"\0") + b"\x08\0" for s in stamps)
    with (tmp_path / "a.xdf").open("ab") as file:
        file.write(2 * (struct.pack("<BQHIBB", 8, len(samples) + 8, 3, 1, 1, 6) + samples))
    ours, _ = assert_pyxdf_agrees(tmp_path / "a.xdf")
    assert ours.streams[0].stamps == pytest.approx([7, 7.01, 7.02, 8, 9, 9.01] * 2)


def test_a_file_is_never_overwritten(tmp_path):
    (tmp_path / "a.xdf").write_text("precious")
    with pytest.raises(FileExistsError):
        XdfWriter(tmp_path / "a.xdf")
    assert (tmp_path / "a.xdf").read_text() == "precious"


def test_a_file_cut_at_any_byte_gives_its_whole_chunks(tmp_path):
    writer, sizes = write(tmp_path / "a.xdf")
    writer.close()
    whole = (tmp_path / "a.xdf").read_bytes()
    for cut in range(len(whole)):
        (tmp_path / "cut.xdf").write_bytes(whole[:cut])
        expected = 4 * sum(size <= cut for size in sizes)
        try:
            xdf = read_xdf(tmp_path / "cut.xdf")
        except BciError as error:
            assert "holds no" in str(error) and not expected
            continue
        assert xdf.streams[0].values[:, 0].tolist() == list(range(expected))
        assert xdf.torn or cut - 1 not in sizes
        assert not xdf.torn or cut not in sizes


def test_reading_goes_on_after_damage(tmp_path):
    writer, sizes = write(tmp_path / "a.xdf", chunks=60, size=1000)
    writer.close()
    with (tmp_path / "a.xdf").open("r+b") as file:
        file.seek(sizes[9])
        file.write(b"\x08" + b"\xff" * 8)
    xdf = read_xdf(tmp_path / "a.xdf")
    numbers = xdf.streams[0].values[:, 0]
    assert xdf.torn and xdf.streams[1].values == TEXTS
    assert numbers.tolist() == [*range(10_000), *range(16_000, 60_000)]


class FullDisk:
    """A file with room for so many more bytes."""

    def __init__(self, file, room):
        self._file, self.room = file, room

    def write(self, data):
        if not self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        written = self._file.write(data[: self.room])
        self.room -= written
        return written

    def __getattr__(self, name):
        return getattr(self._file, name)


@pytest.mark.parametrize("freed", [0, 10_000])
def test_a_full_disk_leaves_whole_chunks(tmp_path, freed):
    writer, _ = write(tmp_path / "a.xdf")
    disk = writer._file = FullDisk(writer._file, 50)
    with pytest.raises(OSError, match="No space"):
        writer.samples(1, np.arange(9.0), np.ones((9, 2)))
    disk.room = freed
    writer.close()
    assert disk.closed
    assert len(assert_pyxdf_agrees(tmp_path / "a.xdf")[0].streams[0].stamps) == 12


def test_oversized_lengths_allocate_nothing(tmp_path):
    write(tmp_path / "a.xdf")[0].close()
    many = struct.pack("<BBHIBQ", 1, 15, 3, 1, 8, 2**60)
    (tmp_path / "b.xdf").write_bytes((tmp_path / "a.xdf").read_bytes() + many)
    xdf = read_xdf(tmp_path / "b.xdf")
    assert xdf.torn and len(xdf.streams[0].stamps) == 12
    (tmp_path / "c.xdf").write_bytes(b"XDF:" + struct.pack("<BQH", 8, 2**60, 1))
    with pytest.raises(BciError, match="over the limit"):
        read_xdf(tmp_path / "c.xdf")


def test_the_samples_are_in_memory_once(tmp_path):
    writer = XdfWriter(tmp_path / "a.xdf")
    stream = writer.add_stream(header_xml("a", "EEG", ["x"] * 64, 250, "float32"))
    for _ in range(200):
        writer.samples(stream, np.zeros(1000), np.zeros((1000, 64)))
    writer.close()
    tracemalloc.start()
    values = read_xdf(tmp_path / "a.xdf").streams[0].values
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(values) == 200_000 and peak < 1.3 * values.nbytes
