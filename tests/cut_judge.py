"""What a machine would make of a DXF cut file. ezdxf reads it and Shapely judges it, apart from the writers."""

from typing import NamedTuple

import ezdxf
import ezdxf.path
import numpy as np
import shapely


class Cut(NamedTuple):
    """One entity. `piece` counts from 0."""

    line: shapely.LineString
    piece: int
    entity: object


def line_of(entity, tolerance=1e-4):
    if entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):  # as paths, ezdxf would turn their arcs into cubics
        points = []
        for step in entity.virtual_entities():
            own = shapely.get_coordinates(line_of(step, tolerance))
            start = points[-1] if points else _first_vertex(entity)
            points += list(own if np.hypot(*(own[0] - start)) <= np.hypot(*(own[-1] - start)) else own[::-1])
        return shapely.LineString(points)
    if entity.dxftype() in ("ARC", "CIRCLE", "ELLIPSE"):
        return shapely.LineString([point.vec2 for point in entity.flattening(tolerance)])
    return shapely.LineString([point.vec2 for point in ezdxf.path.make_path(entity).flattening(tolerance)])


def _first_vertex(polyline):
    return np.array(polyline[0][:2] if polyline.dxftype() == "LWPOLYLINE" else polyline[0].dxf.location.vec2)


def cuts_of(path):
    tagged = [entity for entity in ezdxf.readfile(path).modelspace() if entity.has_xdata("BINPACK2D")]
    tags = [[tag.value for tag in entity.get_xdata("BINPACK2D")] for entity in tagged]
    return [
        Cut(line_of(entity), tag[2] - 1, entity) for entity, tag in zip(tagged, tags, strict=True) if tag[0] == "cut"
    ]


def distances(lines, other, step=0.5):
    """From points all along the lines to the other shape."""
    return shapely.distance(shapely.points(shapely.get_coordinates(shapely.segmentize(lines, step))), other)


def cut_while_loose(cuts, width=0.02):
    """The pieces that have a line cut in material which no longer hangs on to the sheet's surroundings."""
    material = shapely.MultiLineString([cut.line for cut in cuts]).envelope.buffer(10, join_style="mitre")
    late = []
    for cut in cuts:
        held = min(shapely.get_parts(material), key=lambda part: part.bounds[0])
        groove = cut.line.buffer(width / 2, quad_segs=2)
        loose = groove.intersection(material.difference(held))
        if loose.area > 10 * width**2:
            late.append(cut.piece)
        material = material.difference(groove)
    return late
