"""The tuned recipe's operators, which put blocks on states that episodes really pass through."""

import numpy as np
from numpy.random import Generator

from ...agents.rules import MAX_BLOCKS, MIN_BLOCKS
from .genome import LABEL, Genome
from .operators import BlockVariation
from .survey import Survey

EXPLORATION = 0.1
"""The share of new blocks whose heuristic is drawn without regard to merit."""
MUTATION_CHANCES = {"sweep": 0.3, "add": 0.2, "drop": 0.075, "relabel": 0.25, "shift": 0.175}
"""The chance of each kind of mutation."""
LONGEST_SHIFT = 0.3
"""How much of the way to a visited state a block moves at most: little enough to keep most of its neighbourhood."""


class VisitedVariation(BlockVariation):
    """New blocks lie on visited states and favour heuristics that win somewhere. Changes are local."""

    def __init__(self, survey: Survey, prune: bool) -> None:
        super().__init__(len(survey.bench.encoding.actions), prune, survey.bench.encoding.features)
        self.survey = survey

    def blocks(self, count: int, rng: Generator) -> Genome:
        states = self.survey.states.reshape(-1, self.features)
        chances = (1 - EXPLORATION) * self.survey.merit + EXPLORATION / self.labels
        labels = rng.choice(self.labels, count, p=chances)
        return np.column_stack([states[rng.integers(len(states), size=count)], labels])

    def cross(self, first: Genome, second: Genome, rng: Generator) -> tuple[Genome, Genome]:
        """Cut the space of states in two, and take each side's blocks from another parent.

        A block acts on its neighbourhood, so this keeps whole behaviours. The cut lies midway between two visited
        states. Half of the time it parts an episode's early steps from its late ones.
        """
        ends = self.blocks(2, rng)[:, :LABEL]
        normal = ends[0] - ends[1] if rng.random() < 0.5 else np.eye(self.features)[self.survey.stage_feature]
        middle = ends.mean(axis=0)
        ours = ((first[:, :LABEL] - middle) * normal).sum(axis=1) >= 0
        theirs = ((second[:, :LABEL] - middle) * normal).sum(axis=1) >= 0
        return _joined(first[ours], second[~theirs], first, rng), _joined(second[theirs], first[~ours], second, rng)

    def mutate(self, genome: Genome, rng: Generator) -> Genome:
        """Add, drop or relabel a block, shift one towards a visited state, or sweep.

        A sweep replaces one heuristic by another in all blocks from some stage of the episode on, or up to it.
        """
        fresh = self.blocks(1, rng)
        row = rng.integers(len(genome))
        move = list(MUTATION_CHANCES)[rng.choice(len(MUTATION_CHANCES), p=list(MUTATION_CHANCES.values()))]
        if move == "add" and len(genome) < MAX_BLOCKS:
            return np.concatenate([genome, fresh])
        if move in ("add", "drop") and len(genome) > MIN_BLOCKS:
            return np.delete(genome, row, axis=0)
        child = genome.copy()
        if move == "shift" or genome[row, LABEL] == fresh[0, LABEL]:
            child[row, :LABEL] += LONGEST_SHIFT * rng.random() * (fresh[0, :LABEL] - genome[row, :LABEL])
        elif move == "sweep":
            stages = genome[:, self.survey.stage_feature]
            direction = rng.choice((-1, 1))
            side = (stages - stages[row]) * direction >= 0
            child[side & (genome[:, LABEL] == genome[row, LABEL]), LABEL] = fresh[0, LABEL]
        else:
            child[row, LABEL] = fresh[0, LABEL]
        return child


def _joined(ours: Genome, theirs: Genome, parent: Genome, rng: Generator) -> Genome:
    """Both sets of blocks, less random ones beyond 20. If they are fewer than 5, the parent."""
    child = np.concatenate([ours, theirs])
    if len(child) < MIN_BLOCKS:
        return parent
    kept = np.sort(rng.permutation(len(child))[:MAX_BLOCKS])
    return child[kept]
