"""Pictures of what a participant sees."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from PIL import Image

from bci_rt.display.messages import Show
from bci_rt.display.views import Notice

_MOST = 40
_REPEAT_SECONDS = 15.0


class Screenshots:
    """Saves each kind of screen once, and the current one every 15 seconds; or with `every`, each step."""

    def __init__(self, prefix: Path, every: bool) -> None:
        prefix.parent.mkdir(parents=True, exist_ok=True)
        self._prefix, self._every = prefix, every
        self._seen: set[tuple[Any, ...]] = set()
        self._taken = 0
        self._last = 0.0
        self._saver = ThreadPoolExecutor(1)

    def wants(self, step: Show, now: float) -> bool:
        kind = (step.name, *step.view.appearance())
        new = kind not in self._seen or now - self._last > _REPEAT_SECONDS
        self._seen.add(kind)
        return self._every or (new and self._taken < _MOST)

    def save(self, step: Show, image: Image.Image, now: float) -> None:
        self._taken, self._last = self._taken + 1, now
        name = "notice" if isinstance(step.view, Notice) else step.name
        path = f"{self._prefix}-{step.number:04d}-{name}.png"
        self._saver.submit(lambda: image.convert("RGB").save(path, compress_level=1))

    def close(self) -> None:
        self._saver.shutdown()
