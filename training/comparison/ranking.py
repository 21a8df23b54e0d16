"""What comparisons of both kinds share: each row's standing, its hypervolume, and which rows repeat one another."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape

import numpy as np
from numpy.typing import NDArray

from ...agents.mixtures import mixed_hypervolume
from ...agents.policy import PolicyAgent
from ...envs.definition import SWEPT_TIME_WEIGHTS
from ...packing.model.storage import Document
from ..evaluation import Outcomes
from ..metrics import FrontPoints, hypervolume, non_dominated
from .contenders import Contender
from .footing import Field

InstanceChoice = slice | NDArray[np.integer]

MIXTURE = "mixture"
RESAMPLES = 1000
"""They give a standard error to about 2%."""
LEAST_TO_RESAMPLE = 10
"""A bootstrap of fewer instances understates the error."""


@dataclass(frozen=True)
class Standing:
    """A contender's `outcomes`, shaped (agents, instances), and each agent's real seconds per instance.

    `trained` is each agent's mean waste and time score on training instances, where that is known.
    Of mixtures, only the `corners` were played; the outcomes of the others are expected values.
    """

    contender: Contender
    outcomes: Outcomes = field(repr=False)
    real_seconds: list[float] = field(repr=False)
    seen: int | None
    trained: FrontPoints | None = field(default=None, repr=False)
    corners: list[int] | None = field(default=None, repr=False)

    @property
    def played(self) -> Sequence[int]:
        """The agents whose outcomes are those of episodes."""
        return range(len(self.real_seconds)) if self.corners is None else self.corners

    def points(self, scale: float, instances: InstanceChoice = slice(None)) -> FrontPoints:
        """Each agent's mean waste and mean time score over `scale`."""
        waste = self.outcomes.waste[:, instances].mean(axis=1)
        time = self.outcomes.time_score[:, instances].mean(axis=1)
        return np.column_stack([waste, time / scale])

    @cached_property
    def front(self) -> list[int]:
        """The agents that no other of this contender dominates, least waste first."""
        return non_dominated(self.points(1.0)).tolist()

    def means(self, index: int) -> Document:
        """Of one agent, over the instances."""
        return {
            "waste": float(self.outcomes.waste[index].mean()),
            "bins": float(self.outcomes.bins[index].mean()),
            "time_score": float(self.outcomes.time_score[index].mean()),
        }

    def training(self) -> Document:
        """What is known of its training."""
        return {
            "training_steps": self.contender.steps,
            "training_seconds": self.contender.seconds,
            "test_instances_trained_on": self.seen,
        }

    def flattery(self) -> list[str]:
        """A warning, if it was trained on test instances."""
        if not self.seen:
            return []
        total = self.outcomes.waste.shape[1]
        return [f"{self.contender.name} was trained on {self.seen} of the {total} test instances, which flatters it"]

    def as_field(self) -> Field:
        """What the measures of an equal footing need."""
        records = [agent.training for agent in self.contender.agents if isinstance(agent, PolicyAgent)]
        weights = [record.time_weight for record in records if record is not None]
        return Field(self.points(1.0), self.trained, weights if len(weights) == len(self.real_seconds) else None)


@dataclass(frozen=True)
class Ranking(ABC):
    """The `standings` by name, on the instances that `tested_on` describes."""

    standings: dict[str, Standing] = field(repr=False)
    tested_on: str
    seed: int
    warnings: list[str]
    time_weights: Sequence[float] = SWEPT_TIME_WEIGHTS

    @property
    @abstractmethod
    def singles(self) -> Standing:
        """The environment's plain baselines, together."""

    def time_unit(self, instances: InstanceChoice = slice(None)) -> float:
        """The time score that counts as 1."""
        return float(self.singles.points(1.0, instances)[:, 1].max())

    def points(self, instances: InstanceChoice = slice(None)) -> dict[str, FrontPoints]:
        """Every agent's waste and normalised time, on all instances or on those with these indices."""
        scale = self.time_unit(instances)
        return {name: standing.points(scale, instances) for name, standing in self.standings.items()}

    @cached_property
    def mixture_gain(self) -> float:
        """The hypervolume that mixing adds to the plain baselines'."""
        points = self.singles.points(self.time_unit())
        return mixed_hypervolume(points) - hypervolume(points)

    @cached_property
    def gains(self) -> dict[str, Document]:
        """Each row's hypervolume, and how far that is above the baselines'. `mixed_gain` mixes its own agents too."""
        singles = hypervolume(self.singles.points(self.time_unit()))
        mixtures = singles + self.mixture_gain
        gains = {}
        for name, own in self.points().items():
            area = mixed = mixtures  # the mixtures' own, so that rounding leaves them no gain over themselves
            if self.standings[name].corners is None:
                area = hypervolume(own)
                mixed = mixed_hypervolume(own)
            gains[name] = {
                "hypervolume": area,
                "gain": area - singles,
                "gain_over_mixtures": area - mixtures,
                "mixed_gain": mixed - mixtures,
            }
        return gains

    @cached_property
    def resampled_hypervolumes(self) -> dict[str, NDArray[np.float64]]:
        """Each hypervolume on the same bootstrap resamples of the instances. Empty if there are too few of them."""
        count = self.singles.outcomes.waste.shape[1]
        if count < LEAST_TO_RESAMPLE:
            return {}
        rng = np.random.default_rng(self.seed)
        areas = []
        for _ in range(RESAMPLES):
            resample = np.asarray(rng.integers(count, size=count))
            areas.append([hypervolume(points) for points in self.points(resample).values()])
        return dict(zip(self.standings, np.transpose(areas), strict=True))

    @cached_property
    def experiments(self) -> dict[str, list[str]]:
        """The rows in groups that differ only in their seed. A run that is given twice is no second seed."""
        groups: dict[object, list[str]] = {}
        given: Counter[object] = Counter()
        for name, standing in self.standings.items():
            experiment = standing.contender.experiment
            run = experiment, standing.contender.seed
            given[run] += 1
            groups.setdefault(name if experiment is None else (experiment, given[run]), []).append(name)
        return {_group_name(names): names for names in groups.values()}

    def _warnings_html(self) -> str:
        return "".join(f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in self.warnings)


def _group_name(names: list[str]) -> str:
    first, *others = names
    if all(name.startswith(f"{first} (") for name in others):
        return first
    return f"{first} to {others[-1]}"
