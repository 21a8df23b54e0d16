"""Every constant that was set by trial. docs/solver.md says on which jobs."""

from dataclasses import dataclass, field, fields
from typing import NamedTuple

import numpy as np

from .engine.memory import TUNING


class Detail(NamedTuple):
    """How closely forms follow the true parts."""

    step: float
    """The area that dropping one vertex may add, as a share of the parts' mean area."""
    plain: float
    """With more reflex vertices than about this, an outline is allowed ever larger steps."""


@dataclass(frozen=True)
class Moves:
    """How the engine moves one body. `engine.memory.TUNING` explains each."""

    least_depth: float = 0.1
    near_window: float = 1.5
    far_window: float = 2.2
    stencil_rounds: int = 3
    stencil_shrink: float = 0.45
    corner_rounds: int = 2
    give_up: float = 2.0
    scan_chance: float = 1.0
    scan_turns: int = 4
    scan_vectors: int = 500
    prospects: int = 3
    wiggles: int = 2
    most_wiggle: float = 0.05
    ease_window: float = 0.6
    ease_sweeps: int = 300
    ease_progress: float = 0.9
    ease_rest: float = 3.0
    overshoot: float = 1.7
    least_growth: float = 1.06
    most_growth: float = 1.5
    decay: float = 0.965
    progress: float = 0.98

    def record(self) -> np.ndarray:
        return np.array([tuple(getattr(self, entry.name) for entry in fields(self))], TUNING)


@dataclass(frozen=True)
class Tuning:
    moves: Moves = field(default_factory=Moves)
    finest: Detail = Detail(5e-7, 60)
    fine: Detail = Detail(2e-5, 40)
    coarse: Detail = Detail(4e-4, 14)
    cells_across: float = 6.0
    """Cells of the field in the typical part's thickness, which is twice its area over its perimeter."""
    heft_roots: int = 1
    """A form's overlaps count by its area, after so many square roots."""
    X: dict = field(default_factory=dict)
