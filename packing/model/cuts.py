"""The cuts of a panel saw, and how they are found from where the parts lie."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from .saw import MOST_STAGES

_DIRECTIONS: tuple[Literal["y"], Literal["x"]] = ("y", "x")  # of a cut that divides the x axis, and the y axis
_DIGITS = 12  # of a measure; the rest is rounding
_LEAST_LEFTOVER = 1 / 20  # of the sheet's width: no cut is planned for the sake of a narrower one
_MOST_JOINED = 200  # parts, in strips that stay one; each trial plans all their cuts


class Board(NamedTuple):
    """A rectangle on a sheet. `board[axis]` is its near edge on an axis, and `board[axis + 2]` the far one."""

    left: float
    bottom: float
    right: float
    top: float

    @property
    def size(self) -> tuple[float, float]:
        return _tidy(self.right - self.left), _tidy(self.top - self.bottom)

    @property
    def area(self) -> float:
        return (self.right - self.left) * (self.top - self.bottom)

    def between(self, axis: int, near: float, far: float) -> "Board":
        return Board(self.left, near, self.right, far) if axis else Board(near, self.bottom, far, self.top)


class SawCut(NamedTuple):
    """One pass of the saw through all of `board`, which is the sheet or what earlier cuts made of it.

    The blade runs `along` "x" or "y", and takes away from `position` to `position` plus the kerf on the other axis.
    `fence` is the measure to set between the fence and the blade. The board's left or bottom edge lies against the
    fence, unless the cut `trims_edge`: then it only takes waste off that edge, and the opposite one lies there.
    `stage` is 0 for trimming the sheet, and one more than the saw's stages for the cut that trims a part to its size.
    """

    stage: int
    along: Literal["x", "y"]
    position: float
    fence: float
    board: Board
    trims_edge: bool = False

    @property
    def axis(self) -> int:
        """That of `position`: 0 for x, or 1 for y."""
        return _DIRECTIONS.index(self.along)

    def sides(self, kerf: float) -> tuple[Board, Board]:
        """The board at the fence, and the one beyond the blade. Where the blade only shaves, that has no width."""
        axis = self.axis
        start, end = self.board[axis], self.board[axis + 2]
        near = self.board.between(axis, start, max(start, self.position))
        far = self.board.between(axis, min(end, _tidy(self.position + kerf)), end)
        return (far, near) if self.trims_edge else (near, far)


class _Plan(NamedTuple):
    cuts: list[SawCut]
    leftovers: list[Board]


class CutPlanner:
    """Lengths that differ by less than `slack` are equal."""

    def __init__(self, size: tuple[float, float], kerf: float, trim: float, stages: int, slack: float) -> None:
        self.sheet = Board(0.0, 0.0, *size)
        self.kerf = kerf
        self.trim = trim
        self.stages = stages
        self.slack = slack
        self.least_leftover = _LEAST_LEFTOVER * min(size)

    def cuts(self, parts: Sequence[Board]) -> tuple[SawCut, ...] | None:
        """Those that free these boxes and leave the largest leftovers, or None if the saw cannot free them.

        All cuts across one board come first, and then those of each board that they gave.
        """
        long_cuts = 1 if self.sheet.right >= self.sheet.top else 0
        axes = (long_cuts, 1 - long_cuts)
        board = self.sheet
        trims = []
        if self.trim > self.slack:
            for axis in axes:
                trims.append(self._edge_cut(board, axis, self.trim, stage=0))
                board, _ = trims[-1].sides(self.kerf)
        plans = [plan for axis in axes if (plan := self._plan(board, parts, axis, stage=1))]
        if not plans:
            return None
        best = max(plans, key=lambda plan: (self._leftover_value(plan), -len(plan.cuts)))
        return (*trims, *best.cuts)

    def _plan(self, board: Board, parts: Sequence[Board], axis: int, stage: int) -> _Plan | None:
        if len(parts) == 1 and all(abs(edge - own) <= self.slack for edge, own in zip(board, parts[0], strict=True)):
            return _Plan([], [])
        if stage > self.stages + 1 or (stage > self.stages and len(parts) > 1):
            return None
        groups = self._groups(parts, axis)
        if stage == 1 and self.stages == MOST_STAGES:
            groups = self._joined(board, groups, axis)
        return self._plan_of_groups(board, groups, axis, stage)

    def _plan_of_groups(self, board: Board, groups: list[list[Board]], axis: int, stage: int) -> _Plan | None:
        cuts = []
        children = []
        rest = board
        for group in groups:
            start, end = _span(group, axis)
            if start > rest[axis] + self.slack:
                cuts.append(self._edge_cut(rest, axis, start, stage))
                rest, _ = cuts[-1].sides(self.kerf)
            if end < rest[axis + 2] - self.slack:
                cuts.append(SawCut(stage, _DIRECTIONS[axis], _tidy(end), _tidy(end - rest[axis]), rest))
                child, rest = cuts[-1].sides(self.kerf)
            else:
                child = rest
                rest = rest.between(axis, end, end)
            children.append(self._plan(child, group, 1 - axis, stage + 1))
        plan = _Plan(cuts, [rest])
        for child_plan in children:
            if child_plan is None:
                return None
            plan.cuts.extend(child_plan.cuts)
            plan.leftovers.extend(child_plan.leftovers)
        return plan

    def _edge_cut(self, board: Board, axis: int, start: float, stage: int) -> SawCut:
        """It leaves what lies from `start` on."""
        return SawCut(stage, _DIRECTIONS[axis], _tidy(start - self.kerf), _tidy(board[axis + 2] - start), board, True)

    def _groups(self, parts: Sequence[Board], axis: int) -> list[list[Board]]:
        """The parts, divided wherever the blade can pass between them."""
        groups: list[list[Board]] = []
        reach = 0.0
        for part in sorted(parts, key=lambda part: part[axis]):
            if not groups or part[axis] >= reach + self.kerf - self.slack:
                groups.append([])
            groups[-1].append(part)
            reach = max(reach, part[axis + 2])
        return groups

    def _joined(self, board: Board, strips: list[list[Board]], axis: int) -> list[list[Board]]:
        """Neighbouring strips stay one until the third stage, where that gives one leftover in place of several."""
        joined = strips[:1]
        for strip in strips[1:]:
            both = joined[-1] + strip
            _, reach = _span(both, 1 - axis)
            if len(both) <= _MOST_JOINED and board[3 - axis] - reach >= self.least_leftover:
                own = board.between(axis, *_span(both, axis))
                together = self._plan_of_groups(own, [both], axis, stage=1)
                apart = self._plan_of_groups(own, [joined[-1], strip], axis, stage=1)
                if together and apart and self._leftover_value(together) > self._leftover_value(apart):
                    joined[-1] = both
                    continue
            joined.append(strip)
        return joined

    def _leftover_value(self, plan: _Plan) -> float:
        """Few large ones count more than many small ones."""
        areas = [board.area / self.sheet.area for board in plan.leftovers if min(board.size) >= self.least_leftover]
        return round(sum(area * area for area in areas), 9)


def _span(parts: Sequence[Board], axis: int) -> tuple[float, float]:
    return min(part[axis] for part in parts), max(part[axis + 2] for part in parts)


def _tidy(measure: float) -> float:
    return float(f"{measure:.{_DIGITS}g}")


def loose_boards(size: tuple[float, float], cuts: Sequence[SawCut], kerf: float) -> Iterator[Board]:
    """What lies on the bench after these cuts of a sheet: the parts, the offcuts and the scrap."""
    cut_again = {cut.board for cut in cuts}
    for board in [Board(0.0, 0.0, *size), *(side for cut in cuts for side in cut.sides(kerf))]:
        if board not in cut_again and board.area > 0:
            yield board
