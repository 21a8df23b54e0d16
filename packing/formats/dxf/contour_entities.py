"""Contours and texts as DXF entities. All lie in the XY plane as seen from above: many programs know no other."""

import cmath
import math
import re

import numpy as np
from ezdxf.entities import DXFGraphic
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import Modelspace
from ezdxf.lldxf.const import UPSIDE_DOWN

from ...drawing.words import printable
from ..base.strokes import CAP_HEIGHT, Lettering
from ..cutting.contours import Circle, Contour, Ellipse, Polyline, Spline, arc_centre
from ..cutting.fitting import as_spline

Attributes = dict[str, str | int]
_WHOLE_TURN = math.tau - 1e-9  # or more: the rest is rounding
_LONGEST_TEXT = 255  # letters
_ALIGNMENTS = {0: TextEntityAlignment.LEFT, 0.5: TextEntityAlignment.CENTER, 1: TextEntityAlignment.RIGHT}


def as_one(contour: Contour) -> Contour:
    """Only a spline can hold primitives of different kinds."""
    return contour if len(contour.primitives) == 1 else Contour((as_spline(contour),), contour.closed)


def add_contour(space: Modelspace, contour: Contour, attributes: Attributes, for_r12: bool) -> list[DXFGraphic]:
    """One entity per primitive, so a closed contour must come `as_one`."""
    entities = []
    for primitive in contour.primitives:
        if isinstance(primitive, Polyline):
            entities.append(_polyline(space, primitive, contour.closed, attributes, for_r12))
        elif isinstance(primitive, Circle):
            entities.append(space.add_circle(_xy(primitive.centre), primitive.radius, attributes))
        elif isinstance(primitive, Ellipse):
            entities.append(_ellipse(space, primitive, attributes))
        else:
            entities.append(_spline(space, primitive, contour.closed, attributes))
    return entities


def add_text(space: Modelspace, text: Lettering, attributes: Attributes) -> DXFGraphic:
    """A slanted text is set upright."""
    height = (text.up / text.along).imag * abs(text.along)
    shape = {"width": round(abs(text.along / height), 6), "text_generation_flag": UPSIDE_DOWN if height < 0 else 0}
    entity = space.add_text(
        _literal(text.text),
        height=CAP_HEIGHT * abs(height),
        rotation=math.degrees(cmath.phase(text.along)) % 360,
        dxfattribs={**attributes, **shape},
    )
    return entity.set_placement(_xy(text.place), align=_ALIGNMENTS[text.anchor])


def _literal(text: str) -> str:
    """DXF gives a meaning to %%, to a caret, and to a backslash before U+ or M+."""
    text = printable(text)[:_LONGEST_TEXT].replace("^", "^ ")
    text = re.sub("%{2,}", lambda signs: "%%%" * len(signs[0]), text)
    return re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text)


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _polyline(space: Modelspace, line: Polyline, closed: bool, attributes: Attributes, for_r12: bool) -> DXFGraphic:
    if len(line.points) == 2 and not closed:
        (start, end) = line.points.tolist()
        bulge = float(line.bulges[0])
        if not bulge:
            return space.add_line(_xy(start), _xy(end), attributes)
        centre = arc_centre(start, end, bulge)
        first, last = (math.degrees(cmath.phase(point - centre)) % 360 for point in (start, end))
        return space.add_arc(_xy(centre), abs(start - centre), first, last, bulge > 0, attributes)
    rows = np.zeros((len(line.points), 5))  # x, y, two widths and the bulge
    rows[:, 0] = line.points.real
    rows[:, 1] = line.points.imag
    rows[:-1, -1] = line.bulges
    if closed:
        rows = rows[:-1]
    if for_r12:
        return space.add_polyline2d(rows[:, (0, 1, 4)].tolist(), "xyb", close=closed, dxfattribs=attributes)
    entity = space.add_lwpolyline([], close=closed, dxfattribs=attributes)
    entity.lwpoints.set(rows)
    return entity


def _ellipse(space: Modelspace, arc: Ellipse, attributes: Attributes) -> DXFGraphic:
    """DXF has only anticlockwise ones."""
    start = arc.start if arc.is_anticlockwise else -arc.start - arc.sweep
    first, last = (0, math.tau) if arc.sweep > _WHOLE_TURN else (start % math.tau, (start + arc.sweep) % math.tau)
    ratio = min(abs(arc.minor / arc.major), 1)
    return space.add_ellipse(_xy(arc.centre), _xy(arc.major), ratio, first, last, attributes)


def _spline(space: Modelspace, spline: Spline, closed: bool, attributes: Attributes) -> DXFGraphic:
    """Knots that are repeated as often as the degree make each span a Bézier curve."""
    spans = len(spline.controls)
    degree = spline.controls.shape[1] - 1
    entity = space.add_spline(degree=degree, dxfattribs=attributes)
    entity.closed = closed
    controls = np.append(spline.controls[0, 0], spline.controls[:, 1:])
    entity.control_points = [(point.real, point.imag, 0) for point in controls.tolist()]
    entity.knots = [0, *np.repeat(range(spans + 1), degree).tolist(), spans]
    if spline.weights is not None:
        weights = spline.weights / spline.weights[:, :1]
        weights[1:] *= np.cumprod(weights[:-1, -1])[:, None]  # so that two spans agree on the point between them
        entity.weights = [1.0, *weights[:, 1:].ravel().tolist()]
        entity.set_flag_state(entity.RATIONAL, True)
    return entity
