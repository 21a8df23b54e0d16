"""Bottom-left fill of one sheet: shape after shape, each copy at the leftmost free place, or many in a lattice."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..allocation import Container
from ..problem import AREA_ROUNDING, Counts, Problem
from ..shapes.stock import NO_ITEMS, Items, Stock
from ..workers import Worker
from ..working_layout import WorkingLayout
from .insertion import insert_alone
from .lattice_placement import best_placings
from .lattice_search import lattices_of
from .sheet_placer import SheetPlacer

LEAST_COPIES = 6
"""For a lattice."""
_LEAST_COLUMNS = 1.5  # a lattice's copies must fill so many columns across the sheet
_MOST_ROWS = 80_000  # a rule gets fewer candidates where it would score more than these in one pass
_LEAST_CANDIDATES = 4
_ORDERING_WORK = 30  # per shape


class FillOptions(NamedTuple):
    length_power: int = 0  # shapes go by their hull's area times their length to this power
    noise: float = 0.0  # by which that is multiplied at random
    lean: float = 0.5  # this and the slope rate a place: see `engine.bottom_left.fill_bottom_left`
    slope: float = 0.02
    axis: int = 0  # 1 fills from the bottom up
    lattices: bool = False
    mixes: bool = False  # whether each sheet first gets its share of every shape
    by_priority: bool = False
    by_rule: bool = False  # whether the tuning's placement rule chooses, in place of the order and the rating
    breadth: int = 1  # a factor on the rule's candidates
    urgency: NDArray[np.float64] | None = None  # per shape, a further factor on its size

    def varied(self, worker: Worker) -> "FillOptions":
        """With a random order, rating and axis."""
        return self._replace(
            length_power=worker.pick(3),
            noise=0.6 * worker.random(),
            lean=worker.random(),
            slope=0.3 * worker.random() ** 2,
            axis=worker.pick(2),
        )


FIRST_FIT_DECREASING = FillOptions()


def perhaps_by_rule(options: FillOptions, problem: Problem, worker: Worker) -> FillOptions:
    """For a random restart. A rule knows nothing of priorities or lattices."""
    if problem.tuning.rule is None or options.by_priority or options.lattices:
        return options
    return options._replace(by_rule=worker.random() < problem.tuning.rule_chance)


def fill_sheet(
    problem: Problem, stock: Stock, copies: Counts, options: FillOptions, worker: Worker, items: Items = NO_ITEMS
) -> Items:
    """The items, and as many of the copies as fit beside them. A roll takes all that fit its width."""
    copies = copies * problem.fitting(stock)
    if not copies.any():
        return items
    if stock.is_roll:
        return _fill_roll(problem, stock, copies, options._replace(axis=0, mixes=False), worker, items)
    filled = _fill(problem, Container.whole(stock, items), copies, options, worker)
    if len(filled) or stock.sheet.is_rectangle:
        return filled
    largest_and_smallest = np.flatnonzero(copies)[[0, -1]].tolist()
    for shape in dict.fromkeys(largest_and_smallest):
        filled = insert_alone(problem, stock, shape, worker)
        if len(filled):
            break
    return filled


def _fill_roll(
    problem: Problem, stock: Stock, copies: Counts, options: FillOptions, worker: Worker, items: Items
) -> Items:
    """Fill a length that is very likely enough, and else twice that."""
    taken = float(problem.boxes(items)[:, 2].max()) if len(items) else problem.margin
    length = problem.roll_length(stock, copies) + taken
    while True:
        left = copies.copy()
        filled = _fill(problem, Container(stock, stock.walls._replace(x1=length), items), left, options, worker)
        if not left.any() or worker.halted:
            return filled
        length *= 2


def _fill(problem: Problem, container: Container, copies: Counts, options: FillOptions, worker: Worker) -> Items:
    """It counts `copies` down."""
    tuning = problem.tuning
    if tuning.rule is None or not options.by_rule:
        return _OrderedFill(problem, container, copies, options, worker).run()
    candidates = max(_LEAST_CANDIDATES, min(tuning.candidates, _MOST_ROWS // int(problem.copies.sum())))
    candidates *= options.breadth
    placer = SheetPlacer(problem, container, copies, candidates, worker, is_transposed=options.axis == 1)
    noise = tuning.rule_noise * options.noise * float(np.abs(tuning.rule.weights).mean())
    items = placer.finish(tuning.rule, noise)
    copies[:] = placer.offer.copies
    return items


class _OrderedFill:
    """The fill of one container, shape after shape."""

    def __init__(
        self, problem: Problem, container: Container, copies: Counts, options: FillOptions, worker: Worker
    ) -> None:
        self._problem = problem
        self._container = container
        self._copies = copies
        self._options = options
        self._worker = worker
        shapes = problem.finest if options.lattices else problem.filling
        self._layout = WorkingLayout(problem, shapes, worker, [container], copies, is_transposed=options.axis == 1)
        self._order = self._ordered_shapes()
        self._room = min(container.stock.room, container.walls.area)

    def run(self) -> Items:
        copies = self._copies
        sheets_needed = float((self._problem.values * copies).sum()) / self._room
        if self._options.mixes and sheets_needed > 1:
            share = (copies / sheets_needed + self._worker.random()).astype(np.int64)
            copies -= share
            self._add(share, self._options.lattices)
            copies += share
            self._add(copies, with_lattices=False)
        else:
            self._add(copies, self._options.lattices)
        return self._layout.items

    def _ordered_shapes(self) -> NDArray[np.int64]:
        problem = self._problem
        options = self._options
        shapes = np.flatnonzero(self._copies)
        keys = problem.hull_areas[shapes]
        for _ in range(options.length_power):  # a power could round differently on another processor
            keys = keys * problem.diagonals[shapes]
        if options.urgency is not None:
            keys = keys * options.urgency[shapes]
        if options.noise:
            keys = keys * (1 + options.noise * (1 + options.length_power) * self._worker.shares(len(shapes)))
        self._worker.work += _ORDERING_WORK * len(shapes)
        if options.by_priority:
            return shapes[np.lexsort((-keys, -problem.priorities[shapes]))]
        return shapes[np.argsort(-keys, kind="stable")]

    def _add(self, copies: Counts, with_lattices: bool) -> None:
        order = self._order
        start = 0
        if with_lattices:
            for rank in np.flatnonzero(copies[order] >= LEAST_COPIES).tolist():
                self._add_singly(order[start:rank], copies, self._room)
                self._add_lattice(int(order[rank]), copies)
                start = rank
        self._add_singly(order[start:], copies, self._room * (1 + AREA_ROUNDING))

    def _add_singly(self, shapes: NDArray[np.int64], copies: Counts, room: float, front: float = math.inf) -> None:
        free_area = room - self._problem.area(self._layout.items)
        self._layout.fill(shapes, copies, free_area, self._options.lean, self._options.slope, front)

    def _add_lattice(self, shape: int, copies: Counts) -> None:
        """Put copies into the gaps behind the front of what is there, and the others in a lattice from there on."""
        problem = self._problem
        worker = self._worker
        axis = self._options.axis
        walls = self._container.walls.transposed() if axis else self._container.walls
        front = walls.x0
        items = self._layout.items
        if len(items):
            front = float(problem.boxes(items)[:, 2 + axis].max())
            self._add_singly(np.array([shape]), copies, math.inf, front)
            front += problem.spacing

        size = float(problem.sizes[shape].min())
        least_area = _LEAST_COLUMNS * size * min(walls.extent(0), walls.extent(1))
        has_enough = copies[shape] >= LEAST_COPIES and copies[shape] * problem.hull_areas[shape] >= least_area
        if not has_enough or front + size > walls.x1 + problem.slack or worker.halted:
            return
        lattices = lattices_of(problem, self._container.stock, shape, worker)
        placings = best_placings(problem, lattices, walls._replace(x0=front), int(copies[shape]), axis == 1, worker)
        if placings:
            rotations, places = placings[worker.pick(len(placings)) if self._options.noise else 0]
            self._layout.fill_places(shape, rotations, places, copies)
