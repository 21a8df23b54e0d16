"""Finding the dense lattice packings of one shape, or of a shape and its half turn."""

import math
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np
import shapely
from numpy.typing import NDArray

from ...compiler.tables import NONE
from ..allocation import Container
from ..engine.lattices import CONTACT_KINDS, DOUBLE_FLUSH, SHIFTS, STACKS, find_stacks, list_regions
from ..engine.workspace import ITEM
from ..problem import Problem
from ..shapes.decomposition import ShapeTables
from ..shapes.outlines import longest_edges
from ..shapes.stock import NO_ITEMS, Stock, Walls
from ..workers import Worker
from ..working_layout import WorkingLayout

_Vector = NDArray[np.float64]

_BASE_ROTATIONS = 2  # of a shape, from which lattices are made; each brings its half turn
_EDGE_ROWS = 3  # rows are tried along the axes, the diagonals, and this many of the hull's longest edges
_STRETCHES = (1.06, 1.15, 1.3, 1.6)  # of the shortest period
_MOST_PATCHES = 40  # the cost grows with their square, and such ragged shapes gain little
_ALIGNED_WORTH = 1.35  # a lattice that takes more times the least area per copy is dropped
_SLANTED_WORTH = 1.06  # the same, if its rows run along no axis
_ALIGNED_BONUS = 0.05  # rows along an axis lose less at the walls
_SURELY_WRONG = 0.99  # a lattice that takes less than this share of the part's own area has a contact missing
_ROUGH = 0.02  # of a shape's size: the detail of the hull whose edges give directions
_MOST_HALVES = 60  # a row of more half periods gains nothing from being spread
_MOST_LATTICES = 40
_FAR = 1e3  # a period at which copies cannot meet
_ROW_WORK = 100_000
_SINGLE_SIGNS = [(1.0, 1.0)]  # per kind of contact, which of the two copies are half turned
_DOUBLE_SIGNS = [(1.0, 1.0), (-1.0, 1.0), (1.0, -1.0)]


class LatticePacking(NamedTuple):
    """The rotation `rotations[k]` lies at `offsets[k]` plus every sum of whole multiples of the two `steps`."""

    area: float  # per copy
    rotations: tuple[int, ...]
    offsets: _Vector
    steps: _Vector
    aligned: bool  # whether its rows run along an axis


def lattices_of(problem: Problem, stock: Stock, shape: int, worker: Worker) -> list[LatticePacking]:
    """The densest lattices of a shape. They are cached with the problem, but each worker counts their work once."""
    key = (shape, stock.grain, stock.walls)
    if key not in problem.lattice_cache:
        searcher = Worker(0)
        problem.lattice_cache[key] = (_search(problem, stock, shape, searcher), searcher.work)
    lattices, work = cast(tuple[list[LatticePacking], int], problem.lattice_cache[key])
    worker.pay_once(key, work)
    return lattices


def _search(problem: Problem, stock: Stock, shape: int, worker: Worker) -> list[LatticePacking]:
    shapes = _finest_affordable(problem, shape)
    bases = _base_rotations(problem, stock, shape)
    if not bases or shapes.patch_count(shape) > _MOST_PATCHES:
        return []
    stacker = _RowStacker(problem, shapes, stock, shape, bases[0], worker)
    for rotation, along in _row_directions(problem, shape, bases):
        stacker.stack_rows(rotation, along)
        worker.work += _ROW_WORK
    stacker.layout.charge_work()

    least = stacker.least_area
    distinct = {_signature(lattice): lattice for lattice in stacker.found}.values()
    kept = [lattice for lattice in distinct if lattice.area <= least * _worth(lattice.aligned)]
    kept.sort(key=lambda lattice: round(lattice.area / least - (_ALIGNED_BONUS if lattice.aligned else 0), 6))
    return kept[:_MOST_LATTICES]


def _finest_affordable(problem: Problem, shape: int) -> ShapeTables:
    for shapes in (problem.finest, problem.fine):
        if shapes.patch_count(shape) <= _MOST_PATCHES:
            return shapes
    return problem.coarse


def _base_rotations(problem: Problem, stock: Stock, shape: int) -> list[int]:
    """The first rotations that suit the stock, of which none is another's half turn."""
    rotations = problem.rotations
    bases: list[int] = []
    for rotation in range(rotations.starts[shape], rotations.starts[shape + 1]):
        if problem.suits(stock)[rotation] and rotations.opposites[rotation] not in bases:
            bases.append(rotation)
    return bases[:_BASE_ROTATIONS]


def _worth(aligned: bool) -> float:
    return _ALIGNED_WORTH if aligned else _SLANTED_WORTH


def _signature(lattice: LatticePacking) -> object:
    return lattice.rotations, np.round(np.vstack([lattice.steps, lattice.offsets]), 6).tobytes()


class _RowStacker:
    """Stacks rows of one shape in the engine, and collects the lattices that this gives."""

    def __init__(
        self, problem: Problem, shapes: ShapeTables, stock: Stock, shape: int, rotation: int, worker: Worker
    ) -> None:
        self.found: list[LatticePacking] = []
        self.least_area = math.inf
        self._problem = problem
        self._stock = stock
        self._shape = shape
        neighbour = np.array([(shape, rotation, 1, 0, 0, 1, 0, 0, 0)], ITEM)
        container = Container(stock._replace(obstacles=NO_ITEMS), Walls(0, 0, 0, 0), frozen=neighbour)
        self.layout = WorkingLayout(problem, shapes, worker, [container], np.zeros_like(problem.copies))
        patches = shapes.patch_count(shape)
        facets = int(shapes.shapes["last_facet"][shape] - shapes.shapes["first_facet"][shape])
        self._regions = np.empty((CONTACT_KINDS, patches * patches, 5))
        self._lines = np.empty((CONTACT_KINDS, 2 * patches * facets, 2))
        self._heights = np.empty((CONTACT_KINDS, SHIFTS))
        self._stacks = np.empty((STACKS, 4))

    def stack_rows(self, rotation: int, along: _Vector) -> None:
        """Try rows of this rotation that run `along` a direction, at several periods."""
        problem = self._problem
        across = np.array([-along[1], along[0]])
        opposite = problem.rotations.opposites[rotation]
        is_double = opposite not in (NONE, rotation)
        aligned = 0 in along

        self._list_contacts(rotation, -across, _SINGLE_SIGNS)  # a copy that is dropped along the row
        shortest = self._find_stacks(_FAR, 0.0, False, 0.0)[0][3]
        self._list_contacts(rotation, along, _DOUBLE_SIGNS if is_double else _SINGLE_SIGNS)
        box = np.array(problem.rotations.table[["x0", "y0", "x1", "y1"]][rotation].item())
        low, high = box.reshape(2, 2) @ along
        room = float(np.subtract(self._stock.walls[2:], self._stock.walls[:2]) @ along) if aligned else None

        for period in _periods(shortest, high - low, problem.spacing, room):
            stacks = self._find_stacks(period, low + high, is_double, _worth(aligned) * self.least_area)
            for kind, (shift, lift, total_shift, height) in enumerate(stacks):
                rotations = (rotation, opposite) if kind >= DOUBLE_FLUSH else (rotation,)
                area = period * height / len(rotations)
                if height <= 0 or area <= _SURELY_WRONG * problem.areas[self._shape]:
                    continue
                offsets = np.array([(0, 0), shift * along + lift * across])[: len(rotations)]
                shear = (total_shift + period / 2) % period - period / 2
                steps = np.array([period * along, shear * along + height * across])
                self.found.append(LatticePacking(area, rotations, offsets, steps, aligned))
                self.least_area = min(self.least_area, area)

    def _list_contacts(self, rotation: int, along: _Vector, signs: list[tuple[float, float]]) -> None:
        """The no-fit polygon of each kind of contact, as convex regions with the highest first."""
        cos, sin = along
        for regions, lines, (sign, other_sign) in zip(self._regions, self._lines, signs, strict=False):
            list_regions(self.layout.address, self._shape, rotation, cos, sin, sign, other_sign, regions, lines)
            regions[:] = regions[np.argsort(-regions[:, 2], kind="stable")]

    def _find_stacks(self, period: float, flush: float, is_double: bool, worth: float) -> list[list[float]]:
        address = self.layout.address
        find_stacks(address, self._regions, self._lines, period, flush, is_double, worth, self._heights, self._stacks)
        return self._stacks[: STACKS if is_double else DOUBLE_FLUSH].tolist()


def _row_directions(problem: Problem, shape: int, bases: list[int]) -> Iterator[tuple[int, _Vector]]:
    for rotation in bases:
        for axis in np.eye(2):
            yield rotation, axis
    hull = problem.outlines[shape].convex_hull.simplify(_ROUGH * problem.sizes[shape].max())
    sides = longest_edges(shapely.get_coordinates(hull), _EDGE_ROWS)
    for rotation in bases:
        xx, xy, yx, yy = problem.rotations.table[rotation].item()[:4]
        for x, y in [*sides.tolist(), (1.0, 1.0), (1.0, -1.0)]:
            along = np.array([xx * x + xy * y, yx * x + yy * y]) / math.sqrt(x * x + y * y)
            if np.abs(along).min() > 1e-6:
                yield rotation, along


def _periods(shortest: float, size: float, spacing: float, room: float | None) -> list[float]:
    """Along an axis, also those that spread a row, or two rows that are half a period apart, over the whole `room`."""
    periods = [shortest]
    if room is not None:
        periods += [size + spacing, *(shortest * stretch for stretch in _STRETCHES)]
        halves = int(2 * (room - size) / shortest + 1e-9)
        if halves < _MOST_HALVES:
            periods += [2 * (room - size) / count for count in range(max(1, halves - 2), halves + 1)]
    return [period for period in dict.fromkeys(periods) if period >= shortest * (1 - 1e-9) > 0]
