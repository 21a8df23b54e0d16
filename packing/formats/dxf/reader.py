"""DXF drawings, read with ezdxf. Curves are taken exactly, as seen from above."""

import itertools
import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from ezdxf import bbox
from ezdxf.lldxf.const import VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.math import Vec3, arc_angle_span_deg, ellipse_param_span

from ...model.errors import InputError
from ..base.parts import some, warn
from ..lines import curves
from ..lines.curves import Curve
from ..lines.sketch import Label, Sketch, Stroke
from .entities import LABELS, flat_entities, load_document, read_source, reading_errors

UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}
"""The values of $INSUNITS."""
_DASHED = re.compile(r"dash|dot|cent(er|re)|hidden|phantom|divide|border|acad_iso(?!01)", re.IGNORECASE)


def read_dxf(path: Path, encoding: str | None = None, file_units: str | None = None) -> Sketch:
    """The model space."""
    source = read_source(path, encoding)
    skipped: Counter[str] = Counter()
    with reading_errors(), np.errstate(all="ignore"):
        document = load_document(source)
        sketch = Sketch(path, file_units or _units(document, source), source=source)
        for number, (entity, block) in enumerate(flat_entities(document, skipped)):
            kind, layer = entity.dxftype(), decode_dxf_unicode(entity.dxf.layer)
            if kind in LABELS:
                sketch.labels.append(Label(_place(entity), kind, layer, number))
            elif (curve := _curve(entity)) is None:
                skipped[f"{kind} (empty)"] += 1
            else:
                closed = kind == "CIRCLE" or (kind.endswith("POLYLINE") and entity.is_closed)
                name, guide = decode_dxf_unicode(block), _is_dashed(entity, document)
                sketch.strokes.append(Stroke(curve, closed, layer, layer, name, guide, entity=number))
        on_paper = sum(
            entity.dxftype() != "VIEWPORT" for page in document.layouts if not page.is_modelspace for entity in page
        )
    if on_paper:
        skipped["entity (in paper space)"] = on_paper
    if skipped:
        warn(path, f"skipped {some([f'{count} × {what}' for what, count in skipped.items()], 20)}")
    return sketch


def _units(document: Any, source: str | bytes) -> str | None:
    """ezdxf fills in a header that the file lacks, so the file itself is asked."""
    stated = b"$INSUNITS" in source if isinstance(source, bytes) else "$INSUNITS" in source
    code = document.header.get("$INSUNITS", 0) if stated else 0
    if code and code not in UNIT_CODES.values():
        raise InputError(
            f"its unit ($INSUNITS {code}) is not one of {', '.join(UNIT_CODES)}: name one with --file-units"
        )
    return next((unit for unit, known in UNIT_CODES.items() if known == code), None)


def _is_dashed(entity: Any, document: Any) -> bool:
    linetype = entity.dxf.linetype
    if linetype.upper() == "BYLAYER" and entity.dxf.layer in document.layers:
        linetype = document.layers.get(entity.dxf.layer).dxf.linetype
    return bool(_DASHED.search(linetype))


def _xy(point: Any) -> complex:
    return complex(point[0], point[1])


def _place(entity: Any) -> complex:
    """A text's anchor, which needs no font; for anything else, a point of it."""
    if entity.dxftype() == "TEXT":
        return _xy(entity.ocs().to_wcs(entity.get_placement()[1]))
    if entity.dxftype() == "MTEXT":
        return _xy(entity.dxf.insert)
    box = bbox.extents([entity], fast=True)
    return _xy(box.center) if box.has_data else 0j


def _curve(entity: Any) -> Curve | None:
    dxf = entity.dxf
    match entity.dxftype():
        case "LINE":
            return curves.polyline([_xy(dxf.start), _xy(dxf.end)])
        case "CIRCLE" | "ARC":
            centre, across, up = _plane(entity, dxf.center)
            start, stop = (dxf.start_angle, dxf.end_angle) if entity.dxftype() == "ARC" else (0, 360)
            radius, sweep = abs(dxf.radius), math.radians(arc_angle_span_deg(start, stop))
            return curves.arc(centre, across * radius, up * radius, math.radians(start), sweep)
        case "ELLIPSE":
            sweep = ellipse_param_span(dxf.start_param, dxf.end_param)
            if 0 < abs(abs(dxf.end_param - dxf.start_param) - math.tau) < 1e-5:  # 2π, written with few digits
                sweep = math.tau
            return curves.arc(_xy(dxf.center), _xy(dxf.major_axis), _xy(entity.minor_axis), dxf.start_param, sweep)
        case "SPLINE":
            return _spline(entity)
        case "LWPOLYLINE":
            return _polyline(entity, [(complex(x, y), amount) for x, y, amount in entity.get_points("xyb")])
    drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
    return _polyline(entity, [(_xy(vertex.location), vertex.bulge) for vertex in drawn])


def _plane(entity: Any, origin: Any) -> tuple[complex, complex, complex]:
    """A point and the axes of the entity's own coordinate system, in which mirrored entities are stored."""
    system = entity.ocs()
    if abs(system.uz.z) < 1 - 1e-9:
        raise InputError(f"a {entity.dxftype()} on layer {entity.dxf.layer!r} is not in the XY plane: save a flat view")
    return _xy(system.to_wcs(Vec3(origin))), _xy(system.ux), _xy(system.uy)


def _polyline(entity: Any, vertices: list[tuple[complex, float]]) -> Curve | None:
    if len(vertices) < 2:
        return None
    if entity.dxftype() == "LWPOLYLINE" or entity.is_2d_polyline:
        _, across, up = _plane(entity, (0, 0))
        side = curves.cross(across, up)
        vertices = [(point.real * across + point.imag * up, amount * side) for point, amount in vertices]
    if entity.is_closed:
        vertices.append(vertices[0])
    pieces = []
    for bent, run in itertools.groupby(itertools.pairwise(vertices), key=lambda step: step[0][1] != 0):
        steps = list(run)
        if bent:
            pieces += [curves.bulge(start, end, amount) for (start, amount), (end, _) in steps]
        else:
            pieces.append(curves.polyline([steps[0][0][0], *(end for _, (end, _) in steps)]))
    return curves.join(pieces)


def _spline(entity: Any) -> Curve | None:
    if entity.control_point_count() < 2 and entity.fit_point_count() < 2:
        return None
    if not entity.control_point_count() and entity.closed:
        return _closed_fit(entity)
    tool = entity.construction_tool()
    knots = entity.knots if entity.control_point_count() and len(entity.knots) else tool.knots()
    return curves.spline([_xy(point) for point in tool.control_points], tool.weights(), knots, tool.degree)


def _closed_fit(entity: Any) -> Curve:
    """The periodic cubic through the fit points, by chord length. ezdxf would leave it open."""
    from scipy.interpolate import make_interp_spline

    points = [_xy(point) for point in entity.fit_points]
    ring = np.array(points if points[0] == points[-1] else [*points, points[0]])
    along = np.append(0, np.cumsum(abs(np.diff(ring))))
    fitted = make_interp_spline(along, curves.coordinates(ring), k=3, bc_type="periodic")
    return curves.spline(fitted.c @ (1, 1j), (), fitted.t, 3)
