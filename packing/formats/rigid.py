"""Parts that keep their places to each other, as one piece."""

import dataclasses

import numpy as np
import shapely

from .base.parts import Part, some, warn
from .base.strokes import Drawing, Stroke
from .lines.loops import grouped
from .lines.roles import matches
from .lines.sketch import Sketch

_BRIDGE = 1e-3  # of the group's size: half the width of the strips that make one polygon of it. They are never cut


def with_rigid_groups(parts: list[Part], patterns: list[str], sketch: Sketch, is_only_file: bool) -> list[Part]:
    """One part in place of those in each group, block or layer that a pattern names."""
    if not patterns:
        return parts
    patterns = [pattern.strip().casefold() for pattern in patterns]
    owners = {id(part): _owner(_drawing(part).cuts[0], patterns, sketch) for part in parts}
    groups = grouped(parts, lambda part: owners[id(part)] or id(part))
    if len(groups) == len(parts) and (is_only_file or any(_drawing(part).cuts[0].groups for part in parts)):
        names = {name or sketch.groups.get(number) for part in parts for number, name in _drawing(part).cuts[0].groups}
        listing = some(sorted(repr(name) for name in names if name), 20) or "none"
        warn(sketch.path, f"--rigid names no group of several parts; its groups are {listing}")
    return [own[0] if len(own) == 1 else _as_one(own, owners[id(own[0])]) for own in groups]


def _drawing(part: Part) -> Drawing:
    assert part.drawing is not None
    return part.drawing


def _owner(outline: Stroke, patterns: list[str], sketch: Sketch) -> tuple[int, str] | None:
    """The outermost group around it that is named, by its name or its id, or else its layer. "*" names no layer."""
    for number, name in outline.groups:
        names = (name, sketch.groups[number]) if number in sketch.groups else ()
        if any(matches(each, pattern) for each in names for pattern in patterns):
            return number, name or sketch.groups[number]
    is_named = any(matches(outline.layer, pattern) for pattern in patterns if pattern != "*")
    return (0, outline.layer) if is_named else None


def _as_one(parts: list[Part], owner: tuple[int, str] | None) -> Part:
    """Its holes take other pieces only where a member's did. The spaces that the members shut in take none."""
    joined = _bridged([part.polygon for part in parts])
    open_holes = {
        ring.bounds
        for part in parts
        for index, ring in enumerate(part.polygon.interiors)
        if index not in part.barred_holes
    }
    drawings = [_drawing(part) for part in parts]
    drawing = drawings[0]._replace(
        cuts=(*(each.cuts[0] for each in drawings), *(hole for each in drawings for hole in each.cuts[1:])),
        marks=tuple(mark for each in drawings for mark in each.marks),
        slits=tuple(slit for each in drawings for slit in each.slits),
        entities=tuple(sorted({entity for each in drawings for entity in each.entities})),
        texts=tuple(text for each in drawings for text in each.texts),
        labels=sum(each.labels for each in drawings),
        outlines=len(drawings),
    )
    return dataclasses.replace(
        parts[0],
        name=(owner and owner[1]) or parts[0].name,
        polygon=joined,
        drawing=drawing,
        barred_holes=tuple(index for index, ring in enumerate(joined.interiors) if ring.bounds not in open_holes),
    )


def _bridged(polygons: list[shapely.Polygon]) -> shapely.Polygon:
    """One polygon that covers them: they are linked along a minimum spanning tree, by Prim's algorithm."""
    left, bottom, right, top = shapely.total_bounds(polygons)
    width = _BRIDGE * max(right - left, top - bottom)
    members = np.array(polygons)
    distances = shapely.distance(members, members[0])
    nearest = np.zeros(len(members), int)
    waiting = np.arange(len(members)) > 0
    bridges = []
    while waiting.any():
        index = int(np.where(waiting, distances, np.inf).argmin())
        waiting[index] = False
        bridges.append(shapely.shortest_line(members[index], members[nearest[index]]).buffer(width, quad_segs=1))
        own = shapely.distance(members, members[index])
        nearest = np.where(own < distances, index, nearest)
        distances = np.minimum(own, distances)
    joined = shapely.union_all([*polygons, *bridges])
    return joined if isinstance(joined, shapely.Polygon) else joined.convex_hull
