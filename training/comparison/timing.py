"""Real time, and whether it bears out the time score that a user's heuristic declares."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from ...agents.base import Agent
from ...agents.playing import play_under, unobserved
from ...agents.rules import SingleHeuristic
from ...envs.conditions import Conditions
from ...envs.definition import AnyEpisode
from ...envs.registry import BUILT_IN
from ...packing.jigsaw_search.workbench import Workbench
from ...packing.model.instance import Instance
from ...packing.paper_kernel.episode import Episode
from ..evaluation import Evaluator

TIMED_INSTANCES = 13
"""Real time is measured on this many: one of every other type in a set of the paper's."""
_ROUNDS = 3  # a busy machine only ever adds time, so the least of some rounds is near the truth
_UNDERSTATED = 4
_OVERSTATED = 20


class Cost(NamedTuple):
    """Means of an episode."""

    seconds: float
    time_score: float
    steps: float


def spread_indices(total: int, most: int = TIMED_INSTANCES) -> list[int]:
    """At most so many of a set's indices, evenly spread."""
    count = min(total, most)
    return [place * total // count for place in range(count)]


def real_seconds(agents: Sequence[Agent], evaluator: Evaluator) -> list[float]:
    """Each agent's mean time for a layout as `pack` makes it, which reuses nothing: on one core, after a warm-up."""
    timed = [evaluator.instances[index] for index in spread_indices(len(evaluator.instances))]
    conditions = [unobserved(agent, evaluator.conditions_of(agent)) for agent in agents]
    measured_cost(conditions[0], agents[0], timed[:1])
    return [measured_cost(each, agent, timed).seconds for each, agent in zip(conditions, agents, strict=True)]


def measured_cost(conditions: Conditions, agent: Agent, instances: Sequence[Instance], rounds: int = 1) -> Cost:
    """Each instance counts with its quickest round."""
    costs = []
    for instance in instances:
        seconds = []
        for _ in range(rounds):
            start = time.perf_counter()
            episode = play_under(conditions, agent, instance)
            _ = episode.layout
            seconds.append(time.perf_counter() - start)
        costs.append((min(seconds), episode.totals.time_score, episode.totals.steps))
    return Cost(*(sum(column) / len(costs) for column in zip(*costs, strict=True)))


def declared_time_warnings(singles: Sequence[SingleHeuristic], evaluator: Evaluator) -> list[str]:
    """For each heuristic of a user's among these whose measured time is far from what its time score says."""
    built_in = {heuristic for definition in BUILT_IN for heuristic in definition.heuristics}
    own = [agent for agent in singles if agent.heuristic not in built_in]
    timed = [evaluator.instances[index] for index in spread_indices(len(evaluator.instances))]
    warnings = []
    for agent in own:
        conditions = unobserved(agent, evaluator.conditions_of(agent))
        if conditions.heuristics[0] not in built_in:
            continue  # a whole definition of the user's has nothing of ours to measure against
        cost = measured_cost(conditions, agent, timed, _ROUNDS)
        fair = fair_time_score(cost, *_yardsticks(conditions, timed))
        if fair is not None:
            warnings.append(
                f"the declared and the measured time of {agent.heuristic.name} disagree: it is charged a time score of "
                f"{cost.time_score:.3g} per instance, but takes {1000 * cost.seconds:.3g} ms, which is worth about "
                f"{fair:.2g}. Hypervolumes and returns go by what register_env was told"
            )
    return warnings


def fair_time_score(cost: Cost, built_in: Cost, in_python: Cost, least_score: float) -> float | None:
    """What `cost` is worth, if its time score is far from that. The next two are one built-in heuristic, twice.

    Python alone is no fault, so each step may take as long as one of `in_python` for nothing. No heuristic in Python
    is as quick as the quickest built-in one, whose time score is `least_score`.
    """
    worth = in_python.time_score * cost.seconds / in_python.seconds
    allowed = cost.time_score + cost.steps * in_python.time_score / in_python.steps
    if worth > _UNDERSTATED * allowed or cost.time_score < least_score:
        return worth
    worth_compiled = built_in.time_score * cost.seconds / built_in.seconds
    return worth_compiled if cost.time_score > _OVERSTATED * worth_compiled else None


def _yardsticks(conditions: Conditions, instances: Sequence[Instance]) -> tuple[Cost, Cost, float]:
    """The arguments of `fair_time_score`. The solver's moves count their own time, so Python adds nothing to them."""
    definition = conditions.definition
    agent = SingleHeuristic("FFD+CAD" if definition.in_kernel else "STOP", definition)
    built_in = measured_cost(conditions, agent, instances, _ROUNDS)
    if not definition.in_kernel:
        return built_in, built_in, 0.0
    heuristics = list(definition.heuristics)
    heuristics[agent.heuristic.action] = replace(agent.heuristic, apply=_first_fit_in_python)
    stepped = replace(conditions, definition=replace(definition, heuristics=tuple(heuristics), new_episode=Episode))
    least = min(entry.time_score for entry in BUILT_IN[0].heuristics) * built_in.steps
    return built_in, measured_cost(stepped, agent, instances, _ROUNDS), least


def _first_fit_in_python(episode: AnyEpisode) -> None:
    """FFD+CAD, as a user would write it."""
    bench = Workbench(cast(Episode, episode))
    piece = bench.remaining[0]
    spots = (bench.find(piece, index) for index in range(bench.bin_count + 1))
    bench.place(next(filter(None, spots)))
