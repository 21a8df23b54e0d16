"""The length of boundary that a pose shares with the walls and the placed pieces."""

from ..compiler.decorators import compiled, inlined
from ..compiler.tables import Row
from .records import Geometry, Scratch

_STEPS = 16  # per cell; rounding lets equal lengths tie


@compiled
def shared_boundary(geometry: Geometry, scratch: Scratch, count: int, pose: Row, x: int, y: int) -> int:
    """The shared length at a free position, in sixteenths of a cell. Sides that only the spacing parts count too."""
    grid = geometry.grid
    slack = grid.slack
    on_left_wall = pose.on_left if x < slack else 0.0
    on_right_wall = pose.on_right if x + pose.width + slack > grid.width else 0.0
    on_floor = pose.on_bottom if y < slack else 0.0
    on_ceiling = pose.on_top if y + pose.height + slack > grid.height else 0.0
    total = (on_left_wall + on_right_wall) + (on_floor + on_ceiling)
    for number in range(count):
        obstacle = scratch.obstacles[number]
        if obstacle.x0 - slack < x < obstacle.x1 + slack and obstacle.y0 - slack < y < obstacle.y1 + slack:
            placed = geometry.poses[obstacle.pose]
            shift_x, shift_y = obstacle.x - x, obstacle.y - y
            for mine in range(pose.first_side, pose.last_side):
                for theirs in range(placed.first_side, placed.last_side):
                    total += _shared_length(grid, geometry.sides[mine], geometry.sides[theirs], shift_x, shift_y)
    return int(total * _STEPS + 0.5)


@inlined
def _shared_length(grid: Row, side: Row, other: Row, shift_x: int, shift_y: int) -> float:
    """How far `side` and the shifted `other` run against each other."""
    if abs(side.dx * other.dy - side.dy * other.dx) >= grid.slack * max(side.length, other.length):  # not parallel
        return 0.0
    x, y = other.x + shift_x - side.x, other.y + shift_y - side.y
    if side.length < other.length:  # the longer side has the truer direction
        side, other = other, side
        x, y = -x, -y
    if abs(side.dy * x - side.dx * y - grid.gap * side.length) >= grid.slack * side.length:  # not at the gap's distance
        return 0.0
    start = side.dx * x + side.dy * y  # the ends of `other` along `side`, times that side's length
    end = start + side.dx * other.dx + side.dy * other.dy
    return max(0, min(start, side.dx * side.dx + side.dy * side.dy) - max(end, 0)) / side.length
