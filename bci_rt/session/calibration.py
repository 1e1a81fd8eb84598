"""A calibration made ready to decode one amplifier, if need be without some of its leads."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.core.channels import find
from bci_rt.core.errors import BciError
from bci_rt.evaluation.training import make_calibration, recordings_of, unpack
from bci_rt.framework.conditioning import Conditioner, Preprocessing
from bci_rt.framework.decoder import Model
from bci_rt.options import Options
from bci_rt.protocols import Protocol, saved_protocol
from bci_rt.recordings.calibration import save_calibration
from bci_rt.recordings.workspace import Workspace
from bci_rt.session.choice import Saved

REDUCED_FOLDER = "reduced"
"""Among a participant's calibrations, holds those made without a lead; no later session chooses them."""


@dataclass(frozen=True)
class LoadedCalibration:
    """All that is needed to make a conditioner and a decoder.

    Attributes:
        original: the calibration that the session chose.
        path: of the calibration that holds `model`, which is another if leads are `left_out`.
    """

    protocol: Protocol
    original: Saved
    path: Path
    preprocessing: Preprocessing
    model: Model
    left_out: tuple[str, ...] = ()

    @classmethod
    def of(cls, saved: Saved, protocol: Protocol) -> "LoadedCalibration":
        return cls(protocol, saved, saved.path, *unpack(saved.calibration))

    def rehearse(self, amplifier: Amplifier) -> None:
        """Decode the probe and discard it, so that nothing is compiled or imported during a trial."""
        conditioner = Conditioner(self.preprocessing, amplifier.signal)
        decoder = self.protocol.paradigm.decoder(self.model, self.protocol.settings)
        sample = amplifier.sample()
        for block in (sample[:1], sample[1:11], sample[11:]):
            decoder.push(conditioner(block))

    def without(self, dead: Collection[str], amplifier: Amplifier, options: Options) -> "LoadedCalibration":
        """Train again from the original calibration's recordings, as if these leads had never been there.

        Raises BciError if that cannot be done, or if what is left is not good enough.
        """
        original = self.original.calibration
        quiet = replace(options, note=lambda message: None, progress=lambda what, share: None)
        recordings = recordings_of(original, quiet)
        absent = [name for name in original.signal.labels if find(name, amplifier.signal.labels) is None]
        protocol = saved_protocol(original.protocol, original.settings, str(self.original.path))
        calibration = make_calibration(protocol, recordings, original.participant, quiet, [*dead, *absent])
        if self.original.good and not calibration.verdict["good"]:
            raise BciError("The leads that are left are not good enough.")
        folder = Workspace(options.workspace).calibration_folder(original.participant) / REDUCED_FOLDER
        preprocessing, model = unpack(calibration)
        left_out = tuple(name for name in unpack(original)[0].needed if find(name, list(dead)) is not None)
        reduced = LoadedCalibration(
            self.protocol,
            self.original,
            save_calibration(calibration, folder),
            preprocessing,
            model,
            left_out,
        )
        reduced.rehearse(amplifier)
        return reduced
