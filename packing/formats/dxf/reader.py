"""DXF drawings, read with ezdxf."""

import cmath
import math
import re
from collections import Counter
from pathlib import Path

import numpy as np
from ezdxf import bbox
from ezdxf.colors import aci2rgb, int2rgb
from ezdxf.document import Drawing
from ezdxf.entities import DXFGraphic, Hatch, LWPolyline, MText, Point, Polyline, Text
from ezdxf.lldxf.const import BYLAYER
from ezdxf.lldxf.encoding import decode_dxf_unicode

from ...model.errors import InputError
from ..base.choices import CUT, MARK
from ..base.parts import some, warn
from ..base.strokes import Stroke
from ..lines.garment import pattern_units
from ..lines.sketch import DrawnLabel, Sketch, StatedPart
from .entities import LABEL_TYPES, PlacedEntity, flat_entities
from .entity_curves import curve_of, hatch_curves, xy
from .source import load_document, read_source, reading_errors

APPLICATION = "BINPACK2D"
"""Under this name, the entities of a file that binpack2d wrote carry their role, their part's name and its number."""
_UNITS = (
    *("in", "ft", "mi", "mm", "cm", "m", "km", "µin", "mil", "yd", "Å", "nm", "µm", "dm", "dam", "hm", "Gm", "au"),
    *("ly", "parsec", "survey ft", "survey in", "survey yd", "survey mi"),
)
UNIT_CODES = {unit: code for code, unit in enumerate(_UNITS, 1)}
"""The values of $INSUNITS."""
_DASHED = re.compile(r"dash|dot|cent(er|re)|hidden|phantom|divide|border|acad_iso(?!01)", re.IGNORECASE)
_BLACK, _INK = "#000000", 7  # that index is white on the screen and black on paper
_TEXT_CODE, _NUMBER_CODE = 1000, 1071


def read_dxf(path: Path, encoding: str | None = None, file_units: str | None = None) -> Sketch:
    """The model space. Hatches stand for outlines only in a drawing that has no lines."""
    source = read_source(path, encoding)
    skipped: Counter[str] = Counter()
    with reading_errors(), np.errstate(all="ignore"):
        document = load_document(source, path)
        sketch = Sketch(path, file_units, source=source)
        entities = flat_entities(document, skipped)
        only_labels = all(placed.entity.dxftype() in LABEL_TYPES for placed in entities)
        for number, placed in enumerate(entities):
            entity, line = placed.entity, _blank_stroke(placed, number, document, sketch)
            if only_labels and isinstance(entity, Hatch):
                sketch.strokes += [line._replace(curve=curve, closed=True) for curve in hatch_curves(entity)]
            elif entity.dxftype() in LABEL_TYPES:
                sketch.labels.append(_label(entity, line))
            elif (curve := curve_of(entity)) is None:
                skipped[f"{entity.dxftype()} (empty)"] += 1
            else:
                closed = entity.is_closed if isinstance(entity, LWPolyline | Polyline) else entity.dxftype() == "CIRCLE"
                sketch.strokes.append(line._replace(curve=curve, closed=closed))
        if not file_units:
            sketch.units, sketch.units_from = _units(document, sketch, source)
    if skipped:
        warn(path, f"skipped {some([f'{count} × {what}' for what, count in skipped.items()], 20)}")
    return sketch


def _units(document: Drawing, sketch: Sketch, source: str | bytes) -> tuple[str | None, str]:
    """A garment's text goes first. ezdxf fills in a header that the file lacks, so the file itself is asked."""
    if stated := pattern_units(sketch):
        return stated[0], f"the text 'Units: {stated[1]}'"
    in_header = b"$INSUNITS" in source if isinstance(source, bytes) else "$INSUNITS" in source
    code = document.header.get("$INSUNITS", 0) if in_header else 0
    if code not in range(len(_UNITS) + 1):
        raise InputError(f"$INSUNITS {code} is no unit that DXF defines: name one with --file-units")
    return (_UNITS[int(code) - 1], f"$INSUNITS {code} ({_UNITS[int(code) - 1]})") if code else (None, "")


def _blank_stroke(placed: PlacedEntity, number: int, document: Drawing, sketch: Sketch) -> Stroke:
    """All that is known of an entity but its curve."""
    entity = placed.entity
    layer = document.layers.get(entity.dxf.layer) if entity.dxf.layer in document.layers else None
    linetype, index, true_colour = entity.dxf.linetype, entity.dxf.color, entity.dxf.get("true_color")
    if layer is not None and linetype.upper() == "BYLAYER":
        linetype = layer.dxf.linetype
    if layer is not None and index == BYLAYER and true_colour is None:
        index, true_colour = abs(layer.dxf.color), layer.dxf.get("true_color")
    if true_colour is not None:
        colour = "#{:02x}{:02x}{:02x}".format(*int2rgb(true_colour))
    else:
        colour = "#{:02x}{:02x}{:02x}".format(*aci2rgb(index)) if 0 < index < BYLAYER and index != _INK else _BLACK
    role, part = _stated(entity, sketch)
    return Stroke(
        np.empty((0, 2, 3)),
        layer=decode_dxf_unicode(entity.dxf.layer if layer is None else layer.dxf.name),
        name=decode_dxf_unicode(placed.block),
        guide=bool(_DASHED.search(linetype)),
        entity=number,
        colour=colour,
        groups=placed.groups,
        role=role,
        part=part,
    )


def _stated(entity: DXFGraphic, sketch: Sketch) -> tuple[str, int]:
    """The role and the part that binpack2d wrote on an entity. Its first release wrote no role."""
    tags = entity.get_xdata(APPLICATION) if entity.has_xdata(APPLICATION) else []
    texts, numbers = ([tag.value for tag in tags if tag.code == code] for code in (_TEXT_CODE, _NUMBER_CODE))
    if len(texts) < 2 or texts[0] not in (CUT, MARK) or not numbers or numbers[0] < 0:
        return "", 0
    sketch.stated[numbers[0] + 1] = StatedPart(decode_dxf_unicode(texts[1]))
    return texts[0], numbers[0] + 1


def _label(entity: DXFGraphic, line: Stroke) -> DrawnLabel:
    """A text lies at its anchor, which needs no font. A garment's notch is a point whose z is its depth."""
    text, notch = "", 0j
    if isinstance(entity, Text):
        place, text = xy(entity.ocs().to_wcs(entity.get_placement()[1])), entity.dxf.text
    elif isinstance(entity, MText):
        place, text = xy(entity.dxf.insert), str(entity.plain_text())
    elif isinstance(entity, Point):
        place = xy(entity.dxf.location)
        if entity.dxf.hasattr("angle"):
            notch = cmath.rect(entity.dxf.location.z, math.radians(entity.dxf.angle))
    else:
        box = bbox.extents([entity], fast=True)
        place = xy(box.center) if box.has_data else 0j
    if not (cmath.isfinite(place) and cmath.isfinite(notch)):
        raise InputError(f"a {entity.dxftype()} on layer {line.layer!r} has a coordinate that is not a finite number")
    return DrawnLabel(
        place, entity.dxftype(), line.layer, line.entity, decode_dxf_unicode(text), line.groups, line.part, notch
    )
