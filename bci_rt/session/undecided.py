"""Why a session decided nothing, as far as its EEG tells."""

from bci_rt.framework.conditioning import Conditioner
from bci_rt.session.engine import Engine

_SECONDS = 30.0
_SETTLING_SECONDS = 2.0
_UNUSABLE_SHARE = 0.02
"""Each faulty sample spoils about a second, so this few already leave little to decode."""


def signal_trouble(engine: Engine) -> str | None:
    """A sentence on what kept the last half minute of EEG from being decoded, if anything did."""
    feed = engine.feed
    if feed.silent(engine.clock()):
        return "The EEG stream had stopped."
    if not engine.calibrations:
        return None
    preprocessing = engine.calibrations[0].preprocessing
    eeg = Conditioner(preprocessing, feed.amplifier.signal)(feed.last(_SECONDS))
    bad = eeg.bad[round(_SETTLING_SECONDS * preprocessing.rate) :]
    if not len(bad) or bad.mean() < _UNUSABLE_SHARE:
        return None
    return (
        f"{bad.mean():.0%} of the last samples could not be used, because of gaps, dead leads or steps over "
        f"{preprocessing.max_step:g} µV (the setting max_step). Check the electrodes and the link."
    )
