"""A problem whose parts keep to quarter turns.

Parts that lie square pack well, and a search that may slant them finds such layouts later, if at all.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .problem import Problem
from .shapes.decomposition import ShapeTables
from .shapes.rotations import Rotations
from .shapes.stock import Stock
from .shapes.traits import ShapeTraits

_SQUARE = 1e-9  # two rotations are quarter turns of each other if the sine or cosine between them is less


def squared(problem: Problem) -> Problem:
    """The problem with only the quarter turns of each shape's first rotation, or itself if it has no other angles."""
    if not problem.tuning.squares_first:
        return problem
    starts = problem.rotations.starts
    ends = _first_slanted(problem.rotations)
    for stock in problem.stock:  # a shape that needs a slant to fit some stock keeps all its rotations
        shapes = np.flatnonzero(problem.fitting(stock))
        suiting = np.flatnonzero(problem.suits(stock))
        first_suiting = suiting[suiting.searchsorted(starts[shapes])]
        needing = shapes[first_suiting >= ends[shapes]]
        ends[needing] = starts[needing + 1]
    if (ends == starts[1:]).all() and not any(problem.rotates_freely):
        return problem
    return SquaredProblem(problem, ends)


def _first_slanted(rotations: Rotations) -> NDArray[np.int64]:
    """Per shape, the first rotation that is no quarter turn of its very first, or else the end of its rotations."""
    table, starts = rotations.table, rotations.starts
    shape_of = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    firsts = table[starts[shape_of]]
    cos = table["xx"] * firsts["xx"] + table["xy"] * firsts["xy"]
    sin = table["yx"] * firsts["xx"] + table["yy"] * firsts["xy"]
    slanted = np.flatnonzero(np.abs(sin * cos) > _SQUARE)
    ends = starts[1:].copy()
    np.minimum.at(ends, shape_of[slanted], slanted)
    return ends


class SquaredProblem(Problem):
    """Each shape has only its rotations before `ends`, and takes no angle between them.

    All else is the `whole` problem's, and is worked out only once. So items mean the same in both.
    """

    def __init__(self, whole: Problem, ends: NDArray[np.int64]) -> None:
        starts = whole.rotations.starts
        self._whole = whole
        self._ends = ends
        self.keeps = np.arange(starts[-1]) < np.repeat(ends, np.diff(starts))
        """Per rotation of the whole problem, whether this one has it."""
        self.rotates_freely = [False] * len(whole.copies)
        self.lattice_cache = {}
        self.fine = self._restricted(whole.fine)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole, name)

    @cached_property
    def coarse(self) -> ShapeTables:
        return self._restricted(self._whole.coarse)

    @cached_property
    def filling(self) -> ShapeTables:
        return self._restricted(self._whole.filling)

    @cached_property
    def placing(self) -> ShapeTables:
        return self._restricted(self._whole.placing)

    @cached_property
    def exact(self) -> ShapeTables:
        return self._restricted(self._whole.exact)

    @cached_property
    def traits(self) -> ShapeTraits:
        return self._whole.traits

    def suits(self, stock: Stock) -> NDArray[np.bool_]:
        return self._whole.suits(stock) & self.keeps

    def _restricted(self, tables: ShapeTables) -> ShapeTables:
        shapes = tables.shapes.copy()
        shapes["last_rotation"] = self._ends
        shapes["rotates_freely"] = False
        return tables._replace(shapes=shapes)
