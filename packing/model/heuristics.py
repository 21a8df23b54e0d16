"""A packing heuristic, and the paper's 40 with their numbers, names and time scores."""

from collections.abc import Callable
from dataclasses import dataclass, field

DEFAULT_GROUP = 5
"""The largest group of pieces that DJD tries, as in the paper."""
PLACEMENTS = ("BLI", "CA", "CAA", "CAD")
_TIME_SCORES = {  # Table 4 of the paper: one row per selection rule, one column per placement rule
    "FF": (0.0010, 0.049, 0.047, 0.059),
    "FFD": (0.00089, 0.066, 0.069, 0.073),
    "FFI": (0.00079, 0.046, 0.048, 0.052),
    "Filler": (0.0035, 0.32, 0.33, 0.31),
    "NF": (0.00034, 0.015, 0.015, 0.018),
    "NFD": (0.00034, 0.021, 0.021, 0.024),
    "BF": (0.00083, 0.049, 0.044, 0.054),
    "BFD": (0.00089, 0.071, 0.071, 0.077),
    "WF": (0.00049, 0.025, 0.025, 0.030),
    "DJD": (0.036, 1.0, 0.92, 0.90),
}
SELECTIONS = tuple(_TIME_SCORES)


@dataclass(frozen=True)
class Heuristic:
    """One action. Heuristics are numbered from 1, as in the paper, and actions from 0.

    `apply` takes the `Episode` and places at least one piece. It is None for the paper's 40, which the kernel knows.
    """

    number: int
    name: str
    time_score: float
    apply: Callable[..., None] | None = field(default=None, repr=False, compare=False)

    @property
    def action(self) -> int:
        return self.number - 1


HEURISTICS = tuple(
    Heuristic(len(PLACEMENTS) * row + column + 1, f"{selection}+{placement}", _TIME_SCORES[selection][column])
    for row, selection in enumerate(SELECTIONS)
    for column, placement in enumerate(PLACEMENTS)
)
"""The paper's 40 heuristics."""
