"""An MNE Raw that reads a recording as its samples are needed. Importing this module loads MNE."""

from typing import Any

import mne
import numpy as np

from bci_rt.core.progress import Progress


class RecordingRaw(mne.io.BaseRaw):
    """`values` (samples, channels) times `factors` (channels,). `progress` hears of every read."""

    def __init__(self, info: Any, values: np.ndarray, factors: np.ndarray, progress: Progress) -> None:
        extras = {"values": values, "factors": factors, "progress": progress}
        super().__init__(
            info, last_samps=[len(values) - 1], raw_extras=[extras], buffer_size_sec=4.0, verbose="error"
        )

    def _read_segment_file(
        self, data: np.ndarray, idx: Any, fi: int, start: int, stop: int, cals: Any, mult: Any
    ) -> None:
        """MNE's hook for readers, which may use nothing of `self` but `_raw_extras`."""
        extras = self._raw_extras[fi]
        extras["progress"]("Exporting", start / len(extras["values"]))
        block = (extras["values"][start:stop] * extras["factors"]).T[idx]
        data[:] = block * cals if mult is None else mult @ block
