"""A picture at a fixed place, pixel for pixel, drawn by one OpenGL call.

PsychoPy's ImageStim keeps a float texture and a mask, and sets up a shader from Python for each
draw. A speller frame of those takes nearly all the Python time that a frame may have, and
more than a whole frame with software OpenGL.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from PIL import Image


def inked(image: Image.Image) -> Iterator[tuple[int, int, int, int]]:
    """Rectangles that cover all that is not transparent.

    Software OpenGL pays for every pixel, clear or not.
    """
    ink = np.asarray(image.getchannel("A")) > 0
    for top, bottom in _runs(ink.sum(axis=1) > 0, ink.mean(axis=1) > 0.8):
        for left, right in _runs(np.convolve(ink[top:bottom].any(axis=0), np.ones(5), "full")[2:-2] > 0):
            yield left, top, right, bottom


def _runs(inside: np.ndarray, kind: np.ndarray | int = 0) -> list[tuple[int, int]]:
    """Start and end of each stretch that is `inside` and of one `kind`."""
    edges = np.flatnonzero(np.diff(inside * (1 + kind), prepend=0, append=0)).tolist()
    return [(start, end) for start, end in pairwise(edges) if inside[start]]


class Sprite:
    """`corner` is its bottom left, in pixels from the middle of a window of `size`."""

    def __init__(self, gl: Any, image: Image.Image, corner: tuple[int, int], size: tuple[int, int]) -> None:
        self._gl = gl
        self.area = max(image.width * image.height, 20_000)
        """In pixels, but no less than what any texture costs."""
        self._texture = gl.GLuint()
        gl.glGenTextures(1, self._texture)
        self._set_filter(smooth=False)
        for name in (gl.GL_TEXTURE_WRAP_S, gl.GL_TEXTURE_WRAP_T):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, name, gl.GL_CLAMP_TO_EDGE)
        gl.glTexImage2D(
            gl.GL_TEXTURE_2D, 0, gl.GL_RGBA8, *image.size, 0, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, image.tobytes()
        )

        self._list = gl.glGenLists(1)
        gl.glNewList(self._list, gl.GL_COMPILE)
        for matrix in (gl.GL_PROJECTION, gl.GL_MODELVIEW):
            gl.glMatrixMode(matrix)
            gl.glLoadIdentity()
        gl.glEnable(gl.GL_TEXTURE_2D)
        gl.glTexEnvi(gl.GL_TEXTURE_ENV, gl.GL_TEXTURE_ENV_MODE, gl.GL_REPLACE)
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        gl.glBegin(gl.GL_QUADS)
        left, top = size[0] // 2 + corner[0], size[1] // 2 + corner[1] + image.height
        for x0, y0, x1, y1 in inked(image):
            for x, y in ((x0, y1), (x1, y1), (x1, y0), (x0, y0)):
                gl.glTexCoord2f(x / image.width, y / image.height)
                gl.glVertex2f(2 * (left + x) / size[0] - 1, 2 * (top - y) / size[1] - 1)
        gl.glEnd()
        gl.glDisable(gl.GL_TEXTURE_2D)
        gl.glEndList()

    def draw(self, smooth: bool) -> None:
        """`smooth` interpolates, which a shrunken picture needs and software OpenGL pays for."""
        if smooth != self._smooth:
            self._set_filter(smooth)
        self._gl.glCallList(self._list)

    def _set_filter(self, smooth: bool) -> None:
        gl = self._gl
        self._smooth: bool = smooth
        gl.glBindTexture(gl.GL_TEXTURE_2D, self._texture)
        for name in (gl.GL_TEXTURE_MIN_FILTER, gl.GL_TEXTURE_MAG_FILTER):
            gl.glTexParameteri(gl.GL_TEXTURE_2D, name, gl.GL_LINEAR if smooth else gl.GL_NEAREST)

    def delete(self) -> None:
        self._gl.glDeleteLists(self._list, 1)
        self._gl.glDeleteTextures(1, self._texture)
