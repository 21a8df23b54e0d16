"""`generate_job`: a family draws a kit, and here it gets a sheet and its quantities."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, overload

import numpy as np
import shapely

from ...model.errors import InputError, is_whole
from ...model.instance import Instance
from ...model.piece import QUARTER_TURNS, Piece
from .chance import Chance
from .furniture import furniture_kit
from .garments import garment_kit
from .kit import Design, Kit, StockSize
from .laser import laser_kit
from .metal import metal_kit
from .pen import Ring
from .straight_cuts import cut_list_kit

FAMILIES: dict[str, Callable[[Chance], Kit]] = {
    "garment": garment_kit,
    "furniture": furniture_kit,
    "metal": metal_kit,
    "laser": laser_kit,
    "cutlist": cut_list_kit,
}
JOB_KINDS = tuple(FAMILIES)

LEAST_PARTS = 10  # fewer leave little to choose
USUAL_PARTS = 190  # the most in a usual job, which keeps learning cheap
BATCH_PARTS = 700  # the most in a large batch
BATCH_SHARE = 0.15  # of jobs that may be a large batch
SCATTERED_SHARE = 0.3  # of jobs whose parts are drawn facing any side, as in a user's file; cloth has a grain
LEAST_PER_SHEET = 3  # with fewer parts to a sheet, every method gives the same layout
SHEETS = (1 / 3, 10.0)  # the least and most that a job needs, by the estimate in `_Shape.bulk`
ROLL_WIDTHS = (0.8, 7.0)  # the same for a roll, in lengths of its width: a shorter marker is all ends
STEPS_PER_MM = 1000  # coordinates are rounded to these, far finer than any machine cuts


def generate_job(seed: int, kind: str | None = None) -> Instance:
    """A job like a workshop's, in mm. A seed gives the same job on every machine.

    `kind` is "garment", "furniture", "metal", "laser" or "cutlist". Without one, the seeds take them in turn.
    """
    kind, seed = checked_key(kind, seed)
    chance = Chance(f"job-{kind}-{seed}")
    most_parts = BATCH_PARTS if chance.happens(BATCH_SHARE) else USUAL_PARTS
    scattered = kind != "garment" and chance.happens(SCATTERED_SHARE)
    while True:  # a kit is drawn again if no sheet suits it
        kit = FAMILIES[kind](chance)
        designs = kit.designs
        if scattered:
            designs = [design.turned(chance.pick(*QUARTER_TURNS)) for design in designs]
        shapes = [_Shape.of(design) for design in designs]
        order = _order(chance, kit, shapes, most_parts)
        if order and all(shape.polygon.is_valid for shape in shapes):
            break
    sheet, batches = order
    pieces: list[Piece] = []
    known: dict[bytes, Piece] = {}  # designs that came out alike, such as a base and its lid, are copies
    for design, shape in zip(kit.designs, shapes, strict=True):
        piece = known.setdefault(shape.polygon.wkb, Piece(shape.polygon, design.name, kit.rotations))
        pieces += [piece] * (design.copies * batches)
    name = f"job-{kind}-{seed}"
    return Instance(tuple(pieces), sheet, name, kit.spacing, kit.margin, units="mm", kind=kind, generated=True)


class GeneratedJobs(Sequence[Instance]):
    """The jobs of `count` seeds from `first_seed` on, each made on first use and then kept. `keys` are (kind, seed)."""

    _kinds = JOB_KINDS

    def __init__(self, count: int, first_seed: int = 0) -> None:
        if not is_whole(count):
            raise InputError(f"the count of jobs must be a whole number of at least 0, not {count!r}")
        _, first = checked_key(None, first_seed)
        self.keys = tuple(checked_key(None, seed, self._kinds) for seed in range(first, first + count))
        self._made: dict[tuple[str, int], Instance] = {}

    @classmethod
    def from_keys(cls, keys: Iterable[tuple[str, int]]) -> "GeneratedJobs":
        """Any choice of jobs, such as half of another sequence's."""
        jobs = cls(0)
        jobs.keys = tuple(checked_key(*key) for key in keys)
        return jobs

    def __len__(self) -> int:
        return len(self.keys)

    @overload
    def __getitem__(self, index: int) -> Instance: ...
    @overload
    def __getitem__(self, index: slice) -> "GeneratedJobs": ...
    def __getitem__(self, index: int | slice) -> "Instance | GeneratedJobs":
        if isinstance(index, slice):
            return self.from_keys(self.keys[index])
        key = self.keys[index]
        kind, seed = key
        if key not in self._made:
            self._made.setdefault(key, self._generate(seed, kind))  # of two racing threads, the first wins
        return self._made[key]

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        return type(self).from_keys, (self.keys,)

    def __repr__(self) -> str:
        return f"<{len(self)} generated jobs>"

    def _generate(self, seed: int, kind: str) -> Instance:
        return generate_job(seed, kind)


class _Shape(NamedTuple):
    """A design on the grid, with its box at the origin. Its measures come from integers, and so are exact."""

    polygon: shapely.Polygon
    length: float
    width: float
    bulk: float
    """An estimate of the material that it takes: halfway between the areas of its outline and of its box."""

    @classmethod
    def of(cls, design: Design) -> "_Shape":
        rings = [_on_grid(ring) for ring in (design.outline, *design.holes)]
        corner = rings[0].min(axis=0)
        outline, *holes = (ring - corner for ring in rings)
        points = outline.tolist()
        twice_area = abs(sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in pairwise(points + points[:1])))
        length, width = outline.max(axis=0).tolist()
        bulk = (twice_area + 2 * length * width) / (4 * STEPS_PER_MM * STEPS_PER_MM)
        polygon = shapely.Polygon(outline / STEPS_PER_MM, [hole / STEPS_PER_MM for hole in holes])
        return cls(polygon, length / STEPS_PER_MM, width / STEPS_PER_MM, bulk)


def _on_grid(ring: Ring) -> np.ndarray:
    """In whole steps, and without the doubled point where two curves meet."""
    points = np.rint(np.array(ring, dtype=np.float64) * STEPS_PER_MM).astype(np.int64)
    previous = np.concatenate((points[-1:], points[:-1]))
    return points[(abs(points - previous) > 1).any(axis=1)]


def _order(chance: Chance, kit: Kit, shapes: list[_Shape], most_parts: int) -> tuple[StockSize, int] | None:
    """A sheet that every part fits as drawn, and a number of batches that keeps the job within its limits."""
    parts = sum(design.copies for design in kit.designs)
    bulk = math.fsum(design.copies * shape.bulk for design, shape in zip(kit.designs, shapes, strict=True))
    longest = max(shape.length for shape in shapes)
    widest = max(shape.width for shape in shapes)
    border = 2 * kit.margin + kit.spacing
    least_parts = kit.most_parts // 2 if kit.most_parts else LEAST_PARTS
    for length, width in chance.shuffled(kit.sheets):
        if longest + border > length or widest + border > width:
            continue
        if length == math.inf:
            least, most = ROLL_WIDTHS
            area = width * width
        else:
            least, most = SHEETS
            area = length * width
        fewest = math.ceil(max(least * area / bulk, least_parts / parts))
        greatest = min(int(most * area / bulk), (kit.most_parts or most_parts) // parts)
        if fewest <= greatest and parts * area >= LEAST_PER_SHEET * bulk:
            return (length, width), chance.count(fewest, greatest)
    return None


def checked_key(kind: str | None, seed: int, kinds: Sequence[str] = JOB_KINDS) -> tuple[str, int]:
    """Without a kind, the seeds take the `kinds` in turn."""
    if not is_whole(seed):
        raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}")
    if kind is None:
        return kinds[seed % len(kinds)], int(seed)
    if not isinstance(kind, str) or kind.lower() not in FAMILIES:
        raise InputError(f"unknown kind of job {kind!r}: the kinds are {', '.join(JOB_KINDS)}")
    return kind.lower(), int(seed)
