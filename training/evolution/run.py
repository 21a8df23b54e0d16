"""A whole evolution: training, checkpoints, the test phase and the output folder."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from binpack2d.agents.front import Front
from binpack2d.envs.storage import StrPath
from binpack2d.training.evolution.settings import EvolutionSettings


class Generation(NamedTuple):
    """One line of a run's history, from training scores. Generation 0 is the first population."""

    number: int
    hypervolume: float
    front_size: int
    least_waste: float
    episodes: int
    steps: int


@dataclass(frozen=True)
class EvolutionResult:
    """`seconds` is the time that training took, and `folder` the output folder if there is one."""

    front: Front
    history: tuple[Generation, ...]
    settings: EvolutionSettings
    seconds: float
    folder: Path | None


def evolve(
    instances: Any = None,
    *,
    train: Any = None,
    test: Any = None,
    settings: EvolutionSettings | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int | None = None,
    callback: Callable[[Generation], object] | None = None,
    **changes: Any,
) -> EvolutionResult:
    """Evolve a front of eHHs and test it. `train` and `test` may be ready `Evaluator`s; `changes` are settings."""
    raise NotImplementedError
