"""A long recording stays in its file, and gives what it would give in memory."""

import gzip
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bci_rt
from bci_rt.core import lazy
from bci_rt.core.lazy import LazyArray
from bci_rt.evaluation.export import export
from bci_rt.options import Options
from bci_rt.recordings.calibration import load_calibration
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.temporary import TemporaryFile
from bci_rt.recordings.xdf import XdfWriter, header_xml, read_xdf
from bci_rt.registry import PARADIGMS
from bci_rt.reports.report import write_report
from tests.recordings.formats import RATE, amplifier, eeg, leads, write_edf, write_xdf
from tests.recordings.test_from_bci2000 import dat
from tests.sessions import QUICK

FIXTURES = Path(__file__).parents[1] / "fixtures"
ARRAY = np.arange(60, dtype=np.float32).reshape(20, 3)
BOUNDS = st.none() | st.integers(-25, 25)


@pytest.fixture
def all_long(monkeypatch):
    """Call it, and every recording counts as too long for memory. To load one whole is then an error."""

    def refuse(array, *args, **kwargs):
        assert array.shape[1] == 1, "all samples of a long recording were loaded at once"
        return array[:]

    def begin():
        monkeypatch.setattr(lazy, "IN_MEMORY_BYTES", 0)
        monkeypatch.setattr(lazy, "BLOCK_VALUES", 50_000)
        monkeypatch.setattr(LazyArray, "__array__", refuse)

    return begin


@given(BOUNDS, BOUNDS, st.sampled_from([None, 2, -3]), st.sampled_from([1, [2, 0], slice(1, None)]))
def test_a_lazy_array_is_indexed_like_any_other(start, stop, step, columns):
    array = LazyArray(lambda first, last: ARRAY[first:last], ARRAY.shape, ARRAY.dtype)
    np.testing.assert_array_equal(array[start:stop:step, columns], ARRAY[start:stop:step, columns])
    np.testing.assert_array_equal(lazy.rows_of(array, start, stop), ARRAY[start:stop])
    np.testing.assert_array_equal(array[-2, columns], ARRAY[-2, columns])


def foreign_files(folder):
    stamps, values = np.arange(4 * RATE) / RATE, eeg(4)
    parts = amplifier(stamps[:150], values[:150]), amplifier(stamps[250:], values[250:])
    restarted = write_xdf(folder / "a.xdf", *parts)
    (folder / "a.xdfz").write_bytes(gzip.compress(restarted.read_bytes()))
    (folder / "a.dat").write_bytes(dat())
    trigger = {"Status": ("", np.arange(400) % 90 == 50)}
    return (
        restarted,
        folder / "a.xdfz",
        folder / "a.dat",
        write_edf(folder / "a.bdf", leads(values) | trigger),
    )


def test_every_format_reads_the_same_from_its_file_also_in_another_process(tmp_path, all_long):
    paths = [*foreign_files(tmp_path), FIXTURES / "imagery-v1.xdf"]
    loaded = [read_recording(path) for path in paths]
    all_long()
    for path, whole in zip(paths, loaded, strict=True):
        original = read_recording(path)
        recording = pickle.loads(pickle.dumps(original))
        assert isinstance(recording.samples.data, LazyArray) and recording.markers == whole.markers
        blocks = [block.data for block in recording.samples.part(7, -3).blocks(33)]
        np.testing.assert_array_equal(np.concatenate(blocks), whole.samples.data[7:-3])


@pytest.mark.parametrize("paradigm", PARADIGMS)
def test_training_and_reports_never_load_a_long_recording(calibrated, tmp_path, all_long, paradigm):
    calibrated(paradigm)
    recording, earlier = next(tmp_path.rglob("*.xdf")), load_calibration(next(tmp_path.rglob("*.npz")))
    all_long()
    result = bci_rt.train(paradigm, [recording], "P", settings=QUICK[paradigm], workspace=tmp_path)
    for name, array in load_calibration(result["calibration"]).arrays.items():
        if array.dtype.kind == "f":
            np.testing.assert_allclose(array, earlier.arrays[name], rtol=1e-5, atol=1e-9)
    online, calibration = (FIXTURES / f"{paradigm}-v1.{suffix}" for suffix in ("xdf", "npz"))
    report = write_report(online, Options(), tmp_path / "a.html", calibration=calibration)
    assert "<img" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize("output", ["bids", "a_raw.fif"])
def test_an_export_takes_little_memory_and_shows_progress(tmp_path, all_long, output):
    values = np.random.default_rng(0).normal(0, 20, (100_000, 64)).astype(np.float32)
    writer = XdfWriter(tmp_path / "a.xdf")
    number = writer.add_stream(header_xml("amp", "EEG", [f"E{n}" for n in range(64)], 100, "float32"))
    writer.samples(number, np.arange(len(values)) / 100, values)
    writer.close()
    export(FIXTURES / "imagery-v1.xdf", tmp_path / "warm" / output, None, "P", False, Options())
    read_recording(tmp_path / "a.xdf")  # so that imports and compilation are not counted
    all_long()
    shares = []
    options = Options(progress=lambda what, share: shares.append(share) if what == "Exporting" else None)
    tracemalloc.start()
    written = export(tmp_path / "a.xdf", tmp_path / output, None, "P", False, options)["output"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 2 and len(shares) > 20 and shares == sorted(shares)
    np.testing.assert_allclose(read_recording(written).samples.data[-500:], values[-500:], rtol=1e-6)


def test_a_temporary_file_goes_with_its_last_user():
    file, user = TemporaryFile("a"), lambda: None
    folder = file.path.parent
    file.keep_for(user)
    del file
    assert folder.exists()
    del user
    assert not folder.exists()


@pytest.mark.parametrize("stream", ["bci-rt-times", "bci-rt-simulator"])
def test_damage_moves_no_sample_away_from_its_time(calibrated, tmp_path, stream):
    calibrated("imagery")
    path = next(tmp_path.rglob("*.xdf"))
    whole, content = read_recording(path).samples, bytearray(path.read_bytes())
    positions = next(each.positions for each in read_xdf(path).streams if each.name == stream)
    content[positions[20] - 12 : positions[20]] = b"\xff" * 12
    path.write_bytes(content)
    damaged = read_recording(path)
    rows = np.searchsorted(whole.times, damaged.samples.times)
    assert 0.8 * len(whole) < len(rows) < len(whole) and "damaged" in damaged.notes[0]
    np.testing.assert_array_equal(damaged.samples.data, whole.data[rows])
    assert damaged.samples.bad[1:][np.diff(rows) > 1].all()
