"""The benchmark's sets: generated, disjoint, and pinned by checksum, so that results on them can be cited."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import count, islice, product
from typing import NamedTuple

import numpy as np
import shapely

from ..model.errors import InputError
from ..model.instance import Instance
from .generator import KINDS, POOL_SEEDS, GeneratedInstances
from .jobs.generator import JOB_KINDS, GeneratedJobs, generate_job
from .large_jobs import LARGE_KINDS, LargeJobs

# Far from the seeds that people try by hand, and below those from which large jobs take their parts.
_VALID_SEED = 700_000
_TEST_SEED = 800_000
_SMALL_JOBS_OF_A_KIND = 8
_MOST_SMALL_PARTS = 200


class FixedSet(NamedTuple):
    size: int
    checksum: str
    make: Callable[[], Sequence[Instance]]


def _jigsaws(first_seed: int, of_a_kind: int) -> GeneratedInstances:
    return GeneratedInstances(product(KINDS, range(first_seed, first_seed + of_a_kind)))


def _training_jobs() -> list[Instance]:
    garments = LargeJobs.from_keys(("garment", seed) for seed in range(200, 320))
    return [*GeneratedJobs(300), *LargeJobs(160), *garments]


def _held_out_jobs(first_seed: int) -> list[Instance]:
    jobs: list[Instance] = []
    for kind in JOB_KINDS:
        drawn = (generate_job(seed, kind) for seed in count(first_seed))
        jobs += islice((job for job in drawn if len(job) <= _MOST_SMALL_PARTS), _SMALL_JOBS_OF_A_KIND)
    return [*jobs, *LargeJobs(len(LARGE_KINDS), first_seed)]


FIXED_SETS = {
    "bench-train": FixedSet(780, "b97da4a7bb4947c3", partial(_jigsaws, 0, POOL_SEEDS)),
    "bench-valid": FixedSet(260, "06dc4cd0fce23dab", partial(_jigsaws, _VALID_SEED, 10)),
    "bench-test": FixedSet(390, "1dce5c1b586f3570", partial(_jigsaws, _TEST_SEED, 15)),
    "bench-jobs-train": FixedSet(580, "7a1a3805a2b6a5b2", _training_jobs),
    "bench-jobs-valid": FixedSet(48, "311a395ecd5273d9", partial(_held_out_jobs, _VALID_SEED)),
    "bench-jobs-test": FixedSet(48, "03179a1f2847884b", partial(_held_out_jobs, _TEST_SEED)),
}


def fixed_set(name: str) -> Sequence[Instance]:
    """One of `FIXED_SETS`, made and checked once in a process."""
    instances = _checked_set(name)
    return instances.copy() if isinstance(instances, list) else instances


@cache
def _checked_set(name: str) -> Sequence[Instance]:
    pinned = FIXED_SETS[name]
    instances = pinned.make()
    found = set_checksum(instances)
    if found != pinned.checksum:
        raise InputError(
            f"the set {name!r} came out with the checksum {found}, not {pinned.checksum}, so results on it could not "
            "be compared with others. Install binpack2d again, and report the platform if this remains"
        )
    return instances


def set_checksum(instances: Iterable[Instance]) -> str:
    """Of the sheets, gaps, outlines and rotations, in order, each to a hundredth of a unit."""
    digest = hashlib.sha256()
    for instance in instances:
        pieces = instance.distinct_pieces
        places = {id(piece): place for place, piece in enumerate(pieces)}
        numbers = np.concatenate(
            [
                np.nan_to_num(instance.sheet, posinf=0),
                [instance.spacing, instance.margin],
                [places[id(piece)] for piece in instance.pieces],
                *(piece.rotations for piece in pieces),
                shapely.get_coordinates([piece.polygon for piece in pieces]).ravel(),
            ]
        )
        # The generators draw on a grid of thousandths. The quarter keeps that grid far from where rounding tips over.
        digest.update(np.floor(100 * numbers + 0.25).astype("<i8").tobytes())
    return digest.hexdigest()[:16]
