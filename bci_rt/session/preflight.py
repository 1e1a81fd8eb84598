"""The checks before a session: is this EEG fit for it?"""

from dataclasses import dataclass

from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.acquisition.quality import REMEDIES
from bci_rt.core.channels import present
from bci_rt.core.errors import BciError
from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.evaluation.preprocessing import amplitude, choose_preprocessing
from bci_rt.framework.conditioning import Conditioner
from bci_rt.framework.settings import Settings
from bci_rt.options import Options
from bci_rt.protocols import Protocol, saved_protocol
from bci_rt.session.calibration import LoadedCalibration
from bci_rt.session.choice import Saved
from bci_rt.session.plan import CALIBRATION, Plan

_SCALE_RATIO = 3.0
_RATE_SHARE = 0.05
_OVERRIDE = " --skip-check goes on regardless."


@dataclass(frozen=True)
class Preflight:
    """What a session may begin with.

    Attributes:
        calibrations: those that fit this amplifier, the paradigm's own first.
        watch: the channels that a calibration session needs.
        display_delay: the seconds from a marker to its light that are allowed for.
    """

    calibrations: list[LoadedCalibration]
    watch: list[str]
    display_delay: float | None


def preflight(plan: Plan, amplifier: Amplifier, options: Options) -> Preflight:
    d, profile = amplifier.description, amplifier.profile
    options.note(
        f"Stream: {d.name}, {len(amplifier.signal.of_kind('eeg'))} EEG channels at {amplifier.signal.rate:g} "
        f"Hz, profile '{profile.name}'."
    )
    for note in amplifier.notes:
        options.note(note)
    quality = amplifier.quality(amplifier.sample())
    for state, remedy in REMEDIES.items():
        if remedy and (labels := [channel.label for channel in quality if channel.state == state]):
            options.note(f"Warning: {', '.join(labels)}: {remedy}.")
    dead = [] if options.skip_check else [channel.label for channel in quality if channel.faulty]

    if plan.calibration is None:
        if plan.mode != CALIBRATION:
            return Preflight([], [], None)
        if 2 * len(dead) > len(quality):
            raise BciError(
                f"{len(dead)} of {len(quality)} channels are flat or railed. Mend them with the help of "
                f"`bci-rt check`.{_OVERRIDE}"
            )
        preprocessing = choose_preprocessing(plan.protocol, [amplifier.signal], dead, lambda note: None)
        eeg = Conditioner(preprocessing, amplifier.signal)(amplifier.sample()).data
        Filter(butterworth(0, 1, 1, preprocessing.rate), eeg.shape[1])(
            eeg
        )  # both compile now, for a task's review
        return Preflight([], preprocessing.needed, profile.display_delay)

    calibrations = [_fit(plan.calibration, plan.protocol.settings, amplifier, dead, options)]
    if plan.companion:
        try:
            calibrations.append(_fit(plan.companion, None, amplifier, dead, options))
            options.note(f"Also decoding {plan.companion.path.name}.")
        except BciError as error:
            options.note(f"Going without {plan.companion.path.name}. {error}")
    delay = profile.display_delay
    if delay is not None and plan.calibration.calibration.source.get("display_delay") is None:
        options.note(
            "The calibration was made without a measured display delay and has learned it, so the profile's "
            "is not applied."
        )
        delay = None
    elif delay is None and plan.calibration.calibration.source.get("hardware") == profile.name:
        delay = plan.calibration.calibration.source.get("display_delay")
    return Preflight(calibrations, [], delay)


def _fit(
    saved: Saved, settings: Settings | None, amplifier: Amplifier, dead: list[str], options: Options
) -> LoadedCalibration:
    """With no `settings`, those of the calibration."""
    calibration, signal = saved.calibration, amplifier.signal
    protocol = (
        Protocol(calibration.protocol, settings)
        if settings
        else saved_protocol(calibration.protocol, calibration.settings, str(saved.path))
    )
    try:
        loaded = LoadedCalibration.of(saved, protocol)
        loaded.rehearse(amplifier)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise BciError(
            f"{saved.path} is damaged ({error!r}). Make it again from its recordings with `bci-rt train`."
        ) from error
    if calibration.source.get("simulated") and not amplifier.simulated:
        options.note(
            f"Warning: {saved.path.name} was made with the simulated participant, and fits no person."
        )
    if options.skip_check:
        return loaded
    if abs(signal.rate / calibration.signal.rate - 1) > _RATE_SHARE:
        raise BciError(
            f"The calibration was made at {calibration.signal.rate:g} Hz, and the stream runs at "
            f"{signal.rate:g} Hz. "
            f"Set the amplifier to the calibration's rate, or calibrate again.{_OVERRIDE}"
        )
    if lost := present(dead, loaded.preprocessing.needed):
        options.progress(f"Training again without {', '.join(lost)}", 0.0)
        try:
            loaded = loaded.without(dead, amplifier, options)
        except BciError as error:
            raise BciError(
                f"The calibration needs {', '.join(lost)}, now flat or railed. {error} Mend the electrodes "
                f"with the help of `bci-rt check`.{_OVERRIDE}"
            ) from error
        options.note(f"Warning: the {calibration.paradigm} goes on without {', '.join(lost)}.")
    now, then = (
        amplitude(amplifier.sample(), signal, loaded.preprocessing.channels),
        calibration.source.get("amplitude"),
    )
    if then and not 1 / _SCALE_RATIO < now / then < _SCALE_RATIO:
        raise BciError(
            f"The EEG is {now / then:.2g} times as large as in the calibration ({now:.2g} against {then:.2g} "
            "µV). If the "
            "participant was still, the amplifier's gain or unit has changed: put it back, or calibrate "
            f"again.{_OVERRIDE}"
        )
    return loaded
