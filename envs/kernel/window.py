"""Narrowing down where a pose can lie, before any slide is tried.

Most attempts fail, and most of those are proved here. A window is a box of positions. Where one convex region holds
both ends of a side of it, it holds the whole side, which moves in. A window that stays open is halved and tried again.
"""

import math

from binpack2d.envs.kernel.compiler import compiled, inlined
from binpack2d.envs.kernel.records import FAR, Scratch
from binpack2d.envs.kernel.tables import Row, Table

MAX_DEPTH = 2
_PASSES = 3


@compiled
def lower_bounds(w: Scratch, count: int, x1: int, y1: int) -> tuple[int, int]:
    """No free position in [0, x1] × [0, y1] has a smaller x or y than these. They are FAR if there is none at all."""
    window = w.windows[0]
    window.x0, window.y0, window.x1, window.y1, window.depth = 0, 0, x1, y1, 0
    least_x = least_y = FAR
    top = 0
    while top >= 0:
        window = w.windows[top]
        if (window.x0 >= least_x and window.y0 >= least_y) or not _narrow(w, count, window):
            top -= 1
        elif window.depth == MAX_DEPTH or (window.x0 == window.x1 and window.y0 == window.y1):
            least_x, least_y = min(least_x, window.x0), min(least_y, window.y0)
            top -= 1
        else:
            top += 1
            _halve(window, w.windows[top])
    return least_x, least_y


@inlined
def _halve(upper: Row, lower: Row) -> None:
    upper.depth += 1
    lower.x0, lower.y0, lower.x1, lower.y1, lower.depth = upper.x0, upper.y0, upper.x1, upper.y1, upper.depth
    if upper.x1 - upper.x0 > upper.y1 - upper.y0:
        lower.x1 = (upper.x0 + upper.x1) >> 1
        upper.x0 = lower.x1 + 1
    else:
        lower.y1 = (upper.y0 + upper.y1) >> 1
        upper.y0 = lower.y1 + 1


@inlined
def _narrow(w: Scratch, count: int, window: Row) -> bool:
    """Move the window's sides in. Give whether anything is left of it."""
    for _ in range(_PASSES):
        size = window.x1 - window.x0 + window.y1 - window.y0
        for number in range(count - 1, -1, -1):
            obstacle = w.obstacles[number]
            index = obstacle.first
            while index < obstacle.last:
                region = w.regions[index]
                x0, x1 = window.x0 - obstacle.x, window.x1 - obstacle.x
                y0, y1 = window.y0 - obstacle.y, window.y1 - obstacle.y
                spans_x = (region.x0 < x0) & (x1 < region.x1) & (region.y0 < y1) & (y0 < region.y1)
                spans_y = (region.y0 < y0) & (y1 < region.y1) & (region.x0 < x1) & (x0 < region.x1)
                if not spans_x | spans_y:
                    index = region.skip
                    continue
                index += 1
                if region.is_group:
                    continue
                if spans_x:
                    y0, y1 = _cut(w.facets, region, x0, x1, y0, y1, True)
                    window.y0, window.y1 = y0 + obstacle.y, y1 + obstacle.y
                    if y0 > y1:
                        return False
                if spans_y:
                    x0, x1 = _cut(w.facets, region, y0, y1, x0, x1, False)
                    window.x0, window.x1 = x0 + obstacle.x, x1 + obstacle.x
                    if x0 > x1:
                        return False
        if size == window.x1 - window.x0 + window.y1 - window.y0:
            break
    return True


@inlined
def _cut(facets: Table, region: Row, u0: int, u1: int, v0: int, v1: int, v_is_y: bool) -> tuple[int, int]:
    """Trim [v0, v1] by the open band of v in which the region holds all of [u0, u1]."""
    low, high = (float(region.y0), float(region.y1)) if v_is_y else (float(region.x0), float(region.x1))
    for index in range(region.first, region.last):
        facet = facets[index]
        nu, nv = (facet.nx, facet.ny) if v_is_y else (facet.ny, facet.nx)
        crossing = (facet.limit - max(nu * u0, nu * u1)) / nv
        high = min(high, crossing if nv > 0 else high)
        low = max(low, crossing if nv < 0 else low)
    return math.ceil(high) if low < v0 < high else v0, math.floor(low) if low < v1 < high else v1
