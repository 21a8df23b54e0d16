"""Episodes of placement rules on threads, and the two objectives."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ....agents.placement import PlacementAgent
from ....agents.placement_playing import play_to_end
from ....envs.placement_episode import PlacementEpisode, arrival_seed, cached_job
from ....packing.datasets.generator import KINDS
from ....packing.job_solver.placer import PreparedJob
from ....packing.model.arrays import Floats, Integers
from ....packing.model.instance import Instance
from ...placement_evaluation import PlacementEvaluator
from ...threads import share_out

_WHOLE_SHEETS = 1e-6  # how near a jigsaw's area is to a whole number of them


class Played(NamedTuple):
    """Each has a row for each rule, and a column for each of its episodes. `fitness` is NaN where it is not needed."""

    waste: Floats
    time_score: Floats
    bins: Floats
    steps: Floats
    fitness: Floats

    def losses(self, objective: str) -> Floats:
        """1 − F, or the logarithm of the material over the parts' area, whose differences count each job alike."""
        return 1 - self.fitness if objective == "fitness" else -np.log1p(-self.waste)


class RuleBench:
    """Plays numbered episodes of an evaluator's instances. The first of the numbers are the evaluator's own episodes.

    Episode n is on instance n modulo their count. With a preview, each number has its own order of arrival.
    """

    def __init__(self, evaluator: PlacementEvaluator, with_fitness: bool) -> None:
        self.evaluator = evaluator
        self.size = len(evaluator.instances)
        self.with_fitness = with_fitness

    @cached_property
    def jobs(self) -> list[PreparedJob]:
        return [cached_job(instance) for instance in self.evaluator.instances]

    def episode(self, rule: PlacementAgent, number: int) -> PlacementEpisode:
        """At its start."""
        return PlacementEpisode(self.jobs[number % self.size], rule.setup, arrival_seed(self.evaluator.seed + number))

    def play_all(self, rules: Sequence[PlacementAgent]) -> Played:
        """Each rule on each instance."""
        return self.play(rules, np.tile(np.arange(self.size), (len(rules), 1)))

    def play(self, rules: Sequence[PlacementAgent], episodes: Integers) -> Played:
        """Each rule plays the episodes whose numbers are in its row."""
        results = np.zeros((len(Played._fields), *episodes.shape))
        parts = np.array([len(job.instance) for job in self.jobs])[episodes % self.size]

        def play_one(place: tuple[int, ...]) -> None:
            row, column = place
            episode = self.episode(rules[row], int(episodes[place]))
            play_to_end(rules[row], episode)
            totals = episode.totals
            fitness = episode.layout.fitness if self.with_fitness else math.nan
            results[:, row, column] = totals.waste, totals.time_score, totals.bins, totals.steps, fitness

        largest_last = sorted(np.ndindex(episodes.shape), key=lambda place: parts[place])
        share_out(play_one, largest_last, self.evaluator.workers)
        return Played(*results)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        """pygmo copies its problems at every turn, and the prepared jobs should outlive that."""
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.evaluator, self.with_fitness)


def are_jigsaws(instances: Sequence[Instance]) -> bool:
    """Whether all are of the paper's kind: of one of its types, or whole sheets that were cut into pieces."""
    return all(_is_jigsaw(instance) for instance in instances)


def _is_jigsaw(instance: Instance) -> bool:
    if instance.beyond_identical_bins or instance.spacing or instance.margin:
        return False
    if instance.kind in KINDS or instance.optimum is not None:
        return True
    sheets = math.fsum(piece.polygon.area for piece in instance.pieces) / math.prod(instance.sheet)
    return math.isclose(sheets, round(sheets), rel_tol=_WHOLE_SHEETS)
