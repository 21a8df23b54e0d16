"""A layout as an SVG to cut from: the picture, with drawn parts on their true lines and with their marks."""

import dataclasses

import numpy as np
import shapely

from ...drawing.scene import build_scene
from ...drawing.svg import layout_svg
from ...model.layout import Layout, Placement
from ...model.piece import Piece
from ..lines import curves
from ..lines.enclosure import true_points
from ..lines.sketch import MARK_CLASS, Drawing, Stroke


def cutting_svg(layout: Layout) -> str:
    """`Piece.polygon` is a little larger than a curved part, so the outlines are taken from `Piece.drawing`."""
    if not any(isinstance(piece.drawing, Drawing) for piece in layout.instance.distinct_pieces):
        return layout_svg(layout)
    true = {id(piece): _true_piece(piece) for piece in layout.instance.distinct_pieces}
    instance = dataclasses.replace(layout.instance, pieces=tuple(true[id(piece)] for piece in layout.instance.pieces))

    def moved(placement: Placement) -> Placement:
        matrix = layout.transform(placement)
        points = shapely.get_coordinates(instance.pieces[placement.piece].polygon) @ matrix[:, :2].T + matrix[:, 2]
        return placement._replace(x=points[:, 0].min(), y=points[:, 1].min())

    shown = Layout(instance, tuple(tuple(map(moved, placements)) for placements in layout.bins))
    body, end, rest = layout_svg(shown).rpartition("</svg>")
    return body + "".join(_marks(shown)) + end + rest


def _points(line: Stroke, drawing: Drawing) -> np.ndarray:
    return curves.coordinates(true_points(line.curve, drawing.tolerance)) * drawing.scale


def _true_piece(piece: Piece) -> Piece:
    if not isinstance(piece.drawing, Drawing):
        return piece
    outline, *holes = (_points(cut, piece.drawing)[:-1] for cut in piece.drawing.cuts)
    polygon = shapely.Polygon(outline, holes)
    if not polygon.is_valid:  # lines that overshoot, or holes that overlap
        polygon = max(shapely.get_parts(shapely.make_valid(polygon, method="structure")), key=shapely.area)
    return dataclasses.replace(piece, polygon=polygon)


def _marks(layout: Layout) -> list[str]:
    drawings = {
        id(piece): piece.drawing for piece in layout.instance.distinct_pieces if isinstance(piece.drawing, Drawing)
    }
    marks = {key: [_points(mark, drawing) for mark in drawing.marks] for key, drawing in drawings.items()}
    if not any(marks.values()):
        return []
    scene, lines = build_scene(layout), []
    for sheet, placements in zip(scene.sheets, layout.bins, strict=True):
        for placement in placements:
            matrix = layout.transform(placement)
            for mark in marks.get(id(layout.instance.pieces[placement.piece]), ()):
                points = mark @ matrix[:, :2].T + matrix[:, 2] + sheet.corner
                listing = " ".join(f"{x:.13g},{scene.size[1] - y:.13g}" for x, y in points.tolist())
                lines.append(f'<polyline class="{MARK_CLASS}" points="{listing}" fill="none" stroke="#0000ff"/>\n')
    return lines
