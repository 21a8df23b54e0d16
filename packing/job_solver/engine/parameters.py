"""The parameters of separation, which were set by trial like those of `tuning.py`."""

from dataclasses import astuple, dataclass, fields
from functools import cached_property

import numpy as np

from ...compiler.tables import record


@dataclass(frozen=True)
class SeparationParameters:
    """Lengths are in cells of the raster."""

    least_depth: float = 0.1  # added to every overlap: few deep ones resolve sooner than many slight ones

    # Descent
    near_window: float = 1.8  # the reach of a search from where the body is
    far_window: float = 2.5  # the same from a prospect
    stencil_rounds: int = 3
    stencil_shrink: float = 0.45  # from one round to the next
    corner_rounds: int = 2
    give_up: float = 2.0  # a prospect is dropped that is so many times dearer than the best place, after two stencils

    # One move of a body
    scan_rotations: int = 4  # that it scans
    scan_vectors: int = 600  # the most positions that it scans for one rotation, in vectors
    prospects: int = 3  # that it searches exactly
    wiggles: int = 2  # small turns that it tries, if the shape rotates freely
    most_wiggle: float = 0.05  # the tangent of half the angle

    # Compaction
    compaction_window: float = 0.8
    compaction_sweeps: int = 300
    compaction_progress: float = 0.9  # it ends unless the violation keeps falling below this share
    compaction_rest: float = 3.0  # the work of single moves between two compactions, over that of a compaction
    overshoot: float = 1.7  # a push goes this many times as far as needed

    # Guided local search
    least_growth: float = 1.06  # of the weight of the pair that overlaps least
    most_growth: float = 1.6
    decay: float = 0.955  # of the weight of a pair that is apart
    progress: float = 0.98  # only a loss below this share of the least so far counts as progress

    @cached_property
    def record(self) -> np.ndarray:
        """As compiled code reads them."""
        return np.array([astuple(self)], PARAMETERS)


PARAMETERS = record(
    **{field.name: np.int64 if field.type is int else np.float64 for field in fields(SeparationParameters)}
)
