"""Which channels each decoder takes, how it combines them, and what the default expects of them."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from bci_rt.core.channels import canonical, is_site, present
from bci_rt.core.errors import BciError
from bci_rt.dsp.guard import Settling
from bci_rt.framework.run import Run
from bci_rt.imagery.own import make_own
from bci_rt.imagery.settings import IMAGERY, REST, ImagerySettings
from bci_rt.imagery.specification import band_pass, family_of
from bci_rt.learning.covariance import principal_axes
from bci_rt.learning.informed import ExpectedEffect
from bci_rt.physiology.head import place

_SENSORIMOTOR = re.compile(r"(FC|C|CP|FCC|CFC|CCP)(z|[1-6]h?)", re.IGNORECASE)
_SURROUNDING = ["F3", "Fz", "F4", "T7", "T8", "P3", "Pz", "P4"]
"""On a sparse cap these let a spatial filter take away what is not sensorimotor."""
_DENSE = 12
_ICA_SITES = ["F3", "F4", "Fz", "Pz", "C3", "Cz", "P7"]
_MAX_SOURCES = 24
"""The default decoder reduces more channels to this many: its cost is cubic in their number."""
_BAND_WEIGHTS = np.array([0.6, 1.0, 0.8, 0.8, 1.0])
"""Of SENSORIMOTOR_BANDS. The upper mu band is the most specific to one limb, and the lower the least."""
_AREAS: dict[str, tuple[str, ...]] = {
    "left": ("C4",),
    **dict.fromkeys(("right", "hand", "close", "open", IMAGERY), ("C3",)),
    "hands": ("C3", "C4"),
    **dict.fromkeys(("foot", "feet"), ("Cz",)),
    REST: (),
}
"""The sites under which each class lowers the power."""
_REACH = 0.7
"""The standard deviation of an area's weights, in steps of the 10-10 grid."""
_NEGLIGIBLE = 0.01
"""With no larger weight, all channels are too far from the areas for anything to be expected of them."""


def named_by_site(channels: Sequence[str]) -> bool:
    """Whether the labels are places on the scalp. A cap labelled A1 to D32 has a C3 that is not."""
    return 2 * sum(is_site(name) or bool(_SENSORIMOTOR.fullmatch(name)) for name in channels) >= len(channels)


def _sensorimotor(central: list[str], available: Sequence[str]) -> list[str]:
    """The channels over the sensorimotor cortex, with those around it if there are only a few.

    A cap with more of them than the default decoder takes unmixed is thinned to the 10-10 grid.
    """
    if len(central) > _MAX_SOURCES and len(on_grid := list(filter(is_site, central))) >= _DENSE:
        return on_grid
    return central + (present(_SURROUNDING, available) if len(central) < _DENSE else [])


def _derivation(site: str, channels: Sequence[str]) -> list[str]:
    """The two channels in front of and behind a central site; failing those, the site itself."""
    column = canonical(site)[1:]
    pair = present([f"FC{column}", f"CP{column}"], channels) if canonical(site).startswith("C") else []
    return pair if len(pair) == 2 else present([site], channels)


def choose(settings: ImagerySettings, available: list[str]) -> list[str]:
    """The channels that the decoder takes, of those that work. It needs at least one central one."""
    family = family_of(settings.decoder)
    if family == "own":
        make_own(settings.decoder)  # a wrong name must show before a calibration is recorded
    if settings.channels:
        if chosen := present(settings.channels, available):
            return chosen
        raise BciError(
            f"None of the 'channels' {', '.join(settings.channels)} is in this EEG, which has "
            f"{', '.join(available)}. Name some of those, or leave that setting empty."
        )
    if not named_by_site(available):
        return available
    central = [name for name in available if _SENSORIMOTOR.fullmatch(name)]
    if not central:
        raise BciError(
            f"Motor imagery needs channels over the sensorimotor cortex, and this EEG lacks "
            f"{', '.join(dict.fromkeys([*settings.sites, 'C3', 'Cz', 'C4']))} and their neighbours: "
            f"it has {', '.join(available)}. Move electrodes there, or name these in the setting "
            "'channels' to try them anyway."
        )
    if family == "tangent":
        return _sensorimotor(central, available)
    if family in ("csp", "own"):
        return available
    if family == "perceptron":
        return present(_ICA_SITES + (present(settings.sites, available) or central), available)
    derivations = [_derivation(site, available) for site in settings.sites]
    if not derivations or not all(derivations):
        return central
    return list(dict.fromkeys(name for names in derivations for name in names))


def mixing_of(runs: Sequence[Run], settings: ImagerySettings, note: Callable[[str], None]) -> np.ndarray:
    """(sources, channels): bipolar derivations, principal components, or the channels as they are."""
    channels, family = runs[0].channels, family_of(settings.decoder)
    identity = np.eye(len(channels))
    if not settings.channels and not named_by_site(channels):
        note(
            f"The channels' names do not say where they are, so all {len(channels)} are taken to lie over "
            "the sensorimotor cortex. The setting 'channels' can choose among them."
        )
    elif family == "running" and not settings.channels:
        derivations = [
            [channels.index(name) for name in _derivation(site, channels)] for site in settings.sites
        ]
        if derivations and all(derivations):
            return np.array(
                [identity[first] - identity[second].sum(axis=0) for first, *second in derivations]
            )
        note(f"Not all the 'sites' are in this EEG; using {', '.join(channels)} instead.")
    if family == "tangent" and len(channels) > _MAX_SOURCES:
        return _principal_components(runs)
    return identity


def _principal_components(runs: Sequence[Run]) -> np.ndarray:
    """(components, channels) at 8 to 30 Hz. Channels count alike, however noisy one is."""
    size, rate = len(runs[0].channels), runs[0].rate
    scatter = 1e-12 * np.eye(size)
    for run in runs:
        passed, settling = band_pass((8, 30), size, rate), Settling(round(rate / 2))
        for block in run.eeg.blocks(4096):
            x = passed(block.data)[~settling(block.bad)]
            scatter += x.T @ x
    scale = np.sqrt(np.maximum(np.diag(scatter), 1e-3 * np.median(np.diag(scatter))))
    return principal_axes(scatter / np.outer(scale, scale))[:_MAX_SOURCES] * np.median(scale) / scale


def expected_effect(classes: Sequence[str], channels: Sequence[str]) -> ExpectedEffect:
    """What the default decoder expects before it has seen a trial. Nothing here is fitted to recordings.

    Imagining a movement lowers mu and beta power over that limb's part of the sensorimotor cortex: the
    hand's lies under C3 or C4 on the opposite side, and the feet's under Cz. Of channels that are unnamed,
    or so many that they are mixed into components, only the bands are known.
    """
    if not named_by_site(channels) or len(channels) > _MAX_SOURCES:
        return ExpectedEffect(_BAND_WEIGHTS)
    known = all(name in _AREAS for name in classes)
    topographies = np.array([_topography(name, channels) for name in classes]) if known else np.zeros(1)
    return ExpectedEffect(
        _BAND_WEIGHTS,
        topographies if topographies.min() < -_NEGLIGIBLE else None,
        _mirror(channels) if set(classes) == {"left", "right"} else None,
    )


def _topography(name: str, channels: Sequence[str]) -> np.ndarray:
    """(channels,) of negative weights. An area that has lost a lead weighs as much by its neighbours."""
    places = np.array([place(channel) if is_site(channel) else (np.inf, 0) for channel in channels])
    change = np.zeros(len(channels))
    for site in _AREAS[name]:
        weights = np.exp(-np.square(places - place(site)).sum(axis=1) / (2 * _REACH**2))
        change -= weights / max(weights.sum(), 0.5) / len(_AREAS[name])
    return change


def _mirror(channels: Sequence[str]) -> np.ndarray | None:
    """Each channel's partner on the other side, or itself if it has none. None if no channel has one."""
    places = {place(channel): i for i, channel in enumerate(channels) if is_site(channel)}
    partners = np.arange(len(channels))
    for (right, front), i in places.items():
        partners[i] = places.get((-right, front), i)
    return partners if (partners != np.arange(len(channels))).any() else None
