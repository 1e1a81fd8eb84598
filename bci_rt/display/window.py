"""The participant's window, as a Canvas. No other module uses PsychoPy."""

import sys
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

import pyglet
from PIL import Image

from bci_rt.core.errors import BciError
from bci_rt.display.scaling import use_real_pixels
from bci_rt.display.scene import BACKGROUND, HEIGHT, TEXT, WIDTH, Colour
from bci_rt.display.sprite import Sprite
from bci_rt.display.text import paint_text
from bci_rt.display.visibility import Visibility, limit_frame_wait

_TEXTURE_PIXELS = 30_000_000
"""Beyond this, the textures unused for longest are dropped."""
_SIDES = {"left": 0.5, "centre": 0.0, "right": -0.5}


class Window:
    """Scales the scenes' page to the window, and keeps each text and picture as a texture."""

    def __init__(self, size: tuple[int, int], fullscreen: bool, monitor: int) -> None:
        if not find_spec("psychopy"):  # pip leaves it out on Python 3.13
            raise BciError(
                "PsychoPy is not installed. Install it with: "
                f'{sys.executable} -m pip install --no-deps --ignore-requires-python "psychopy==2026.2.*"'
            )
        use_real_pixels()
        pyglet.options["debug_gl"] = False  # or every call asks the driver for errors
        from psychopy import logging, visual
        from pyglet import gl

        logging.console.setLevel(logging.CRITICAL)
        screens = pyglet.canvas.get_display().get_screens()
        if monitor >= len(screens):
            raise BciError(f"There is no monitor {monitor}. Set 'monitor' to one of 0 to {len(screens) - 1}.")
        self._screen = screens[monitor]
        self._gl = gl
        self._window = visual.Window(
            size=(self._screen.width, self._screen.height) if fullscreen else size,
            fullscr=fullscreen,
            screen=monitor,
            units="pix",
            color=BACKGROUND,
            colorSpace="rgb255",
            title="bci-rt",
            allowGUI=not fullscreen,
            checkTiming=False,
            autoLog=False,
        )
        self._window.mouseVisible = not fullscreen
        self.size = (int(self._window.frameBufferSize[0]), int(self._window.frameBufferSize[1]))
        self.renderer = str(gl.gl_info.get_renderer())
        self._visibility = Visibility()
        self._may_prepare: Callable[[], bool] | None = None
        self._keys: list[str] = []
        self._scale = min(self.size[0] / WIDTH, self.size[1] / HEIGHT)
        self._sprites: OrderedDict[Hashable, Sprite] = OrderedDict()
        self._texture_pixels = 0
        limit_frame_wait(self._window.backend)
        self._window.winHandle.push_handlers(
            on_key_press=self._on_key,
            on_close=self._on_close,
            on_hide=lambda: setattr(self._visibility, "minimised", True),
            on_show=lambda: setattr(self._visibility, "minimised", False),
        )

    def _on_key(self, symbol: int, modifiers: int) -> bool:
        self._keys.append(pyglet.window.key.symbol_string(symbol).lower())
        return True

    def _on_close(self) -> bool:
        self._keys.append("close")
        return True

    def pressed(self) -> list[str]:
        """The keys since the last call; `close` for the window's own button."""
        self._window.winHandle.dispatch_events()
        keys, self._keys = self._keys, []
        return keys

    @property
    def hidden(self) -> bool:
        return self._visibility.hidden

    def shows_frames(self) -> bool:
        """Flip once, and tell whether that reached the screen at once."""
        self.flip()
        return not (self._visibility.minimised or self._visibility.stalled_flips)

    @contextmanager
    def preparing(self, time_left: Callable[[], bool]) -> Iterator[None]:
        """In the block, drawing shows nothing. It only makes missing textures, while there is time left."""
        self._may_prepare = time_left
        try:
            yield
        finally:
            self._may_prepare = None

    def declared_refresh(self) -> float | None:
        """The monitor's refresh rate in Hz according to the system, if that names one."""
        try:
            rate = float(self._screen.get_mode().rate)
        except Exception:  # each platform's backend fails in its own way
            return None
        return rate if 20 <= rate <= 600 else None

    def box(self, left: float, top: float, width: float, height: float, colour: Colour) -> None:
        if self._may_prepare or width <= 0 or height <= 0:
            return
        gl, scale = self._gl, self._scale
        x, y = self._pixels(left, top + height)
        gl.glEnable(gl.GL_SCISSOR_TEST)  # a clipped clear: a PsychoPy shape costs 50 times as much to resize
        gl.glScissor(
            x + self.size[0] // 2,
            y + self.size[1] // 2,
            max(1, round(width * scale)),
            max(1, round(height * scale)),
        )
        gl.glClearColor(colour[0] / 255, colour[1] / 255, colour[2] / 255, 1.0)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT)
        gl.glClearColor(BACKGROUND[0] / 255, BACKGROUND[1] / 255, BACKGROUND[2] / 255, 1.0)
        gl.glScissor(0, 0, *self.size)

    def text(
        self, text: str, x: float, y: float, size: float, colour: Colour = TEXT, align: str = "centre"
    ) -> None:
        if text:
            key = (text, x, y, size, tuple(colour), align)
            self._show(key, lambda: paint_text(text, round(size * self._scale), colour), x, y, _SIDES[align])

    def picture(
        self,
        key: Hashable,
        paint: Callable[[int, int], Image.Image],
        x: float,
        y: float,
        width: float,
        height: float,
    ) -> None:
        def image() -> Image.Image:
            return paint(
                2 * max(1, round(width * self._scale / 2)), 2 * max(1, round(height * self._scale / 2))
            )

        self._show((key, x, y, width, height), image, x, y, 0.0)

    def _pixels(self, x: float, y: float) -> tuple[int, int]:
        return round((x - WIDTH / 2) * self._scale), round((HEIGHT / 2 - y) * self._scale)

    def _show(self, key: Hashable, paint: Callable[[], Image.Image], x: float, y: float, side: float) -> None:
        sprite = self._sprites.get(key)
        if sprite is None:
            if self._may_prepare and not self._may_prepare():
                return
            image = paint().convert("RGBA")
            across, up = self._pixels(x, y)
            corner = (across + round((side - 0.5) * image.width), up - image.height // 2)
            sprite = self._sprites[key] = Sprite(self._gl, image, corner, self.size)
            self._texture_pixels += sprite.area
            while len(self._sprites) > 100 and self._texture_pixels > _TEXTURE_PIXELS:
                _, oldest = self._sprites.popitem(last=False)
                self._texture_pixels -= oldest.area
                oldest.delete()
        self._sprites.move_to_end(key)
        if not self._may_prepare:
            sprite.draw()

    def flip(self) -> None:
        """Returns once the frame is on its way to the screen."""
        began = time.perf_counter()
        self._window.flip()
        self._visibility.flipped(time.perf_counter() - began)

    def finish(self) -> None:
        """Render what has been drawn now, and not during the flip."""
        self._gl.glFinish()

    def clear(self) -> None:
        self._window.clearBuffer()

    def grab(self) -> Image.Image:
        """What the next flip will show."""
        gl = self._gl
        pixels = (gl.GLubyte * (4 * self.size[0] * self.size[1]))()
        gl.glReadBuffer(gl.GL_BACK)
        gl.glReadPixels(0, 0, *self.size, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels)
        return Image.frombuffer("RGBX", self.size, bytes(pixels), "raw", "RGBX", 0, -1)

    def close(self) -> None:
        self._window.close()
