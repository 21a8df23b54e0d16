"""The results of many episodes, and what every evaluator offers to get them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..agents.base import Agent
from ..packing.model.arrays import Floats, Integers
from ..packing.model.errors import InputError
from ..packing.model.instance import Instance


class Outcomes(NamedTuple):
    """The results of episodes, as arrays of one shape."""

    waste: Floats
    time_score: Floats
    bins: Integers
    steps: Integers
    fired: Integers  # one bit per block of an eHH that acted
    usage: Integers | None = None  # steps per action of the agent's own environment, on one more axis


class BaseEvaluator(ABC):
    """Runs agents on a fixed set of instances, and counts the `episodes` and `steps` that it has played."""

    instances: Sequence[Instance]
    env_id: str
    workers: int
    episodes: int
    steps: int
    _singles: Outcomes | None

    @abstractmethod
    def run_pairs(
        self, agents: Sequence[Agent], agent_indices: ArrayLike, instance_indices: ArrayLike, *, usage: bool = False
    ) -> Outcomes:
        """`agents[agent_indices[i]]` on instance `instance_indices[i]`, for each i."""

    @abstractmethod
    def single_agents(self) -> Sequence[Agent]:
        """The environment's baselines."""

    def run(self, agents: Sequence[Agent], instances: ArrayLike | None = None, *, usage: bool = False) -> Outcomes:
        """Every agent on the instances with these indices (default: all). Arrays are shaped (agents, instances)."""
        indices = np.arange(len(self.instances)) if instances is None else np.asarray(instances, np.int64)
        agent_indices = np.arange(len(agents)).repeat(len(indices))
        flat = self.run_pairs(agents, agent_indices, np.tile(indices, len(agents)), usage=usage)
        shape = len(agents), len(indices)
        return Outcomes._make(None if column is None else column.reshape(shape + column.shape[1:]) for column in flat)

    def singles(self) -> Outcomes:
        """Each of `single_agents` on every instance."""
        if self._singles is None:
            self._singles = self.run(self.single_agents())
        return self._singles

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """pygmo copies its problems at every turn, and the caches should outlive that."""
        return self

    def _checked_pairs(
        self, agents: Sequence[Agent], agent_indices: ArrayLike, instance_indices: ArrayLike
    ) -> tuple[Integers, Integers]:
        who = np.asarray(agent_indices, np.int64)
        where = np.asarray(instance_indices, np.int64)
        if who.ndim != 1 or who.shape != where.shape:
            raise InputError("agent_indices and instance_indices must be lists of one length")
        if not (_are_indices(who, len(agents)) and _are_indices(where, len(self.instances))):
            raise InputError(f"an index is outside the {len(agents)} agents or the {len(self.instances)} instances")
        return who, where


def _are_indices(values: Integers, count: int) -> bool:
    return bool(((values >= 0) & (values < count)).all())
