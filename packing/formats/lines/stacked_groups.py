"""Groups and blocks that are drawn on top of each other, each of which is a part of its own.

A group alone proves nothing: programs also put every hole, or every line, into one. Two groups side by side in the
file's tree are kept apart if each is one outline with what it holds, and either their outlines cross, or they were
drawn from one point and have names of their own.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from ..base.choices import MARK
from ..base.strokes import Groups, Stroke
from . import curves
from .containment import MAX_PAIRS
from .enclosure import points_on
from .layer_names import meaning, name_two_parts
from .loops import find_loops, grouped
from .notes import Notes
from .questions import Question

_CROSSING = 0.02  # of the smaller outline's area lies inside the other, and as much outside, where two cross
_SMALLEST = 0.02  # of the other's area: a smaller shape across its edge is a notch, and one in its middle a hole


class _Group:
    def __init__(self, strokes: list[Stroke], depth: int, notes: Notes) -> None:
        self.strokes = strokes
        self.number, self.name = strokes[0].groups[depth]
        self.box = _box(strokes)
        self.scale = notes.scale

    @cached_property
    def outline(self) -> shapely.Polygon:
        """The loop that spans all its lines. Empty if there is none."""
        for loop in find_loops(self.strokes, self.scale.exact, self.scale.gap)[0]:
            if abs(_box([loop.stroke]) - self.box).max() <= self.scale.wide + self.scale.exact:
                ring = curves.coordinates(points_on(loop.curve))
                return shapely.Polygon(ring if len(ring) > 3 else None).buffer(0)
        return shapely.Polygon()

    @property
    def is_a_whole(self) -> bool:
        """Shapes that overlap by chance may be artwork, or make one hole. A part has a name, or lines inside it."""
        has_holes = not self.strokes[0].is_paint and sum(stroke.closed for stroke in self.strokes) > 1
        return has_holes or meaning(self.name).names_a_part


def stacked_groups(strokes: list[Stroke], notes: Notes) -> set[int]:
    """The numbers of those that are parts of their own."""
    apart = set()
    levels = [[stroke for stroke in strokes if not stroke.part and stroke.role != MARK]]
    for depth in range(max((len(stroke.groups) for stroke in strokes), default=0)):
        families = [_by_group(members, depth) for members in levels]
        levels = [own for siblings in families for own in siblings]
        for siblings in (family for family in families if len(family) > 1):
            for group, odds in _odds_of_stacking([_Group(own, depth, notes) for own in siblings], notes).items():
                if notes.decide(Question.GROUPS, odds, group.strokes[0]):
                    apart.add(group.number)
    return apart


def part_of(groups: Groups, stacked: set[int]) -> int:
    """What lies in a stacked group has its number, negated, as its `part`."""
    return next((-number for number, _ in reversed(groups) if number in stacked), 0)


def _by_group(strokes: list[Stroke], depth: int) -> list[list[Stroke]]:
    return grouped((stroke for stroke in strokes if len(stroke.groups) > depth), lambda stroke: stroke.groups[depth])


def _box(strokes: list[Stroke]) -> np.ndarray:
    points = np.concatenate([curves.plane(stroke.curve[:, (0, -1)]).ravel() for stroke in strokes])
    return np.array([points.real.min(), points.imag.min(), points.real.max(), points.imag.max()])


def _odds_of_stacking(groups: list[_Group], notes: Notes) -> dict[_Group, float]:
    """For those of some groups side by side that may be parts of their own."""
    crossing = set()
    inside = []
    for inner, outer, from_one_point in _neighbours(groups, notes):
        share = inner.outline.intersection(outer.outline).area / inner.outline.area
        if _CROSSING < share < 1 - _CROSSING and inner.outline.area > _SMALLEST * outer.outline.area:
            if from_one_point or (inner.is_a_whole and outer.is_a_whole):
                crossing |= {inner, outer}
        elif share > _CROSSING:
            inside.append((inner, outer, from_one_point))
    odds = {group: 4 if group.name else 2.5 for group in groups if group in crossing}
    for inner, outer, from_one_point in inside:
        are_named = name_two_parts(inner.name, outer.name)
        if from_one_point and (are_named or (outer in crossing and not meaning(inner.name).inner)):
            odds |= {inner: 4, outer: 4}
        elif are_named and not inner.strokes[0].role:
            odds.setdefault(inner, -2.5)
    return odds


def _neighbours(groups: list[_Group], notes: Notes) -> Iterator[tuple[_Group, _Group, bool]]:
    """The pairs (smaller, larger) that may overlap, and whether their boxes share a corner or both hold the origin."""
    snap = notes.scale.snap
    boxes = shapely.box(*np.array([group.box for group in groups]).T)
    areas = shapely.area(boxes)
    tree = shapely.STRtree(boxes)
    step = len(groups) // 50 + 1
    if step * tree.query(boxes[::step]).shape[1] > MAX_PAIRS // 10:
        return  # a heap that large is artwork
    on_origin = shapely.dwithin(boxes, shapely.Point(notes.sketch.origin.real, notes.sketch.origin.imag), snap)
    for small, large in tree.query(boxes).T.tolist():
        inner, outer = groups[small], groups[large]
        if small == large or areas[small] > areas[large] or inner.strokes[0].is_paint != outer.strokes[0].is_paint:
            continue
        same = abs(inner.box - outer.box) <= snap
        from_one_point = bool((same[::2].any() and same[1::2].any()) or (on_origin[small] and on_origin[large]))
        if (from_one_point or areas[small] >= _SMALLEST * areas[large]) and inner.outline.area > 0:
            yield inner, outer, from_one_point
