"""The constants that were set by trial. docs/solver.md says how, and on which jobs.

The results of `BinPacking2DExtended-v1` depend on every one of them.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .engine.workspace import PARAMETERS


class Detail(NamedTuple):
    """How closely shapes follow the true parts."""

    step: float
    """The area that dropping one vertex may add, as a share of the parts' mean area."""
    plain: float
    """With more reflex vertices than about this, an outline is allowed ever larger steps."""


FINEST, FINE, COARSE = Detail(5e-7, 60), Detail(2e-5, 40), Detail(6e-4, 12)
"""For patterns, for finishing and for exploring. They add about 0.01%, 0.05% and 0.6% to a smooth part's area."""


@dataclass(frozen=True)
class SeparationParameters:
    """How the engine moves bodies. `engine.memory.PARAMETERS` explains each field."""

    least_depth: float = 0.1
    near_window: float = 1.8
    far_window: float = 2.5
    stencil_rounds: int = 3
    stencil_shrink: float = 0.45
    corner_rounds: int = 2
    give_up: float = 2.0
    scan_rotations: int = 4
    scan_vectors: int = 600
    prospects: int = 3
    wiggles: int = 2
    most_wiggle: float = 0.05
    ease_window: float = 0.8
    ease_sweeps: int = 300
    ease_progress: float = 0.9
    ease_rest: float = 3.0
    overshoot: float = 1.7
    least_growth: float = 1.06
    most_growth: float = 1.6
    decay: float = 0.955
    progress: float = 0.98

    @cached_property
    def record(self) -> np.ndarray:
        return np.array([tuple(getattr(self, entry.name) for entry in fields(self))], PARAMETERS)


@dataclass(frozen=True)
class Tuning:
    """Steps are shares of the used length, and patience is rounds of separation without progress."""

    parameters: SeparationParameters = SeparationParameters()
    cells_across: float = 6.0
    """Cells of the raster in the typical part's thickness, which is twice its area over its perimeter."""

    work_per_patience: float = 1e6
    """A search is the more patient, the more work each lane has."""
    least_patience: int = 10
    most_patience: int = 200
    most_finishing_patience: int = 50
    most_trading_patience: int = 70

    exploring_share: float = 0.7
    first_step: float = 0.02
    most_step: float = 0.05
    exploring_step: float = 0.0025
    """Exploring keeps to at least this step, and then goes on from near misses."""
    finishing_step: float = 0.003
    least_step: float = 1e-4
    """Finishing that fails with this step starts again with its largest."""
    step_growth: float = 1.2
    exploring_fall: float = 0.5
    finishing_fall: float = 0.7
    near_misses: int = 40
    """That are tried before the cut is made elsewhere."""
    swap_chance: float = 0.7
    hosts: int = 3
    """Other sheets that may take parts while the last is compressed."""

    trades: int = 8
    """The most that are drawn to choose one from."""
    most_leaving: int = 8
    pair_chance: float = 0.15
    """That two parts enter in one trade."""
    between_chance: float = 0.05
    """That a sheet trades with another than the last."""

    pattern_chance: float = 0.4
    mix_chance: float = 0.3
    single_kind_chance: float = 0.3
    """That a plan is built anew on only one kind of stock."""
    rebuilding_share: float = 0.25
    lone_rebuilding_share: float = 0.05
    """The same where there is one sheet."""
    single_kind_share: float = 0.6
    restocking_share: float = 0.6
    pushing_share: float = 0.5
    joined_share: float = 0.5
    """Of the compressing of a last sheet, that in which other sheets take part."""

    racer_work: float = 6e6
    """Per part, of the whole budget, that pays for one racer."""
    most_racers: int = 16
    racing_share: float = 0.55
    axis_share: float = 0.25
    """In place of that, where the budget pays only for trying each axis of a sheet."""

    def patience(self, lane_work: float, most: float) -> int:
        return int(min(most, max(self.least_patience, lane_work / self.work_per_patience)))
