"""The participant's window, as a Canvas. No other module uses PsychoPy."""

import ctypes
import gc
import sys
import time
import unicodedata
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from types import SimpleNamespace
from typing import Any

import pyglet
from PIL import Image

from bci_rt.core.errors import BciError
from bci_rt.core.worker import start_worker
from bci_rt.display.controls import Input, Key, Pointer, Typed
from bci_rt.display.scene import BACKGROUND, HEIGHT, TEXT, WIDTH, Colour
from bci_rt.display.sprite import Sprite
from bci_rt.display.text import paint_text
from bci_rt.display.visibility import Visibility, limit_frame_wait, windows_coverings, x11_coverings

_TEXTURE_PIXELS = 30_000_000
"""Beyond this, the textures unused for longest are dropped."""
_SIDES = {"left": 0.5, "centre": 0.0, "right": -0.5}
_KEYS = {"ESCAPE": Key.ESCAPE, "SPACE": Key.SPACE, "P": Key.P, "S": Key.S} | dict.fromkeys(
    ("ENTER", "RETURN", "NUM_ENTER"), Key.ENTER
)
_X11_KEYCODES = {33: Key.P, 39: Key.S}
"""Where these keys lie on the keyboard, for a layout such as the Persian, which has other letters there."""
_PER_MONITOR_AWARE_V2 = -4
_PER_MONITOR_AWARE = 2


def use_real_pixels() -> None:
    """Call before the first window. Otherwise Windows has it draw fewer pixels, and stretches them.

    On macOS PsychoPy asks for the real pixels itself, and X11 scales nothing.
    """
    if sys.platform != "win32":
        return
    with suppress(AttributeError, OSError):  # before Windows 10, version 1703
        if ctypes.windll.user32.SetProcessDpiAwarenessContext(ctypes.c_void_p(_PER_MONITOR_AWARE_V2)):
            return
    with suppress(AttributeError, OSError):
        ctypes.windll.shcore.SetProcessDpiAwareness(_PER_MONITOR_AWARE)


def _leave_pointer_free() -> None:
    """In full screen on one X11 monitor, pyglet would grab the pointer and leave no click to others."""
    pyglet.window.Window._update_exclusivity = lambda window: None


def _allow_composed_keys(handle: Any) -> None:
    """On X11, pyglet composes no accent while the pointer is in the window, for its inner view gets the keys.

    It also crashes on a key that types two characters, as one on the Arabic keyboard does.
    """
    from pyglet.window import xlib

    keys = xlib.xlib.KeyPressMask | xlib.xlib.KeyReleaseMask
    xlib.xlib.XSelectInput(handle._x_display, handle._view, handle._default_event_mask & ~keys)
    xlib.unicodedata = SimpleNamespace(category=lambda text: unicodedata.category(text[0]))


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
        gc.disable()  # collecting would take a quarter of the import's time
        from psychopy import logging, visual
        from pyglet import gl

        gc.enable()
        if sys.platform == "linux":
            _leave_pointer_free()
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
        self._fullscreen, self._pointer_shown = fullscreen, not fullscreen
        self._window.mouseVisible = self._pointer_shown
        self.size = (int(self._window.frameBufferSize[0]), int(self._window.frameBufferSize[1]))
        self.renderer = str(gl.gl_info.get_renderer())
        self._visibility = Visibility()
        self._may_prepare: Callable[[], bool] | None = None
        self._inputs: list[Input] = []
        self._share = 1.0
        self._scale = min(self.size[0] / WIDTH, self.size[1] / HEIGHT)
        self._sprites: OrderedDict[Hashable, Sprite] = OrderedDict()
        self._texture_pixels = 0
        if sys.platform == "linux":
            _allow_composed_keys(self._window.winHandle)
        limit_frame_wait(self._window.backend)
        self._window.winHandle.push_handlers(
            on_key_press=self._on_key,
            on_text=lambda text: self._note(Typed(text) if text != "\r" else None),
            on_text_motion=self._on_motion,
            on_mouse_motion=lambda x, y, *_: self._note(self._pointer(x, y, False)),
            on_mouse_press=lambda x, y, *_: self._note(self._pointer(x, y, True)),
            on_close=lambda: self._note(Key.CLOSE),
            on_hide=lambda: setattr(self._visibility, "minimised", True),
            on_show=lambda: setattr(self._visibility, "minimised", False),
        )

    def _note(self, event: Input | None) -> bool:
        """True keeps the event from PsychoPy, which would store it for good."""
        if event:
            self._inputs.append(event)
        return True

    def _on_key(self, symbol: int, modifiers: int) -> bool:
        key = pyglet.window.key
        by_place = {key.user_key(code): own for code, own in _X11_KEYCODES.items() if sys.platform == "linux"}
        return self._note(_KEYS.get(key.symbol_string(symbol)) or by_place.get(symbol))

    def _on_motion(self, motion: int) -> bool:
        return self._note(Key.BACKSPACE if motion == pyglet.window.key.MOTION_BACKSPACE else None)

    def _pointer(self, x: float, y: float, clicked: bool) -> Pointer:
        """The system counts from the bottom left, and on a Retina display in points, not pixels."""
        across, up = self._window.winHandle.get_size()
        scale = self._scale * across / self.size[0]
        return Pointer(WIDTH / 2 + (x - across / 2) / scale, HEIGHT / 2 - (y - up / 2) / scale, clicked)

    def inputs(self) -> list[Input]:
        """What the keyboard and the mouse have done since the last call."""
        self._window.winHandle.dispatch_events()
        inputs, self._inputs = self._inputs, []
        return inputs

    def show_pointer(self, shown: bool) -> None:
        """Only a window that fills the screen hides it."""
        if self._fullscreen and shown != self._pointer_shown:
            self._window.mouseVisible = self._pointer_shown = shown

    def watch_covering(self, failed: Callable[[Exception], None]) -> None:
        """From now on, the window counts as hidden while others cover it. macOS does not tell of that."""
        handle = self._window.winHandle
        if sys.platform == "win32":
            coverings = windows_coverings(handle._hwnd, ctypes.LibraryLoader(ctypes.WinDLL))
        elif sys.platform == "linux":
            coverings = x11_coverings(handle._window)
        else:
            return
        start_worker("covering", lambda: self._visibility.follow(coverings), failed)

    def hidden(self) -> bool:
        return self._visibility.hidden(time.time())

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

    @contextmanager
    def shrunk(self, share: float) -> Iterator[None]:
        """In the block, the page is drawn at this share of its size, hanging from the middle of its top."""
        self._share = share
        self._gl.glViewport(*self._shrink(0, 0, *self.size))
        try:
            yield
        finally:
            self._share = 1.0
            self._gl.glViewport(0, 0, *self.size)

    def _shrink(self, left: float, bottom: float, width: float, height: float) -> tuple[int, int, int, int]:
        share, top = self._share, (self.size[1] + HEIGHT * self._scale) / 2
        return (
            round(share * left + (1 - share) * self.size[0] / 2),
            round(share * bottom + (1 - share) * top),
            max(1, round(share * width)),
            max(1, round(share * height)),
        )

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
            *self._shrink(x + self.size[0] // 2, y + self.size[1] // 2, width * scale, height * scale)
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
            sprite.draw(smooth=self._share < 1)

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
