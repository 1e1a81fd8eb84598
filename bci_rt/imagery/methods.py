"""Every decoder as three parts: a streaming stage, a view of its window, and scikit-learn estimators."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np
from sklearn.pipeline import Pipeline, make_pipeline

from bci_rt.core.errors import BciError, choices
from bci_rt.core.yamlfile import Checked
from bci_rt.dsp.aar import AdaptiveAutoregression
from bci_rt.dsp.filters import Filter, FilterBank, butterworth
from bci_rt.dsp.power import LogPower
from bci_rt.dsp.tdp import TimeDomainParameters
from bci_rt.framework.settings import Span
from bci_rt.imagery.own import OwnEstimator, is_own
from bci_rt.learning.covariance import covariances
from bci_rt.learning.csp import VARIANTS, Borrowed, CommonSpatialPatterns
from bci_rt.learning.discriminant import LinearDiscriminant, RunningDiscriminant
from bci_rt.learning.ica import FEATURE_SETS, IndependentComponents, SourceFeatures
from bci_rt.learning.perceptron import BestSourcePerceptron
from bci_rt.learning.sparse import SOLVERS, SparseRepresentation
from bci_rt.learning.tangent import RecentredTangentSpace

Stage = Callable[[np.ndarray], np.ndarray]

FAMILIES = {
    "default": "tangent",
    **{"+".join(parts): "running" for n in (1, 2, 3) for parts in combinations(("bp", "tdp", "aar"), n)},
    **{f"{csp}+{last}": "csp" for csp in VARIANTS for last in ("lda", *(f"src-{s}" for s in SOLVERS))},
    **{
        f"{source}-{features}+mlp".replace("-bands-amplitude", ""): "perceptron"
        for source in ("ica", "raw")
        for features in sorted(FEATURE_SETS, key=lambda name: name != "bands-amplitude")
    },
}
"""The family of each built-in decoder."""

_TANGENT_BANDS = ((7, 11), (10, 14), (14, 20), (20, 30), (8, 30))
_POWER_BANDS = ((7, 13), (16, 19), (19, 24), (26, 29))
_PUBLISHED_RATE, _PUBLISHED_UPDATE = 125, 0.0075


def family_of(decoder: str) -> str:
    if is_own(decoder):
        return "own"
    if decoder not in FAMILIES:
        raise BciError(
            f"There is no imagery decoder '{decoder}'. {choices(decoder, FAMILIES)} "
            "An estimator of your own is named as package.module:Name."
        )
    return FAMILIES[decoder]


class Recipe(Checked):
    """The `parameters` of a model: all that gives its arrays their meaning."""

    version: Literal[1] = 1
    decoder: str
    meanings: dict[str, str]
    classes: list[str]
    window: Span
    band: Span


@dataclass(frozen=True)
class Method:
    """
    Attributes:
        stage: a fresh causal stage for this many channels.
        view: what the estimators see of a window of the stage's output.
        estimators: unfitted.
        hop: samples between two values of the continuous output.
        glance: the view for the continuous output, if it is not that for a decision.
    """

    stage: Callable[[int], Stage]
    view: Callable[[np.ndarray], np.ndarray]
    estimators: Pipeline
    hop: int
    glance: Callable[[np.ndarray], np.ndarray] | None = None


def method_of(recipe: Recipe, rate: float, memory: int = 0, borrowed: Borrowed | None = None) -> Method:
    family = family_of(recipe.decoder)
    first, _, last = recipe.decoder.partition("+")
    hop = round(rate / 10)
    if family == "tangent":
        return Method(
            lambda channels: _bank(_TANGENT_BANDS, channels, rate),
            lambda rows: covariances(rows.transpose(1, 2, 0)),
            make_pipeline(RecentredTangentSpace(memory=memory)),
            hop,
        )
    if family == "running":
        moments = 1 + int(10 * min(2, (recipe.window[1] - recipe.window[0]) / 2))
        return Method(
            lambda channels: _running(recipe.decoder.split("+"), channels, rate),
            lambda rows: rows[::-hop][:moments].copy(),
            make_pipeline(RunningDiscriminant()),
            hop=1,
            glance=lambda rows: rows[-1:],
        )

    steps: list[Any]
    if family == "csp":
        classifier = (
            LinearDiscriminant() if last == "lda" else SparseRepresentation(last.removeprefix("src-"))
        )
        steps = [CommonSpatialPatterns(first, classifier=classifier, borrowed=borrowed), classifier]
    elif family == "perceptron":
        source, _, features = first.partition("-")
        steps = [IndependentComponents()] if source == "ica" else []
        steps += [SourceFeatures(rate, features or "bands-amplitude"), BestSourcePerceptron()]
    else:
        steps = [OwnEstimator(recipe.decoder)]
    low, high = (1, 45) if family == "perceptron" else recipe.band
    return Method(
        lambda channels: band_pass((low, high), channels, rate),
        lambda rows: np.array(rows.T, np.float32, order="C"),
        make_pipeline(*steps),
        hop,
    )


def band_pass(band: tuple[float, float], channels: int, rate: float) -> Stage:
    return Filter(butterworth(*band, 5, rate), channels)


def _bank(bands: tuple[tuple[int, int], ...], channels: int, rate: float) -> Stage:
    return FilterBank([butterworth(low, high, 4, rate) for low, high in bands], channels)


def _running(parts: list[str], channels: int, rate: float) -> Stage:
    """BP, TDP and AAR, side by side: (samples, channels) to (samples, features)."""
    broad = Filter(butterworth(7, 30, 2, rate), channels)  # were it steep, AAR would model the filter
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


def learnt(estimators: Pipeline) -> dict[str, np.ndarray]:
    """What fitting left in the estimators, as `step.attribute`."""
    return {
        f"{index}.{name}": np.asarray(value)
        for index, estimator in enumerate(estimators)
        for name, value in vars(estimator).items()
        if name.endswith("_") and not name.startswith("_")
    }


def restore(estimators: Pipeline, arrays: dict[str, np.ndarray]) -> None:
    """The reverse of `learnt`."""
    for index, estimator in enumerate(estimators):
        for key, value in arrays.items():
            step, _, name = key.partition(".")
            if step == str(index) and name.endswith("_") and not name.startswith("_"):
                setattr(estimator, name, value)
