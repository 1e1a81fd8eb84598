"""Every built-in imagery decoder on the public recordings. The searches of the CSP variants make it slow."""

from pathlib import Path
from typing import Any

from bci_rt.imagery.specification import DECODERS
from scripts.benchmarks.imagery import accuracies, means, people


def measure(data: Path) -> dict[str, Any]:
    return {"one_run_left_out": means(accuracies(people(data), list(DECODERS)))}
