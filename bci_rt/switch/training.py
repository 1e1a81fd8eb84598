"""Choosing channels, and training any of the switch's decoders."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import get_args

import numpy as np

from bci_rt.core.channels import present
from bci_rt.core.errors import BciError
from bci_rt.dsp.laplacian import neighbours
from bci_rt.framework.decoder import Model
from bci_rt.framework.paradigm import TrainingJob
from bci_rt.framework.run import Run
from bci_rt.switch import default, published, rebound, tuning
from bci_rt.switch.decoder import VERSION, probability
from bci_rt.switch.examples import Examples
from bci_rt.switch.features import FOOT_SITES, LOWEST_RATE, foot_site
from bci_rt.switch.settings import Decoder, SwitchSettings
from bci_rt.switch.verdict import judge

DECODERS = get_args(Decoder)


def channels(settings: SwitchSettings, working: list[str]) -> list[str]:
    """The channels to decode, the Laplacian's centre first. Only the default decoder can do without Cz."""
    is_default = settings.decoder == "default"
    sites = FOOT_SITES if is_default else FOOT_SITES[:1]
    site = foot_site(present(sites, working))
    if site is None:
        lacking = [name for name in default.CHANNELS if name in FOOT_SITES and name not in working]
        raise BciError(
            f"The foot switch needs Cz, and does best with its neighbours too. This EEG lacks "
            f"{', '.join(lacking)}; its working channels are {', '.join(working) or 'none'}. Put an "
            "electrode on Cz, check its contact, or name the channels in the hardware profile."
        )
    offered = present([site, *settings.channels], working) if settings.channels else working
    wanted = [site, *neighbours(site, offered)]
    if is_default:
        wanted += settings.channels or default.CHANNELS
    return present(wanted, offered)


def train(runs: Sequence[Run], settings: SwitchSettings, job: TrainingJob) -> Model:
    """Fit the decoder, and choose its threshold on its cross-validated scores."""
    names, rate = runs[0].channels, runs[0].rate
    if rate < LOWEST_RATE:
        raise BciError(
            f"At {rate:g} Hz the switch cannot tell a rebound from muscle noise. "
            f"Record at {LOWEST_RATE} Hz or more."
        )
    site = foot_site(names) or names[0]
    if site != FOOT_SITES[0]:
        job.note(f"{site} stands in for {FOOT_SITES[0]}, so expect more misses.")
    if not neighbours(site, names):
        job.note(f"{site} has no neighbours here for a Laplacian, so expect more misses.")

    job.progress("Timing the rebound", 0.0)
    if settings.decoder == "default":
        examples = Examples(runs, site, rebound.DESIGN, settings)
        fitted = default.fit(examples, settings, job)
    else:
        design, search = published.PIPELINES[settings.decoder]
        examples = Examples(runs, site, design, settings)
        fitted = published.fit(examples, search, job)

    job.progress("Choosing the threshold", 0.95)
    scores = examples.without_cue_response(fitted.scores, fitted.latency)
    sigmoid = None
    if not fitted.is_probit:
        movements = scores[examples.rows_after(examples.moves, fitted.latency)]
        sigmoid = tuning.fit_sigmoid(movements, scores[examples.negative], round(examples.rate / 2))
    threshold, dwell = tuning.operating_point(examples, scores, sigmoid, settings)
    parameters = {
        "version": VERSION,
        "design": asdict(fitted.design),
        "slow": asdict(fitted.slow) if fitted.slow else None,
        "sigmoid": sigmoid,
        "threshold": threshold,
        "dwell": dwell,
    }
    arrays = (
        fitted.arrays
        | {"laplacian": examples.laplacian, "noise": examples.noise}
        | examples.reference.arrays()
    )
    probabilities = np.where(examples.blocked, 0.0, probability(scores, sigmoid))
    verdict = judge(examples, fitted, probabilities, threshold, dwell, settings) if job.assess else None
    return Model(names, rate, parameters, arrays, verdict)
