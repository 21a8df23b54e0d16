"""The model space of a DXF file as a flat list of entities in world coordinates.

The reader and the writer both go through `flat_entities`, so an entity's number means the same to both.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ezdxf.document import Drawing as Document
from ezdxf.entities import Arc, Attrib, Circle, DXFGraphic, Ellipse, Insert, LWPolyline, Polyline, Spline
from ezdxf.explode import attrib_to_text
from ezdxf.lldxf.const import BYBLOCK, BYLAYER
from ezdxf.math import Matrix44

from ...model.errors import InputError
from ..base.parts import MAX_ENTITIES, MAX_LEVELS, MAX_VERTICES, check_limit, warn
from ..base.strokes import Groups
from .planes import turn_to_level

CURVE_TYPES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
LABEL_TYPES = ("TEXT", "MTEXT", "POINT", "HATCH", "SOLID", "TRACE")
_SHEARED = 1e-9  # the cosine between a transform's axes, beyond which a circle is no longer one


class PlacedEntity(NamedTuple):
    """An entity, the name of the innermost named block that it came from, and all references around it."""

    entity: DXFGraphic
    block: str
    groups: Groups = ()


class _Inherited(NamedTuple):
    layer: str
    color: int
    linetype: str


class _Reference(NamedTuple):
    """What the entities of a block take from the reference to it."""

    matrix: Matrix44 | None = None
    look: _Inherited | None = None
    block: str = ""
    groups: Groups = ()


class _ExpandedSize(NamedTuple):
    entities: int
    vertices: int
    depth: int


def flat_entities(document: Document, skipped: Counter[str], path: Path | None = None) -> list[PlacedEntity]:
    """All that is visible, with block references resolved. `skipped` counts what is left out, by reason.

    A flat drawing in a tilted plane is turned into the XY plane. With the file's `path`, that is told.
    """
    entities = _drawn(document)
    _measure(entities, document, {}, ())
    pages = [page for page in document.layouts if not page.is_modelspace]
    on_paper = {id(entity) for page in pages for entity in page if _is_line(entity)}
    unread = on_paper - set(map(id, entities))
    if unread:
        skipped["entity (in paper space)"] = len(unread)
    placed = list(_Walker(document, skipped).walk(entities, _Reference()))
    lines = [each.entity for each in placed if each.entity.dxftype() in CURVE_TYPES]
    turn = turn_to_level(lines or [each.entity for each in placed if each.entity.dxftype() == "HATCH"])
    if turn is None:
        return placed
    if path is not None:
        warn(path, "it is flat, but not in the XY plane, and is turned into it; check that it is not mirrored")
    return [each._replace(entity=each.entity.copy().transform(turn)) for each in placed]


def _is_line(entity: DXFGraphic) -> bool:
    return entity.dxftype() in (*CURVE_TYPES, "INSERT", "HATCH")


def _drawn(document: Document) -> list[DXFGraphic]:
    """The model space. If that has no lines, a page that has; or else the blocks of a pattern that places none."""
    model = list(document.modelspace())
    if any(map(_is_line, model)):
        return model
    for page in document.layouts:
        if any(map(_is_line, page)):
            return [entity for entity in page if entity.dxftype() != "VIEWPORT"]
    pieces = [block for block in document.blocks if any(entity.dxf.layer == "1" for entity in block)]
    names = [block.name for block in pieces if block.name[:1] not in "*_$"]
    return model + [Insert.new(dxfattribs={"name": name}, doc=document) for name in names]


def _measure(
    entities: Iterable[DXFGraphic], document: Document, known: dict[str, _ExpandedSize], trail: tuple[str, ...]
) -> _ExpandedSize:
    """The size after expansion, checked before any block is expanded."""
    count = vertices = depth = 0
    check_limit(len(trail), MAX_LEVELS, "levels of blocks in blocks")
    for entity in entities:
        count += 1
        if isinstance(entity, LWPolyline | Polyline):
            vertices += len(entity)
        elif isinstance(entity, Spline):
            vertices += entity.control_point_count() + entity.fit_point_count()
        elif isinstance(entity, Insert):
            block = document.blocks.get(entity.dxf.name)
            if block is None or block.block_record.is_xref:
                raise InputError(f"the block {entity.dxf.name!r} is used, but is not defined in this file")
            if block.name in trail:
                raise InputError(f"the block {block.name!r} contains itself")
            if block.name not in known:
                known[block.name] = _measure(block, document, known, (*trail, block.name))
            copies = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
            count += copies * (known[block.name].entities + len(entity.attribs) + 1) - 1
            vertices += copies * known[block.name].vertices
            depth = max(depth, known[block.name].depth + 1)
    check_limit(depth, MAX_LEVELS, "levels of blocks in blocks")
    check_limit(count, MAX_ENTITIES, "entities, with blocks expanded,")
    check_limit(vertices, MAX_VERTICES, "vertices")
    return _ExpandedSize(count, vertices, depth)


class _Walker:
    def __init__(self, document: Document, skipped: Counter[str]) -> None:
        self.document = document
        self.skipped = skipped
        self.numbers = itertools.count(1)

    def walk(self, entities: Iterable[DXFGraphic], outer: _Reference) -> Iterator[PlacedEntity]:
        for entity in entities:
            kind = entity.dxftype()
            if kind == "ATTDEF":
                continue  # a template: the block reference holds the text
            is_mesh = isinstance(entity, Polyline) and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
            if kind not in (*CURVE_TYPES, *LABEL_TYPES, "INSERT", "ATTRIB") or is_mesh:
                self.skipped[f"{kind} (not supported)"] += 1
                continue
            look = _look(entity, outer.look)
            if self._is_hidden(entity, look.layer):
                self.skipped[f"{kind} (hidden, on layer {look.layer!r})"] += 1
            elif isinstance(entity, Insert):
                yield from self._expand(entity, outer._replace(look=look))
            else:
                for moved in _moved(attrib_to_text(entity) if isinstance(entity, Attrib) else entity, outer.matrix):
                    if outer.look:
                        moved.update_dxf_attribs(look._asdict())
                    yield PlacedEntity(moved, outer.block, outer.groups)

    def _expand(self, insert: Insert, outer: _Reference) -> Iterator[PlacedEntity]:
        name = "" if insert.dxf.name.startswith("*") else insert.dxf.name
        look = outer.look
        if look and look.color == BYLAYER and look.layer in self.document.layers:  # what BYBLOCK then stands for
            look = look._replace(color=abs(self.document.layers.get(look.layer).dxf.color))
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            inner = _Reference(outer.matrix, look, name or outer.block, (*outer.groups, (next(self.numbers), name)))
            matrix = copy.matrix44() if outer.matrix is None else copy.matrix44() @ outer.matrix
            yield from self.walk(self.document.blocks[insert.dxf.name], inner._replace(matrix=matrix))
            yield from self.walk(copy.attribs, inner)

    def _is_hidden(self, entity: DXFGraphic, layer_name: str) -> bool:
        """A frozen layer hides a whole block reference; one that is off hides only what lies on it."""
        if entity.dxf.invisible or (isinstance(entity, Attrib) and entity.is_invisible):
            return True
        if layer_name not in self.document.layers:
            return False
        layer = self.document.layers.get(layer_name)
        return layer.is_frozen() or (layer.is_off() and not isinstance(entity, Insert))


def _look(entity: DXFGraphic, parent: _Inherited | None) -> _Inherited:
    """In a block, layer 0 and BYBLOCK mean those of the reference."""
    own = _Inherited(entity.dxf.layer, entity.dxf.color, entity.dxf.linetype)
    if parent is None:
        return own
    return _Inherited(
        parent.layer if own.layer == "0" else own.layer,
        parent.color if own.color == BYBLOCK else own.color,
        parent.linetype if own.linetype.upper() == "BYBLOCK" else own.linetype,
    )


def _moved(entity: DXFGraphic, matrix: Matrix44 | None) -> list[DXFGraphic]:
    """A transformed copy. Stretched or sheared, circular arcs become elliptic ones."""
    if matrix is None:
        return [entity]
    x, y = matrix.ux, matrix.uy
    pieces = [entity.copy()]
    if not math.isclose(x.magnitude, y.magnitude) or abs(x.dot(y)) > _SHEARED * x.magnitude_square:
        if isinstance(entity, LWPolyline | Polyline) and entity.has_arc:
            pieces = list(entity.virtual_entities())
        pieces = [Ellipse.from_arc(piece) if isinstance(piece, Arc | Circle) else piece for piece in pieces]
    return [piece.transform(matrix) for piece in pieces]
