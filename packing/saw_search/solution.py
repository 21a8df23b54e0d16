"""A forest of cuts as Python sees it: how good it is, and where it puts the pieces."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ..compiler.tables import NONE, Arena
from ..job_solver.solution import rounded_sum
from ..model.instance import Instance
from ..model.layout import Layout, Placement
from ..model.units import without_noise
from .engine.forest import Forest
from .problem import SawProblem


class SawSolution:
    """It owns its arena, which no search changes any more."""

    def __init__(self, problem: SawProblem, arena: Arena[Forest]) -> None:
        self.problem = problem
        self.arena = arena
        forest = arena.tables
        self.roots = forest.sheets[: forest.state["sheets"][0]]
        self.sheets = forest.nodes[self.roots]
        self.blanks = problem.blanks[self.sheets["row"]]
        self.waiting = forest.waiting[: forest.state["waiting"][0]]
        self.cost = float(self.blanks["cost"].sum())

    @cached_property
    def missing(self) -> np.ndarray:
        """Per level of priority, the area that is left over."""
        problem = self.problem
        return np.bincount(problem.levels[self.waiting], problem.areas[self.waiting], problem.levels.max() + 1)

    @cached_property
    def remnant_rows(self) -> list[int]:
        """Per material, the row of the sheet that has the largest leftover."""
        order = np.argsort(self.sheets["largest"], kind="stable")
        return sorted(dict(zip(self.sheets["material"][order].tolist(), order.tolist(), strict=True)).values())

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """Less is better: what is left over, the highest priority first; the cost; the material; small leftovers."""
        material = self.blanks["length"] @ self.blanks["width"] - self.sheets["largest"][self.remnant_rows].sum()
        measures = (*self.missing[::-1].tolist(), self.cost, material, -self.sheets["value"].sum())
        return tuple(rounded_sum([measure]) for measure in measures)

    def bins(self) -> Iterator[tuple[int, tuple[Placement, ...]]]:
        """Each sheet's index in the instance's, and its placements. Per material, that with the remnant is last."""
        reader = _TreeReader(self)
        rows = np.arange(len(self.sheets))
        has_remnant = np.isin(rows, self.remnant_rows)
        for row in np.lexsort((-self.sheets["area"].round(9), has_remnant, self.sheets["material"])).tolist():
            blank = self.blanks[row]
            yield self.problem.kinds[blank["kind"]], reader.placements(int(self.roots[row]), bool(blank["is_turned"]))


def sawn_layout(instance: Instance, solutions: Sequence[SawSolution]) -> Layout:
    """The solutions of all problems as one layout."""
    sheets = [sheet for solution in solutions for sheet in solution.bins()]
    bins = tuple(placements for _, placements in sheets)
    stock = tuple(kind for kind, _ in sheets) if instance.stock else ()
    return Layout(instance, bins, stock, partial=sum(map(len, bins)) < len(instance))


class _TreeReader:
    """Gives the nodes their places. The largest come first, so that cuts of one measure follow each other."""

    def __init__(self, solution: SawSolution) -> None:
        self.problem = solution.problem
        nodes = solution.arena.tables.nodes
        self.child = nodes["child"].tolist()
        self.sibling = nodes["sibling"].tolist()
        self.box = nodes["row"].tolist()
        self.sizes = nodes["size"].tolist()
        self.keys = list(zip(nodes["size"].round(12).tolist(), nodes["area"].round(12).tolist(), strict=True))

    def placements(self, sheet: int, is_turned: bool) -> tuple[Placement, ...]:
        margin = self.problem.instance.margin
        placements = []
        for strip, strip_start in self._children(sheet, margin):
            for block, along in self._children(strip, margin):
                for part, across in self._children(block, strip_start):
                    x, y = (across, along) if is_turned else (along, across)
                    _, _, angle, mirrored = self.problem.turned_boxes[self.box[part]]
                    piece = self.problem.pieces[part]
                    placements.append(Placement(piece, without_noise(x), without_noise(y), angle, mirrored))
        return tuple(placements)

    def _children(self, node: int, start: float) -> Iterator[tuple[int, float]]:
        """Each with the place where it starts."""
        children = []
        child = self.child[node]
        while child != NONE:
            children.append(child)
            child = self.sibling[child]
        for child in sorted(children, key=self.keys.__getitem__, reverse=True):
            yield child, start
            start += self.sizes[child] * self.problem.unit
