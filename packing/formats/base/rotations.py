"""Allowed rotations as people state them, and the angles that a freely turning part lists."""

import math
import re
from collections.abc import Iterable

import shapely

from ...model.errors import InputError
from ...model.fit import best_fitting_angle, fits_turned
from ...model.piece import FREE, MAX_ROTATIONS, FreeRotation, Piece, list_orientations


def parse_rotations(given: str | Iterable[float]) -> tuple[float, ...]:
    """Angles in degrees from a list, or from text: "0,180", "step:30", "free" or "none"."""
    if isinstance(given, FreeRotation):
        return given
    words: Iterable[float | str] = given
    if isinstance(given, str):
        text = given.strip().lower().replace("°", "")
        if text in ("free", "any"):
            return FREE
        if text in ("none", "fixed"):
            return (0.0,)
        if step := re.fullmatch(r"step[:= ]\s*(\d+\.?\d*)", text):
            return steps_of(float(step[1]))
        words = re.split(r"[\s,;/|]+", text.strip("[]() "))
    try:
        angles = tuple(float(word) for word in words)
    except (TypeError, ValueError, OverflowError):
        angles = ()
    if not angles or not all(map(math.isfinite, angles)):
        raise InputError(f"rotations must be angles in degrees (0,180), step:N, free or none, not {given!r:.60}")
    return angles


def free_rotations(polygon: shapely.Polygon, room: tuple[float, float]) -> tuple[float, ...]:
    """`FREE`; for a part that fits `room` at none of its listed angles, also the angle at which it fits best."""
    if min(room) <= 0 or fits_turned(Piece(polygon), list_orientations(FREE, False), room):
        return FREE
    best = best_fitting_angle(polygon, room)
    return FreeRotation(dict.fromkeys([*FREE, best, best + 180]))


def steps_of(step: float) -> tuple[float, ...]:
    """The multiples of an angle within a full turn."""
    if not 360 / MAX_ROTATIONS <= step <= 360:
        raise InputError(f"a rotation step must be from {360 / MAX_ROTATIONS:g} to 360 degrees, not {step:g}")
    return tuple(index * step for index in range(math.ceil(360 / step - 1e-9)))
