"""What an agent of `BinPacking2DExtended-v1` observes: the kind of job, and how its moves have fared."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .definition import Observation

if TYPE_CHECKING:  # the names are needed when the package is imported, and must not load the compiler
    from ..packing.job_solver.move_sequence import Course
    from ..packing.job_solver.problem import Job

JOB_FEATURE_NAMES = (
    "parts",
    "copies",
    "vertices",
    "holes",
    "concavity",
    "box waste",
    "turns",
    "sheets",
    "parts per sheet",
    "steps",
    "waste",
    "free on last sheet",
    "last gain",
    "time score",
)
_MOST_PARTS, _MOST_VERTICES, _MOST_ROTATIONS, _MOST_SHEETS = 5000, 100, 24, 12  # from these on, a feature is 1
_MOST_HOLES, _MOST_BAYS, _MOST_BOX_WASTE, _MOST_WASTE, _MOST_GAIN = 0.25, 0.5, 0.6, 0.5, 0.04
_FULL_STEPS = 3  # the first steps differ most
_SCORE_SCALE, _MOST_SCORE = 0.05, 10.0
_DIGITS = 6  # so that the last bit of a logarithm, which may differ between machines, changes nothing


def describe_jobs(jobs: Sequence["Job"]) -> tuple[float, ...]:
    """The features that never change. Means are weighted by the parts' area. A roll counts as one sheet."""

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(job, name) for job in jobs])

    copies, areas = joined("copies"), joined("areas")
    shares = areas * copies / math.fsum(areas * copies)

    def mean(values: np.ndarray) -> float:
        return math.fsum(shares * values)

    sheets = max(max(1.0, 0.0 if job.stock[0].sheet.is_roll else job.sheets_needed) for job in jobs)
    return (
        _logged(copies.sum(), _MOST_PARTS),
        _logged(mean(copies), _MOST_PARTS / 10),
        _logged(mean(joined("vertices")) / 3, _MOST_VERTICES / 3),
        mean(1 - areas / (areas + joined("hole_areas"))) / _MOST_HOLES,
        mean(1 - (areas + joined("hole_areas")) / joined("hull_areas")) / _MOST_BAYS,
        mean(1 - areas / joined("sizes").prod(axis=1)) / _MOST_BOX_WASTE,
        _logged(mean(joined("rotation_counts")), _MOST_ROTATIONS),
        _logged(sheets, _MOST_SHEETS),
        _logged(copies.sum() / sheets, _MOST_PARTS / 5),
    )


def observe(description: tuple[float, ...], course: "Course") -> Observation:
    """The first fill belongs to the first move, so nothing of it is seen before that, even if it is made already."""
    plans = course.campaign.plans
    lasts = [plan.loads[-1] for plan in plans if plan.loads]
    state = (
        len(course.moves) / _FULL_STEPS,
        course.campaign.waste / _MOST_WASTE,
        1 - sum(load.used for load in lasts) / sum(load.material for load in lasts) if lasts else 0.0,
        math.sqrt(max(0.0, course.gains[-1]) / _MOST_GAIN) if course.gains else 0.0,
        _logged(1 + course.score / _SCORE_SCALE, _MOST_SCORE / _SCORE_SCALE),
    )
    state_seen = state if course.moves else [0.0] * len(state)
    return np.array([*description, *state_seen]).clip(0, 1).round(_DIGITS).astype(np.float32)


def _logged(value: float, most: float) -> float:
    return math.log(max(value, 1)) / math.log(most)
