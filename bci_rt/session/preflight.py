"""The checks before a session: is this EEG fit for it?"""

from dataclasses import dataclass, field, replace
from itertools import compress

from bci_rt.acquisition.amplifier import Amplifier
from bci_rt.acquisition.quality import (
    REMEDIES,
    Baseline,
    Quality,
    mostly,
    noisy,
    typical_levels,
    usual_levels,
)
from bci_rt.core.channels import present
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError
from bci_rt.dsp.filters import Filter, butterworth
from bci_rt.evaluation.preprocessing import amplitude, choose_preprocessing
from bci_rt.evaluation.training import untrained
from bci_rt.framework.conditioning import Conditioner
from bci_rt.options import Options
from bci_rt.protocols import Protocol, saved_protocol
from bci_rt.session.calibration import LoadedCalibration, baseline_of, save_for_decoding
from bci_rt.session.choice import Saved
from bci_rt.session.plan import CALIBRATION, Plan

_SCALE_RATIO = 3.0
_RATE_SHARE = 0.05
_OVERRIDE = "--skip-check goes on regardless."
_MEND = f"Mend the electrodes with the help of `bci-rt check`. {_OVERRIDE}"


@dataclass(frozen=True)
class Preflight:
    """What a session may begin with.

    Attributes:
        calibrations: those that fit this amplifier, the paradigm's own first.
        watch: the channels that a calibration session needs.
        display_delay: the seconds from a marker to its light that are allowed for.
        bad: the leads that are flat, railed or noisy now.
    """

    calibrations: list[LoadedCalibration]
    watch: list[str]
    display_delay: float | None
    bad: list[str] = field(default_factory=list)


def judge_leads(chunk: Chunk, amplifier: Amplifier, baseline: Baseline | None = None) -> list[Quality]:
    """The state of each EEG lead over a few seconds of µV.

    A lead in the `baseline` of a calibration is noisy if it is far from that. Any other is judged by fixed
    limits, and against the rest.
    """
    signal, quality = amplifier.signal, amplifier.quality(chunk)
    known = present(list(baseline or {}), signal.of_kind("eeg"))
    labels, size = known or signal.of_kind("eeg"), round(signal.rate)
    if len(chunk) < size:
        return quality
    data = chunk.data[:, [signal.labels.index(label) for label in labels]]
    seconds = [data[start : start + size] for start in range(0, len(data) - size + 1, size // 2)]
    loud = set(compress(labels, noisy(typical_levels(seconds, signal.rate), usual_levels(baseline, labels))))

    def judged(lead: Quality) -> Quality:
        if lead.label in loud and not lead.faulty:
            return replace(lead, state="noisy")
        return replace(lead, state="good") if lead.label in known and lead.state == "noisy" else lead

    return [judged(lead) for lead in quality]


def preflight(plan: Plan, amplifier: Amplifier, options: Options) -> Preflight:
    """Raises BciError if the session cannot begin. A bad signal refuses no supervised one: it waits."""
    description, profile, signal = amplifier.description, amplifier.profile, amplifier.signal
    options.note(
        f"Stream: {description.name}, {len(signal.of_kind('eeg'))} EEG channels at {signal.rate:g} Hz, "
        f"profile '{profile.name}'."
    )
    for note in amplifier.notes:
        options.note(note)
    own = _load(plan.calibration, plan.protocol, amplifier, options) if plan.calibration else None
    quality = judge_leads(amplifier.sample(), amplifier, own.baseline if own else None)
    for state, remedy in REMEDIES.items():
        if remedy and (labels := [lead.label for lead in quality if lead.state == state]):
            options.note(f"Warning: {', '.join(labels)}: {remedy}.")
    if options.skip_check:
        quality = []
    if own:
        own = _fit(own, quality, amplifier, options)
        delay = _display_delay(own.original, amplifier, options)
    elif plan.untrained:
        calibration = untrained(plan.protocol, amplifier, plan.participant, _dispensable(quality, options))
        if mostly(len(_bad(quality)), len(quality)):
            del calibration.source["amplitude"]  # it is not the EEG's
        own = _load(save_for_decoding(calibration, options), plan.protocol, amplifier, options)
        own, delay = replace(own, began_untrained=True), profile.display_delay
    elif plan.mode == CALIBRATION:
        needed = _watched(plan.protocol, _dispensable(quality, options), amplifier)
        return Preflight([], needed, profile.display_delay, _bad(quality))
    else:
        return Preflight([], [], None)

    calibrations, bad = [own], present(_bad(quality), own.whole().preprocessing.needed)
    if saved := plan.companion:
        try:
            protocol = saved_protocol(saved.calibration.protocol, saved.calibration.settings, str(saved.path))
            companion = _load(saved, protocol, amplifier, options)
            quality = quality and judge_leads(amplifier.sample(), amplifier, companion.baseline)
            calibrations.append(_fit(companion, quality, amplifier, options))
            bad += present(_bad(quality), companion.preprocessing.needed)
            options.note(f"Also decoding {saved.path.name}.")
        except BciError as error:
            options.note(f"Going without {saved.path.name}. {error}")
    return Preflight(calibrations, [], delay, bad)


def _bad(quality: list[Quality]) -> list[str]:
    return [lead.label for lead in quality if lead.bad]


def _dispensable(quality: list[Quality], options: Options) -> list[str]:
    """The leads to begin without. If most are noisy, the session waits for them instead."""
    dead = [lead.label for lead in quality if lead.faulty]
    if not mostly(len(dead), len(quality)):
        return dead if mostly(len(_bad(quality)), len(quality)) else _bad(quality)
    if options.supervised:
        return []
    raise BciError(f"{len(dead)} of {len(quality)} channels are flat or railed.", _MEND)


def _watched(protocol: Protocol, without: list[str], amplifier: Amplifier) -> list[str]:
    """The channels that a calibration will be trained on. The stages compile now, for a task's review."""
    preprocessing = choose_preprocessing(protocol, [amplifier.signal], without, lambda note: None)
    eeg = Conditioner(preprocessing, amplifier.signal)(amplifier.sample()).data
    Filter(butterworth(0, 1, 1, preprocessing.rate), eeg.shape[1])(eeg)
    return preprocessing.needed


def _display_delay(saved: Saved, amplifier: Amplifier, options: Options) -> float | None:
    source, profile = saved.calibration.source, amplifier.profile
    if profile.display_delay is None:
        return source.get("display_delay") if source.get("hardware") == profile.name else None
    if source.get("display_delay") is None:
        options.note(
            "The calibration was made without a measured display delay and has learned it, so the profile's "
            "is not applied."
        )
        return None
    return profile.display_delay


def _load(saved: Saved, protocol: Protocol, amplifier: Amplifier, options: Options) -> LoadedCalibration:
    calibration, rate = saved.calibration, amplifier.signal.rate
    try:
        loaded = LoadedCalibration.of(saved, protocol)
        loaded.rehearse(amplifier)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise BciError(
            f"{saved.path} is damaged ({error!r}).", "Make it again from its recordings with `bci-rt train`."
        ) from error
    if calibration.source.get("simulated") and not amplifier.simulated:
        options.note(
            f"Warning: {saved.path.name} was made with the simulated participant, and fits no person."
        )
    if not options.skip_check and abs(rate / calibration.signal.rate - 1) > _RATE_SHARE:
        raise BciError(
            f"The calibration was made at {calibration.signal.rate:g} Hz, and the stream runs at {rate:g} "
            "Hz. Set the amplifier to the calibration's rate, or calibrate again.",
            _OVERRIDE,
        )
    return replace(loaded, baseline=baseline_of(calibration, options))


def _fit(
    loaded: LoadedCalibration, quality: list[Quality], amplifier: Amplifier, options: Options
) -> LoadedCalibration:
    """Do without the leads that are bad. A supervised session leaves that to its `LeadWatch`."""
    if options.skip_check or options.supervised:
        return loaded
    calibration = loaded.original.calibration
    needed = present(loaded.preprocessing.needed, [lead.label for lead in quality])
    if lost := _dispensable([lead for lead in quality if lead.label in needed], options):
        options.progress(f"Training again without {', '.join(lost)}", 0.0)
        try:
            loaded = loaded.without(lost, amplifier, options)
        except BciError as error:
            raise BciError(
                f"The calibration needs {', '.join(lost)}, now flat, railed or noisy. {error.cause}", _MEND
            ) from error
        options.note(f"Warning: the {calibration.paradigm} goes on without {', '.join(lost)}.")
    now = amplitude(amplifier.sample(), amplifier.signal, loaded.preprocessing.channels)
    then = calibration.source.get("amplitude")
    if then and not 1 / _SCALE_RATIO < now / then < _SCALE_RATIO:
        raise BciError(
            f"The EEG is {now / then:.2g} times as large as in the calibration ({now:.2g} against {then:.2g} "
            "µV). If the cap is on and the participant was still, the amplifier's gain or unit has changed: "
            "put it back, or calibrate again.",
            _OVERRIDE,
        )
    return loaded
