"""What a comparison compares: fronts, policies and users' own agents, each with what is known of its training."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self, cast

from ...agents.base import Agent
from ...agents.choice import agent_at, split_index
from ...agents.front import FRONT_FILE, Front, read_front
from ...agents.loading import holds_policies, load_agents
from ...agents.placement_policy import POLICY_FILE, PlacementPolicy
from ...agents.policy import PolicyAgent
from ...agents.priced import PricedAgent
from ...agents.rules import EHH, SingleHeuristic
from ...agents.shipped import SHIPPED
from ...envs.user_code import import_user_code
from ...packing.model.errors import InputError
from ...packing.model.instance import Instance
from ..runs import training_seconds

_PYTHON_NAME = re.compile(r"(?P<module>.+\.(?i:py)|[A-Za-z_][\w.]*):(?P<name>[A-Za-z_]\w*)")


@dataclass(frozen=True)
class Contender:
    """One row of a comparison. `trained_on` holds instances' fingerprints. None means that a thing is not known."""

    name: str
    agents: Sequence[Agent] = field(repr=False)
    steps: int | None = None
    seconds: float | None = None
    trained_on: Collection[str] | None = field(default=None, repr=False)
    djd_max_group: int | None = None
    front: Front | None = field(default=None, repr=False)

    @classmethod
    def untrained(cls, name: str, agents: Sequence[Agent]) -> Self:
        return cls(name, agents, steps=0, seconds=0.0, trained_on=())

    def seen_among(self, instances: Iterable[Instance]) -> int | None:
        """On how many of them it was trained, if that is known."""
        if self.trained_on is None:
            return None
        known = set(self.trained_on)
        return sum(instance.fingerprint in known for instance in instances)

    def label(self, index: int) -> str:
        """What to call one of its agents."""
        agent = self.agents[index]
        if isinstance(agent, SingleHeuristic):
            return agent.heuristic.name
        if isinstance(agent, PolicyAgent | PricedAgent | PlacementPolicy):
            return agent.name
        kind = "eHH" if isinstance(agent, EHH) else type(agent).__name__
        return f"{kind} {index}" if len(self.agents) > 1 else kind


def load_contenders(runs: object, taken: Iterable[str] = ()) -> list[Contender]:
    """One contender per run, under distinct names that are not `taken`. `runs` is one, a list, or a dict by name."""
    if isinstance(runs, Mapping):
        contenders = [replace(_contender(run), name=str(name)) for name, run in runs.items()]
    elif isinstance(runs, list | tuple):
        contenders = [_contender(run) for run in runs]
    else:
        contenders = [_contender(runs)]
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


def _free_name(wanted: str, taken: Collection[str]) -> str:
    name = wanted
    number = 1
    while name in taken:
        number += 1
        name = f"{wanted} ({number})"
    return name


def _contender(run: object) -> Contender:
    if isinstance(run, str | os.PathLike):
        return _from_text(os.fspath(run))
    if isinstance(run, Contender):
        return replace(run, agents=_checked(run.agents))
    if isinstance(run, Front):
        return _from_front("front", run, None)
    front = getattr(run, "front", None)
    if isinstance(front, Front):  # what `evolve` or `train` returns
        timed = run if hasattr(run, "seconds") else getattr(run, "scores", [None])[0]
        return _from_front("front", front, getattr(timed, "seconds", None))
    agents = _checked(getattr(run, "policies", run))  # what `train` returns, or agents
    return _from_agents(getattr(agents[0], "name", type(agents[0]).__name__), agents)


def _checked(run: object) -> list[Agent]:
    agents = list(run) if isinstance(run, list | tuple) else [run]
    if not agents or not all(isinstance(agent, Agent) and not isinstance(agent, type) for agent in agents):
        raise InputError(f"cannot compare {run!r:.60}: give a saved run, an agent with `predict`, or a list of agents")
    return cast(list[Agent], agents)


def _from_text(text: str) -> Contender:
    drive, rest = os.path.splitdrive(text)  # on Windows, "C:run" is a folder, and no name in a module C
    match = _PYTHON_NAME.fullmatch(rest)
    if match and not os.path.exists(text):
        found = _imported(drive + match["module"], match["name"])
        return _contender(found) if isinstance(found, Contender) else replace(_contender(found), name=match["name"])
    name, index = split_index(text)
    if name != text:
        whole = _from_text(name)
        return replace(whole, name=f"{whole.name}:{index}", agents=[agent_at(whole.agents, index, name)], front=None)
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
    trained_on = front.train_instances.get("fingerprints")
    return Contender(name, front.agents, front.steps, seconds, trained_on, front.settings.get("djd_max_group"), front)


def _from_agents(name: str, agents: list[Agent]) -> Contender:
    records = [
        agent.training for agent in agents if isinstance(agent, PolicyAgent | PlacementPolicy) and agent.training
    ]
    if not records:
        return Contender(str(name), agents)
    trained_on = {fingerprint for record in records for fingerprint in record.instances.get("fingerprints", ())}
    known = Contender(name, agents, trained_on=trained_on, djd_max_group=records[0].settings.get("djd_max_group"))
    if len(records) < len(agents):
        return known
    steps = sum(record.steps for record in records)
    seconds = sum(record.seconds for record in records)
    return replace(known, steps=steps, seconds=seconds)


def _imported(source: str, name: str) -> object:
    """The object of that name in a Python file or module. A class or a function is called, with no arguments."""
    module = import_user_code(source)
    try:
        found = getattr(module, name)
        is_maker = isinstance(found, type) or (callable(found) and not isinstance(found, Agent))
        return found() if is_maker else found
    except Exception as error:  # it is the user's code
        raise InputError(f"{source}: cannot get the agent {name!r}: {type(error).__name__}: {error}") from error
