"""Baselines that are made of the single heuristics, and are harder to beat than these."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ...agents.base import Agent, AgentState, Prediction
from ...agents.lookahead import Lookahead
from ...agents.mixtures import mixture_shares
from ...agents.rules import RuleAgent, SingleHeuristic
from ...agents.setups import Setup
from ...packing.model.errors import InputError
from ...packing.model.features import DEFAULT_FEATURES, FEATURE_NAMES
from ...packing.model.heuristics import Heuristic
from ..evaluation import Evaluator, Outcomes
from ..metrics import non_dominated
from .contenders import Contender, hashes_of
from .ranking import MIXTURE, Standing
from .timing import spread_indices

ONE_SWITCH = "one-switch"
BEST_PER_INSTANCE = "best-per-instance"
LOOKAHEAD = "lookahead"
BASELINES = (ONE_SWITCH, BEST_PER_INSTANCE, LOOKAHEAD)

_FIRST_SHARES = (0.3, 0.7)
_FIRST_INSTANCES = 26
_FINE_SHARES = tuple(step / 20 for step in range(1, 20))
_FINE_INSTANCES = 130
_HINDSIGHT_WEIGHTS = 60


class Mixture:
    """Plays a whole episode as `quick` with the chance `share`, and else as `tight`. It takes one episode at a time."""

    def __init__(self, tight: Agent, quick: Agent, share: float, name: str, seed: int = 0) -> None:
        self.tight = tight
        self.quick = quick
        self.share = share
        self.name = name
        self._rng = np.random.default_rng(seed)
        self._playing = tight
        self.setup = getattr(tight, "setup", None)
        if isinstance(tight, SingleHeuristic) and isinstance(quick, SingleHeuristic):
            widest = max(tight, quick, key=lambda agent: agent.heuristic.number)  # its environment has both
            self.setup = replace(widest.setup, heuristics=())

    def predict(
        self,
        observation: ArrayLike,
        state: AgentState = None,
        episode_start: ArrayLike | None = None,
        deterministic: bool = True,
    ) -> Prediction:
        if episode_start is not None and np.any(episode_start):
            self._playing = self.quick if self._rng.random() < self.share else self.tight
        return self._playing.predict(observation)


class OneSwitch(RuleAgent):
    """Applies `first` until the share `left` of the pieces remains, and `then` from there on."""

    def __init__(self, first: Heuristic, then: Heuristic, left: float, env_id: str) -> None:
        remaining = np.array(FEATURE_NAMES) == "remaining fraction"
        points = np.outer([left + 0.05, left - 0.05], remaining)
        setup = Setup(env_id, DEFAULT_FEATURES, heuristics=tuple(dict.fromkeys([first, then])))
        super().__init__(points, [first.action, then.action], remaining, setup)
        self.pair = first, then
        self.name = first.name if first == then else f"{first.name}, then {then.name} for the last {left:.0%}"


@dataclass(frozen=True)
class Hindsight:
    """Stands for the best heuristic of each instance at one price of time. No agent can know that in advance."""

    name: str


def checked_baselines(names: str | Sequence[str]) -> list[str]:
    listed = [names] if isinstance(names, str) else list(names)
    for name in listed:
        if name not in BASELINES:
            raise InputError(f"unknown baseline {name!r:.60}; choose from {', '.join(BASELINES)}")
    return listed


def mixture_standing(singles: Standing, time_unit: float, seed: int) -> Standing:
    """The best mixtures on the test instances. Their outcomes are expected values, so no coin adds noise."""
    shares = mixture_shares(singles.points(time_unit))
    waste = singles.outcomes.waste.mean(axis=1)
    agents: list[Agent] = []
    for row in shares:
        tight, *others = sorted(np.flatnonzero(row).tolist(), key=waste.__getitem__)
        agent = singles.contender.agents[tight]
        for quick in others:
            name = f"{singles.contender.label(tight)}, or {row[quick]:.1%} {singles.contender.label(quick)}"
            agent = Mixture(agent, singles.contender.agents[quick], row[quick], name, seed)
        agents.append(agent)
    expected = [shares @ column for column in singles.outcomes[:4]]
    outcomes = Outcomes._make([*expected, np.zeros(expected[0].shape, np.int64), None])
    seconds = (shares @ singles.real_seconds).tolist()
    trained = None if singles.trained is None else shares @ singles.trained
    corners = np.flatnonzero(shares.max(axis=1) == 1).tolist()
    return Standing(Contender.untrained(MIXTURE, agents), outcomes, seconds, 0, trained, corners)


def hindsight_standing(singles: Standing, time_weights: Sequence[float]) -> Standing:
    """For many prices of time. The time score is that of the chosen heuristic, and the real time that of all."""
    waste, time_score = singles.outcomes[:2]
    prices = np.geomspace(0.01, 10_000, _HINDSIGHT_WEIGHTS) / time_score.mean(axis=1).max()
    weights = sorted({*time_weights, *prices.tolist()})
    best = np.array([(waste + weight * time_score).argmin(axis=0) for weight in weights])
    outcomes = Outcomes._make([*(np.take_along_axis(column, best, axis=0) for column in singles.outcomes[:5]), None])
    agents = cast(list[Agent], [Hindsight(f"best at {weight:.3g}") for weight in weights])
    return Standing(
        Contender.untrained(BEST_PER_INSTANCE, agents), outcomes, [sum(singles.real_seconds)] * len(best), 0
    )


def tuned_switches(trainer: Evaluator) -> Contender:
    """The front of the rules that switch once. All pairs of heuristics get a rough trial, and the best a fine one."""
    if not trainer.conditions.definition.in_kernel:
        raise InputError(f"{ONE_SWITCH} goes by the share of pieces left, which {trainer.env_id} does not observe")
    start = time.perf_counter()
    steps_before = trainer.steps

    def best_of(pairs: Iterable[tuple[Heuristic, Heuristic]], shares: Sequence[float], most: int) -> list[OneSwitch]:
        rules = [OneSwitch(*pair, left, trainer.env_id) for pair in pairs for left in shares]
        outcomes = trainer.run(rules, spread_indices(len(trainer.instances), most))
        points = np.column_stack([outcomes.waste.mean(axis=1), outcomes.time_score.mean(axis=1)])
        return [rules[index] for index in non_dominated(points)]

    alone = best_of([(each, each) for each in trainer.heuristics], [0.5], _FINE_INSTANCES)
    useful = [rule.pair[0] for rule in alone]
    tried = [each for each in trainer.heuristics if each.apply is None or each in useful]  # those in Python are slow
    promising = best_of(permutations(tried, 2), _FIRST_SHARES, _FIRST_INSTANCES)
    agents = best_of(dict.fromkeys(rule.pair for rule in alone + promising), _FINE_SHARES, _FINE_INSTANCES)
    seen = hashes_of(trainer.instances)
    return Contender(ONE_SWITCH, agents, trainer.steps - steps_before, time.perf_counter() - start, seen)


def with_lookahead(standing: Standing, time_weights: Sequence[float]) -> Contender:
    """On the agent that a run offers for each of these prices of time. It has the run's training."""
    contender = standing.contender
    agents = [Lookahead(contender.agents[standing.as_field().choice(weight)[0]], weight) for weight in time_weights]
    experiment = contender.experiment and f"{contender.experiment} + {LOOKAHEAD}"
    return replace(contender, name=f"{contender.name} + {LOOKAHEAD}", agents=agents, front=None, experiment=experiment)
