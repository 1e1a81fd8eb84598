import numpy as np
import pytest

from bci_rt.core.errors import BciError
from bci_rt.core.markers import Cue
from bci_rt.recordings.read import read_recording
from tests.mutation import outcomes

HEADER = """BCI2000V= 1.1 HeaderLen= {length:5} SourceCh= 2 StatevectorLen= 2 DataFormat= int16
[ State Vector Definition ]
StimulusCode 8 0 0 3
StimulusType 1 0 1 3
PhaseInSequence 2 0 1 4
[ Parameter Definition ]
Source float SamplingRate= 64Hz % % % // rate
Source list ChannelNames= 2 CZ Pz // names
Source floatlist SourceChGain= 2 0.5muV 0.002mV 1 % %
Source floatlist SourceChOffset= {{ a b }} 10 0
Speller matrix TargetDefinitions= 6 {{ Display Enter }} A A %% %% _ %20 BS <BS> Go%20on <GO> A A // keys
Speller intlist NumMatrixRows= 1 {rows}
Speller intlist NumMatrixColumns= 1 3

""".replace("\n", "\r\n")
FLASHES = ["A % Space", "Backspace Go_on A#6", "A Backspace", "% Go_on", "Space A#6"]
RAW = np.random.default_rng(0).integers(-40, 40, (80, 2))


def dat(rows=2, phases=True):
    """Two characters of five flashes each. Only the first has a target: row 1, column 3."""
    states = np.zeros(80, int)
    for start, hits in ((8, (1, 5)), (56, ())):
        states[start : start + 20] = 2 << 12 if phases else 0
        for code in range(1, 6):
            states[start + 4 * code - 4 :][:2] |= code << 3 | (code in hits) << 11
    header = HEADER.format(length=len(HEADER.format(length=0, rows=rows)), rows=rows)
    return header.encode() + np.column_stack((RAW, states)).astype("<i2").tobytes()


@pytest.mark.parametrize("phases", [True, False])
def test_a_speller_run(tmp_path, phases):
    (tmp_path / "a.dat").write_bytes(dat(phases=phases) + b"\1")
    recording = read_recording(tmp_path / "a.dat")
    assert (recording.signal.labels, recording.signal.rate) == (("Cz", "Pz"), 64)
    np.testing.assert_allclose(recording.samples.data, (RAW - [10, 0]) * [0.5, 2])
    flashes = [f"flash:{keys}" for keys in FLASHES]
    assert [m.text for m in recording.markers] == ["cue:Space", *flashes, "select", *flashes]
    assert [m.time * 64 for m in recording.markers[1:6]] == [8, 12, 16, 20, 24]
    assert "inside a sample" in recording.notes[0]


def test_without_a_plain_matrix_the_targets_remain(tmp_path):
    (tmp_path / "a.dat").write_bytes(dat(rows=5))
    texts = [m.text for m in read_recording(tmp_path / "a.dat").markers]
    assert texts == ["target", *["nontarget"] * 3, "target", *["nontarget"] * 5]


@pytest.mark.parametrize(("old", "new"), [(b"SourceCh= 2", b"SourceCh= 99999999"), (b"64Hz", b"1e99")])
def test_limits(tmp_path, old, new):
    (tmp_path / "a.dat").write_bytes(dat().replace(old, new))
    with pytest.raises(BciError, match="limits"):
        read_recording(tmp_path / "a.dat")


def test_real_runs(real_data):
    for name, word in (("eeg3_1.dat", "T3OF"), ("eeg3_2.dat", "6MK?")):
        markers = read_recording(real_data / "p300-bci2000" / name).markers
        assert "".join(Cue.of(m).name for m in markers[::181]) == word and len(markers) == 4 * 181


def test_mutated_files(tmp_path):
    for recording in outcomes(read_recording, tmp_path / "a.dat", dat(), 600):
        assert all(0 <= m.time <= recording.samples.times[-1] for m in recording.markers)
