"""Notches for the graded sizes of a piece, which most programs write only into the block of the sample size.

Grading moves the points of an outline and keeps their order, so a notch goes where its point of the outline goes.
"""

from typing import NamedTuple

import numpy as np

from ..base.strokes import Stroke
from ..lines import curves
from ..lines.curves import ComplexPoints
from .blocks import NOTCHES, OUTLINE, PatternBlock, points_of

_ON_OUTLINE = 1e-3  # of the piece's size
_ON_POINT = 1e-4
_MOST_TURN = np.radians(25)  # on average: edges that differ more in direction are not the same edges


class GradedBlock(NamedTuple):
    """`lost` counts the sample's notches and drill holes that it lacks, and `guessed` those between two points."""

    block: PatternBlock
    lost: int = 0
    guessed: int = 0


def with_notches(block: PatternBlock, sizes: list[PatternBlock]) -> GradedBlock:
    """On a layer that has notches or drill holes of its own, the block keeps just those."""
    sample = max(sizes, key=lambda size: len(points_of(size)) + len(_drawn_notches(size)))
    own_layers = {point.layer for point in points_of(block)} | {line.layer for line in _drawn_notches(block)}
    points = [point for point in points_of(sample) if point.layer not in own_layers]
    lines = [line for line in _drawn_notches(sample) if line.layer not in own_layers]
    if not points and not lines:
        return GradedBlock(block)
    grading = _Grading(sample, block)
    labels = []
    for point in points:
        shift = grading.shift(np.array([point.place]))
        if shift is not None:
            labels.append(point._replace(place=point.place + shift))
    strokes = []
    for line in lines:
        shift = grading.shift(curves.ends(line.curve))
        if shift is not None:
            strokes.append(line._replace(curve=curves.transformed(line.curve, 1, shift, False)))
    notched = block._replace(labels=block.labels + labels, strokes=block.strokes + strokes)
    return GradedBlock(notched, len(points) + len(lines) - len(labels) - len(strokes), grading.guessed)


def _drawn_notches(block: PatternBlock) -> list[Stroke]:
    return [stroke for stroke in block.strokes if stroke.layer in NOTCHES]


class _Grading:
    """The edges of the sample's outline, from `starts` to `ends`, and by how much each end moves in another size."""

    def __init__(self, sample: PatternBlock, block: PatternBlock) -> None:
        self.guessed = 0
        own, other = _outline(sample), _outline(block)
        self.size = curves.extent(np.concatenate(own))
        edges = [np.zeros((4, 0), complex)]
        if len(own) == len(other):
            for points, graded in zip(own, other, strict=True):
                if len(points) != len(graded):  # a curve has more points in a larger size, and only its ends are known
                    points, graded = points[[0, 0, -1, -1]], graded[[0, 0, -1, -1]]
                    edges.append(np.array([points[::2], points[1::2], graded[::2], graded[1::2]]))
                else:
                    edges.append(np.array([points[:-1], points[1:], graded[:-1], graded[1:]]))
        self.starts, self.ends, self.graded_starts, self.graded_ends = np.hstack(edges)
        chords = [(line[-1] - line[0], graded[-1] - graded[0]) for line, graded in zip(own, other, strict=False)]
        steps = np.append(self.ends - self.starts, [chord for chord, _ in chords])
        graded_steps = np.append(self.graded_ends - self.graded_starts, [chord for _, chord in chords])
        turns = abs(np.angle(graded_steps * steps.conj()))
        self.is_known = len(own) == len(other) and (turns * abs(steps)).sum() < _MOST_TURN * abs(steps).sum()

    def shift(self, places: ComplexPoints) -> complex | None:
        """How far the outline moves at the nearest of these places. None if the file does not show that."""
        if not self.is_known:
            return None
        steps = self.ends - self.starts
        offsets = places[:, None] - self.starts
        shares = np.clip((offsets * steps.conj()).real / np.maximum(abs(steps) ** 2, 1e-300), 0, 1)
        gaps = abs(offsets - shares * steps)
        place, edge = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps[place, edge] > _ON_OUTLINE * self.size:
            return None
        share = shares[place, edge]
        if min(share, 1 - share) * abs(steps[edge]) > _ON_POINT * self.size:
            self.guessed += 1
        moves = self.graded_starts[edge] - self.starts[edge], self.graded_ends[edge] - self.ends[edge]
        return complex((1 - share) * moves[0] + share * moves[1])


def _outline(block: PatternBlock) -> list[ComplexPoints]:
    """The points of each of its lines."""
    lines = (stroke.curve for stroke in block.strokes if stroke.layer == OUTLINE)
    return [curves.plane(np.vstack([curve[:, 0], curve[-1, -1]])) for curve in lines]
