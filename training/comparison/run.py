"""Fronts, policies and users' own agents on the same test instances, beside the single heuristics and chance."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...agents.base import Agent
from ...agents.playing import play_under, unobserved
from ...agents.policy import as_agent
from ...agents.random_agent import RandomAgent
from ...agents.rules import SingleHeuristic
from ...agents.setups import Setup, setup_of
from ...envs.action_sets import DEFAULT_ENV
from ...envs.conditions import Conditions, FeatureChoice
from ...envs.definition import EnvDefinition
from ...envs.registry import definition_of
from ...packing.datasets.sources import Sources, describe_instances, split_instances
from ...packing.model.errors import InputError
from ...packing.model.storage import StrPath
from ..evaluation import Evaluator
from ..metrics import FrontPoints
from ..rl.settings import checked_weights
from ..runs import RUN_FILE, claim_folder, identify, read_run
from .contenders import Contender, load_contenders
from .output import COMPARISON_OUTPUTS, write_comparison
from .standings import RANDOM, SINGLES, Comparison, Standing

TIMED_INSTANCES = 13
"""Real time is measured on this many: one of every other type in a set of the paper's."""


def compare(
    runs: object = (),
    test: Sources = None,
    *,
    instances: Sources = None,
    train: Sources = None,
    read_options: Mapping[str, object] | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    env_id: str | None = None,
    features: FeatureChoice = None,
    djd_max_group: int | None = None,
    time_weights: Sequence[float] | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Comparison:
    """Test every agent of `runs` on `test`, or on the test half of `instances`, and write the results into `out`.

    `runs` is a list, or a dict by name. Each is a saved front or policy, a folder of them, "file.py:name", a name that
    `pretrained` knows, what `evolve` or `train` returned, an agent, a list of agents, or a `Contender`. Loading a
    policy can run code. Each agent is played as its record says, unless `djd_max_group` overrules that.
    `env_id` and `features` are for agents without a record. The single heuristics are those of `env_id`, and by default
    those of all the runs' environments. Where a run has no training scores, its agent for each of the `time_weights` is
    chosen on `train`, or on the training half of `instances`.
    """
    if out is not None:
        _check_folder(Path(out), overwrite)
    host = None if env_id is None else Conditions.of(env_id, features)
    given = [_with_records(entry, host) for entry in load_contenders(runs, taken=(SINGLES, RANDOM))]
    homes = _environments(given, env_id)
    home = homes[0]
    weights = checked_weights(home.time_weights if time_weights is None else time_weights)
    training_set, test_set = split_instances(instances, train, test, seed, home.instances, **read_options or {})
    group = _shared_group(given) if djd_max_group is None else djd_max_group
    evaluator_of = partial(Evaluator, env_id=home.env_id, features=features, djd_max_group=group, workers=workers)
    evaluator = evaluator_of(list(test_set))
    chooser = evaluator_of(training_set) if train or not test else None

    singles = _untrained(SINGLES, _single_agents(homes))
    chance = _untrained(RANDOM, [RandomAgent(seed, env_id=home.env_id)])
    standings = {entry.name: _standing(entry, evaluator, chooser) for entry in [singles, *given, chance]}
    warnings = [text for standing in standings.values() for text in _warnings(standing, evaluator)]
    identity = identify(evaluator.instances)
    comparison = Comparison(standings, describe_instances(test_set), seed, warnings, weights, identity["fingerprints"])
    if out is not None:
        settings = {
            "runs": list(standings),
            "env_id": home.env_id,
            "djd_max_group": evaluator.djd_max_group,
            "seed": seed,
        }
        claim_folder(out, "compare", settings, {"test": identity}, outputs=COMPARISON_OUTPUTS, overwrite=overwrite)
        write_comparison(comparison, evaluator, settings, Path(out))
    return comparison


def _check_folder(folder: Path, overwrite: bool) -> None:
    """Even `overwrite` replaces only a comparison, never a trained run that may be one of those compared."""
    record = read_run(folder)
    if record is not None and record["command"] != "compare":
        raise InputError(f"{folder} holds a run of {record['command']!r}. Choose another --out")
    held = [name for name in (*COMPARISON_OUTPUTS, RUN_FILE) if (folder / name).exists()]
    if held and not overwrite:
        raise InputError(f"{folder} already holds {held[0]}. Choose another --out, or replace it with --overwrite")


def _with_records(contender: Contender, host: Conditions | None) -> Contender:
    try:
        return replace(contender, agents=[as_agent(agent, host) for agent in contender.agents])
    except InputError as error:
        raise InputError(f"{contender.name}: {error}") from None


def _setups(contenders: Sequence[Contender]) -> list[Setup]:
    return [setup for entry in contenders for setup in map(setup_of, entry.agents) if setup is not None]


def _environments(contenders: Sequence[Contender], asked: str | None) -> list[EnvDefinition]:
    """The one asked for, or else those of the runs: the widest first, and of these the first that is a user's."""
    if asked is not None:
        return [definition_of(asked)]
    needed = dict.fromkeys(setup.env_id for setup in _setups(contenders)) or [DEFAULT_ENV]
    homes = sorted(map(definition_of, needed), key=lambda home: (-len(home.heuristics), home.env_id == DEFAULT_ENV))
    strangers = [home.env_id for home in homes if not home.measures_like(homes[0])]
    if strangers:
        raise InputError(
            f"the runs were made for {homes[0].env_id} and {strangers[0]}, which measure waste and time differently: "
            "compare those of each apart"
        )
    return homes


def _single_agents(homes: Sequence[EnvDefinition]) -> list[SingleHeuristic]:
    """Each heuristic of these environments, once."""
    agents = {}
    for home in homes:
        for heuristic in home.heuristics:
            agents[id(heuristic)] = SingleHeuristic(heuristic, home.env_id)
    return list(agents.values())


def _untrained(name: str, agents: Sequence[Agent]) -> Contender:
    return Contender(name, agents, steps=0, seconds=0.0, trained_on=())


def _shared_group(contenders: Sequence[Contender]) -> int | None:
    """If all were trained with one `djd_max_group`, the single heuristics get it too."""
    groups = {setup.djd_max_group for setup in _setups(contenders)} - {None}
    return groups.pop() if len(groups) == 1 else None


def _standing(contender: Contender, evaluator: Evaluator, chooser: Evaluator | None) -> Standing:
    try:
        outcomes = evaluator.run(contender.agents, usage=True)
        seconds = _real_seconds(contender.agents, evaluator)
        trained = _training_points(contender, chooser)
    except InputError as error:
        raise InputError(f"{contender.name}: {error}") from None
    known = set(contender.trained_on or ())
    seen = None if contender.trained_on is None else sum(each.fingerprint in known for each in evaluator.instances)
    return Standing(contender, outcomes, seconds, seen, trained)


def _training_points(contender: Contender, chooser: Evaluator | None) -> FrontPoints | None:
    """Each agent's mean waste and time score on training instances, if there is a choice to make and a way to know."""
    if contender.front is not None and contender.front.agents == list(contender.agents):
        return np.array([(member.train.waste, member.train.time_score) for member in contender.front.members])
    if chooser is None or len(contender.agents) == 1:
        return None
    outcomes = chooser.run(contender.agents)
    return np.column_stack([outcomes.waste.mean(axis=1), outcomes.time_score.mean(axis=1)])


def _real_seconds(agents: Sequence[Agent], evaluator: Evaluator) -> list[float]:
    """Each agent's mean time for a layout as `pack` makes it, which reuses nothing: on one core, after a warm-up."""
    total = len(evaluator.instances)
    count = min(total, TIMED_INSTANCES)
    timed = [evaluator.instances[place * total // count] for place in range(count)]
    seconds = []
    for agent in [agents[0], *agents]:
        conditions = unobserved(agent, evaluator.conditions_of(agent))
        start = time.perf_counter()
        layouts = [play_under(conditions, agent, instance).layout for instance in timed]
        seconds.append((time.perf_counter() - start) / len(layouts))
    return seconds[1:]


def _warnings(standing: Standing, evaluator: Evaluator) -> list[str]:
    contender = standing.contender
    total = len(evaluator.instances)
    name = contender.name
    first = contender.agents[0]
    trained_with = contender.djd_max_group or (setup_of(first) or Setup()).djd_max_group
    played_with = evaluator.conditions_of(first).djd_max_group
    warnings = []
    if standing.seen:
        warnings.append(f"{name} was trained on {standing.seen} of the {total} test instances, which flatters it")
    if trained_with not in (None, played_with):
        warnings.append(f"{name} was trained with djd_max_group {trained_with}, but is tested with {played_with}")
    elif played_with != evaluator.djd_max_group:
        warnings.append(
            f"{name} is tested with its own djd_max_group {played_with}, and the single heuristics with "
            f"{evaluator.djd_max_group}; --djd-max-group sets one for all"
        )
    return warnings
