"""Fronts, policies and users' own agents on the same test instances, beside the single heuristics and chance."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ...agents.base import Agent
from ...agents.pack import pack
from ...agents.random_agent import RandomAgent
from ...agents.rules import RuleAgent, SingleHeuristic
from ...envs.action_sets import DEFAULT_ENV, action_set
from ...packing.datasets.sources import Sources, describe_instances, split_instances
from ...packing.model.errors import InputError
from ...packing.model.instance import Instance
from ...packing.model.storage import StrPath
from ..evaluation import Evaluator
from ..runs import RUN_FILE, claim_folder, identify, read_run
from .contenders import Contender, load_contenders
from .output import OUTPUTS, write_comparison
from .standings import RANDOM, SINGLES, Comparison, Standing

TIMED_INSTANCES = 13


def compare(
    runs: Any = (),
    test: Sources = None,
    *,
    instances: Sources = None,
    read_options: Mapping[str, Any] | None = None,
    out: StrPath | None = None,
    overwrite: bool = False,
    env_id: str | None = None,
    djd_max_group: int = 5,
    seed: int = 0,
    workers: int | None = None,
) -> Comparison:
    """Test every agent of `runs` on `test`, or on the test half of `instances`, and write the results into `out`.

    `runs` is a list, or a dict by name. Each is a saved front or policy, a folder of them, "file.py:name", what
    `evolve` or `train` returned, an agent, a list of agents, or a `Contender`. Loading a policy can run code.
    `env_id` is by default the environment with the most actions that a run was made for.
    """
    if out is not None:
        _check_folder(Path(out), overwrite)
    given = load_contenders(runs, taken=(SINGLES, RANDOM))
    env_id = _environment(given, env_id)
    test_set = list(split_instances(instances, None, test, seed, **read_options or {})[1])
    evaluator = Evaluator(test_set, env_id=env_id, djd_max_group=djd_max_group, workers=workers)
    singles = Contender(SINGLES, [SingleHeuristic(entry) for entry in evaluator.heuristics], 0, 0.0, ())
    chance = Contender(RANDOM, [RandomAgent(seed, env_id=env_id)], 0, 0.0, ())
    standings = {entry.name: _standing(entry, evaluator, djd_max_group) for entry in [singles, *given, chance]}
    warnings = [text for standing in standings.values() for text in _warnings(standing, len(test_set), djd_max_group)]
    comparison = Comparison(standings, describe_instances(test_set), seed, warnings)
    if out is not None:
        settings = {"runs": list(standings), "env_id": env_id, "djd_max_group": djd_max_group, "seed": seed}
        claim_folder(out, "compare", settings, {"test": identify(test_set)}, outputs=OUTPUTS, overwrite=overwrite)
        write_comparison(comparison, evaluator, settings, Path(out))
    return comparison


def _check_folder(folder: Path, overwrite: bool) -> None:
    """Even `overwrite` replaces only a comparison, never a trained run that may be one of those compared."""
    record = read_run(folder)
    if record is not None and record["command"] != "compare":
        raise InputError(f"{folder} holds a run of {record['command']!r}. Choose another --out")
    if not overwrite and (held := [name for name in (*OUTPUTS, RUN_FILE) if (folder / name).exists()]):
        raise InputError(f"{folder} already holds {held[0]}. Choose another --out, or replace it with --overwrite")


def _environment(contenders: Sequence[Contender], asked: str | None) -> str:
    needs = {getattr(agent, "env_id", DEFAULT_ENV): entry.name for entry in contenders for agent in entry.agents}
    widest = max([DEFAULT_ENV, *needs], key=lambda env_id: len(action_set(env_id)))
    if asked is not None and len(action_set(asked)) < len(action_set(widest)):
        raise InputError(f"{needs[widest]} was made for {widest}, which has actions that {asked} lacks")
    return (asked or widest).removeprefix("MO-")


def _standing(contender: Contender, evaluator: Evaluator, djd_max_group: int) -> Standing:
    instances = list(evaluator.instances)
    try:
        outcomes = evaluator.run(contender.agents, usage=True)
    except InputError as error:
        raise InputError(f"{contender.name}: {error}") from None
    count = min(len(instances), TIMED_INSTANCES)
    timed = [instances[place * len(instances) // count] for place in range(count)]
    seconds = _real_seconds([_in_env(agent, evaluator.env_id) for agent in contender.agents], timed, djd_max_group)
    known = set(contender.trained_on or ())
    seen = None if contender.trained_on is None else sum(instance.fingerprint in known for instance in instances)
    return Standing(contender, outcomes, seconds, seen)


def _in_env(agent: Agent, env_id: str) -> Any:
    """`pack` takes the set of actions from the agent, and a user's own may not name one."""
    return agent if isinstance(agent, RuleAgent) else SimpleNamespace(predict=agent.predict, env_id=env_id)


def _real_seconds(agents: Sequence[Agent], instances: Sequence[Instance], djd_max_group: int) -> list[float]:
    """Each agent's mean time in `pack`, which reuses no earlier step, on one core and after a warm-up."""
    for instance in instances:
        pack(instance, agents[0], djd_max_group=djd_max_group)
    seconds = []
    for agent in agents:
        start = time.perf_counter()
        for instance in instances:
            pack(instance, agent, djd_max_group=djd_max_group)
        seconds.append((time.perf_counter() - start) / len(instances))
    return seconds


def _warnings(standing: Standing, total: int, djd_max_group: int) -> list[str]:
    name, trained_with = standing.contender.name, standing.contender.djd_max_group
    warnings = []
    if standing.seen:
        warnings.append(f"{name} was trained on {standing.seen} of the {total} test instances, which flatters it")
    if trained_with not in (None, djd_max_group):
        warnings.append(f"{name} was trained with djd_max_group {trained_with}, but is tested with {djd_max_group}")
    return warnings
