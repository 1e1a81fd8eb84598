"""Which of a participant's calibrations a session uses."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bci_rt.core.errors import BciError
from bci_rt.options import Options
from bci_rt.protocols import Protocol, saved_protocol
from bci_rt.recordings.calibration import Calibration, load_calibration
from bci_rt.recordings.workspace import Workspace
from bci_rt.registry import PARADIGMS, paradigm_named


@dataclass(frozen=True)
class Saved:
    path: Path
    calibration: Calibration

    @property
    def good(self) -> bool:
        return bool(self.calibration.verdict.get("good"))

    def conditions(self) -> dict[str, object]:
        """Those under which its EEG was recorded."""
        calibration = self.calibration
        recorded = calibration.source.get("recorded_settings") or calibration.settings
        return saved_protocol(calibration.protocol, recorded, str(self.path)).settings.conditions()


@dataclass(frozen=True)
class CalibrationChoice:
    """The best calibration, if there is any, and a sentence for each way in which it falls short."""

    saved: Saved | None
    problems: list[str]


def choose_calibration(protocol: Protocol, participant: str, options: Options) -> CalibrationChoice:
    """The newest good one that was made under the protocol's conditions.

    Where there is none, a good one goes before a weak one, and one with fewer differences before a
    newer one.
    """
    purpose, decoder = protocol.settings.purpose(), options.settings.get("decoder")
    candidates = []
    for saved in calibrations(participant, options):
        calibration = saved.calibration
        if calibration.source.get("purpose") != purpose:
            continue
        if decoder in (None, calibration.settings.get("decoder")):
            candidates.append(CalibrationChoice(saved, problems_of(saved, protocol)))
            if not candidates[-1].problems:
                return candidates[-1]
    return min(
        candidates,
        key=lambda choice: (not (choice.saved and choice.saved.good), len(choice.problems)),
        default=CalibrationChoice(None, []),
    )


def problems_of(saved: Saved, protocol: Protocol) -> list[str]:
    """Why this calibration may not serve a session of this protocol."""
    weak = (
        []
        if saved.good
        else [f"That calibration was not good enough. {saved.calibration.verdict.get('text')}"]
    )
    return weak + differences(saved, protocol)


def differences(saved: Saved, protocol: Protocol) -> list[str]:
    """A sentence for each of the protocol's conditions that was another in this calibration."""
    then = saved.conditions()
    return [
        f"The {name} was {then[name]} in that calibration, and is {now} now."
        for name, now in protocol.settings.conditions().items()
        if then.get(name, now) != now
    ]


def choose_companion(participant: str, options: Options) -> Saved | None:
    """The newest good calibration that decodes activations."""
    weak = None
    for saved in calibrations(participant, options):
        name = saved.calibration.paradigm
        if name in PARADIGMS and paradigm_named(name).activates:
            if saved.good:
                return saved
            weak = weak or saved
    if weak:
        options.note(
            f"Going without the {weak.calibration.paradigm}: its calibration {weak.path.name} was not good "
            "enough."
        )
    return None


def calibrations(participant: str, options: Options) -> Iterator[Saved]:
    """All of the participant's that can be read, the newest first."""
    for path in Workspace(options.workspace).calibrations(participant):
        try:
            yield Saved(path, load_calibration(path))
        except BciError as error:
            options.note(f"Warning: passing over a calibration. {error}")
