"""A layout as DXF: the sheets side by side, and on them each part's original entities, moved into place."""

import io
from collections import Counter
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf.addons.importer import Importer
from ezdxf.document import Drawing as Document
from ezdxf.math import Matrix44
from ezdxf.upright import upright
from numpy.typing import NDArray

from ...model.layout import Layout
from ...model.piece import Piece
from ...model.units import factor
from ..lines import curves
from ..lines.enclosure import true_points
from ..lines.sketch import Drawing
from .entities import flat_entities, load_document
from .reader import UNIT_CODES

SHEET_LAYER, CUT_LAYER, MARK_LAYER = "SHEET", "CUT", "ENGRAVE"
SHEET_PITCH = 1.1
"""Sheet n, counted from 0, has its lower-left corner at x = n × this × the sheet's width."""
APPLICATION = "BINPACK2D"
"""Each entity carries its part's name and the number of its piece as extended data under this name."""


def layout_dxf(layout: Layout) -> bytes:
    """A DXF R2010 file in the instance's unit; in mm if DXF has no code for that unit."""
    instance = layout.instance
    unit = instance.units if instance.units not in ("px", "pt") else "mm"
    scale = factor(instance.units, unit) if unit != instance.units else 1.0
    document = ezdxf.new("R2010", units=UNIT_CODES.get(unit or "", 0))
    document.appids.add(APPLICATION)
    document.layers.add(SHEET_LAYER, color=8)
    width, height = np.array(instance.sheet) * scale
    writer = _PartWriter(document)
    for number, placements in enumerate(layout.bins):
        left = number * SHEET_PITCH * width
        corners = [(left, 0), (left + width, 0), (left + width, height), (left, height)]
        document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": SHEET_LAYER})
        for placement in placements:
            matrix = layout.transform(placement) * scale
            matrix[0, 2] += left
            writer.add(instance.pieces[placement.piece], placement.piece, matrix)
    writer.finish()
    right = (max(len(layout.bins) - 1, 0) * SHEET_PITCH + 1) * width
    document.modelspace().reset_extents((0, 0, 0), (right, height, 0))
    document.set_modelspace_vport(1.1 * max(height, right / 1.5), (right / 2, height / 2))
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


class _PartWriter:
    """Adds parts to a document. Each source file is parsed once."""

    def __init__(self, document: Document) -> None:
        self.document, self.space = document, document.modelspace()
        self.sources: dict[str | bytes, tuple[Importer, list[Any]]] = {}

    def add(self, piece: Piece, number: int, matrix: NDArray[np.float64]) -> None:
        drawing = piece.drawing if isinstance(piece.drawing, Drawing) else None
        if drawing is None:
            rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(piece.polygon)]
            entities = [self._polyline(ring, True, CUT_LAYER, matrix) for ring in rings]
        else:
            matrix = matrix * (drawing.scale, drawing.scale, 1)
            if drawing.source is not None:
                entities = self._originals(drawing.source, drawing.entities, matrix)
            else:
                lines = [(cut, CUT_LAYER) for cut in drawing.cuts] + [(mark, MARK_LAYER) for mark in drawing.marks]
                entities = [
                    self._polyline(
                        curves.coordinates(true_points(line.curve, drawing.tolerance)), line.closed, on, matrix
                    )
                    for line, on in lines
                ]
        name = "".join(letter if letter.isprintable() else " " for letter in piece.name)
        for entity in entities:
            entity.set_xdata(APPLICATION, [(1000, name.encode()[:255].decode(errors="ignore")), (1071, number + 1)])

    def finish(self) -> None:
        """Bring along the layers, line types and text styles in use."""
        for importer, _ in self.sources.values():
            source = importer.source
            importer.used_layers = {name for name in importer.used_layers if name in source.layers}
            importer.used_styles = {name for name in importer.used_styles if name in source.styles}
            importer.used_linetypes = {name for name in importer.used_linetypes if name in source.linetypes}
            importer.finalize()
        self.document.audit()  # drops references to line types and styles that the source never defined

    def _polyline(self, points: NDArray[np.float64], closed: bool, layer: str, matrix: NDArray[np.float64]) -> Any:
        if layer not in self.document.layers:
            self.document.layers.add(layer, color=7 if layer == CUT_LAYER else 5)
        if closed and (points[0] == points[-1]).all():
            points = points[:-1]
        entity = self.space.add_lwpolyline([], close=closed, dxfattribs={"layer": layer})
        entity.lwpoints.set(np.pad(points @ matrix[:, :2].T + matrix[:, 2], ((0, 0), (0, 3))))
        return entity

    def _originals(self, source: str | bytes, numbers: tuple[int, ...], matrix: NDArray[np.float64]) -> list[Any]:
        if source not in self.sources:
            document = load_document(source)
            flat = [placed.entity for placed in flat_entities(document, Counter())]
            self.sources[source] = Importer(document, self.document), flat
        importer, flat = self.sources[source]
        (a, b, x), (c, d, y) = matrix.tolist()
        move = Matrix44([a, c, 0, 0, b, d, 0, 0, 0, 0, abs(a * d - b * c) ** 0.5, 0, x, y, 0, 1])
        entities = []
        for number in numbers:
            importer.import_entity(flat[number], self.space)
            entity: Any = self.space.entity_space.entities[-1]
            entity.transform(move)
            upright(entity)  # many cutting programs misread an entity that is stored as seen from below
            entities.append(entity)
        return entities
