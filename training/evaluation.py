"""Scoring many agents on many instances."""

from collections.abc import Sequence
from functools import wraps
from typing import Any, NamedTuple, Self, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..agents.base import Agent
from ..agents.placement_playing import is_placement_agent
from ..agents.playing import conditions_for, play, runs_compiled, unobserved
from ..agents.policy import as_agent
from ..agents.predicting import inherits
from ..agents.priced import PricedAgent
from ..agents.rules import SingleHeuristic
from ..agents.setups import setup_of
from ..envs.action_sets import DEFAULT_ENV
from ..envs.conditions import Conditions, FeatureChoice
from ..envs.registry import PLACEMENT_ENV, UnknownEnvironmentError, definition_of, is_placement, keep_definition
from ..packing.datasets.sources import Sources, load_instances
from ..packing.model.arrays import Floats, Integers
from ..packing.model.cores import worker_count
from ..packing.model.errors import InputError, is_amount
from ..packing.model.heuristics import Heuristic
from ..packing.model.layout import Layout
from ..packing.paper_kernel.episode import checked_group
from ..packing.paper_kernel.stepping import REQUEST
from ..packing.paper_kernel.workspace import Memo
from .outcomes import BaseEvaluator, Outcomes
from .placement_evaluation import PlacementEvaluator
from .runners import Runner, Tally

DEFAULT_CACHE_BYTES = 256 << 20
"""Room for the placements of a whole evolution on the paper's instances."""


class Trace(NamedTuple):
    """One episode: every observation from the first to the last, and the action and totals of each step."""

    observations: NDArray[np.float32]
    actions: Integers
    waste: Floats
    time_score: Floats
    bins: Integers
    remaining: Integers
    layout: Layout


class Evaluator(BaseEvaluator):
    """Runs agents on a fixed set of instances, with the very results of stepping the environment.

    Each agent is played as its record says. `env_id` and `features` are for agents without one, and for `singles`.
    A `djd_max_group` holds for every agent, whatever it was trained with.
    eHHs and single heuristics run in compiled code on `workers` threads (default: all cores). Placements are
    remembered in at most `cache_bytes`, so work that any earlier episode did is not done again.
    For BinPacking2DPlacement-v0 you get a `PlacementEvaluator`, which takes `candidates`, `preview` and `seed`.
    """

    def __init__(
        self,
        instances: Sources = None,
        *,
        env_id: str = DEFAULT_ENV,
        features: FeatureChoice = None,
        djd_max_group: int | None = None,
        workers: int | None = None,
        cache_bytes: int = DEFAULT_CACHE_BYTES,
        candidates: int | None = None,
        preview: int | None = None,
        seed: int | None = None,
    ) -> None:
        if (candidates, preview, seed) != (None, None, None):
            raise InputError(f"candidates, preview and seed need env_id={PLACEMENT_ENV!r}")
        if not is_amount(cache_bytes):
            raise InputError(f"cache_bytes must be a number of at least 0, not {cache_bytes!r}")
        self.conditions = Conditions.of(env_id, features, djd_max_group)
        self.instances = load_instances(self.conditions.definition.instances if instances is None else instances)
        self.env_id = env_id
        self.heuristics = self.conditions.heuristics
        self.djd_max_group = self.conditions.djd_max_group
        self.workers = worker_count(workers)
        self.cache_bytes = cache_bytes
        self.episodes = self.steps = 0
        self._imposed_group = None if djd_max_group is None else checked_group(djd_max_group)
        self._singles = None
        self._runner = Runner(self.instances, cache_bytes)

    @wraps(__init__, assigned=())  # type: ignore[misc]  # so that `help` shows that signature
    def __new__(cls, *arguments: Any, **settings: Any) -> "Evaluator":
        if is_placement(settings.get("env_id")):
            return cast(Evaluator, PlacementEvaluator.of(*arguments, **settings))
        return super().__new__(cls)

    @property
    def memo(self) -> Memo:
        """The remembered placements, which other episodes on these instances may share."""
        return self._runner.memo

    def observing(self, features: str) -> Self:
        """An evaluator that shows other features by default, and shares this one's instances and caches."""
        twin = object.__new__(type(self))
        self.singles()
        definition = self.conditions.definition
        vars(twin).update(vars(self), conditions=Conditions.of(definition, features, self.djd_max_group))
        return twin

    def run_pairs(
        self, agents: Sequence[Agent], agent_indices: ArrayLike, instance_indices: ArrayLike, *, usage: bool = False
    ) -> Outcomes:
        """`agents[agent_indices[i]]` on instance `instance_indices[i]`, for each i."""
        who, where = self._checked_pairs(agents, agent_indices, instance_indices)
        if any(map(is_placement_agent, agents)):
            raise InputError(f"a placement agent needs Evaluator(instances, env_id={PLACEMENT_ENV!r})")
        agents = [as_agent(agent, self.conditions) for agent in agents]
        conditions = self._conditions_of_all(agents)
        actions = max(len(each.heuristics) for each in [self.conditions, *conditions]) if usage else 0
        results = np.zeros(len(who), REQUEST)
        tally = Tally(agents, conditions, who, where, results, np.zeros((len(who), actions), np.int64))

        compiled = np.array([runs_compiled(*pair) for pair in zip(agents, conditions, strict=True)], np.bool_)[who]
        priced = np.array([inherits(agent.predict, PricedAgent.predict) for agent in agents], np.bool_)[who]
        self._runner.run_compiled(tally, np.flatnonzero(compiled), self.workers)
        self._runner.run_side_by_side(tally, np.flatnonzero(priced))
        self._runner.run_stepped(tally, np.flatnonzero(~compiled & ~priced), self.workers)

        results = tally.results
        self.episodes += len(who)
        self.steps += int(results["steps"].sum())
        return Outcomes(
            waste=results["waste"].copy(),
            time_score=results["time_score"].copy(),
            bins=results["bins"].copy(),
            steps=results["steps"].copy(),
            fired=results["fired"].copy(),
            usage=tally.usage if usage else None,
        )

    def single_agents(self) -> list[SingleHeuristic]:
        """Each heuristic of the environment as an agent."""
        return [SingleHeuristic(heuristic, self.conditions.definition) for heuristic in self.heuristics]

    def conditions_of(self, agent: Agent) -> Conditions:
        """How this agent is played here."""
        return conditions_for(as_agent(agent, self.conditions), self.conditions, self._imposed_group)

    def heuristics_of(self, agent: Agent) -> tuple[Heuristic, ...]:
        """What this agent's actions stand for, in a trace and in `usage`."""
        return self.conditions_of(agent).heuristics

    def trace(self, agent: Agent, instance_index: int) -> Trace:
        """One episode, step by step."""
        agent = as_agent(agent, self.conditions)
        conditions = self.conditions_of(agent)
        episode = conditions.start(self.instances[instance_index])
        observations = [episode.observation.copy()]
        actions = []
        totals = []
        for heuristic in play(agent, episode, conditions.heuristics):
            observations.append(episode.observation.copy())
            actions.append(heuristic.action)
            totals.append(episode.totals)
        waste, time_score, bins, _, remaining = map(np.array, zip(*totals, strict=True))
        return Trace(np.array(observations), np.array(actions), waste, time_score, bins, remaining, episode.layout)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_runner": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        if "conditions" not in state:  # release 0.1.0
            self.conditions = Conditions.of(self.env_id, None, self.djd_max_group)
            self._imposed_group = self.djd_max_group
        try:
            definition_of(self.env_id)
        except UnknownEnvironmentError:  # as on an island of pygmo, in another process
            keep_definition(self.conditions.definition)
        self._runner = Runner(self.instances, self.cache_bytes)

    def _conditions_of_all(self, agents: Sequence[Agent]) -> list[Conditions]:
        """A population shares one setup, which is looked at once."""
        setups = [setup_of(agent) for agent in agents]
        one_of_each = {id(setup): agent for setup, agent in zip(setups, agents, strict=True)}
        found = {key: unobserved(agent, self.conditions_of(agent)) for key, agent in one_of_each.items()}
        return [found[id(setup)] for setup in setups]
