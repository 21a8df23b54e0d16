"""DXF drawings, read with ezdxf."""

import cmath
import math
import re
from collections import Counter
from pathlib import Path

import numpy as np
from ezdxf import bbox
from ezdxf.colors import aci2rgb, int2rgb
from ezdxf.document import Drawing as Document
from ezdxf.entities import DXFGraphic, Hatch, Layer, LWPolyline, MText, Point, Polyline, Text
from ezdxf.lldxf.const import BYLAYER
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tags import Tags

from ...model.errors import InputError
from ..base.choices import CUT, MARK
from ..base.parts import doubt_kerf, warn_of_skipped
from ..base.strokes import Stroke
from ..garments.pattern import cut_pattern, is_pattern, pattern_units
from ..lines.sketch import DrawnLabel, Sketch, StatedPart
from .entities import LABEL_TYPES, PlacedEntity, flat_entities
from .entity_curves import curve_of, hatch_curves, with_low_degrees, xy
from .originals import FOREGROUND
from .planes import check_planes
from .source import load_document, read_source, reading_errors
from .texts import text_lines
from .unit_codes import UNITS_BY_CODE

APPLICATION = "BINPACK2D"
"""Under this name, the entities of a file that binpack2d wrote carry their role, their part's name and its number."""
KERF_CODE = 1040
"""Of the real number there that gives the kerf, if the lines allow for one."""
_DASHED = re.compile(r"dash|dot|cent(er|re)|hidden|phantom|divide|border|acad_iso(?!01)", re.IGNORECASE)
_MAY_BE_PARTS = ("REGION", "3DSOLID", "BODY", "3DFACE", "MESH", "POLYLINE", "MLINE", "MPOLYGON", "ACAD_PROXY_ENTITY")
_TEXT_CODE = 1000  # of a text in extended data
_NUMBER_CODE = 1071  # of a whole number there


def read_dxf(path: Path, encoding: str | None = None, file_units: str | None = None) -> Sketch:
    """The model space. Hatches stand for outlines only in a drawing that has no lines."""
    source = read_source(path, encoding)
    skipped: Counter[str] = Counter()
    with reading_errors(), np.errstate(all="ignore"):
        document = load_document(source, path)
        sketch = Sketch(path, file_units, source=source)
        entities = flat_entities(document, skipped, path)
        only_labels = all(placed.entity.dxftype() in LABEL_TYPES for placed in entities)
        for number, placed in enumerate(entities):
            entity = placed.entity
            line = _blank_stroke(placed, number, document, sketch)
            if only_labels and isinstance(entity, Hatch):
                sketch.strokes += [line._replace(curve=curve, closed=True) for curve in hatch_curves(entity)]
            elif entity.dxftype() in LABEL_TYPES:
                sketch.labels.append(_label(entity, line))
            else:
                curve = curve_of(entity)
                if curve is None:
                    skipped[f"{entity.dxftype()} (empty)"] += 1
                else:
                    sketch.strokes.append(line._replace(curve=curve, closed=_is_closed(entity)))
            sketch.groups.update((group, "") for group, _ in placed.groups)
        drawn = sorted({stroke.entity for stroke in sketch.strokes})
        check_planes([entities[number].entity for number in drawn], sketch)
        if sketch.stated and any(tag.code == KERF_CODE for placed in entities for tag in _own_tags(placed.entity)):
            doubt_kerf(path)
        if is_pattern(sketch):
            sketch.cut_pattern = cut_pattern
        if not file_units:
            sketch.units, sketch.units_from = _units(document, sketch, source)
    warn_of_skipped(path, skipped, [f"{kind} (not supported)" for kind in _MAY_BE_PARTS])
    return sketch


def _is_closed(entity: DXFGraphic) -> bool:
    if isinstance(entity, LWPolyline | Polyline):
        return entity.is_closed
    return entity.dxftype() == "CIRCLE"


def _units(document: Document, sketch: Sketch, source: str | bytes) -> tuple[str | None, str]:
    """A garment's text goes first. ezdxf fills in a header that the file lacks, so the file itself is asked."""
    stated = pattern_units(sketch)
    if stated:
        return stated[0], f"the text 'Units: {stated[1]}'"
    in_header = b"$INSUNITS" in source if isinstance(source, bytes) else "$INSUNITS" in source
    code = document.header.get("$INSUNITS", 0) if in_header else 0
    if not code:
        return None, ""
    if code not in UNITS_BY_CODE:
        raise InputError(f"$INSUNITS {code} is no unit that DXF defines: name one with --file-units")
    return UNITS_BY_CODE[code], f"$INSUNITS {code} ({UNITS_BY_CODE[code]})"


def _blank_stroke(placed: PlacedEntity, number: int, document: Document, sketch: Sketch) -> Stroke:
    """All that is known of an entity but its curve."""
    entity = placed.entity
    layer = document.layers.get(entity.dxf.layer) if entity.dxf.layer in document.layers else None
    linetype = entity.dxf.linetype
    if layer is not None and linetype.upper() == "BYLAYER":
        linetype = layer.dxf.linetype
    role, part = _stated(entity, sketch)
    return Stroke(
        np.empty((0, 2, 3)),
        layer=decode_dxf_unicode(entity.dxf.layer if layer is None else layer.dxf.name),
        name=decode_dxf_unicode(placed.block),
        guide=bool(_DASHED.search(linetype)),
        entity=number,
        colour=_colour(entity, layer),
        groups=placed.groups,
        role=role,
        part=part,
    )


def _colour(entity: DXFGraphic, layer: Layer | None) -> str:
    """As "#rrggbb", on paper."""
    index = entity.dxf.color
    true_colour = entity.dxf.get("true_color")
    if layer is not None and index == BYLAYER and true_colour is None:
        index = abs(layer.dxf.color)
        true_colour = layer.dxf.get("true_color")
    if true_colour is not None:
        return int2rgb(true_colour).to_hex()
    return aci2rgb(index).to_hex() if 0 < index < BYLAYER and index != FOREGROUND else "#000000"


def _own_tags(entity: DXFGraphic) -> Tags:
    return entity.get_xdata(APPLICATION) if entity.has_xdata(APPLICATION) else Tags()


def _stated(entity: DXFGraphic, sketch: Sketch) -> tuple[str, int]:
    """The role and the part that binpack2d wrote on an entity. Its first release wrote no role."""
    tags = _own_tags(entity)
    texts, numbers = ([tag.value for tag in tags if tag.code == code] for code in (_TEXT_CODE, _NUMBER_CODE))
    if len(texts) < 2 or texts[0] not in (CUT, MARK) or not numbers or numbers[0] < 0:
        return "", 0
    sketch.stated[numbers[0] + 1] = StatedPart(decode_dxf_unicode(texts[1]))
    return texts[0], numbers[0] + 1


def _label(entity: DXFGraphic, line: Stroke) -> DrawnLabel:
    """A text lies at its anchor, which needs no font. A garment's notch is a point whose z is its depth."""
    text = ""
    depth = 0.0
    direction = 0j
    if isinstance(entity, Text):
        place = xy(entity.ocs().to_wcs(entity.get_placement()[1]))
        text = entity.dxf.text
    elif isinstance(entity, MText):
        place = xy(entity.dxf.insert)
        text = str(entity.plain_text())
    elif isinstance(entity, Point):
        place = xy(entity.dxf.location)
        depth = entity.dxf.location.z
        if entity.dxf.hasattr("angle"):
            direction = cmath.rect(1, math.radians(entity.dxf.angle))
    else:
        box = bbox.extents([with_low_degrees(entity) if isinstance(entity, Hatch) else entity], fast=True)
        place = xy(box.center) if box.has_data else 0j
    if not (cmath.isfinite(place) and cmath.isfinite(depth + direction)):
        raise InputError(f"a {entity.dxftype()} on layer {line.layer!r} has a coordinate that is not a finite number")
    text = decode_dxf_unicode(text)
    lines = text_lines(entity, line) if isinstance(entity, Text | MText) else ()
    kind = entity.dxftype()
    return DrawnLabel(place, kind, line.layer, line.entity, text, line.groups, line.part, lines, depth, direction)
