"""The display's frame timing, with no stream."""

from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from bci_rt.core.errors import BciError
from bci_rt.diagnostics.patch import patch_steps
from bci_rt.display.remote import Display
from bci_rt.display.screen import require_screen
from bci_rt.framework.settings import Settings

SCENE = "bci_rt.diagnostics.patch:PatchScene"
_PATIENCE = 90.0
_TOLERATED_LATE = 0.005


def measure_frames(settings: Settings, flashes: int, screenshots: Path | None = None) -> dict[str, Any]:
    require_screen()
    events: SimpleQueue[dict[str, Any]] = SimpleQueue()
    display = Display(
        SCENE, settings.model_dump(mode="json"), events.put, screenshots and screenshots / "timing"
    )
    steps = patch_steps(0.4) * flashes
    timing: dict[str, Any] = {}
    try:
        for number, step in enumerate(steps, 1):
            display.show(number, step.view, step.seconds, step.markers, beep=False, cut=False)
        while (event := events.get(timeout=_PATIENCE)).get("started") != len(steps):
            if "error" in event or "gone" in event:
                raise BciError(event.get("error", "The window has crashed. Update the graphics driver."))
            if event.get("key") in ("escape", "close"):
                break
            timing |= event.get("ready", {}) | event.get("timing", {})
    except Empty as error:
        raise BciError("The window does not respond. Update the graphics driver.") from error
    finally:
        display.close()
    return timing


def frames_problem(timing: dict[str, Any]) -> str:
    """What is wrong with the frames and what to do about it; empty if nothing is."""
    if not timing.get("synced"):
        return (
            "There is no vertical sync, so timing is unverified. Use a real monitor in full screen, and "
            "switch on vertical sync in the graphics driver."
        )
    if timing["late_frames"] > _TOLERATED_LATE * timing["frames"]:
        return "Too many frames are late. Close other programs, use mains power, and mirror no screen."
    return ""
