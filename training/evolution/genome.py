"""An eHH as the operators see it, and its fixed-length form for pygmo."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...agents.rules import EHH, MAX_BLOCKS, MIN_BLOCKS, RuleAgent
from ...agents.setups import Setup
from ...envs.action_sets import DEFAULT_ENV, HeuristicKeys, select_heuristics
from ...envs.conditions import Conditions
from ...packing.model.errors import InputError
from ...packing.model.features import N_FEATURES

Genome = NDArray[np.float64]
"""One row per block: its features, then a label, which is the heuristic's place among those allowed."""

LABEL = -1
"""The label's column in a genome. Those before it are the features."""
N_GENES = MAX_BLOCKS * (N_FEATURES + 2)
"""The length of a vector with the paper's ten features."""
_HEURISTIC = -2  # the last two columns of a vector's slot
_SWITCH = -1


class Individual(NamedTuple):
    """A genome and its mean objectives over the `solved` instances. `fired` has a bit for each block that acted."""

    genome: Genome
    score: tuple[float, ...]
    bins: float = 0.0
    solved: int = 0
    fired: int = 0


def scores_of(individuals: Sequence[Individual]) -> NDArray[np.float64]:
    """The objectives, one row per individual."""
    return np.array([individual.score for individual in individuals])


class Encoding:
    """Turns genomes into agents, and into vectors of real genes in [0, 1] and back.

    A vector is 20 slots, each of the features, a heuristic and a switch. The heuristic gene cuts [0, 1] into equal
    parts, from the cheapest heuristic to the dearest, so a small move changes the cost little. A slot is a block if
    its switch is at least 1/2; if fewer than five are, the five highest switches count. No gene is an integer: pygmo
    would keep those apart from their blocks, and some of its algorithms ignore that they are whole.
    All agents of a run share `weights`, those of the features in the distance.
    """

    def __init__(
        self, heuristics: HeuristicKeys = None, env_id: str = DEFAULT_ENV, conditions: Conditions | None = None
    ) -> None:
        self.conditions = conditions or Conditions.of(env_id)
        allowed = sorted(select_heuristics(heuristics, self.conditions.heuristics), key=lambda entry: entry.number)
        self.env_id = self.conditions.env_id
        self.features = len(self.conditions.feature_names)
        self.genes = MAX_BLOCKS * (self.features + 2)
        self.weights: NDArray[np.float64] | None = None
        self.actions = np.array([entry.action for entry in allowed])
        self._setup = Setup.of(self.conditions)
        self._by_cost = np.argsort([entry.time_score for entry in allowed], kind="stable")
        self._gene_of_label = (np.argsort(self._by_cost) + 0.5) / len(allowed)

    def rules(self, genome: Genome) -> RuleAgent:
        """The genome as an agent, unchecked and therefore quick to make."""
        return RuleAgent(genome[:, :LABEL], self.actions[genome[:, LABEL].astype(np.intp)], self.weights, self._setup)

    def agent(self, genome: Genome) -> EHH:
        """The genome as an eHH."""
        rules = self.rules(genome)
        return EHH(
            rules.points,
            rules.actions,
            self.conditions.definition,
            features=self.conditions.features,
            weights=self.weights,
            djd_max_group=self.conditions.djd_max_group,
        )

    def genome(self, agent: EHH) -> Genome:
        """The genome of an eHH that uses only allowed heuristics."""
        foreign = np.setdiff1d(agent.actions, self.actions)
        if len(foreign):
            raise InputError(f"the eHH uses heuristic {foreign[0] + 1}, which is not among those allowed")
        if agent.points.shape[1] != self.features:
            raise InputError(f"the eHH observes {agent.points.shape[1]} features, not {self.features}")
        return np.column_stack([agent.points, np.searchsorted(self.actions, agent.actions)])

    def to_vector(self, genome: Genome) -> NDArray[np.float64]:
        """The vector that `from_vector` turns into this very genome. Spare slots repeat its blocks, switched off."""
        slots = np.empty((MAX_BLOCKS, self.features + 2))
        slots[:, :_SWITCH] = genome[np.arange(MAX_BLOCKS) % len(genome)]
        slots[:, _HEURISTIC] = self._gene_of_label[slots[:, _HEURISTIC].astype(np.intp)]
        slots[:, _SWITCH] = np.where(np.arange(MAX_BLOCKS) < len(genome), 0.75, 0.25)
        return slots.ravel()

    def from_vector(self, vector: ArrayLike) -> Genome:
        """The genome of any vector of the right length."""
        genes = np.asarray(vector, dtype=np.float64)
        if genes.shape != (self.genes,):
            raise InputError(f"an encoded eHH is {self.genes} genes; got an array of shape {genes.shape}")
        slots = np.nan_to_num(genes).clip(0, 1).reshape(MAX_BLOCKS, -1)
        on = slots[:, _SWITCH] >= 0.5
        on[np.argsort(-slots[:, _SWITCH], kind="stable")[:MIN_BLOCKS]] = True
        genome = slots[on, :_SWITCH]
        count = len(self.actions)
        genome[:, LABEL] = self._by_cost[np.minimum(genome[:, LABEL] * count, count - 1).astype(np.intp)]
        return genome
