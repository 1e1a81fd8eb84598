"""The table of decoders. Each has three parts: a streaming stage, features of its window, and estimators."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from itertools import combinations
from typing import Literal

import numpy as np
from pydantic import Field
from sklearn.pipeline import Pipeline, make_pipeline

from bci_rt.core.errors import BciError, choices
from bci_rt.core.yamlfile import Checked
from bci_rt.framework.settings import Span
from bci_rt.imagery.own import OwnEstimator, is_own
from bci_rt.imagery.settings import ImagerySettings
from bci_rt.imagery.stages import RUNNING_FEATURES, Stage, band_pass, running_features, sensorimotor_bands
from bci_rt.learning.covariance import covariances
from bci_rt.learning.csp import VARIANTS, Borrowed, CommonSpatialPatterns
from bci_rt.learning.discriminant import LinearDiscriminant, RunningDiscriminant
from bci_rt.learning.ica import FEATURE_SETS, IndependentComponents, SourceFeatures
from bci_rt.learning.informed import InformedTangentSpace, Prior
from bci_rt.learning.perceptron import BestSourcePerceptron
from bci_rt.learning.probabilistic import ProbabilisticClassifier
from bci_rt.learning.sparse import SOLVERS, SparseRepresentation
from bci_rt.learning.tangent import RecentredTangentSpace

_OUTPUTS_PER_SECOND = 10
_ICA_BAND = (1, 45)
_TAIL_SECONDS = 0.05
"""Longer than the chunks of most amplifiers."""


class Recipe(Checked):
    """The `parameters` of a model: all that gives its arrays their meaning.

    Attributes:
        meanings: the class that is right after each cue.
        window: seconds after the cue from which a trial is decided.
        band: Hz, for the decoders that take one band.
        tail: the seconds at the window's end that a tangent-space decoder adds by a first-order update,
            so that the rest can be worked out before the last sample arrives. Version 1 has none.
    """

    version: Literal[1, 2] = 1
    decoder: str
    meanings: dict[str, str]
    classes: list[str]
    window: Span
    band: Span
    tail: float = Field(default=0, ge=0, le=0.25)


@dataclass(frozen=True)
class Setup:
    """What a decoder is built for.

    Attributes:
        rate: of the conditioned EEG, in Hz.
        adaptation: trials over which a tangent-space decoder follows drift; 0 for never.
        borrowed: other people's class covariances, for training GLRCSP.
        prior: for training the default decoder.
    """

    recipe: Recipe
    rate: float
    adaptation: int = 0
    borrowed: Borrowed | None = None
    prior: Prior | None = None

    @property
    def hop(self) -> int:
        return round(self.rate / _OUTPUTS_PER_SECOND)


@dataclass(frozen=True)
class Method:
    """The parts of one decoder.

    Attributes:
        stage: makes a fresh causal stage for this many channels.
        features: turns a window of the stage's output, (samples, ...), into what the estimators take.
        estimators: unfitted.
        hop: samples between two values of the continuous output.
        continuous_features: the features for the continuous output, if they are not those for a decision.
    """

    stage: Callable[[int], Stage]
    features: Callable[[np.ndarray], np.ndarray]
    estimators: Pipeline
    hop: int
    continuous_features: Callable[[np.ndarray], np.ndarray] | None = None


class Family(Enum):
    """Decoders of one family take the same channels."""

    TANGENT = auto()
    RUNNING = auto()
    CSP = auto()
    PERCEPTRON = auto()
    OWN = auto()


@dataclass(frozen=True)
class Design:
    """One row of the table. `borrows` says whether its training uses other people's trials."""

    family: Family
    build: Callable[[Setup], Method]
    borrows: bool = False


def band_covariances(window: np.ndarray) -> np.ndarray:
    """(samples, bands, channels) to (bands, channels, channels)."""
    return covariances(window.transpose(1, 2, 0))


def _informed(setup: Setup) -> Method:
    return _on_covariances(setup, InformedTangentSpace(setup.prior, memory=setup.adaptation))


def _ridge(setup: Setup) -> Method:
    return _on_covariances(setup, RecentredTangentSpace(memory=setup.adaptation))


def _on_covariances(setup: Setup, classifier: RecentredTangentSpace) -> Method:
    stage = partial(sensorimotor_bands, rate=setup.rate)
    return Method(stage, band_covariances, make_pipeline(classifier), setup.hop)


def _running(parts: Sequence[str], setup: Setup) -> Method:
    """LDA learns from the second half of the window, up to 2 s of it, and is applied at every sample."""
    start, end = setup.recipe.window
    moments = 1 + int(_OUTPUTS_PER_SECOND * min(2, (end - start) / 2))
    return Method(
        partial(running_features, parts, rate=setup.rate),
        lambda window: window[:: -setup.hop][:moments].copy(),
        make_pipeline(RunningDiscriminant()),
        hop=1,
        continuous_features=lambda window: window[-1:],
    )


def _on_epochs(setup: Setup, band: tuple[float, float], *steps: object) -> Method:
    """For estimators of band-passed (trials, channels, samples)."""
    return Method(
        partial(band_pass, band, rate=setup.rate),
        lambda window: np.array(window.T, np.float32, order="C"),
        make_pipeline(*steps),
        setup.hop,
    )


def _csp(variant: str, make_classifier: Callable[[], ProbabilisticClassifier], setup: Setup) -> Method:
    classifier = make_classifier()
    filters = CommonSpatialPatterns(variant, classifier=classifier, borrowed=setup.borrowed)
    return _on_epochs(setup, setup.recipe.band, filters, classifier)


def _perceptron(unmixed: bool, feature_set: str, setup: Setup) -> Method:
    unmixing = [IndependentComponents()] if unmixed else []
    features = SourceFeatures(setup.rate, feature_set)
    return _on_epochs(setup, _ICA_BAND, *unmixing, features, BestSourcePerceptron())


def _own(setup: Setup) -> Method:
    return _on_epochs(setup, setup.recipe.band, OwnEstimator(setup.recipe.decoder))


_CLASSIFIERS: dict[str, Callable[[], ProbabilisticClassifier]] = {
    "lda": LinearDiscriminant,
    **{f"src-{solver}": partial(SparseRepresentation, solver) for solver in SOLVERS},
}
_FEATURE_SUFFIXES = {"bands-amplitude": ""} | {
    name: f"-{name}" for name in FEATURE_SETS if name != "bands-amplitude"
}

DECODERS: dict[str, Design] = {
    "default": Design(Family.TANGENT, _informed, borrows=True),
    "tangent+ridge": Design(Family.TANGENT, _ridge),
    **{
        "+".join(parts): Design(Family.RUNNING, partial(_running, parts))
        for count in (1, 2, 3)
        for parts in combinations(RUNNING_FEATURES, count)
    },
    **{
        f"{variant}+{name}": Design(Family.CSP, partial(_csp, variant, classifier), variant == "glrcsp")
        for variant in VARIANTS
        for name, classifier in _CLASSIFIERS.items()
    },
    **{
        f"{source}{suffix}+mlp": Design(Family.PERCEPTRON, partial(_perceptron, unmixed, feature_set))
        for source, unmixed in (("ica", True), ("raw", False))
        for feature_set, suffix in _FEATURE_SUFFIXES.items()
    },
}
"""The built-in decoders by name, the default first."""


def design_of(decoder: str) -> Design:
    if is_own(decoder):
        return Design(Family.OWN, _own)
    if decoder not in DECODERS:
        raise BciError(
            f"There is no imagery decoder '{decoder}'. {choices(decoder, DECODERS)} "
            "An estimator of your own is named as package.module:Name."
        )
    return DECODERS[decoder]


def recipe_for(settings: ImagerySettings) -> Recipe:
    return Recipe(
        version=2,
        decoder=settings.decoder,
        meanings=settings.meanings,
        classes=settings.outputs,
        window=settings.window,
        band=settings.band,
        tail=_TAIL_SECONDS if design_of(settings.decoder).family is Family.TANGENT else 0,
    )


def method_of(setup: Setup) -> Method:
    return design_of(setup.recipe.decoder).build(setup)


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
