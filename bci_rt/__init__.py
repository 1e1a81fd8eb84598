"""A real-time closed-loop brain-computer interface.

The names in `__all__`, here and in `bci_rt.learning`, are the whole public API; docs/api.md describes
them. Every other module is private and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bci_rt.core.errors import BciError
from bci_rt.core.events import Decision

if TYPE_CHECKING:
    from bci_rt.api import calibrate, evaluate, inspect, run, train

__all__ = ["BciError", "Decision", "calibrate", "evaluate", "inspect", "run", "train"]


def __getattr__(name: str) -> Any:
    """The functions load on first use, so that the command line starts at once."""
    if name in __all__:
        return getattr(import_module("bci_rt.api"), name)
    raise AttributeError(f"module 'bci_rt' has no attribute '{name}'")
