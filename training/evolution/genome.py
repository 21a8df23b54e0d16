"""An eHH as the operators see it, and its fixed-length form for pygmo."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...agents.rules import EHH, MAX_BLOCKS, MIN_BLOCKS, RuleAgent
from ...envs.action_sets import DEFAULT_ENV, action_set, select_heuristics
from ...packing.model.errors import InputError
from ...packing.model.features import N_FEATURES

Genome = NDArray[np.float64]
"""One row per block: ten features, then a label, which is the heuristic's place among those allowed."""

LABEL = N_FEATURES
BLOCK_VALUES = N_FEATURES + 1
SWITCH = BLOCK_VALUES
SLOT_GENES = BLOCK_VALUES + 1
N_GENES = MAX_BLOCKS * SLOT_GENES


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
    """Turns genomes into agents, and into vectors of 240 real genes in [0, 1] and back.

    A vector is 20 slots of 12 genes: ten features, a heuristic and a switch. The heuristic gene cuts [0, 1] into equal
    parts, from the cheapest heuristic to the dearest, so a small move changes the cost little. A slot is a block if
    its switch is at least 1/2; if fewer than five are, the five highest switches count. No gene is an integer: pygmo
    would keep those apart from their blocks, and some of its algorithms ignore that they are whole.
    """

    def __init__(self, heuristics: Any = None, env_id: str = DEFAULT_ENV) -> None:
        allowed = sorted(select_heuristics(heuristics, action_set(env_id)), key=lambda entry: entry.number)
        self.env_id = env_id
        self.actions = np.array([entry.action for entry in allowed])
        self._by_cost = np.argsort([entry.time_score for entry in allowed], kind="stable")
        self._gene_of_label = (np.argsort(self._by_cost) + 0.5) / len(allowed)

    def rules(self, genome: Genome) -> RuleAgent:
        """The genome as an agent, unchecked and therefore quick to make."""
        return RuleAgent(genome[:, :LABEL], self.actions[genome[:, LABEL].astype(np.intp)])

    def agent(self, genome: Genome) -> EHH:
        """The genome as an eHH."""
        rules = self.rules(genome)
        return EHH(rules.points, rules.actions, self.env_id)

    def genome(self, agent: EHH) -> Genome:
        """The genome of an eHH that uses only allowed heuristics."""
        foreign = np.setdiff1d(agent.actions, self.actions)
        if len(foreign):
            raise InputError(f"the eHH uses heuristic {foreign[0] + 1}, which is not among those allowed")
        return np.column_stack([agent.points, np.searchsorted(self.actions, agent.actions)])

    def to_vector(self, genome: Genome) -> NDArray[np.float64]:
        """The vector that `from_vector` turns into this very genome. Spare slots repeat its blocks, switched off."""
        slots = np.empty((MAX_BLOCKS, SLOT_GENES))
        slots[:, :BLOCK_VALUES] = genome[np.arange(MAX_BLOCKS) % len(genome)]
        slots[:, LABEL] = self._gene_of_label[slots[:, LABEL].astype(np.intp)]
        slots[:, SWITCH] = np.where(np.arange(MAX_BLOCKS) < len(genome), 0.75, 0.25)
        return slots.ravel()

    def from_vector(self, vector: ArrayLike) -> Genome:
        """The genome of any vector of 240 genes."""
        genes = np.asarray(vector, dtype=np.float64)
        if genes.shape != (N_GENES,):
            raise InputError(f"an encoded eHH is {N_GENES} genes; got an array of shape {genes.shape}")
        slots = np.nan_to_num(genes).clip(0, 1).reshape(MAX_BLOCKS, SLOT_GENES)
        on = slots[:, SWITCH] >= 0.5
        on[np.argsort(-slots[:, SWITCH], kind="stable")[:MIN_BLOCKS]] = True
        genome = slots[on, :BLOCK_VALUES]
        count = len(self.actions)
        genome[:, LABEL] = self._by_cost[np.minimum(genome[:, LABEL] * count, count - 1).astype(np.intp)]
        return genome
