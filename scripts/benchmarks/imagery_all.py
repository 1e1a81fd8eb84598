"""Every built-in imagery decoder on the public recordings. The searches of the CSP variants make it slow."""

from pathlib import Path
from typing import Any

from bci_rt.imagery.specification import DECODERS
from scripts.benchmarks.imagery import one_run_left_out


def measure(data: Path) -> dict[str, Any]:
    return {"one_run_left_out": one_run_left_out(data, {name: {"decoder": name} for name in DECODERS})}
