import errno
from itertools import count

import pytest

from bci_rt.core.errors import BciError
from bci_rt.recordings.read import read_recording
from bci_rt.recordings.xdf import XdfWriter
from bci_rt.session.virtual import VirtualLab


@pytest.mark.parametrize("failing", [60, 61])
def test_after_a_write_has_failed_the_recording_has_no_hole(tmp_path, monkeypatch, failing):
    lab, write, calls = VirtualLab(tmp_path, hardware="gneedaccess"), XdfWriter.samples, count()

    def full_once(self, stream, stamps, values):
        if len(stamps) > 8 and next(calls) == failing:
            stages[0].engine.feed.buffer.write(
                stages[0].engine.feed.buffer.last(16)
            )  # samples go on arriving
            raise OSError(errno.ENOSPC, "No space left on device")
        write(self, stream, stamps, values)

    stages = []
    lab.on_tick = lambda stage, device: stages.append(stage)
    monkeypatch.setattr(XdfWriter, "samples", full_once)
    with pytest.raises(BciError, match="Free some space"):
        lab.calibrate("imagery")
    recording = read_recording(next(tmp_path.rglob("*.xdf")))
    counter = recording.samples.data[:, recording.signal.labels.index("Counter")]
    assert counter.tolist() == list(range(len(counter)))
    assert recording.logged("end")["ended"] == "error"
