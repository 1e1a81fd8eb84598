"""When a series of trials amounts to yes, to no, or to "cannot tell"."""

import numpy as np

YES, NO, UNSURE = "yes", "no", "unsure"

_STAKES = np.array([0.5, 1.0, 2.0])
"""Factors on a trial's log odds, since the decoder may be too sure of itself or not sure enough."""
_SUREST = 0.95
"""No trial counts for more than this probability, so an answer takes at least five."""
_TRIALS_ON_ONE_SIDE = 3


class AnswerEvidence:
    """A sequential test of yes and of no, each against the hypothesis that the participant has no control.

    A trial that gives yes the probability p multiplies the likelihood ratio of yes by 2p, and that of no
    by 2(1 − p). Without control, a ratio stays at 1 on average, so it ever reaches 1/`error` with a chance
    of at most `error` (Ville's inequality), however good the calibration seemed. The ratios are averaged
    over three ways of sharpening p, which keeps that bound.

    The bound needs a decoder that favours neither answer. One that has drifted favours a class, and so
    with `swap_sides` the classes change their meanings after every third trial, and such a bias cancels.
    """

    def __init__(self, error: float, most_trials: int, swap_sides: bool) -> None:
        self._needed, self._most_trials, self._swap_sides = 1 / error, most_trials, swap_sides
        self._ratios = np.ones((2, len(_STAKES)))
        self._decided = 0
        self.trials = 0

    @property
    def swapped(self) -> bool:
        """Whether in the next trial the second class means yes, and the first no."""
        return self._swap_sides and self._decided // _TRIALS_ON_ONE_SIDE % 2 == 1

    def add(self, first_class: float | None) -> None:
        """Count a trial by the probability of the first class; None if it was left undecided."""
        self.trials += 1
        if first_class is None:
            return
        yes = 1 - first_class if self.swapped else first_class
        sharpened = np.clip(yes**_STAKES / (yes**_STAKES + (1 - yes) ** _STAKES), 1 - _SUREST, _SUREST)
        self._ratios *= 2 * np.array([sharpened, 1 - sharpened])
        self._decided += 1

    @property
    def answer(self) -> str | None:
        """YES, NO, or UNSURE as soon as the trials that are left could not settle it; else None."""
        yes, no = self._ratios.mean(axis=1)
        if max(yes, no) >= self._needed:
            return YES if yes > no else NO
        at_best = max(yes, no) * (2 * _SUREST) ** (self._most_trials - self.trials)
        return UNSURE if at_best < self._needed else None

    @property
    def confidence(self) -> float:
        """The probability of the likelier answer, if yes, no and no control were equally likely before."""
        ratios = self._ratios.mean(axis=1)
        return float(ratios.max() / (ratios.sum() + 1))
