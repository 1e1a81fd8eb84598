"""The display's frame timing, with no stream."""

from pathlib import Path
from queue import Empty, SimpleQueue

from bci_rt.core.errors import BciError
from bci_rt.diagnostics.patch import patch_steps
from bci_rt.display.messages import Closed, Failed, FrameTiming, Gone, Ready, Report, Started, Timing
from bci_rt.display.remote import Display
from bci_rt.display.screen import require_screen
from bci_rt.framework.settings import Settings

SCENE = "bci_rt.diagnostics.patch:PatchScene"
_PATIENCE = 90.0
_TOLERATED_LATE = 0.005


def measure_frames(settings: Settings, flashes: int, screenshots: Path | None = None) -> FrameTiming:
    require_screen()
    events: SimpleQueue[Report] = SimpleQueue()
    display = Display(
        SCENE, settings.model_dump(mode="json"), events.put, screenshots and screenshots / "timing"
    )
    steps = patch_steps(0.4) * flashes
    timing: FrameTiming | None = None
    try:
        for number, step in enumerate(steps, 1):
            display.show(step.order(number))
        while True:
            match events.get(timeout=_PATIENCE):
                case Started(number) if number == len(steps):
                    break
                case Closed():
                    break
                case Failed(message):
                    raise BciError(message)
                case Gone():
                    raise BciError("The window has crashed. Update the graphics driver.")
                case Ready(newest) | Timing(newest):
                    timing = timing | newest if timing else newest
    except Empty as error:
        raise BciError("The window does not respond. Update the graphics driver.") from error
    finally:
        display.close()
    assert timing
    return timing


def frames_problem(timing: FrameTiming) -> str:
    """What is wrong with the frames and what to do about it; empty if nothing is."""
    if not timing.get("synced"):
        return (
            "There is no vertical sync, so timing is unverified. Use a real monitor in full screen, and "
            "switch on vertical sync in the graphics driver."
        )
    if timing["late_frames"] > _TOLERATED_LATE * timing["frames"]:
        return "Too many frames are late. Close other programs, use mains power, and mirror no screen."
    return ""
