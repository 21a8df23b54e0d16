"""How one reading takes each line of a drawing, worked out from what its parts hold."""

from typing import NamedTuple

import numpy as np
import shapely

from ..base.strokes import Stroke
from ..lines import curves
from ..lines.assembly import Assembly
from ..lines.enclosure import CURVE_TOLERANCE, lines_of
from ..lines.questions import Question


class LineVerdict(NamedTuple):
    """How a line was read: as "outline", "hole", "slit", "mark", "ignore" or "open", and whether that is a guess."""

    stroke: Stroke
    kind: str
    guess: bool


def verdicts_of(assembly: Assembly, drawn: list[Stroke]) -> list[LineVerdict]:
    """The lines of the parts, and then all others that are `drawn`: ignored, or open if the drawing is refused."""
    kinds = []
    for builder in assembly.notes.builders:
        kinds.append((builder.outline.stroke, "outline"))
        kinds += [(hole.loop.stroke, "hole") for hole in builder.holes]
        kinds += [(slit, "slit") for slit in builder.slits]
        kinds += [(mark, "mark") for mark in builder.marks]
    rest = _beside([stroke for stroke, _ in kinds], drawn)
    kinds += [(stroke, "open" if assembly.error else "ignore") for stroke in rest]
    guesses = [guess for guess in assembly.notes.guesses if guess.answer or guess.question is Question.ENGRAVED]
    guessed = {guess.line.entity for guess in guesses}
    return [LineVerdict(stroke, kind, kind != "outline" and stroke.entity in guessed) for stroke, kind in kinds]


def _beside(kept: list[Stroke], drawn: list[Stroke]) -> list[Stroke]:
    """Those of which an end or the middle lies on none of the kept lines."""
    same = {id(stroke.curve) for stroke in kept}
    others = [stroke for stroke in drawn if id(stroke.curve) not in same]
    if not kept or not others:
        return others
    lines = shapely.get_parts(lines_of(kept))
    reach = CURVE_TOLERANCE * max(shapely.length(shapely.envelope(lines))) / 2
    middles = np.array([_middle(stroke.curve) for stroke in others])
    ends = curves.plane(np.array([(stroke.curve[0, 0], stroke.curve[-1, -1]) for stroke in others]))
    points = shapely.points(curves.coordinates(np.column_stack([ends, curves.plane(middles)]).ravel()))
    shapely.prepare(lines)
    is_near = np.zeros(len(points), bool)
    is_near[shapely.STRtree(points).query(lines, "dwithin", reach)[1]] = True
    return [others[index] for index in np.flatnonzero(~is_near.reshape(-1, 3).all(axis=1))]


def _middle(curve: curves.Reals) -> curves.Reals:
    """A homogeneous point on it, halfway along its middle span."""
    controls = curve[len(curve) // 2]
    while len(controls) > 1:
        controls = controls[:-1] + controls[1:]
    return controls[0]
