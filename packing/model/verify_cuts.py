"""The check of a sheet's cuts: they are replayed one by one, with no code of the search or of their planner."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cuts import SawCut
from .instance import Instance

_Edges = tuple[float, ...]  # left, bottom, right and top


class CutError(Exception):
    """The saw cannot do as it is told, or does not give the parts. `row` is that of the part concerned, if any."""

    def __init__(self, cause: str, row: int | None = None) -> None:
        self.cause = cause
        self.row = row


class _Loose(NamedTuple):
    """A board on the bench."""

    rows: NDArray[np.intp]  # of the parts in it
    stage: int  # of the cut that made it
    axis: int | None  # which that cut divided


def replay_cuts(
    instance: Instance, size: tuple[float, float], boxes: NDArray[np.float64], cuts: Sequence[SawCut], slack: float
) -> None:
    """Raise `CutError` unless the cuts leave each of the boxes as a board of its own, within the saw's stages."""
    bench = _Bench(instance, size, boxes, slack)
    for number, cut in enumerate(cuts, 1):
        try:
            bench.saw(cut)
        except CutError as error:
            raise CutError(f"cut {number} {error.cause}", error.row) from None
    for edges, board in bench.boards.items():
        if len(board.rows) > 1 or (np.abs(boxes[board.rows] - edges) > slack).any():
            raise CutError("the cuts do not free", int(board.rows[0]))


class _Bench:
    def __init__(self, instance: Instance, size: tuple[float, float], boxes: NDArray[np.float64], slack: float) -> None:
        self.instance = instance
        self.boxes = boxes
        self.slack = slack
        self.boards: dict[_Edges, _Loose] = {(0.0, 0.0, *size): _Loose(np.arange(len(boxes)), 0, None)}

    def saw(self, cut: SawCut) -> None:
        if cut.along not in ("x", "y") or not all(map(math.isfinite, (cut.position, cut.fence, *cut.board))):
            raise CutError("needs a direction, x or y, and finite measures")
        edges = self._find(cut.board)
        board = self.boards.pop(edges)
        axis = 1 if cut.along == "x" else 0
        start, end = edges[axis], edges[axis + 2]
        blade_start, blade_end = cut.position, cut.position + self.instance.spacing
        if blade_end <= start or blade_start >= end:
            raise CutError("misses its board")
        measure = end - blade_end if cut.trims_edge else blade_start - start
        if measure <= 0 or abs(cut.fence - measure) > self.slack:
            raise CutError(f"sets the fence to {cut.fence:.10g}, where its place needs {measure:.10g}")
        self._check_stage(cut, board, axis)

        before = self.boxes[board.rows, axis + 2] <= blade_start + self.slack
        behind = self.boxes[board.rows, axis] >= blade_end - self.slack
        if not (before | behind).all():
            raise CutError("runs through", int(board.rows[(before | behind).argmin()]))
        for rows, near, far in ((board.rows[before], start, blade_start), (board.rows[~before], blade_end, end)):
            if far > near or len(rows):
                side = list(edges)
                side[axis], side[axis + 2] = near, far
                self.boards[tuple(side)] = _Loose(rows, cut.stage, axis)

    def _find(self, stated: _Edges) -> _Edges:
        """A cut most likely goes through one of the newest boards."""
        for edges in reversed(self.boards):
            if all(abs(edge - other) <= self.slack for edge, other in zip(edges, stated, strict=True)):
                return edges
        raise CutError("is of a board that the cuts before it do not leave")

    def _check_stage(self, cut: SawCut, board: _Loose, axis: int) -> None:
        """Each turn of the board begins a stage. One more than the saw has may only trim a single part."""
        stages = self.instance.stages
        if cut.stage == 0:
            if board.stage > 0 or not cut.trims_edge or cut.position > self.instance.margin + self.slack:
                raise CutError("is of stage 0, but does not trim the sheet")
            return
        is_turned = board.stage == 0 or axis != board.axis
        least = board.stage + 1 if is_turned else board.stage
        if cut.stage < least:
            raise CutError(f"is stated as of stage {cut.stage}, but is of stage {least}")
        if cut.stage > stages + 1 or (cut.stage > stages and len(board.rows) > 1):
            raise CutError(f"is of stage {cut.stage}, and the saw has only {stages}")
