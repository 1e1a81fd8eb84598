"""Choosing the channels that a decoder will see."""

from collections.abc import Callable, Sequence

import numpy as np

from bci_rt.acquisition.quality import lifeless, mostly, typical_amplitude, typical_levels
from bci_rt.core.channels import Signal, find, present
from bci_rt.core.chunk import Chunk
from bci_rt.core.errors import BciError, choices
from bci_rt.framework.conditioning import Preprocessing, working_rate
from bci_rt.protocols import Protocol
from bci_rt.recordings.recording import Recording

_DEAD_SHARE = 0.25
"""A channel that is dead for more than this share of a recording is left out. If it is dead for less, the
channel stays and those stretches count as bad."""
_DROWNED = 20.0
"""dB of µV²/Hz, about 100 µV of white noise. A channel with so much of its own is left out too."""


def stretches(samples: Chunk, rate: float, count: int, length: float) -> list[np.ndarray]:
    """Up to `count` stretches of `length` seconds, spread evenly, each (samples, channels)."""
    size = min(len(samples), round(length * rate))
    starts = np.linspace(0, len(samples) - size, min(count, len(samples) // max(size, 1))).astype(int)
    return [samples.data[start : start + size] for start in starts]


def dead_channels(recording: Recording) -> list[str]:
    """The labels of the channels that are flat, railed or drowned in noise for much of a recording.

    Stretches in which all the EEG is dead are the link's fault, and count against no channel.
    """
    signal = recording.signal
    eeg = np.array(signal.kinds) == "eeg"
    states = [
        dead
        for dead in map(lifeless, stretches(recording.samples, signal.rate, 200, 0.5))
        if not dead[eeg].all()
    ]
    share = np.mean(states, axis=0) if states else np.zeros(len(eeg))
    dead = [label for label, its in zip(signal.labels, share, strict=True) if its > _DEAD_SHARE]
    baseline = lead_baseline(recording.samples, signal, signal.labels)
    drowned = [label for label, (_, own, *_) in baseline.items() if own > _DROWNED and label not in dead]
    return dead if mostly(len(drowned), len(baseline)) else dead + drowned


def lead_baseline(samples: Chunk, signal: Signal, channels: Sequence[str]) -> dict[str, list[float]]:
    """The usual `quality.levels` of the EEG leads among `channels`, against which they are judged in use."""
    labels = present(channels, signal.of_kind("eeg"))
    if not labels or len(samples) < signal.rate:
        return {}
    columns = [signal.labels.index(label) for label in labels]
    usual = typical_levels([x[:, columns] for x in stretches(samples, signal.rate, 60, 1)], signal.rate)
    return {
        label: its.round(1).ravel().tolist()
        for label, its in zip(labels, usual, strict=True)
        if np.isfinite(its).all()
    }


def amplitude(samples: Chunk, signal: Signal, channels: Sequence[str]) -> float:
    """The typical size of these channels' EEG in µV, by which a stream is compared with its calibration."""
    columns = np.array([find(name, signal.labels) for name in channels])
    return float(
        np.median(
            [typical_amplitude(x[:, columns], signal.rate) for x in stretches(samples, signal.rate, 15, 2)]
        )
    )


def choose_preprocessing(
    protocol: Protocol, signals: Sequence[Signal], dead: Sequence[str], note: Callable[[str], None]
) -> Preprocessing:
    """For the working channels that all `signals` share, at no more than the slowest rate."""
    settings, first = protocol.settings, signals[0]
    shared = [
        name for name in first.labels if all(find(name, signal.labels) is not None for signal in signals)
    ]
    working = [name for name in shared if find(name, dead) is None]
    eeg = present(first.of_kind("eeg"), working)
    if dropped := present(dead, first.of_kind("eeg")):
        note(f"Left out as flat, railed or noisy: {', '.join(dropped)}.")
    if not eeg:
        in_all = " that all the files share" if len(signals) > 1 else ""
        raise BciError(
            f"There is no working EEG channel{in_all}. Check the electrodes, and that the hardware profile "
            "fits the amplifier."
        )

    wanted = first.reference if settings.reference == "auto" else settings.reference
    reference = {"none": [], "average": eeg}.get(wanted, present([wanted], working))
    if not reference and wanted != "none":
        raise BciError(
            f"The reference '{wanted}' is no working channel. "
            f"{choices(wanted, ['none', 'average', *working])}"
        )
    eog = present(settings.eog_channels or first.of_kind("eog"), working) if settings.eog == "cancel" else []
    if settings.eog == "cancel" and not eog:
        note(
            "There is no EOG channel, so eye artefacts are not cancelled. 'eog_channels' can name one, such "
            "as Fp1."
        )

    channels = protocol.paradigm.channels(
        settings, [name for name in eeg if [name] != reference and name not in eog]
    )
    lacking = [name for name in settings.channels if find(name, channels) is None]
    without = f" The protocol also prefers {', '.join(lacking)}, which are not available." if lacking else ""
    rates = sorted({signal.rate for signal in signals})
    rate = min(settings.rate, rates[0]) if settings.rate else working_rate(rates[0])
    resampled = f", resampled from {' and '.join(f'{r:g}' for r in rates)} Hz" if rates != [rate] else ""
    note(
        f"Using {len(channels)} of {len(first.of_kind('eeg'))} channels ({' '.join(channels)}) at {rate:g} "
        f"Hz{resampled}.{without}"
    )
    return Preprocessing(channels, rate, reference, eog, settings.max_step)


def preprocessing_for(
    protocol: Protocol,
    recordings: Sequence[Recording],
    note: Callable[[str], None],
    without: Sequence[str] = (),
) -> Preprocessing:
    """The preprocessing of the channels that work in all the recordings, and are not among `without`."""
    for recording in recordings:
        if not len(recording.samples):
            raise BciError(f"{recording.path} holds no EEG samples. Give another recording.")
    dead = [name for recording in recordings for name in dead_channels(recording)]
    return choose_preprocessing(
        protocol, [recording.signal for recording in recordings], [*dead, *without], note
    )
