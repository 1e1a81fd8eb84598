"""A calibration made ready to decode one amplifier, if need be without some of its leads."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.acquisition.quality import Baseline
from bci_rt.core.channels import present
from bci_rt.core.errors import BciError
from bci_rt.evaluation.preprocessing import lead_baseline
from bci_rt.evaluation.training import make_calibration, recordings_of, unpack
from bci_rt.framework.conditioning import Conditioner, Preprocessing
from bci_rt.framework.decoder import Model
from bci_rt.options import Options
from bci_rt.protocols import Protocol, saved_protocol
from bci_rt.recordings.calibration import Calibration, save_calibration
from bci_rt.recordings.workspace import Workspace, modified
from bci_rt.session.choice import Saved

REDUCED_FOLDER = "reduced"
"""Among a participant's calibrations, it holds those that a session made for itself, so that its recording
can be decoded again. No later session chooses them."""
_KEPT = 40


@dataclass(frozen=True)
class LoadedCalibration:
    """All that is needed to make a conditioner and a decoder.

    Attributes:
        original: the calibration that the session chose.
        path: of the calibration that holds `model`, which is another once leads have been `left_out`.
        baseline: the usual levels of the original's leads, if they are known.
        began_untrained: whether the session began with no calibration. No lead then counts as `left_out`:
            each calibration without one becomes the `original`, so that what is learned with it is kept.
    """

    protocol: Protocol
    original: Saved
    path: Path
    preprocessing: Preprocessing
    model: Model
    left_out: tuple[str, ...] = ()
    baseline: Baseline | None = None
    began_untrained: bool = False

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

    def whole(self) -> "LoadedCalibration":
        """The original, with all its leads."""
        return self._holding(self.original, ()) if self.left_out else self

    def having_learned(self, model: Model | None) -> "LoadedCalibration":
        """With the model that its decoder has become, unless that is weaker. Only `without` saves it."""
        return replace(self, model=model) if model and _good(model) >= _good(self.model) else self

    def without(self, leads: Collection[str], amplifier: Amplifier, options: Options) -> "LoadedCalibration":
        """Train again, on the original's leads but for these. With none, it stays as it is, but is saved.

        Raises BciError if that cannot be done, or if what is left is not good enough.
        """
        left_out = tuple(present(sorted(leads), self.whole().preprocessing.needed))
        calibration = self._from_model(left_out) or self._from_recordings(left_out, options)
        if _good(self.model) and not calibration.verdict["good"]:
            raise BciError("The leads that are left are not good enough.")
        saved = save_for_decoding(calibration, options)
        if self.began_untrained:
            reduced = replace(self._holding(saved, ()), original=saved)
        else:
            reduced = self._holding(saved, left_out)
        reduced.rehearse(amplifier)
        return reduced

    def _holding(self, saved: Saved, left_out: tuple[str, ...]) -> "LoadedCalibration":
        preprocessing, model = unpack(saved.calibration)
        return replace(self, path=saved.path, preprocessing=preprocessing, model=model, left_out=left_out)

    def _from_model(self, left_out: tuple[str, ...]) -> Calibration | None:
        """From the epochs that the model keeps, which is quick and keeps what it has learned in use.

        The epochs were referenced and cleaned with all the leads. That is near enough for an average, and
        is not for a single reference or an EOG lead.
        """
        old, reduce = self.preprocessing, self.protocol.paradigm.reduced
        channels = [name for name in old.channels if name not in left_out]
        reference = [name for name in old.reference if name not in left_out]
        model = self.model
        if left_out:
            if not (reduce and channels) or (old.reference and not reference) or set(old.eog) & set(left_out):
                return None
            try:
                model = reduce(model, self.protocol.settings, channels)
            except BciError:  # a released calibration may keep no epochs
                return None
        assert model.verdict
        return replace(
            self.original.calibration,
            channels=model.channels,
            preprocessing=asdict(replace(old, channels=channels, reference=reference)),
            parameters=model.parameters,
            arrays=model.arrays,
            verdict=asdict(model.verdict),
        )

    def _from_recordings(self, left_out: tuple[str, ...], options: Options) -> Calibration:
        """As if the leads had never been there. No other lead stands in, since no other is watched."""
        original, quiet = self.original.calibration, _quiet(options)
        kept = set(unpack(original)[0].needed) - set(left_out)
        others = [name for name in original.signal.labels if not present([name], list(kept))]
        protocol = saved_protocol(original.protocol, original.settings, str(self.original.path))
        return make_calibration(protocol, recordings_of(original, quiet), original.participant, quiet, others)


def baseline_of(calibration: Calibration, options: Options) -> Baseline | None:
    """The usual levels of its leads. An older calibration does not hold them, but its recordings do."""
    if "baseline" in calibration.source:
        return calibration.source["baseline"]
    try:
        last = recordings_of(calibration, _quiet(options))[-1]
    except BciError:
        return None
    return lead_baseline(last.samples, last.signal, unpack(calibration)[0].needed)


def save_for_decoding(calibration: Calibration, options: Options) -> Saved:
    """Put a calibration in `REDUCED_FOLDER`, where only the newest stay. A full disk gives only a warning.

    It is named by its content, so that a lead that is bad day after day leaves one file.
    """
    folder = Workspace(options.workspace).calibration_folder(calibration.participant) / REDUCED_FOLDER
    digest = hashlib.sha256(
        json.dumps([calibration.preprocessing, calibration.parameters], default=str).encode()
    )
    for array in calibration.arrays.values():
        digest.update(array.tobytes())
    path = folder / f"{calibration.paradigm}-as-used-{digest.hexdigest()[:16]}.npz"
    try:
        save_calibration(calibration, folder).replace(path)
    except (BciError, OSError) as error:
        options.note(f"Warning: this session's recording cannot be decoded again as it is now. {error}")
    with suppress(OSError):
        for old in sorted(folder.glob("*-as-used-*.npz"), key=modified)[:-_KEPT]:
            old.unlink()
    return Saved(path, calibration)


def _good(model: Model) -> bool:
    return bool(model.verdict and model.verdict.good)


def _quiet(options: Options) -> Options:
    return replace(options, note=lambda message: None, progress=lambda what, share: None)
