"""The length of boundary that a pose shares with the walls and the placed pieces."""

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row
from .records import Geometry, Scratch

_STEPS = 16  # per cell; rounding lets equal lengths tie


@compiled
def shared_boundary(geometry: Geometry, scratch: Scratch, count: int, pose: Row, x: int, y: int) -> int:
    """The shared length at a free position, in sixteenths of a cell. Sides that only the spacing parts count too."""
    grid, slack = geometry.grid, geometry.grid.slack
    total = pose.on_left * (x < slack) + pose.on_right * (x + pose.width + slack > grid.width)
    total += pose.on_bottom * (y < slack) + pose.on_top * (y + pose.height + slack > grid.height)
    for number in range(count):
        obstacle = scratch.obstacles[number]
        if obstacle.x0 - slack < x < obstacle.x1 + slack and obstacle.y0 - slack < y < obstacle.y1 + slack:
            other = geometry.poses[obstacle.pose]
            for mine in range(pose.first_side, pose.last_side):
                for theirs in range(other.first_side, other.last_side):
                    total += shared_length(
                        grid, geometry.sides[mine], geometry.sides[theirs], obstacle.x - x, obstacle.y - y
                    )
    return int(total * _STEPS + 0.5)


@inlined
def shared_length(grid: Row, side: Row, other: Row, shift_x: int, shift_y: int) -> float:
    """How far side `a` and the shifted side `b` run against each other."""
    if abs(side.dx * other.dy - side.dy * other.dx) >= grid.slack * max(side.length, other.length):
        return 0.0
    x, y = other.x + shift_x - side.x, other.y + shift_y - side.y
    if side.length < other.length:  # the longer side has the truer direction
        side, other, x, y = other, side, -x, -y
    if abs(side.dy * x - side.dx * y - grid.gap * side.length) >= grid.slack * side.length:
        return 0.0
    start = side.dx * x + side.dy * y
    end = start + side.dx * other.dx + side.dy * other.dy
    return max(0, min(start, side.dx * side.dx + side.dy * side.dy) - max(end, 0)) / side.length
