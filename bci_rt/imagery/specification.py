"""The specification of a decoder, from which its streaming stage, its features and its estimators follow."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field
from sklearn.pipeline import Pipeline, make_pipeline

from bci_rt.core.errors import BciError, choices
from bci_rt.core.yamlfile import Checked, check
from bci_rt.dsp.aar import AdaptiveAutoregression
from bci_rt.dsp.filters import Filter, FilterBank, butterworth
from bci_rt.dsp.power import LogPower
from bci_rt.dsp.tdp import TimeDomainParameters
from bci_rt.framework.settings import Span
from bci_rt.imagery.own import OwnEstimator, is_own
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.learning.covariance import covariances
from bci_rt.learning.csp import VARIANTS, ClassSums, CommonSpatialPatterns
from bci_rt.learning.discriminant import LinearDiscriminant, RunningDiscriminant
from bci_rt.learning.ica import FEATURE_SETS, IndependentComponents, SourceFeatures
from bci_rt.learning.informed import ExpectedEffect, InformedTangentSpace
from bci_rt.learning.perceptron import BestSourcePerceptron
from bci_rt.learning.sparse import SOLVERS, SparseRepresentation
from bci_rt.learning.tangent import RecentredTangentSpace

Stage = Callable[[np.ndarray], np.ndarray]
"""A causal, stateful function of (samples, channels) in µV."""
Family = Literal["tangent", "running", "csp", "perceptron", "own"]
"""Decoders of one family have the same channels, stage and features."""

SENSORIMOTOR_BANDS = ((7, 11), (10, 14), (14, 20), (20, 30), (8, 30))
"""Hz: lower and upper mu, lower and upper beta, and all of them together."""
_POWER_BANDS = ((7, 13), (16, 19), (19, 24), (26, 29))
_ICA_BAND = (1, 45)
_PUBLISHED_RATE, _PUBLISHED_UPDATE = 125, 0.0075
_OUTPUTS_PER_SECOND = 10
_USUAL_FEATURES = "bands-amplitude"

_CLASSIFIERS = ["lda", *(f"src-{solver}" for solver in SOLVERS)]
_FEATURE_SUFFIXES = ["", *(f"-{name}" for name in FEATURE_SETS if name != _USUAL_FEATURES)]
DECODERS: dict[str, Family] = {
    "default": "tangent",
    "tangent+ridge": "tangent",
    **{"+".join(parts): "running" for n in (1, 2, 3) for parts in combinations(("bp", "tdp", "aar"), n)},
    **{f"{variant}+{classifier}": "csp" for variant, classifier in product(VARIANTS, _CLASSIFIERS)},
    **{
        f"{source}{suffix}+mlp": "perceptron" for source, suffix in product(("ica", "raw"), _FEATURE_SUFFIXES)
    },
}
"""The built-in decoders, the default first. A name lists a decoder's parts, joined by `+`."""


def family_of(decoder: str) -> Family:
    if is_own(decoder):
        return "own"
    if decoder not in DECODERS:
        raise BciError(
            f"There is no imagery decoder '{decoder}'. {choices(decoder, DECODERS)} "
            "An estimator of your own is named as package.module:Name."
        )
    return DECODERS[decoder]


class Specification(Checked):
    """All that gives a model's arrays their meaning. It is saved as the model's `parameters`.

    Attributes:
        meanings: the class that is right after each cue.
        window: the seconds after the cue from which a trial is decided.
        band: in Hz, for the decoders that take one band.
        lenders: the paths of the other people's files from which GLRCSP has borrowed. Version 3 adds them.
        rate: of the conditioned EEG, in Hz. The model saves it.
        tail: only version 2 has it, and it is ignored.
    """

    version: Literal[1, 2, 3] = 1
    decoder: str
    meanings: dict[str, str]
    classes: list[str]
    window: Span
    band: Span
    lenders: list[str] = Field(default=[])
    rate: float = Field(exclude=True)
    tail: float = Field(default=0, exclude=True)

    @classmethod
    def new(cls, settings: ImagerySettings, rate: float) -> Self:
        chosen = settings.model_dump(include={"decoder", "window", "band"})
        return cls(version=3, meanings=settings.meanings, classes=settings.outputs, rate=rate, **chosen)

    @classmethod
    def saved(cls, parameters: dict[str, Any], rate: float, source: str = "The calibration") -> Self:
        return check(cls, parameters | {"rate": rate}, source)

    @property
    def family(self) -> Family:
        return family_of(self.decoder)

    @property
    def hop(self) -> int:
        """The samples in a tenth of a second, after which the continuous output is worked out again."""
        return round(self.rate / _OUTPUTS_PER_SECOND)

    def stage(self, channels: int) -> Stage:
        """A fresh stage. It gives (samples, bands, channels), (samples, features) or (samples, channels)."""
        if self.family == "tangent":
            return _bank(SENSORIMOTOR_BANDS, channels, self.rate)
        if self.family == "running":
            return _running_features(self.decoder.split("+"), channels, self.rate)
        return band_pass(_ICA_BAND if self.family == "perceptron" else self.band, channels, self.rate)

    def features(self, window: np.ndarray) -> np.ndarray:
        """What the estimators take of one trial's window of the stage's output."""
        if self.family == "tangent":
            return covariances(window.transpose(1, 2, 0))
        if self.family == "running":  # LDA learns from the second half of the window, up to 2 s of it
            seconds = min(2, (self.window[1] - self.window[0]) / 2)
            return window[:: -self.hop][: 1 + int(_OUTPUTS_PER_SECOND * seconds)].copy()
        return np.array(window.T, np.float32, order="C")

    def estimators(
        self, adaptation: int, expected: ExpectedEffect | None = None, borrowed: ClassSums | None = None
    ) -> Pipeline:
        """The unfitted estimators.

        Args:
            adaptation: the trials over which a tangent-space decoder follows drift; 0 for never.
            expected: needed only to fit the default decoder.
            borrowed: other people's class covariances, needed only to fit GLRCSP.
        """
        first, _, last = self.decoder.partition("+")
        match self.family:
            case "tangent" if first == "default":
                return make_pipeline(InformedTangentSpace(expected, memory=adaptation))
            case "tangent":
                return make_pipeline(RecentredTangentSpace(memory=adaptation))
            case "running":
                return make_pipeline(RunningDiscriminant())
            case "csp":
                final = (
                    LinearDiscriminant() if last == "lda" else SparseRepresentation(last.removeprefix("src-"))
                )
                return make_pipeline(CommonSpatialPatterns(first, classifier=final, borrowed=borrowed), final)
            case "perceptron":
                source, _, feature_set = first.partition("-")
                unmixing = [IndependentComponents()] if source == "ica" else []
                features = SourceFeatures(self.rate, feature_set or _USUAL_FEATURES)
                return make_pipeline(*unmixing, features, BestSourcePerceptron())
            case "own":
                return make_pipeline(OwnEstimator(self.decoder))


def fitted_arrays(estimators: Pipeline) -> dict[str, np.ndarray]:
    """What fitting left in the estimators, by the names `step.attribute`."""
    return {
        f"{index}.{name}": np.asarray(value)
        for index, estimator in enumerate(estimators)
        for name, value in vars(estimator).items()
        if name.endswith("_") and not name.startswith("_")
    }


def restore(estimators: Pipeline, arrays: dict[str, np.ndarray]) -> None:
    """Put saved `fitted_arrays` back into unfitted estimators."""
    for index, estimator in enumerate(estimators):
        for key, value in arrays.items():
            step, _, name = key.partition(".")
            if step == str(index) and name.endswith("_") and not name.startswith("_"):
                setattr(estimator, name, value)


_butterworth = lru_cache(maxsize=64)(butterworth)
"""Every fold asks for the same filters, and designing them takes longer than running them."""


def band_pass(band: tuple[float, float], channels: int, rate: float) -> Stage:
    return Filter(_butterworth(*band, 5, rate), channels)


def _bank(bands: Sequence[tuple[int, int]], channels: int, rate: float) -> Stage:
    return FilterBank([_butterworth(low, high, 4, rate) for low, high in bands], channels)


def _running_features(parts: Sequence[str], channels: int, rate: float) -> Stage:
    """Band power, time-domain parameters or adaptive autoregression (Ghomi, Mahnam and Yazdchi, 2018)."""
    broad = Filter(_butterworth(7, 30, 2, rate), channels)  # were it steep, AAR would model the filter
    bank, power = _bank(_POWER_BANDS, channels, rate), LogPower(round(2 * rate), len(_POWER_BANDS) * channels)
    update = _PUBLISHED_UPDATE * _PUBLISHED_RATE / rate
    stride = max(1, round(rate / _PUBLISHED_RATE))
    stages: dict[str, Stage] = {
        "bp": lambda x: power(bank(x)),
        "tdp": TimeDomainParameters(channels, update),
        "aar": AdaptiveAutoregression(channels, update * stride, stride=stride),
    }

    def features(x: np.ndarray) -> np.ndarray:
        passed = broad(x)
        return np.hstack([stages[part](passed) for part in parts]).reshape(len(x), -1)

    return features
