"""What an agent of `BinPacking2DExtended-v1` observes: the kind of job, and how its moves have fared."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .definition import Observation

if TYPE_CHECKING:  # the names are needed when the package is imported, and must not load the compiler
    from ..packing.job_solver.move_sequence import MoveSequence
    from ..packing.job_solver.problem import Problem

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

# From these values on, a feature is 1.
_MOST_PARTS = 5000
_MOST_VERTICES = 100
_MOST_ROTATIONS = 24
_MOST_SHEETS = 12
_MOST_HOLES = 0.25
_MOST_BAYS = 0.5
_MOST_BOX_WASTE = 0.6
_MOST_WASTE = 0.5
_MOST_GAIN = 0.04
_MOST_SCORE = 10.0
_FULL_STEPS = 3  # the first steps differ most

_SCORE_SCALE = 0.05
_DIGITS = 6  # so that the last bit of a logarithm, which may differ between machines, changes nothing


def describe_problems(problems: Sequence["Problem"]) -> tuple[float, ...]:
    """The features that never change. Means are weighted by the parts' area. A roll counts as one sheet."""
    copies = np.concatenate([problem.copies for problem in problems])
    areas = np.concatenate([problem.areas for problem in problems])
    outer_areas = areas + np.concatenate([problem.hole_areas for problem in problems])
    hull_areas = np.concatenate([problem.hull_areas for problem in problems])
    box_areas = np.concatenate([problem.sizes for problem in problems]).prod(axis=1)
    vertices = np.concatenate([problem.vertices for problem in problems])
    rotations = np.concatenate([problem.rotation_counts for problem in problems])
    sheets = max([1.0, *(problem.sheets_needed for problem in problems if not problem.stock[0].is_roll)])
    shares = areas * copies / math.fsum(areas * copies)

    def mean(values: np.ndarray) -> float:
        return math.fsum(shares * values)

    return (
        _logged(copies.sum(), _MOST_PARTS),
        _logged(mean(copies), _MOST_PARTS / 10),
        _logged(mean(vertices) / 3, _MOST_VERTICES / 3),
        mean(1 - areas / outer_areas) / _MOST_HOLES,
        mean(1 - outer_areas / hull_areas) / _MOST_BAYS,
        mean(1 - areas / box_areas) / _MOST_BOX_WASTE,
        _logged(mean(rotations), _MOST_ROTATIONS),
        _logged(sheets, _MOST_SHEETS),
        _logged(copies.sum() / sheets, _MOST_PARTS / 5),
    )


def observe(description: tuple[float, ...], sequence: "MoveSequence") -> Observation:
    """The first fill belongs to the first move, so nothing of it is seen before that, even if it is made already."""
    features = np.zeros(len(JOB_FEATURE_NAMES))
    features[: len(description)] = description
    if sequence.moves:
        lasts = [solution.sheets[-1] for solution in sequence.incumbent.solutions if solution.sheets]
        features[len(description) :] = (
            len(sequence.moves) / _FULL_STEPS,
            sequence.incumbent.waste / _MOST_WASTE,
            1 - sum(sheet.used for sheet in lasts) / sum(sheet.material for sheet in lasts) if lasts else 0.0,
            math.sqrt(max(0.0, sequence.gains[-1]) / _MOST_GAIN),
            _logged(1 + sequence.score / _SCORE_SCALE, _MOST_SCORE / _SCORE_SCALE),
        )
    return features.clip(0, 1).round(_DIGITS).astype(np.float32)


def _logged(value: float, most: float) -> float:
    return math.log(max(value, 1)) / math.log(most)
