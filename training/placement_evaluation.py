"""Scoring many agents of `BinPacking2DPlacement-v0` on many instances."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..agents.base import Agent
from ..agents.placement import PlacementAgent, hand_made_rules
from ..agents.placement_playing import is_compiled_rule, placement_setup, play_to_end, start_episode
from ..envs.placement_setup import PLACEMENT_INSTANCES, PlacementSetup
from ..envs.registry import PLACEMENT_ENV
from ..packing.datasets.sources import Sources, load_instances
from ..packing.model.cores import worker_count
from ..packing.model.errors import InputError, is_whole
from .outcomes import BaseEvaluator, Outcomes
from .threads import share_out

if TYPE_CHECKING:  # they load the solver, which the other evaluator does not wait for
    from ..envs.placement_episode import PlacementEpisode
    from ..packing.job_solver.placer import PreparedJob


class PlacementEvaluator(BaseEvaluator):
    """Runs placement agents on a fixed set of instances, with the very results of stepping the environment.

    Each agent is played as its record says, but `candidates` and `preview` hold for all where they are given.
    With a preview, the parts of instance i arrive as after `reset(seed=seed + i, options={"instance": ...})`.
    An `EvolvedRule` runs in compiled code on `workers` threads. Any other agent plays in order, on this thread.
    """

    env_id = PLACEMENT_ENV

    def __init__(
        self,
        instances: Sources = None,
        *,
        candidates: int | None = None,
        preview: int | None = None,
        seed: int | None = None,
        workers: int | None = None,
    ) -> None:
        if seed is not None and not is_whole(seed):
            raise InputError(f"seed must be a whole number of at least 0, not {seed!r}")
        self.setup = PlacementSetup().overruled(candidates, preview)
        self.candidates = None if candidates is None else self.setup.candidates
        self.preview = self.setup.preview
        self.seed = int(seed or 0)
        self.instances = load_instances(PLACEMENT_INSTANCES if instances is None else instances)
        self.workers = worker_count(workers)
        self.episodes = self.steps = 0
        self._singles = None
        self._jobs: dict[int, PreparedJob] = {}

    @classmethod
    def of(cls, instances: Sources = None, *, env_id: str, **settings: Any) -> Self:
        """From the arguments of `Evaluator`."""
        for name in ("features", "djd_max_group", "cache_bytes"):
            if settings.pop(name, None) is not None:
                raise InputError(f"{name} has no effect in {env_id}: leave it out")
        return cls(instances, **settings)

    def run_pairs(
        self, agents: Sequence[Agent], agent_indices: ArrayLike, instance_indices: ArrayLike, *, usage: bool = False
    ) -> Outcomes:
        """`agents[agent_indices[i]]` on instance `instance_indices[i]`, for each i. No block counts as `fired`."""
        if usage:
            raise InputError(f"usage counts heuristics, and {PLACEMENT_ENV} has none")
        who, where = self._checked_pairs(agents, agent_indices, instance_indices)
        setups = [self.setup_of(agent) for agent in agents]
        for index in np.unique(where).tolist():
            self._job(index)
        outcomes = Outcomes(
            waste=np.zeros(len(who)),
            time_score=np.zeros(len(who)),
            bins=np.zeros(len(who), np.int64),
            steps=np.zeros(len(who), np.int64),
            fired=np.zeros(len(who), np.int64),
        )

        def play_row(row: int) -> None:
            totals = self._play(agents[who[row]], setups[who[row]], int(where[row])).totals
            outcomes.waste[row] = totals.waste
            outcomes.time_score[row] = totals.time_score
            outcomes.bins[row] = totals.bins
            outcomes.steps[row] = totals.steps

        shared = []
        for row, index in enumerate(who.tolist()):
            if self.workers > 1 and is_compiled_rule(agents[index]):
                shared.append(row)
            else:
                play_row(row)
        shared.sort(key=lambda row: len(self.instances[int(where[row])]))  # the largest are begun first
        share_out(play_row, shared, self.workers)
        self.episodes += len(who)
        self.steps += int(outcomes.steps.sum())
        return outcomes

    def play(self, agent: Agent, instance_index: int) -> "PlacementEpisode":
        """One whole episode, which has `totals` and a `layout`."""
        return self._play(agent, self.setup_of(agent), range(len(self.instances))[instance_index])

    def single_agents(self) -> list[PlacementAgent]:
        """Largest first, best contact and random choice."""
        return hand_made_rules(self.setup.candidates, self.setup.preview, self.seed)

    def setup_of(self, agent: Agent) -> PlacementSetup:
        """How this agent is played here."""
        return placement_setup(agent, self.candidates, self.preview)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_jobs": {}}

    def _play(self, agent: Agent, setup: PlacementSetup, index: int) -> "PlacementEpisode":
        episode = start_episode(self._job(index), setup, self.seed + index)
        play_to_end(agent, episode)
        return episode

    def _job(self, index: int) -> "PreparedJob":
        from ..envs.placement_episode import cached_job

        if index not in self._jobs:
            self._jobs[index] = cached_job(self.instances[index])
        return self._jobs[index]
