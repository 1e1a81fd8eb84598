"""The timing test's screen and task."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from bci_rt.core.markers import Patch
from bci_rt.display.scene import DIM, HEIGHT, WIDTH, Canvas
from bci_rt.display.views import View
from bci_rt.framework.results import TaskResult
from bci_rt.framework.task import Context, Step, Task

LIT_SECONDS = 0.25
_SIDE = 260


@dataclass(frozen=True)
class PatchView(View):
    lit: bool


def patch_steps(dark_seconds: float) -> list[Step]:
    """One flash and the dark after it. Under two a second is slower than is known to provoke seizures."""
    return [
        Step(PatchView(lit=True), LIT_SECONDS, (Patch(lit=True),)),
        Step(PatchView(lit=False), dark_seconds, (Patch(lit=False),)),
    ]


class PatchScene:
    """A square in the middle, where the stimuli are: a monitor draws its top a frame before its bottom."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self._corner = ((WIDTH - _SIDE) / 2, (HEIGHT - _SIDE) / 2)

    def rehearsal(self) -> Iterable[PatchView]:
        return [PatchView(lit=False)]

    def draw(self, canvas: Canvas, view: PatchView, evidence: dict[str, float]) -> None:
        left, top = self._corner
        canvas.box(left - 2, top - 2, _SIDE + 4, _SIDE + 4, DIM)
        canvas.box(left, top, _SIDE, _SIDE, (255, 255, 255) if view.lit else (0, 0, 0))
        canvas.text("Timing test", WIDTH / 2, HEIGHT - 55, 24, DIM)


class PatchTask(Task):
    title = "Timing test"
    warning = "The square will flash."

    def __init__(self, flashes: int, context: Context) -> None:
        super().__init__(context, flashes)
        self.instructions = [
            "Fix the photodiode on the middle of this screen, and shield it from other light."
        ]

    def trial(self) -> Iterator[Step]:
        if self.done == 0:
            yield Step(PatchView(lit=False), 1.0)
        yield from patch_steps(self.context.rng.uniform(0.35, 0.45))
        self.complete()

    def summary(self) -> TaskResult:
        return {"summary": f"{self.done} flashes shown."}
