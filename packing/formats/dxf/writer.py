"""A layout as DXF: a file to cut from for each sheet, or all sheets side by side with their edges."""

import io
import re
from collections.abc import Sequence
from typing import NamedTuple

import ezdxf
from ezdxf.addons import r12export
from ezdxf.addons.importer import Importer
from ezdxf.entities import DXFGraphic
from ezdxf.math import Matrix44, Vec3
from ezdxf.units import InsertUnits
from ezdxf.upright import upright

from ...drawing.words import printable
from ...model.piece import Piece
from ...model.units import factor
from ..base.strokes import Lettering
from ..cutting.contours import Contour, Similarity
from ..cutting.cut_plan import CutPlan, Operation, PartCut, Toolpath, drawing_of
from ..cutting.part_texts import PartTexts
from .contour_entities import Attributes, add_contour, add_text, as_one
from .originals import SOLID, Look, Original, look_of_colour
from .reader import APPLICATION, KERF_CODE
from .unit_codes import UNIT_CODES

SHEET_LAYER = "SHEET"
CUT_LAYER = "CUT"
MARK_LAYER = "ENGRAVE"
LABEL_LAYER = "LABELS"
SHEET_PITCH = 1.1
"""Side by side, each sheet starts this many of its own lengths before the next."""
_R2010_UNITS = {unit: code for unit, code in UNIT_CODES.items() if code <= InsertUnits.Parsecs}
"""The survey units came later."""
_DASHED = "DASHED"
_DASH = 0.002  # of the sheet's length
_HATCH_TOLERANCE = 0.01  # of a dash, where R12 has triangles for a hatch
_LONGEST_TEXT = 255  # bytes, in a name or in extended data
_NOT_IN_NAMES = re.compile(r'[<>/\\":;?*|=`]')
_VIEW_ASPECT = 1.5  # a window of that shape opens on the whole drawing
_VIEW_ZOOM = 1.1  # which leaves a border


class _Pen(NamedTuple):
    """Where a toolpath goes. `layer_look` defines the layer if it is new."""

    layer: str
    layer_look: Look
    look: Look
    original: Original | None = None


class DxfWriter:
    """Lengths are in the instance's unit, or in mm if DXF has none such.

    `clashes` gathers the layers on which a mark looks like a cut.
    """

    def __init__(self, plan: CutPlan) -> None:
        self.plan = plan
        self.layout = plan.layout
        self.texts = PartTexts(plan)
        self.unit = plan.unit if plan.unit is None or plan.unit in _R2010_UNITS else "mm"
        self.scale = factor(plan.unit, self.unit)
        self._originals: dict[str | bytes, Original] = {}
        self._lines: dict[int, list[tuple[Contour, _Pen]]] = {}  # by the `id` of a list of toolpaths
        self._used: dict[Operation, set[tuple[str, Look]]] = {operation: set() for operation in Operation}

    @property
    def clashes(self) -> set[str]:
        return {layer for layer, _ in self._used[Operation.CUT] & self._used[Operation.MARK]}

    def sheet(self, index: int) -> bytes:
        """The origin and the drawing's limits are those of the sheet's box."""
        return self._write([index], self.plan.options.sheet_edge)

    def overview(self) -> bytes:
        return self._write(range(len(self.layout.bins)), with_edges=True)

    def _write(self, indices: Sequence[int], with_edges: bool) -> bytes:
        units = _R2010_UNITS.get(self.unit or "", InsertUnits.Unitless)
        file = _File(units, self.layout.instance.extent * self.scale, self.plan.options.dxf_version == "R12")
        left = right = top = 0.0
        for index in indices:
            sheet = self.layout.sheets[index]
            onto_page = Similarity(self.scale, left)
            if with_edges:
                for edge in self.plan.sheet_edges(index):
                    file.add(edge.moved(onto_page), self._uncut_pen(SHEET_LAYER, self.plan.sheet_colour))
            for part in self.plan.cuts(index):
                self._add_part(file, part, onto_page)
            length, width = (side * self.scale for side in sheet.size)
            right = left + length
            top = max(top, width)
            left += SHEET_PITCH * length
        return file.finish(right, top)

    def _add_part(self, file: "_File", part: PartCut, onto_page: Similarity) -> None:
        placement, toolpaths = part
        piece = self.layout.instance.pieces[placement.piece]
        transform = self.plan.transform(placement).then(onto_page)
        drawing = drawing_of(piece)
        if id(toolpaths) not in self._lines:
            self._lines[id(toolpaths)] = [(self._contour(each), self._pen(each, piece)) for each in toolpaths]
        added: list[tuple[Operation, DXFGraphic]] = []
        original = self._original(piece)
        if drawing and drawing.labels and original:
            for label in original.labels(drawing.entities):
                added.append((Operation.MARK, file.copy(label, original, transform)))
        texts = [(text, self._text_layer(text)) for text in self.texts.placed(placement)]
        if self.plan.options.labels:
            texts.append((self.texts.label(placement), LABEL_LAYER))
        for text, layer in texts:
            added.append((Operation.MARK, file.write(text.moved(*onto_page), self._uncut_pen(layer, text.colour))))
        for toolpath, (contour, pen) in zip(toolpaths, self._lines[id(toolpaths)], strict=True):
            added += [(toolpath.operation, entity) for entity in file.add(contour.moved(transform), pen)]
        tags: list[tuple[int, str | float]] = [(1000, _fitting(piece.name)), (1071, int(placement.piece) + 1)]
        if self.plan.kerf:
            tags.append((KERF_CODE, self.plan.kerf * self.scale))
        for operation, entity in added:
            entity.set_xdata(APPLICATION, [(1000, operation.value), *tags])

    def _contour(self, toolpath: Toolpath) -> Contour:
        """A closed contour is one entity, and so is each run that shared lines leave of it."""
        return as_one(toolpath.contour) if toolpath.contour.closed or toolpath.stroke.closed else toolpath.contour

    def _text_layer(self, text: Lettering) -> str:
        """Programs that turn text into lines would cut it out if it stayed on a layer of cuts."""
        layer = _layer_name(text.layer)
        return MARK_LAYER if layer in ("0", CUT_LAYER) or text.layer.casefold() in self.plan.cut_layers else layer

    def _uncut_pen(self, layer: str, colour: str) -> _Pen:
        while layer.casefold() in self.plan.cut_layers:
            layer += "_"
        return _Pen(layer, look_of_colour(colour), look_of_colour(colour))

    def _original(self, piece: Piece) -> Original | None:
        drawing = drawing_of(piece)
        if drawing is None or drawing.source is None:
            return None
        if drawing.source not in self._originals:
            self._originals[drawing.source] = Original(drawing.source)
        return self._originals[drawing.source]

    def _pen(self, toolpath: Toolpath, piece: Piece) -> _Pen:
        """An SVG tells marks from cuts by colour, but most programs that read DXF go by layer."""
        stroke = toolpath.stroke
        original = self._original(piece)
        is_mark = toolpath.operation is Operation.MARK
        layer = _layer_name(stroke.layer)
        if original and stroke.entity >= 0:
            own_layer = original.entities[stroke.entity].dxf.layer
            pen = _Pen(layer, original.layer_look(own_layer), original.look(stroke.entity), original)
        else:
            if not original and (layer == "0" or (is_mark and stroke.layer.casefold() in self.plan.cut_layers)):
                layer = MARK_LAYER if is_mark else CUT_LAYER
            look = look_of_colour(toolpath.colour or toolpath.fill)
            pen = _Pen(layer, look, look._replace(linetype=_DASHED if is_mark and stroke.guide else SOLID))
        self._used[toolpath.operation].add((pen.layer, pen.look))
        return pen


class _File:
    """One document while it is filled."""

    def __init__(self, units: int, extent: float, is_r12: bool) -> None:
        self.is_r12 = is_r12
        self.document = ezdxf.new("R2010", units=units)
        self.document.appids.add(APPLICATION)
        self.space = self.document.modelspace()
        self.dash = _DASH * extent
        self.layers: dict[str, Look] = {}
        self.known: dict[_Pen, Attributes] = {}
        self.importers: dict[Original, Importer] = {}

    def attributes(self, pen: _Pen) -> Attributes:
        """Those of an entity: its layer, and only what differs from that layer's look."""
        if pen not in self.known:
            for linetype in (pen.layer_look.linetype, pen.look.linetype):
                self._define_linetype(linetype, pen.original)
            if pen.layer.lower() not in self.layers:
                self.layers[pen.layer.lower()] = pen.layer_look
                table = self.document.layers
                layer = table.get(pen.layer) if pen.layer in table else table.add(pen.layer)
                layer.update_dxf_attribs({key: value for key, value in pen.layer_look._asdict().items() if value})
            usual = self.layers[pen.layer.lower()]._asdict()
            own = {key: value for key, value in pen.look._asdict().items() if value != usual[key]}
            if own.keys() & {"color", "true_color"}:
                own |= {"color": pen.look.color, "true_color": pen.look.true_color}
            self.known[pen] = {"layer": pen.layer} | {key: value for key, value in own.items() if value is not None}
        return self.known[pen]

    def add(self, contour: Contour, pen: _Pen) -> list[DXFGraphic]:
        return add_contour(self.space, contour, self.attributes(pen), self.is_r12)

    def write(self, text: Lettering, pen: _Pen) -> DXFGraphic:
        return add_text(self.space, text, self.attributes(pen))

    def copy(self, entity: DXFGraphic, original: Original, transform: Similarity) -> DXFGraphic:
        """Add a moved copy of a text, point or hatch."""
        self._importer(original).import_entity(entity, self.space)
        copied = self.space[-1]
        x_axis, y_axis = transform.vector(1), transform.vector(1j)
        matrix = Matrix44.ucs(Vec3(x_axis.real, x_axis.imag), Vec3(y_axis.real, y_axis.imag), Vec3(0, 0, abs(x_axis)))
        matrix.set_row(3, (transform.shift.real, transform.shift.imag, 0, 1))
        copied.transform(matrix)
        upright(copied)
        return copied

    def finish(self, right: float, top: float) -> bytes:
        """Bring along the layers, line types and text styles of what was copied."""
        for importer in self.importers.values():
            source = importer.source
            importer.used_layers = {name for name in importer.used_layers if name in source.layers}
            importer.used_styles = {name for name in importer.used_styles if name in source.styles}
            importer.used_linetypes = {name for name in importer.used_linetypes if name in source.linetypes}
            importer.finalize()
        if self.importers:
            self.document.audit()  # drops references to line types and styles that the source never defined
        self.space.reset_extents((0, 0, 0), (right, top, 0))
        self.space.reset_limits((0, 0), (right, top))
        self.document.set_modelspace_vport(_VIEW_ZOOM * max(top, right / _VIEW_ASPECT), (right / 2, top / 2))
        stream = io.StringIO()
        if self.is_r12:
            self.document.header["$DWGCODEPAGE"] = "ANSI_1252"
            r12export.write(self.document, stream, max_sagitta=_HATCH_TOLERANCE * self.dash)
            return stream.getvalue().encode("cp1252", "dxfreplace")
        self.document.write(stream)
        return self.document.encode(stream.getvalue())

    def _importer(self, original: Original) -> Importer:
        if original not in self.importers:
            self.importers[original] = Importer(original.document, self.document)
        return self.importers[original]

    def _define_linetype(self, name: str, original: Original | None) -> None:
        if name in self.document.linetypes:
            return
        if original:
            self._importer(original).import_table("linetypes", [name])
        else:
            self.document.linetypes.add(name, [2 * self.dash, self.dash, -self.dash])


def _layer_name(layer: str) -> str:
    return _NOT_IN_NAMES.sub("_", _fitting(layer)).strip() or "0"


def _fitting(text: str) -> str:
    return printable(text).encode()[:_LONGEST_TEXT].decode(errors="ignore")
