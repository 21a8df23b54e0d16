"""A layout as pixels. It draws on a canvas of its own, so it needs no screen and leaves pyplot alone."""

import io
import warnings
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.image import imsave
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from ..model.layout import Layout
from .scene import INK, SHEET_EDGE, SHEET_FILL, Scene, build_scene

FRAME = (960, 608)
"""Width and height of `layout_rgb`. Both are multiples of 16, as video encoders want."""
_DPI = 64  # a power of two, so that pixel counts survive the division by it
_SMALLEST_FONT = 7  # pixels


def layout_rgb(layout: Layout) -> NDArray[np.uint8]:
    """A frame of shape (608, 960, 3), whatever the number of bins."""
    return _draw(build_scene(layout, FRAME[0] / FRAME[1]), FRAME)


def layout_png(layout: Layout) -> bytes:
    """A PNG file whose longer side grows with the number of bins, from 1,600 to 4,000 pixels."""
    scene = build_scene(layout)
    longer = max(scene.size)
    scale = min(max(400 * longer / max(scene.sheet_size), 1600), 4000) / longer
    pixels = _draw(scene, (round(scene.size[0] * scale), round(scene.size[1] * scale)))
    file = io.BytesIO()
    imsave(file, pixels, format="png", origin="upper")
    return file.getvalue()


def _draw(scene: Scene, frame: tuple[int, int]) -> NDArray[np.uint8]:
    """The scene, centred in a frame of that many pixels."""
    figure = Figure((frame[0] / _DPI, frame[1] / _DPI), _DPI, facecolor="white", frameon=True)
    figure.set_layout_engine("none")  # whatever the user's matplotlib settings say
    canvas = FigureCanvasAgg(figure)
    scale = min(frame[0] / scene.size[0], frame[1] / scene.size[1])
    to_pixels = Affine2D().scale(scale).translate(*(np.array(frame) - scale * np.array(scene.size)) / 2)
    points_per_pixel = 72 / _DPI
    style: dict[str, Any] = {"transform": to_pixels, "linewidths": max(scale * scene.stroke, 0.6) * points_per_pixel}
    square = Path.unit_rectangle().transformed(Affine2D().scale(*scene.sheet_size))
    outlines = [square.transformed(Affine2D().translate(*sheet.corner)) for sheet in scene.sheets]
    figure.add_artist(PathCollection(outlines, facecolors=SHEET_FILL, edgecolors=SHEET_EDGE, **style))
    shapes = [shape for sheet in scene.sheets for shape in sheet.shapes]
    paths = [Path.make_compound_path(*(Path(ring, closed=True) for ring in shape.rings)) for shape in shapes]
    figure.add_artist(PathCollection(paths, facecolors=[shape.fill for shape in shapes], edgecolors=INK, **style))
    font: dict[str, Any] = {"color": INK, "ha": "center", "va": "center_baseline", "parse_math": False, "usetex": False}
    for label in (scene.title, *(sheet.caption for sheet in scene.sheets), *(shape.label for shape in shapes)):
        if label and label.size * scale >= _SMALLEST_FONT:
            size = label.size * scale * points_per_pixel
            figure.text(label.x, label.y, label.text, transform=to_pixels, size=size, **font)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()
