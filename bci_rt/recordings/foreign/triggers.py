"""Event codes from a trigger channel, whose words may also hold status bits or a response key."""

import numpy as np

from bci_rt.core.events import Marker

_TOLERANCE = 0.02
"""EDF scales even whole numbers, which then come back slightly off."""
_STATUS = 1 << 16
"""From this bit up, a BioSemi reports its own state."""
_BIOSEMI_LABELS = ("status", "trig1")


def trigger_markers(values: np.ndarray, times: np.ndarray, rate: float, label: str = "") -> list[Marker]:
    """A marker, whose text is the code, wherever (samples,) `values` turn to a code above zero.

    `label` is the channel's. An analogue input has no codes, and gives none.
    """
    if not len(values):
        return []
    starts = np.append(0, np.flatnonzero(values[1:] != values[:-1]) + 1)
    levels = np.nan_to_num(values[starts], nan=0, posinf=0, neginf=0).clip(-(2**53), 2**53)
    if np.abs(levels - levels.round()).max() > _TOLERANCE:
        return []
    starts, words = _runs(starts, levels.round().astype(np.int64))
    if label.casefold() in _BIOSEMI_LABELS:
        words %= _STATUS
    words = _without_status(words, _resting(starts, words, len(values)))
    found = [
        (sample, code)
        for line in _lines(*_runs(starts, words))
        for sample, code in _onsets(*line, len(values), rate)
    ]
    return [Marker(float(times[sample]), str(code)) for sample, code in sorted(found)]


def _runs(starts: np.ndarray, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first sample and the word of each run, after joining neighbours that are equal."""
    changed = np.append(True, words[1:] != words[:-1])
    return starts[changed], words[changed]


def _resting(starts: np.ndarray, words: np.ndarray, count: int) -> int:
    """The word that is held for longest."""
    distinct, which = np.unique(words, return_inverse=True)
    return int(distinct[np.bincount(which, np.diff(starts, append=count)).argmax()])


def _without_status(words: np.ndarray, rest: int) -> np.ndarray:
    """The words less the bits that tell of the amplifier, and less unused inputs that are pulled high."""
    high = (words >= _STATUS) | (words < -255)
    if high.all() or (rest and not rest % _STATUS):
        words, rest = words % _STATUS, rest % _STATUS
    elif rest < 0:  # some connectors send -1 for no marker
        return words.clip(0)
    if rest > 255 and rest % 256 in (0, 255):
        words = words & ~(np.bitwise_and.reduce(words) & ~0xFF)
    return words.clip(0)


def _lines(starts: np.ndarray, words: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """The runs of each group of bits that is driven on its own, such as a stimulus port and a key.

    Two groups show themselves where one changes while the other is held. The bits of one code are set
    together, so the word is not cut where both sides often begin on the same sample.
    """
    for bit in _overlaps(starts, words):
        low, high = _runs(starts, words % bit), _runs(starts, words - words % bit)
        low_onsets, high_onsets = (its_starts[its_words > 0] for its_starts, its_words in (low, high))
        together = len(np.intersect1d(low_onsets, high_onsets))
        if together <= 0.2 * min(len(low_onsets), len(high_onsets)):
            return _lines(*low) + _lines(*high)
    return [(starts, words)]


def _overlaps(starts: np.ndarray, words: np.ndarray) -> list[int]:
    """The lowest bit of the higher word, wherever a word is joined by another and then one of them ends."""
    if np.mean(words == 0) < 0.1:  # codes that follow each other without a rest are no pulses
        return []
    before, both, after = words[:-2], words[1:-1], words[2:]
    added = both - before
    lower, higher = np.minimum(before, added), np.maximum(before, added)
    bits = higher & -higher
    lasting = np.diff(starts)[:-1] > 1  # the bits of one code may arrive a sample apart
    overlap = lasting & (lower > 0) & (lower < bits) & ((after == before) | (after == added))
    return sorted(set(bits[overlap].tolist()))


def _onsets(starts: np.ndarray, codes: np.ndarray, count: int, rate: float) -> list[tuple[int, int]]:
    wanted = codes > 0
    if wanted.all():  # some ports rest at a code other than zero, to which every other change returns
        resting = codes == _resting(starts, codes, count)
        wanted = ~resting | (resting.mean() < 0.4)
    wanted[0] &= len(starts) > 1 and starts[1] < rate  # else it was set before the recording began
    return list(zip(starts[wanted].tolist(), codes[wanted].tolist(), strict=True))
