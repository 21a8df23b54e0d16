"""A layout as pixels. It draws on a canvas of its own, so it needs no screen and leaves pyplot alone."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from ..model.layout import Layout
from .paths import layers, missing_letters_allowed, sheet_path
from .scene import INK, PAPER, Scene, build_scene

FRAME = (960, 608)
"""Width and height of `layout_rgb`. Both are multiples of 16, as video encoders want."""
_DPI = 64  # a power of two, so that pixel counts survive the division by it
_POINTS_PER_PIXEL = 72 / _DPI
# These are in pixels.
_SMALLEST_FONT = 7  # anything less is a smudge
_THINNEST_LINE = 0.6
_SHEET_SIDE = 400  # enough to tell the pieces of a sheet apart
_PNG_SIDES = (1600, 4000)  # from filling a screen to what viewers still open at once


def layout_rgb(layout: Layout) -> NDArray[np.uint8]:
    """A frame of shape (608, 960, 3), whatever the number of bins."""
    scene = build_scene(layout, FRAME[0] / FRAME[1], legible=_SMALLEST_FONT / max(FRAME), label_each=True)
    return _draw(scene, FRAME)


def layout_png(layout: Layout) -> bytes:
    """A PNG file whose longer side grows with the number of bins or the roll's length, from 1,600 to 4,000 pixels."""
    scene = build_scene(layout, legible=_SMALLEST_FONT / max(_PNG_SIDES))
    longer = max(scene.size)
    side = scene.sheet_size[1] if layout.length else max(scene.sheet_size)
    scale = float(np.clip(_SHEET_SIDE * longer / side, *_PNG_SIDES)) / longer
    pixels = _draw(scene, (round(scene.size[0] * scale), max(round(scene.size[1] * scale), 1)))
    file = io.BytesIO()
    imsave(file, pixels, format="png", origin="upper")
    return file.getvalue()


def _draw(scene: Scene, frame: tuple[int, int]) -> NDArray[np.uint8]:
    """The scene, centred in a frame of that many pixels."""
    figure = Figure((frame[0] / _DPI, frame[1] / _DPI), _DPI, facecolor=PAPER, frameon=True)
    figure.set_layout_engine("none")  # whatever the user's matplotlib settings say
    canvas = FigureCanvasAgg(figure)
    scale = min(frame[0] / scene.size[0], frame[1] / scene.size[1])
    to_pixels = Affine2D().scale(scale).translate(*(np.array(frame) - scale * np.array(scene.size)) / 2)
    sheets = [sheet_path(panel.corner, panel.size, panel.rings) for panel in scene.sheets]
    shapes = [shape for panel in scene.sheets for shape in panel.shapes]
    line_width = max(scale * scene.stroke, _THINNEST_LINE) * _POINTS_PER_PIXEL
    for layer in layers(sheets, shapes, to_pixels, line_width):
        figure.add_artist(layer)
    for label in (scene.title, *(panel.caption for panel in scene.sheets), *(shape.label for shape in shapes)):
        if label and label.size * scale >= _SMALLEST_FONT:
            text = figure.text(label.x, label.y, label.text, transform=to_pixels, parse_math=False, usetex=False)
            text.set(size=label.size * scale * _POINTS_PER_PIXEL, color=INK, ha="center", va="center_baseline")
    with missing_letters_allowed():
        canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()
