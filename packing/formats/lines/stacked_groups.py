"""Groups and blocks that are drawn on top of each other, each of which is a part of its own.

A group alone proves nothing: programs also put every hole, or every line, into one. Two groups side by side in the
file's tree are kept apart if each is one outline with what it holds, and either their outlines cross, or they were
drawn from one point and have names of their own.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from ..base.choices import CUT, IGNORE, MARK
from ..base.strokes import Groups, Stroke
from . import curves
from .containment import MAX_PAIRS
from .enclosure import lines_of
from .joining import grouped
from .layer_names import meaning, name_two_parts
from .loops import find_loops
from .notes import Notes
from .questions import Question
from .scale import Scale
from .sketch import DrawnLabel

_CROSSING = 0.02  # of the smaller outline's area lies inside the other, and as much outside, where two cross
_SMALLEST = 0.02  # of the other's area: a smaller shape across its edge is a notch, and one in its middle a hole


class _Group(NamedTuple):
    number: int
    name: str
    strokes: list[Stroke]
    box: np.ndarray


def keep_apart(
    strokes: list[Stroke], labels: list[DrawnLabel], scale: Scale, notes: Notes
) -> tuple[list[Stroke], list[DrawnLabel]]:
    """The strokes and labels, of which those in a stacked group have its number, negated, as their `part`."""
    if notes.rules.chosen("@groups") == CUT:
        return strokes, labels
    candidates = [
        stroke for stroke in strokes if stroke.groups and not stroke.part and stroke.role not in (MARK, IGNORE)
    ]
    apart: set[int] = set()
    levels = [(candidates, 0)]
    for members, depth in levels:
        siblings = _by_group(members, depth)
        levels += [(own, depth + 1) for own in siblings]
        if len(siblings) > 1:
            groups = [_Group(*own[0].groups[depth], own, _box(own)) for own in siblings]
            for group in _stacked(groups, notes.sketch.origin, scale):
                apart.add(group.number)
                notes.decide(Question.GROUPS, 4 if group.name else 2.5, group.strokes[0])
    if not apart:
        return strokes, labels

    def part(groups: Groups) -> int:
        return next((-number for number, _ in reversed(groups) if number in apart), 0)

    return (
        [stroke._replace(part=stroke.part or part(stroke.groups)) for stroke in strokes],
        [label._replace(part=label.part or part(label.groups)) for label in labels],
    )


def _by_group(strokes: list[Stroke], depth: int) -> list[list[Stroke]]:
    return grouped((stroke for stroke in strokes if len(stroke.groups) > depth), lambda stroke: stroke.groups[depth])


def _box(strokes: list[Stroke]) -> np.ndarray:
    points = np.concatenate([curves.plane(stroke.curve[:, (0, -1)]).ravel() for stroke in strokes])
    return np.array([points.real.min(), points.imag.min(), points.real.max(), points.imag.max()])


def _stacked(groups: list[_Group], origin: complex, scale: Scale) -> list[_Group]:
    """Those of some groups side by side that are parts of their own."""
    crossing, anchored = _overlaps(groups, origin, scale)
    apart = set(crossing)
    for small, large in anchored:
        are_named = name_two_parts(groups[small].name, groups[large].name)
        if are_named or (large in crossing and not meaning(groups[small].name).inner):
            apart |= {small, large}
    return [groups[index] for index in sorted(apart)]


def _overlaps(groups: list[_Group], origin: complex, scale: Scale) -> tuple[set[int], list[tuple[int, int]]]:
    """The groups whose outlines cross, and the other pairs (smaller, larger) that overlap and start from one point."""
    boxes = shapely.box(*np.array([group.box for group in groups]).T)
    areas = shapely.area(boxes)
    tree = shapely.STRtree(boxes)
    outline_of = cache(lambda index: _outline(groups[index], scale))
    crossing = set()
    anchored = []
    pairs = 0
    for small, inner in enumerate(groups):
        hits = tree.query(boxes[small])
        pairs += len(hits)
        if pairs > MAX_PAIRS // 10:
            return set(), []  # a heap that large is artwork
        for large in hits[(areas[hits] >= areas[small]) & (hits != small)].tolist():
            outer = groups[large]
            from_one_point = _share_a_point(inner.box, outer.box, origin, scale.snap)
            if not from_one_point and areas[small] < _SMALLEST * areas[large]:
                continue
            first, second = outline_of(small), outline_of(large)
            if first is None or second is None or inner.strokes[0].is_paint != outer.strokes[0].is_paint:
                continue
            share = first.intersection(second).area / first.area
            if _CROSSING < share < 1 - _CROSSING and first.area > _SMALLEST * second.area:
                if from_one_point or (_is_a_whole(inner) and _is_a_whole(outer)):
                    crossing |= {small, large}
            elif share > _CROSSING and from_one_point:
                anchored.append((small, large))
    return crossing, anchored


def _is_a_whole(group: _Group) -> bool:
    """Shapes that overlap by chance may be artwork, or make one hole. A part has a name, or lines inside it."""
    if meaning(group.name).names_a_part:
        return True
    return not group.strokes[0].is_paint and sum(stroke.closed for stroke in group.strokes) > 1


def _share_a_point(inner: np.ndarray, outer: np.ndarray, origin: complex, snap: float) -> bool:
    """Whether two boxes have one corner, or both lie on the origin."""
    same = abs(inner - outer) <= snap
    zero = np.array([origin.real, origin.imag])
    on_origin = all((box[:2] - snap <= zero).all() and (zero <= box[2:] + snap).all() for box in (inner, outer))
    return bool(same[::2].any() and same[1::2].any()) or on_origin


def _outline(group: _Group, scale: Scale) -> shapely.Polygon | None:
    """The loop of the group that spans all its lines, if it has one."""
    for loop in find_loops(group.strokes, scale.exact, scale.gap)[0]:
        if abs(_box([loop.stroke]) - group.box).max() <= scale.wide + scale.exact:
            ring = shapely.get_coordinates(lines_of([loop.stroke]))
            outline = shapely.Polygon(ring if len(ring) > 3 else None).buffer(0)
            if outline.area > 0:
                return outline
    return None
