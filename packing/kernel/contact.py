"""The length of boundary that a pose shares with the walls and the placed pieces."""

from .compiler import compiled, inlined
from .records import Geometry, Scratch
from .tables import Row

_STEPS = 16  # per cell; rounding lets equal lengths tie


@compiled
def shared_boundary(g: Geometry, w: Scratch, count: int, pose: Row, x: int, y: int) -> int:
    """The shared length at a free position, in sixteenths of a cell. Sides that only the spacing parts count too."""
    grid, slack = g.grid, g.grid.slack
    total = pose.on_left * (x < slack) + pose.on_right * (x + pose.width + slack > grid.width)
    total += pose.on_bottom * (y < slack) + pose.on_top * (y + pose.height + slack > grid.height)
    for number in range(count):
        obstacle = w.obstacles[number]
        if obstacle.x0 - slack < x < obstacle.x1 + slack and obstacle.y0 - slack < y < obstacle.y1 + slack:
            other = g.poses[obstacle.pose]
            for mine in range(pose.first_side, pose.last_side):
                for theirs in range(other.first_side, other.last_side):
                    total += shared_length(grid, g.sides[mine], g.sides[theirs], obstacle.x - x, obstacle.y - y)
    return int(total * _STEPS + 0.5)


@inlined
def shared_length(grid: Row, a: Row, b: Row, shift_x: int, shift_y: int) -> float:
    """How far side `a` and the shifted side `b` run against each other."""
    if abs(a.dx * b.dy - a.dy * b.dx) >= grid.slack * max(a.length, b.length):
        return 0.0
    x, y = b.x + shift_x - a.x, b.y + shift_y - a.y
    if a.length < b.length:  # the longer side has the truer direction
        a, b, x, y = b, a, -x, -y
    if abs(a.dy * x - a.dx * y - grid.gap * a.length) >= grid.slack * a.length:
        return 0.0
    start = a.dx * x + a.dy * y
    end = start + a.dx * b.dx + a.dy * b.dy
    return max(0, min(start, a.dx * a.dx + a.dy * a.dy) - max(end, 0)) / a.length
