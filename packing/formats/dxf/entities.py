"""Loading a DXF file, and its model space as a flat list of entities in world coordinates.

The reader and the writer both go through `flat_entities`, so an entity's number means the same to both.
"""

import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.entities import Ellipse
from ezdxf.explode import attrib_to_text
from ezdxf.lldxf.const import BYBLOCK
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Matrix44
from ezdxf.tools.codepage import toencoding

from ...model.errors import InputError
from ..base.parts import MAX_DEPTH, MAX_ENTITIES, MAX_VERTICES, check_limit
from ..base.text import decode_text, read_bytes
from ..base.xml_tree import is_utf8

CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "LWPOLYLINE", "POLYLINE", "SPLINE")
LABELS = ("TEXT", "MTEXT", "POINT", "HATCH", "SOLID", "TRACE")
_INHERITED = ("layer", "color", "linetype")


class Placed(NamedTuple):
    """An entity, and the name of the innermost named block that it came from."""

    entity: Any
    block: str


@contextmanager
def reading_errors() -> Iterator[None]:
    """ezdxf answers a damaged file with errors of many kinds, not only its own."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"the DXF is corrupt or truncated ({cause})") from None


def read_source(path: Path, encoding: str | None) -> str | bytes:
    """The text of the file, in the code page of its header unless it is Unicode; the bytes of a binary DXF."""
    data = read_bytes(path)
    if data.startswith(b"AutoCAD Binary DXF"):
        return data
    if re.match(rb"AC10\d\d\0", data):
        raise InputError("this is a DWG file: save it as DXF")
    page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data[:20_000])
    if encoding is None and page and not is_utf8(data):
        encoding = toencoding(page[1].decode())
    text = decode_text(data, path, encoding).strip() + "\n"
    padded = re.search(r"\n(SECTION|ENDSEC)[ \t]+\n", text)  # elsewhere, a space at a line's end may belong to a text
    return "\n".join(line.rstrip(" \t") for line in text.split("\n")) if padded else text


def load_document(source: str | bytes) -> Drawing:
    """Parse what `read_source` gave."""
    return Drawing.load(binary_tags_loader(source)) if isinstance(source, bytes) else Drawing.read(io.StringIO(source))


def flat_entities(document: Drawing, skipped: Counter[str]) -> list[Placed]:
    """All that is visible, with block references resolved. `skipped` counts what is left out, by reason."""
    _measure(document.modelspace(), document, {}, ())
    return list(_walk(document.modelspace(), None, {}, "", document, skipped))


def _measure(
    entities: Iterable[Any], document: Drawing, known: dict[str, tuple[int, int, int]], trail: tuple[str, ...]
) -> tuple[int, int, int]:
    """The entities, vertices and depth after expansion, checked before any block is expanded."""
    count = vertices = depth = 0
    check_limit(len(trail), MAX_DEPTH, "levels of blocks in blocks")
    for entity in entities:
        count += 1
        if entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):
            vertices += len(entity)
        elif entity.dxftype() == "SPLINE":
            vertices += entity.control_point_count() + entity.fit_point_count()
        elif entity.dxftype() == "INSERT":
            block = document.blocks.get(entity.dxf.name)
            if block is None or block.block_record.is_xref:
                raise InputError(f"the block {entity.dxf.name!r} is used, but is not defined in this file")
            if block.name in trail:
                raise InputError(f"the block {block.name!r} contains itself")
            if block.name not in known:
                known[block.name] = _measure(block, document, known, (*trail, block.name))
            copies = max(entity.dxf.row_count, 1) * max(entity.dxf.column_count, 1)
            count += copies * (known[block.name][0] + len(entity.attribs) + 1) - 1
            vertices += copies * known[block.name][1]
            depth = max(depth, known[block.name][2] + 1)
    check_limit(depth, MAX_DEPTH, "levels of blocks in blocks")
    check_limit(count, MAX_ENTITIES, "entities, with blocks expanded,")
    check_limit(vertices, MAX_VERTICES, "vertices")
    return count, vertices, depth


def _walk(
    entities: Iterable[Any],
    matrix: Matrix44 | None,
    parent: dict[str, Any],
    block: str,
    document: Drawing,
    skipped: Counter[str],
) -> Iterator[Placed]:
    for entity in entities:
        kind = entity.dxftype()
        if kind == "ATTDEF":
            continue  # a template: the block reference holds the text
        if kind not in (*CURVES, *LABELS, "INSERT", "ATTRIB") or (kind == "POLYLINE" and _is_mesh(entity)):
            skipped[f"{kind} (not supported)"] += 1
            continue
        look = _look(entity, parent)
        if _is_hidden(entity, look["layer"], document):
            skipped[f"{kind} (hidden, on layer {look['layer']!r})"] += 1
        elif kind == "INSERT":
            name = block if entity.dxf.name.startswith("*") else entity.dxf.name
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                inner = copy.matrix44() if matrix is None else copy.matrix44() @ matrix
                yield from _walk(document.blocks[entity.dxf.name], inner, look, name, document, skipped)
                yield from _walk(copy.attribs, matrix, look, name, document, skipped)
        else:
            for moved in _moved(attrib_to_text(entity) if kind == "ATTRIB" else entity, matrix):
                if parent:
                    moved.update_dxf_attribs(look)
                yield Placed(moved, block)


def _is_mesh(polyline: Any) -> bool:
    return polyline.is_polygon_mesh or polyline.is_poly_face_mesh


def _look(entity: Any, parent: dict[str, Any]) -> dict[str, Any]:
    """In a block, layer 0 and BYBLOCK mean those of the reference."""
    own = {key: getattr(entity.dxf, key) for key in _INHERITED}
    inherits = (own["layer"] == "0", own["color"] == BYBLOCK, own["linetype"].upper() == "BYBLOCK")
    return {key: parent[key] if parent and taken else own[key] for key, taken in zip(_INHERITED, inherits, strict=True)}


def _is_hidden(entity: Any, layer_name: str, document: Drawing) -> bool:
    """A frozen layer hides a whole block reference; one that is off hides only what lies on it."""
    if entity.dxf.invisible or (entity.dxftype() == "ATTRIB" and entity.is_invisible):
        return True
    if layer_name not in document.layers:
        return False
    layer = document.layers.get(layer_name)
    return layer.is_frozen() or (layer.is_off() and entity.dxftype() != "INSERT")


def _moved(entity: Any, matrix: Matrix44 | None) -> list[Any]:
    """A transformed copy. Stretched or sheared, circular arcs become elliptic ones."""
    if matrix is None:
        return [entity]
    x, y, kind = matrix.ux, matrix.uy, entity.dxftype()
    pieces = [entity.copy()]
    if not math.isclose(x.magnitude, y.magnitude) or abs(x.dot(y)) > 1e-9 * x.magnitude_square:
        if kind in ("LWPOLYLINE", "POLYLINE") and entity.has_arc:
            pieces = list(entity.virtual_entities())
        pieces = [Ellipse.from_arc(piece) if piece.dxftype() in ("ARC", "CIRCLE") else piece for piece in pieces]
    return [piece.transform(matrix) for piece in pieces]
