"""Shapes and sheets as Matplotlib paths, for the PNG and the PDF."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform

from .portraits import Line, PieceShape, Point
from .scene import INK, SHEET_EDGE, SHEET_FILL


def sheet_path(corner: Point, size: Point, rings: Sequence[Line]) -> Path:
    """The rings, or the box if there are none."""
    if rings:
        return _region(rings)
    return Path.unit_rectangle().transformed(Affine2D().scale(*size)).transformed(Affine2D().translate(*corner))


def layers(
    sheets: list[Path], shapes: Sequence[PieceShape], transform: Transform, line_width: float
) -> list[PathCollection]:
    """The sheets, the pieces and their grain arrows, from the bottom up. `line_width` is in points."""
    pieces = [_region(shape.rings) for shape in shapes]
    fills = [shape.fill for shape in shapes]
    arrows = [Path(shape.arrow) for shape in shapes if shape.arrow is not None]
    layer = partial(PathCollection, transform=transform, linewidths=line_width)
    return [
        layer(sheets, facecolors=SHEET_FILL, edgecolors=SHEET_EDGE),
        layer(pieces, facecolors=fills, edgecolors=INK),
        layer(arrows, facecolors="none", edgecolors=SHEET_EDGE),
    ]


@contextmanager
def missing_letters_allowed() -> Iterator[None]:
    """Matplotlib draws a box for a letter that its font lacks, and would warn of each."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _region(rings: Sequence[Line]) -> Path:
    paths = [Path(ring, closed=True) for ring in rings]
    return paths[0] if len(paths) == 1 else Path.make_compound_path(*paths)
