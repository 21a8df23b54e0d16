"""Large jobs: a job's parts several times over, each time in other proportions, so that no sheet can be repeated."""

import math
from dataclasses import replace

import numpy as np
import shapely

from ..model.errors import InputError, is_whole
from ..model.fit import fits_turned
from ..model.instance import MAX_PIECES, Instance
from ..model.materials import material_of, orientations_on, serves
from ..model.piece import Piece
from .jobs.chance import Chance
from .jobs.generator import JOB_KINDS, GeneratedJobs, checked_key, generate_job

STRETCH = (0.8, 1.1)
LARGE_PARTS = (300, 600)  # the least and most in a generated large job
LARGE_KINDS = tuple(kind for other in JOB_KINDS if other != "garment" for kind in ("garment", other))
"""The seeds take these in turn, so every second job is a garment's."""

_MOST_LISTED_PARTS = 200  # in the job that is taken several times
_LEAST_SHAPES = 4  # with fewer, there is little to choose
_BASE_SEEDS = (1_000_000, 1_000_000_000)  # far from those of the usual sets
_TABLE_WIDTHS = (2.0, 3.0)  # how long a cutting table is, in widths of the cloth


def enlarge_job(job: Instance, times: int, seed: int = 0) -> Instance:
    """The job's parts `times` over. Each copy of the list is stretched by its own factors of 0.8 to 1.1 in x and y.

    A part that would then fit no sheet stays as it is. Stock of a limited quantity is taken `times` over too.
    """
    most = MAX_PIECES // len(job)
    if not is_whole(times) or not 1 <= times <= most:
        raise InputError(f"times must be a whole number from 1 to {most:,}, not {times!r}")
    _, seed = checked_key(None, seed)
    chance = Chance(f"stretch-{seed}")
    pieces: list[Piece] = []
    for _ in range(times):
        factors = chance.between(*STRETCH), chance.between(*STRETCH)
        stretched = {id(piece): _stretched(piece, factors, job) for piece in job.distinct_pieces}
        pieces += [stretched[id(piece)] for piece in job.pieces]
    stock = [replace(sheet, quantity=sheet.quantity * times) if sheet.quantity else sheet for sheet in job.stock]
    return replace(job, pieces=tuple(pieces), stock=tuple(stock), name=f"{job.name or 'job'}-x{times}", optimum=None)


def generate_large_job(seed: int, kind: str | None = None) -> Instance:
    """A generated job of 300 to 600 parts. Half of the garments lie on sheets 2 to 3 widths long, and not on a roll."""
    kind, seed = checked_key(kind, seed, LARGE_KINDS)
    chance = Chance(f"large-{kind}-{seed}")
    while True:
        job = generate_job(chance.whole(*_BASE_SEEDS), kind)
        if len(job) <= _MOST_LISTED_PARTS and len(job.distinct_pieces) >= _LEAST_SHAPES:
            break
    if kind == "garment" and chance.happens(0.5):
        job = _on_a_table(job, chance.between(*_TABLE_WIDTHS))
    least, most = LARGE_PARTS
    times = chance.whole(math.ceil(least / len(job)), most // len(job))
    return replace(enlarge_job(job, times, seed), name=f"large-{kind}-{seed}")


class LargeJobs(GeneratedJobs):
    """The large jobs of `count` seeds from `first_seed` on, each made on first use and then kept."""

    _kinds = LARGE_KINDS

    def __repr__(self) -> str:
        return f"<{len(self)} generated large jobs>"

    def _generate(self, seed: int, kind: str) -> Instance:
        return generate_large_job(seed, kind)


def _on_a_table(job: Instance, widths: float) -> Instance:
    """With sheets of that length in place of the roll, or as long as the longest part needs."""
    width = job.sheet[1]
    longest = max(piece.polygon.bounds[2] for piece in job.distinct_pieces) + 2 * job.margin
    return replace(job, sheet=(math.ceil(max(widths * width, longest)), width))


def _stretched(piece: Piece, factors: tuple[float, float], job: Instance) -> Piece:
    polygon = shapely.transform(piece.polygon, lambda points: points * factors)
    if not polygon.is_valid:  # rounding has closed a hairline gap
        return piece
    stretched = replace(piece, polygon=polygon, drawing=None)
    return stretched if _fits_a_sheet(stretched, job) else piece


def _fits_a_sheet(piece: Piece, job: Instance) -> bool:
    """Only plain rectangles and rolls count."""
    material = material_of(piece, job.sheets)
    for sheet in job.sheets:
        if sheet.is_rectangle and serves(sheet, material):
            room = np.array(sheet.size) - 2 * job.margin
            if fits_turned(piece, orientations_on(piece, sheet, job.grain_tolerance), room):
                return True
    return False
