"""What a comparison compares: fronts, policies and users' own agents, each with what is known of its training."""

import json
import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeGuard, cast

import numpy as np

from ...agents.base import Agent
from ...agents.choice import agent_at, split_index
from ...agents.front import FRONT_FILE, Front, read_front
from ...agents.loading import holds_policies, load_agents
from ...agents.origin import known_hashes
from ...agents.placement_policy import POLICY_FILE
from ...agents.rules import EHH, SingleHeuristic
from ...agents.setups import setup_of
from ...agents.shipped import SHIPPED
from ...envs.user_code import import_user_code
from ...packing.datasets.sources import Sources, load_instances
from ...packing.model.errors import InputError, is_amount
from ...packing.model.instance import Instance
from ..metrics import FrontPoints
from ..runs import identify, is_among, training_seconds
from .provenance import experiment_of, origin_of, runs_among

_PYTHON_NAME = re.compile(r"(?P<module>.+\.(?i:py)|[A-Za-z_][\w.]*):(?P<name>[A-Za-z_]\w*)")
_HASH = re.compile(r"[0-9a-f]{16}")


@dataclass(frozen=True)
class Contender:
    """One row of a comparison: agents, and what is known of their training. None means that a thing is not known.

    `trained_on` is anything that `load_instances` takes, or instances' fingerprints. Contenders with the same name and
    training instances are pooled if each has another `seed`.
    """

    name: str
    agents: Sequence[Agent] = field(repr=False)
    steps: int | None = None
    seconds: float | None = None
    trained_on: Any = field(default=None, repr=False)  # a set of hashes, once it is loaded
    djd_max_group: int | None = None
    front: Front | None = field(default=None, repr=False)
    seed: int | tuple[int, ...] | None = None
    experiment: str | None = field(default=None, repr=False)  # what is equal for runs that repeat one another

    @classmethod
    def untrained(cls, name: str, agents: Sequence[Agent]) -> Self:
        return cls(name, agents, steps=0, seconds=0.0, trained_on=())

    def seen_among(self, instances: Iterable[Instance]) -> int | None:
        """On how many of them it was trained, if that is known."""
        if self.trained_on is None:
            return None
        return sum(is_among(instance, self.trained_on) for instance in instances) if self.trained_on else 0

    def training_points(self) -> FrontPoints | None:
        """Each agent's mean waste and time score on its training instances, if it is a whole front."""
        if self.front is None or self.front.agents != list(self.agents):
            return None
        return np.array([(member.train.waste, member.train.time_score) for member in self.front.members])

    def label(self, index: int) -> str:
        """What to call one of its agents."""
        agent = self.agents[index]
        if isinstance(agent, SingleHeuristic):
            return agent.heuristic.name
        is_ours = type(agent).__module__.startswith("binpack2d.")
        if is_ours and hasattr(agent, "name"):
            return str(agent.name)
        kind = "eHH" if isinstance(agent, EHH) else type(agent).__name__
        return f"{kind} {index}" if len(self.agents) > 1 else kind


def load_contenders(runs: object, taken: Iterable[str] = ()) -> list[Contender]:
    """One contender per run, under distinct names that are not `taken`. `runs` is one, a list, or a dict by name."""
    if isinstance(runs, Mapping):
        contenders = [replace(entry, name=str(name)) for name, run in runs.items() for entry in _contenders(run)]
    else:
        contenders = [entry for run in (runs if _is_many(runs) else [runs]) for entry in _contenders(run)]
    return named_apart(contenders, taken)


def named_apart(contenders: Iterable[Contender], taken: Iterable[str] = ()) -> list[Contender]:
    """A name that is taken, or that an earlier one has, gets a number."""
    names = set(taken)
    named = []
    for contender in contenders:
        name = _free_name(contender.name, names)
        names.add(name)
        named.append(replace(contender, name=name))
    return named


@contextmanager
def errors_of(contender: Contender) -> Iterator[None]:
    """Bad input in this block is reported under the contender's name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{contender.name}: {error}") from None


def hashes_of(trained_on: object) -> set[str]:
    """By which these instances are known. Fingerprints stand for themselves."""
    if isinstance(trained_on, Iterator):
        trained_on = list(trained_on)
    if isinstance(trained_on, list | tuple | Set) and all(map(_is_hash, trained_on)):
        return set(trained_on)
    return known_hashes(identify(load_instances(cast(Sources, trained_on))))


def _is_hash(entry: object) -> bool:
    return isinstance(entry, str) and bool(_HASH.fullmatch(entry))


def _is_many(run: object) -> TypeGuard[Iterable[object]]:
    return isinstance(run, Iterable) and not isinstance(run, str | Mapping | Agent)


def _free_name(wanted: str, taken: Collection[str]) -> str:
    name = wanted
    number = 1
    while name in taken:
        number += 1
        name = f"{wanted} ({number})"
    return name


def _contenders(run: object) -> list[Contender]:
    """One, unless it is a list of runs, such as a method's seeds."""
    if isinstance(run, str | os.PathLike):
        return _from_text(os.fspath(run))
    if isinstance(run, list | tuple) and run and not any(isinstance(entry, Agent) for entry in run):
        return [contender for entry in run for contender in _contenders(entry)]
    return [_contender(run)]


def _contender(run: object) -> Contender:
    if isinstance(run, Contender):
        return _completed(run)
    if isinstance(run, Front):
        return _from_front("front", run, None)
    front = getattr(run, "front", None)
    if isinstance(front, Front):  # what `evolve` or `train` returns
        timed = run if hasattr(run, "seconds") else getattr(run, "scores", [None])[0]
        return _from_front("front", front, getattr(timed, "seconds", None))
    agents = _checked(getattr(run, "policies", run))  # what `train` returns, or agents
    return _from_agents(getattr(agents[0], "name", type(agents[0]).__name__), agents)


def _checked(run: object) -> list[Agent]:
    agents = list(run) if _is_many(run) else [run]
    if not agents or not all(isinstance(agent, Agent) and not isinstance(agent, type) for agent in agents):
        raise InputError(f"cannot compare {run!r:.60}: give a saved run, an agent with `predict`, or a list of agents")
    return cast(list[Agent], agents)


def _from_text(text: str) -> list[Contender]:
    drive, rest = os.path.splitdrive(text)  # on Windows, "C:run" is a folder, and no name in a module C
    match = _PYTHON_NAME.fullmatch(rest)
    if match and not os.path.exists(text):
        found = _imported(drive + match["module"], match["name"])
        first = found[0] if isinstance(found, list | tuple) and found else found
        if isinstance(first, Contender):
            return _contenders(found)
        return [replace(entry, name=match["name"]) for entry in _contenders(found)]
    name, index = split_index(text)
    if name != text:
        return [_one_agent(whole, index, name) for whole in _from_text(name)]
    return [_from_stored(text)]


def _one_agent(whole: Contender, index: int, source: str) -> Contender:
    agents = [agent_at(whole.agents, index, source)]
    experiment = whole.experiment and f"{whole.experiment}:{index}"
    return replace(whole, name=f"{whole.name}:{index}", agents=agents, front=None, experiment=experiment)


def _from_stored(text: str) -> Contender:
    if text.lower().endswith(".py"):
        raise InputError(f"{text}: name the agent in it too, as in {text}:MyAgent")
    if text in SHIPPED and not os.path.exists(text):
        return _from_front(text, read_front(SHIPPED[text]), None)
    path = Path(os.path.abspath(text))
    if path.exists() and not holds_policies(path):
        return _from_front(_name_of(path), read_front(text), training_seconds(text))
    return _from_agents(_name_of(path), load_agents(text))


def _name_of(path: Path) -> str:
    """A run is called after its folder, and any other file after itself."""
    if path.is_dir():
        return path.name
    if path.name in (FRONT_FILE, POLICY_FILE):
        return path.parent.name
    return path.stem


def _from_front(name: str, front: Front, seconds: float | None) -> Contender:
    whole = replace(front)  # one that an earlier release pickled has not given its agents their origin
    return replace(_from_agents(name, whole.agents), seconds=seconds, front=front)


def _from_agents(name: str, agents: Sequence[Agent]) -> Contender:
    """With what the agents themselves tell. The cost is known only if each of them tells it."""
    origins = [origin for origin in map(origin_of, agents) if origin is not None]
    if not origins:
        return Contender(str(name), agents)
    runs = runs_among(origins)
    trained_on = set().union(*(known_hashes(run.instances) for run in runs)) or None
    known = Contender(name, agents, trained_on=trained_on, djd_max_group=runs[0].settings.get("djd_max_group"))
    if len(origins) < len(agents):
        return known
    seconds = [run.seconds for run in runs if run.seconds is not None]
    experiment, seed = experiment_of(origins, setup_of(agents[0]))
    return replace(
        known,
        steps=sum(run.steps for run in runs),
        seconds=sum(seconds) if len(seconds) == len(runs) else None,
        seed=seed,
        experiment=experiment,
    )


def _completed(given: Contender) -> Contender:
    """What a user states goes before what the agents tell, but no training instance is forgotten."""
    told = _from_agents(given.name, _checked(given.agents))
    with errors_of(given):
        for name, value in (("steps", given.steps), ("seconds", given.seconds)):
            if value is not None and not is_amount(value):
                raise InputError(f"{name} must be a number of at least 0, not {value!r}")
        trained_on = told.trained_on
        if given.trained_on is not None:
            trained_on = hashes_of(given.trained_on) | (trained_on or set())
    experiment = given.experiment or told.experiment
    if given.seed is not None and given.experiment is None:
        experiment = json.dumps([given.name, told.experiment, sorted(trained_on or ())])
    stated = {name: value for name, value in vars(given).items() if value is not None}
    return replace(replace(told, **stated), agents=told.agents, trained_on=trained_on, experiment=experiment)


def _imported(source: str, name: str) -> object:
    """The object of that name in a Python file or module. A class or a function is called, with no arguments."""
    module = import_user_code(source)
    try:
        found = getattr(module, name)
        is_maker = isinstance(found, type) or (callable(found) and not isinstance(found, Agent))
        return found() if is_maker else found
    except Exception as error:  # it is the user's code
        raise InputError(f"{source}: cannot get the agent {name!r}: {type(error).__name__}: {error}") from error
