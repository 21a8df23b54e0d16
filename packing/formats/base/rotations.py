"""Allowed rotations as people state them, and the set of angles that free rotation becomes."""

import math
import re
from typing import Any

import numpy as np
import shapely

from ...model.errors import InputError
from ...model.piece import MAX_ROTATIONS, QUARTER_TURNS

FREE = tuple(dict.fromkeys([*QUARTER_TURNS, *map(float, range(0, 360, 15))]))
"""Free rotation: every 15°, quarter turns first. It is told from a list of the same angles by identity."""


def parse_rotations(given: Any) -> tuple[float, ...]:
    """Angles in degrees from a list, or from text: "0,180", "step:30", "free" or "none"."""
    words: Any = given
    if isinstance(given, str):
        text = given.strip().lower().replace("°", "")
        if text in ("free", "any"):
            return FREE
        if text in ("none", "fixed"):
            return (0.0,)
        if step := re.fullmatch(r"step[:= ]\s*(\d+\.?\d*)", text):
            return _steps(float(step[1]))
        words = re.split(r"[\s,;/|]+", text.strip("[]() "))
    try:
        angles = tuple(float(word) for word in words)
    except (TypeError, ValueError, OverflowError):
        angles = ()
    if not angles or not all(map(math.isfinite, angles)):
        raise InputError(f"rotations must be angles in degrees (0,180), step:N, free or none, not {given!r:.60}")
    return angles


def free_rotations(polygon: shapely.Polygon, room: tuple[float, float]) -> tuple[float, ...]:
    """`FREE`; for a part that fits `room` at none of those angles, also the angle at which it fits best.

    That angle is sought among every 0.1° and the directions that put an edge of the convex hull along an axis.
    """
    hull = shapely.get_coordinates(polygon.convex_hull) @ (1, 1j)
    hull -= hull[0]

    def overshoot(angle: float) -> float:
        turned = hull * np.exp(1j * math.radians(angle))
        return float(max(np.ptp(turned.real) / room[0], np.ptp(turned.imag) / room[1]))

    if min(room) <= 0 or not len(hull) or any(overshoot(angle) <= 1 for angle in FREE):
        return FREE
    edges = np.diff(hull)
    aligned = -np.angle(edges[np.argsort(-abs(edges))[:200]], deg=True)
    best = float(min([*aligned, *(aligned + 90), *(np.arange(1800) / 10)], key=overshoot)) % 180
    return (*FREE, best, best + 180)


def _steps(step: float) -> tuple[float, ...]:
    if not 360 / MAX_ROTATIONS <= step <= 360:
        raise InputError(f"a rotation step must be from {360 / MAX_ROTATIONS:g} to 360 degrees, not {step:g}")
    return tuple(index * step for index in range(math.ceil(360 / step - 1e-9)))
