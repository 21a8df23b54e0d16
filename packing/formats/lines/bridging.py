"""Curves in a row whose ends do not quite meet."""

from ..base.strokes import Curve
from . import curves
from .curves import Reals, cross, is_straight, join, plane, polyline


def bridged(steps: list[Curve], closed: bool) -> tuple[Curve, tuple[float, complex]]:
    """One curve, and its widest gap. Straight lines are trimmed or extended to their corner, and others bridged."""
    ends = [curves.ends(step).tolist() for step in steps]
    bridges = {}
    widest = (0.0, 0j)
    joints = len(steps) if closed else len(steps) - 1
    for index in range(joints):
        following = (index + 1) % len(steps)
        stop, resume = ends[index][1], ends[following][0]
        if abs(resume - stop) > 1e-13 * abs(stop):
            widest = max(widest, (abs(resume - stop), stop), key=lambda entry: entry[0])
            corner = _corner(steps[index][-1], steps[following][0])
            if corner is None:
                bridges[index] = polyline([stop, resume])
            else:
                steps[index] = curves.reverse(_starting_at(curves.reverse(steps[index]), corner))
                steps[following] = _starting_at(steps[following], corner)
    pieces = []
    for index, step in enumerate(steps):
        pieces.append(step)
        if index in bridges:
            pieces.append(bridges[index])
    return join(pieces), widest


def _corner(arriving: Reals, leaving: Reals) -> complex | None:
    """Where two straight spans meet, if that is about as near to the end of one as is the start of the other."""
    first, second = plane(arriving), plane(leaving)
    if not (is_straight(first) and is_straight(second)):
        return None
    stop, resume = complex(first[-1]), complex(second[0])
    before, after = stop - complex(first[0]), complex(second[-1]) - resume
    turn = cross(before, after)
    if not turn:
        return None
    point = stop + before * cross(resume - stop, after) / turn
    reach = min(1.5 * abs(resume - stop), abs(before) / 3, abs(after) / 3)
    return point if max(abs(point - stop), abs(point - resume)) <= reach else None


def _starting_at(curve: Curve, point: complex) -> Curve:
    """The curve with its first span, which is straight, drawn from another point."""
    return join([polyline([point, complex(plane(curve[0, -1]))]), curve[1:]])
