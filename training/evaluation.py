"""Scoring many agents on many instances."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..agents.playing import play, runs_compiled
from ..agents.rules import RuleAgent, SingleHeuristic
from ..envs.action_sets import DEFAULT_ENV, action_set
from ..packing.datasets.sources import load_instances
from ..packing.kernel.episode import DEFAULT_GROUP, Episode, checked_group
from ..packing.kernel.geometry import prepared
from ..packing.kernel.records import NONE
from ..packing.kernel.stepping import JOB, RESULTS, run_jobs
from ..packing.kernel.tables import address_of
from ..packing.kernel.workspace import Memo, Needs, workspace
from ..packing.model.errors import InputError
from ..packing.model.layout import Layout
from .threads import run_together, worker_count

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

DEFAULT_CACHE_BYTES = 256 << 20
_CACHE_PER_INSTANCE = 1 << 20
_SHARES_PER_WORKER = 16
_SMALL_BATCH = 2000  # short enough to run without a look at Ctrl-C


class Outcomes(NamedTuple):
    """The results of episodes, as arrays of one shape."""

    waste: Floats
    time_score: Floats
    bins: Integers
    steps: Integers
    fired: Integers  # one bit per block of an eHH that acted
    usage: Integers | None = None  # steps per action, on one more axis


class Trace(NamedTuple):
    """One episode: every observation from the first to the last, and the action and totals of each step."""

    observations: NDArray[np.float32]
    actions: Integers
    waste: Floats
    time_score: Floats
    bins: Integers
    remaining: Integers
    layout: Layout


class Evaluator:
    """Runs agents on a fixed set of instances, with the very results of stepping the environment.

    eHHs and single heuristics run in compiled code on `workers` threads (default: all cores). Placements are
    remembered in at most `cache_bytes`, so work that any earlier episode did is not done again.
    """

    def __init__(
        self,
        instances: Any = None,
        *,
        env_id: str = DEFAULT_ENV,
        djd_max_group: int = DEFAULT_GROUP,
        workers: int | None = None,
        cache_bytes: int = DEFAULT_CACHE_BYTES,
    ) -> None:
        self.instances = load_instances(instances)
        self.env_id, self.heuristics = env_id, action_set(env_id)
        self.djd_max_group = checked_group(djd_max_group)
        self.workers = worker_count(workers)
        self.cache_bytes = cache_bytes
        self.episodes = self.steps = 0
        self._singles: Outcomes | None = None
        self._empty_caches()

    def run(self, agents: Sequence[Any], instances: ArrayLike | None = None, *, usage: bool = False) -> Outcomes:
        """Every agent on the instances with these indices (default: all). Arrays are shaped (agents, instances)."""
        indices = np.arange(len(self.instances)) if instances is None else np.asarray(instances, np.int64)
        shape = len(agents), len(indices)
        flat = self.run_pairs(agents, np.arange(shape[0]).repeat(shape[1]), np.tile(indices, shape[0]), usage=usage)
        return Outcomes._make(None if column is None else column.reshape(shape + column.shape[1:]) for column in flat)

    def run_pairs(
        self, agents: Sequence[Any], agent_indices: ArrayLike, instance_indices: ArrayLike, *, usage: bool = False
    ) -> Outcomes:
        """`agents[agent_indices[i]]` on instance `instance_indices[i]`, for each i."""
        who, where = np.asarray(agent_indices, np.int64), np.asarray(instance_indices, np.int64)
        if who.ndim != 1 or who.shape != where.shape:
            raise InputError("agent_indices and instance_indices must be lists of one length")
        if len(who) and (
            min(who.min(), where.min()) < 0 or who.max() >= len(agents) or where.max() >= len(self.instances)
        ):
            raise InputError(f"an index is outside the {len(agents)} agents or the {len(self.instances)} instances")
        jobs = np.zeros(len(who), JOB)
        counts = np.zeros((len(who), len(self.heuristics)), np.int64) if usage else None
        compiled = np.array([runs_compiled(agent) for agent in agents], np.bool_)[who]
        rows = np.flatnonzero(compiled)
        rows = rows[where[rows].argsort(kind="stable")]
        if len(rows):
            batch = self._jobs(agents, who[rows], where[rows])
            if counts is not None:
                batch["usage"] = address_of(counts) + rows * counts.strides[0]
            self._run_compiled(batch)
            jobs[rows] = batch
        self._run_stepped([(row, agents[who[row]], int(where[row])) for row in np.flatnonzero(~compiled)], jobs, counts)
        self.episodes += len(jobs)
        self.steps += int(jobs["steps"].sum())
        return Outcomes._make([*(jobs[name].copy() for name in Outcomes._fields[:-1]), counts])

    def singles(self) -> Outcomes:
        """Every single heuristic of the environment on every instance."""
        if self._singles is None:
            self._singles = self.run([SingleHeuristic(heuristic) for heuristic in self.heuristics])
        return self._singles

    def trace(self, agent: Any, instance_index: int) -> Trace:
        """One episode, step by step."""
        episode = Episode(self.instances[instance_index], self.djd_max_group)
        observations, actions, totals = [episode.observation.copy()], [], []
        for heuristic in play(agent, episode, self.heuristics):
            observations.append(episode.observation.copy())
            actions.append(heuristic.action)
            totals.append(episode.totals)
        waste, time_score, bins, _, remaining = map(np.array, zip(*totals, strict=True))
        return Trace(np.array(observations), np.array(actions), waste, time_score, bins, remaining, episode.layout)

    def __deepcopy__(self, memo: Any) -> "Evaluator":
        """pygmo copies its problems at every turn, and the caches should outlive that."""
        return self

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_memo": None, "_geometries": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._empty_caches()

    def _empty_caches(self) -> None:
        self._memo = Memo(min(self.cache_bytes, 2 * _CACHE_PER_INSTANCE * len(self.instances)))
        self._geometries: dict[int, Any] = {}
        self._addresses = np.zeros(len(self.instances), np.int64)
        self._needs = Needs()

    def _jobs(self, agents: Sequence[Any], who: Integers, where: Integers) -> np.ndarray:
        """Jobs for pairs that are sorted by instance. One thread takes an instance's, unless they are very many."""
        for index in np.unique(where[self._addresses[where] == 0]).tolist():
            self._geometries[index] = geometry = prepared(self.instances[index])
            self._needs = self._needs.joined(geometry.needs)
            self._addresses[index] = geometry.address
        rules = np.zeros((len(agents), 3), np.int64)
        for index in np.unique(who).tolist():
            rules[index] = (
                len(agents[index].actions),
                address_of(agents[index].points),
                address_of(agents[index].actions),
            )
        jobs = np.zeros(len(who), JOB)
        jobs["blocks"], jobs["points"], jobs["actions"] = rules[who].T
        jobs["geometry"], jobs["max_group"] = self._addresses[where], self.djd_max_group
        jobs["restart"], jobs["action"] = True, NONE
        jobs["follows"][1:] = where[1:] == where[:-1]
        jobs["follows"][:: max(1, len(jobs) // (_SHARES_PER_WORKER * self.workers))] = False
        return jobs

    def _run_compiled(self, jobs: np.ndarray) -> None:
        tickets = np.zeros(1, np.int64)

        def work() -> None:
            own = workspace(self._needs)
            own.use_memo(self._memo)
            try:
                addresses = own.scratch.address, address_of(tickets), own.state.address, address_of(own.observation)
                run_jobs(address_of(jobs), len(jobs), *addresses)
            finally:
                own.use_memo(None)

        if len(jobs) == 1 or (self.workers == 1 and len(jobs) <= _SMALL_BATCH):
            work()
        else:
            run_together(work, self.workers, stop=lambda: tickets.fill(len(jobs)))

    def _run_stepped(self, pairs: list[tuple[Any, Any, int]], jobs: np.ndarray, counts: Integers | None) -> None:
        """Rule agents hold no state, so threads can share them. Other agents play in order, on this thread."""
        shared = [pair for pair in pairs if isinstance(pair[1], RuleAgent)] if self.workers > 1 else []
        shared.sort(key=lambda pair: pair[2])

        def run(row: int, agent: Any, index: int) -> None:
            episode = Episode(self.instances[index], self.djd_max_group)
            observation = episode.observation.copy()
            for heuristic in play(agent, episode, self.heuristics):
                if isinstance(agent, RuleAgent):
                    jobs["fired"][row] |= 1 << int(agent.nearest_block(observation))
                    observation = episode.observation.copy()
                if counts is not None:
                    counts[row, heuristic.action] += 1
            jobs[RESULTS][row] = episode.totals

        def work() -> None:
            while True:
                try:
                    pair = shared.pop()
                except IndexError:
                    return
                run(*pair)

        for pair in pairs:
            if self.workers == 1 or not isinstance(pair[1], RuleAgent):
                run(*pair)
        if shared:
            run_together(work, self.workers, stop=shared.clear)
