"""What a paradigm needs to draw its screens, without PsychoPy."""

from collections.abc import Callable, Hashable, Iterable
from typing import Protocol, TypeVar

from PIL import Image

from bci_rt.display.views import View

WIDTH, HEIGHT = 1600, 900
"""Scenes are laid out on a page of this size, from its top left; it is scaled to fit the window."""

Colour = tuple[int, int, int]
BACKGROUND = (14, 16, 21)
PANEL = (31, 35, 44)
DIM = (118, 125, 140)
TEXT = (232, 235, 241)
ACCENT = (86, 170, 255)
GOOD = (74, 201, 126)
WARN = (255, 190, 72)
BAD = (240, 98, 98)


class Canvas(Protocol):
    """Draws one frame. Text and pictures become textures when first used, which takes milliseconds."""

    def box(self, left: float, top: float, width: float, height: float, colour: Colour) -> None:
        """A solid rectangle. The only thing that is cheap to move or resize on every frame."""

    def text(
        self, text: str, x: float, y: float, size: float, colour: Colour = TEXT, align: str = "centre"
    ) -> None:
        """One line, its middle at `y`, its `left`, `centre` or `right` at `x`."""

    def picture(
        self,
        key: Hashable,
        paint: Callable[[int, int], Image.Image],
        x: float,
        y: float,
        width: float,
        height: float,
    ) -> None:
        """An RGBA image centred on (x, y). `paint` gets its size in pixels, once for each key and place."""


V = TypeVar("V", bound=View)


class Scene(Protocol[V]):
    """Made as `Scene(settings)`, from the protocol's settings as a JSON dictionary."""

    def rehearsal(self) -> Iterable[V]:
        """Views to draw unseen before the session, so that their textures are ready."""

    def draw(self, canvas: Canvas, view: V, evidence: dict[str, float]) -> None:
        """Called for every frame, with the decoder's newest evidence: empty during calibration."""
