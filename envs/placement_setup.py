"""The settings of `BinPacking2DPlacement-v0`. Naming them loads no compiler."""

from dataclasses import dataclass
from typing import ClassVar, Self

from ..packing.job_solver.placement_rules import DEFAULT_CANDIDATES, MOST_CANDIDATES
from ..packing.model.errors import InputError, is_whole
from .registry import JOBS_ENV, PLACEMENT_ENV, definition_of

PLACEMENT_INSTANCES = definition_of(JOBS_ENV).instances
PLACEMENT_TIME_WEIGHT = definition_of(JOBS_ENV).time_weight
"""The defaults are those of the other environment of jobs, which measures waste and time in the same way."""


@dataclass(frozen=True)
class PlacementSetup:
    """How many `candidates` a step offers at most, and how many parts are on hand: the `preview`, or else all.

    It is an environment's `setup`, and that of an agent which was made for it. Give your own agent one, and it is
    played as it says wherever it goes.
    """

    candidates: int = DEFAULT_CANDIDATES
    preview: int | None = None
    env_id: ClassVar[str] = PLACEMENT_ENV

    def __post_init__(self) -> None:
        if not _is_count(self.candidates) or self.candidates > MOST_CANDIDATES:
            raise InputError(f"candidates must be a whole number from 1 to {MOST_CANDIDATES}, not {self.candidates!r}")
        object.__setattr__(self, "candidates", int(self.candidates))
        if self.preview is not None:
            if not _is_count(self.preview):
                raise InputError(f"preview must be a whole number of at least 1, not {self.preview!r}")
            object.__setattr__(self, "preview", int(self.preview))

    def overruled(self, candidates: int | None = None, preview: int | None = None) -> Self:
        """With those values that are given in place of its own."""
        return type(self)(
            self.candidates if candidates is None else candidates, self.preview if preview is None else preview
        )


def _is_count(value: object) -> bool:
    return is_whole(value, 1) and not isinstance(value, bool)
