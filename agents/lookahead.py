"""A one-step lookahead on any agent: the rollout algorithm of Bertsekas, Tsitsiklis and Wu (1997)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..envs.definition import DEFAULT_TIME_WEIGHT, AnyEpisode
from ..packing.model.errors import InputError, is_amount
from ..packing.model.heuristics import Heuristic
from ..packing.paper_kernel.episode import Episode
from .base import Agent, Prediction
from .placement_playing import is_placement_agent
from .playing import Planner, conditions_for, play, runs_compiled
from .policy import PolicyAgent, as_agent
from .predicting import inherits
from .priced import PricedAgent
from .rules import RuleAgent
from .setups import setup_of


class Lookahead(Planner):
    """Tries every heuristic on a copy of the episode, lets `agent` finish each, and applies the best.

    The best has the least waste + `time_weight` × time score at the end. Only the heuristics that are applied count in
    the time score, not the trials. It needs the episode: `Evaluator`, `compare` and `pack` play it, and not `predict`.
    """

    def __init__(self, agent: Agent, time_weight: float = DEFAULT_TIME_WEIGHT) -> None:
        if not isinstance(agent, Agent) or is_placement_agent(agent):
            raise InputError(f"a lookahead needs an agent that chooses heuristics, not {agent!r:.60}")
        if not is_amount(time_weight):
            raise InputError(f"time_weight must be a number of at least 0, not {time_weight!r}")
        self.agent = as_agent(agent)
        self.time_weight = time_weight
        self.name = f"lookahead at {time_weight:g}"
        setup = setup_of(self.agent)
        self.setup = None if setup is None else replace(setup, heuristics=())

    def predict(self, observation: object, *_: object, **__: object) -> Prediction:
        raise InputError("a lookahead needs the episode, not an observation: play it with Evaluator, compare or pack")

    def plan(self, episode: AnyEpisode, heuristics: Sequence[Heuristic]) -> Iterator[Heuristic]:
        start = episode.copy()
        history: list[Heuristic] = []
        while episode.totals.remaining:
            if self._has_no_memory(episode):
                ends = self._finished_together(episode, heuristics)
            else:
                ends = [self._replayed(start, [*history, heuristic], heuristics) for heuristic in heuristics]
            costs = [end.totals.waste + self.time_weight * end.totals.time_score for end in ends]
            history.append(heuristics[int(np.argmin(costs))])
            yield history[-1]

    def _has_no_memory(self, episode: AnyEpisode) -> bool:
        is_ours = any(inherits(self.agent.predict, kind.predict) for kind in (RuleAgent, PricedAgent, PolicyAgent))
        return is_ours and self.agent.predict(episode.observation)[1] is None

    def _finished_together(self, episode: AnyEpisode, heuristics: Sequence[Heuristic]) -> list[AnyEpisode]:
        agent = self.agent
        trials = [episode.copy() for _ in heuristics]
        for trial, heuristic in zip(trials, heuristics, strict=True):
            trial.apply(heuristic)
        if isinstance(episode, Episode) and runs_compiled(agent, conditions_for(agent)):
            for trial in trials:
                cast(Episode, trial).finish(agent.points, agent.actions, agent.weights)
        running = [trial for trial in trials if trial.totals.remaining]
        while running:
            actions, _ = agent.predict(np.array([trial.observation for trial in running]))
            for trial, action in zip(running, actions.tolist(), strict=True):
                trial.apply(heuristics[action])
            running = [trial for trial in running if trial.totals.remaining]
        return trials

    def _replayed(self, start: AnyEpisode, opening: list[Heuristic], heuristics: Sequence[Heuristic]) -> AnyEpisode:
        """An agent that may have a memory is shown the whole episode, from its start."""
        trial = start.copy()
        for _ in play(self.agent, cast(AnyEpisode, _WithOpening(trial, opening)), heuristics):
            pass
        return trial

    def __repr__(self) -> str:
        return f"Lookahead({self.agent!r}, {self.time_weight:g})"


class _WithOpening:
    """An episode whose first steps are given, whatever an agent chooses."""

    def __init__(self, episode: AnyEpisode, opening: Sequence[Heuristic]) -> None:
        self._episode = episode
        self._opening = iter(opening)

    def apply(self, heuristic: Heuristic) -> None:
        self._episode.apply(next(self._opening, heuristic))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._episode, name)
