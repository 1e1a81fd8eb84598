"""Choosing channels, and training any of the switch's decoders."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import get_args

import numpy as np

from bci_rt.core.channels import present
from bci_rt.core.errors import BciError
from bci_rt.dsp.laplacian import neighbours
from bci_rt.framework.decoder import Model
from bci_rt.framework.paradigm import Job
from bci_rt.framework.run import Run
from bci_rt.switch import default, published, tuning
from bci_rt.switch.decoder import VERSION, probability
from bci_rt.switch.examples import Examples
from bci_rt.switch.features import LOWEST_RATE, SITE
from bci_rt.switch.settings import Decoder, SwitchSettings
from bci_rt.switch.verdict import judge

DECODERS = get_args(Decoder)


def channels(settings: SwitchSettings, working: list[str]) -> list[str]:
    if SITE not in working:
        lacking = [name for name in default.CHANNELS[:5] if name not in working]
        raise BciError(
            f"The foot switch needs {SITE}, and does best with its neighbours too. This EEG lacks "
            f"{', '.join(lacking)}; its working channels are {', '.join(working) or 'none'}. Put an "
            f"electrode on {SITE}, check its contact, or name the channels in the hardware profile."
        )
    offered = present([SITE, *settings.channels], working) if settings.channels else working
    wanted = [SITE, *neighbours(SITE, offered)]
    if settings.decoder == "default":
        wanted += settings.channels or default.CHANNELS
    return present(wanted, offered)


def train(runs: Sequence[Run], settings: SwitchSettings, job: Job) -> Model:
    names, rate = runs[0].channels, runs[0].rate
    if rate < LOWEST_RATE:
        raise BciError(
            f"At {rate:g} Hz the switch cannot tell a rebound from muscle noise. "
            f"Record at {LOWEST_RATE} Hz or more."
        )
    if not neighbours(SITE, names):
        job.note(f"{SITE} has no neighbours here for a Laplacian, so expect more misses.")

    bank, _, classifier = settings.decoder.partition("-")
    design = published.DESIGNS[bank] if classifier else default.DESIGN
    job.progress("Timing the rebound", 0.0)
    examples = Examples(runs, design, settings)
    fitted = published.fit(examples, classifier, job) if classifier else default.fit(examples, job)

    job.progress("Choosing the threshold", 0.95)
    sigmoid = None
    if not fitted.is_probit:
        spacing = round(examples.rate / 2)
        sigmoid = tuning.fit_sigmoid(fitted.scores[examples.peaks], fitted.scores[examples.negative], spacing)
    probabilities = np.where(examples.blocked, 0.0, probability(fitted.scores, sigmoid))
    threshold, dwell = tuning.choose(examples, probabilities, settings)
    parameters = {
        "version": VERSION,
        "design": asdict(design),
        "sigmoid": sigmoid,
        "threshold": threshold,
        "dwell": dwell,
    }
    arrays = fitted.arrays | {"laplacian": examples.laplacian, "noise": examples.noise}
    verdict = judge(examples, probabilities, threshold, dwell, settings) if job.assess else None
    return Model(names, rate, parameters, arrays, verdict)
