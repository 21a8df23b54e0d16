"""A trained front and its stored form, `front.json`. The file is plain data: loading it runs no code."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, cast

from ..envs.action_sets import DEFAULT_ENV, select_heuristics
from ..envs.conditions import Conditions
from ..envs.registry import is_placement
from ..packing.model.errors import InputError
from ..packing.model.features import DEFAULT_FEATURES
from ..packing.model.storage import Document, StrPath, write_json
from .documents import (
    IDENTITY_KEYS,
    SETTING_NAMES,
    check_definition,
    check_features,
    check_names,
    corruption_in,
    kept_whole,
    stored_document,
    typed,
)
from .front_views import front_html
from .mixtures import mixed_hypervolume
from .origin import Origin, leak_warnings
from .placement import EvolvedRule
from .priced import PricedAgent, PricedNetwork
from .rule_documents import RULE_SETTING_NAMES, parse_rule, rule_document
from .rules import EHH
from .setups import Setup

FRONT_FILE = "front.json"
PLOT_FILE = "front.png"
FRONT_FORMAT = 3
"""The newest, which adds placement rules. A front is written in the oldest format that can hold it."""
_FORMAT_OF_FEATURES = 2  # adds other features, their weights, and networks

FrontAgent = EHH | PricedAgent | EvolvedRule


class Score(NamedTuple):
    """Means over instances. `time` is the time score over the largest mean of a single heuristic on the same set.

    For placement rules, the hand-made rules take the heuristics' place, and in training the front's own rules do.
    """

    waste: float
    time: float
    time_score: float
    bins: float


class CurvePoint(NamedTuple):
    """The test hypervolume that a run would have had if it had stopped after this many training steps."""

    steps: int
    hypervolume: float


@dataclass(frozen=True)
class Member:
    """An agent as it left training, where it solved `solved` instances. With `kept`, it is on the test front.

    A placement rule on jigsaws also has its mean F, since its waste is 1 − density.
    """

    agent: FrontAgent
    train: Score
    solved: int
    test: Score
    kept: bool
    train_fitness: float | None = None
    test_fitness: float | None = None


@dataclass(frozen=True)
class ScoredHeuristic:
    """A single heuristic on the test instances. `kept` says that it is on the front of the single heuristics.

    In a front of placement rules, it is a hand-made rule or the starting rule.
    """

    number: int
    name: str
    test: Score
    kept: bool
    test_fitness: float | None = None


@dataclass(frozen=True)
class Front:
    """The agents that left training, least training waste first, and how they and the single heuristics tested.

    `hypervolume` is that of the test front, `baseline_hypervolume` that of the single heuristics on the same
    instances, and `train_hypervolume` that of the training scores. `train_instances` and `test_instances` are
    identities (see `training.runs.identify`). `episodes` and `steps` are what training asked of the environment.
    """

    members: tuple[Member, ...] = field(repr=False)
    singles: tuple[ScoredHeuristic, ...] = field(repr=False)
    hypervolume: float
    baseline_hypervolume: float
    train_hypervolume: float
    env_id: str = DEFAULT_ENV
    settings: Document = field(default_factory=dict, repr=False)
    train_instances: Document = field(default_factory=dict, repr=False)
    test_instances: Document = field(default_factory=dict, repr=False)
    episodes: int = 0
    steps: int = 0
    version: str = ""
    curve: tuple[CurvePoint, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for index, agent in enumerate(self.agents):
            agent.origin = Origin(self.settings, self.train_instances, self.steps, None, index, len(self.members))

    @property
    def agents(self) -> list[FrontAgent]:
        """Every agent that left training. No test result has a part in this choice or in its order."""
        return [member.agent for member in self.members]

    @property
    def test_front(self) -> list[Member]:
        """The members that no other dominates on the test instances, least test waste first."""
        return sorted((member for member in self.members if member.kept), key=lambda member: member.test)

    @property
    def baseline_front(self) -> list[ScoredHeuristic]:
        """The single heuristics that no other dominates on the test instances, least waste first."""
        return sorted((single for single in self.singles if single.kept), key=lambda single: single.test)

    @property
    def gain(self) -> float:
        """Test hypervolume above that of the single heuristics."""
        return self.hypervolume - self.baseline_hypervolume

    @property
    def mixture_hypervolume(self) -> float:
        """That of coin flips between the single heuristics, once per episode."""
        return mixed_hypervolume([single.test[:2] for single in self.singles])

    @property
    def gain_over_mixtures(self) -> float:
        """Test hypervolume above that of the single heuristics' mixtures. The front's own agents are not mixed."""
        return self.hypervolume - self.mixture_hypervolume

    @property
    def warnings(self) -> list[str]:
        """Whether it was tested on instances that it was trained on."""
        return leak_warnings(self.train_instances, self.test_instances)

    @property
    def noun(self) -> str:
        """What its members are called."""
        if is_placement(self.env_id):
            return "rule"
        return "eHH" if isinstance(self.members[0].agent, EHH) else "agent"

    @property
    def tested_on(self) -> str:
        """A phrase such as "390 generated test instances"."""
        kind = "generated test" if self.test_instances.get("generated") else "test"
        count = len(self.test_instances.get("names", ()))
        return f"{count or 'the'} {kind} instance{'' if count == 1 else 's'}"

    def _repr_html_(self) -> str:
        """Its picture and its table, for a notebook."""
        return front_html(self)


def front_document(front: Front) -> Document:
    """The front as JSON holds it. Blocks name their heuristic by its number, which counts from 1."""
    document = {
        "format": 1,
        "kind": "front",
        "version": front.version,
        "env_id": front.env_id,
        "settings": dict(front.settings),
        "hypervolume": front.hypervolume,
        "baseline_hypervolume": front.baseline_hypervolume,
        "train_hypervolume": front.train_hypervolume,
        "episodes": front.episodes,
        "steps": front.steps,
        "members": [_member_document(member) for member in front.members],
        "singles": [_single_document(single) for single in front.singles],
        "train_instances": dict(front.train_instances),
        "test_instances": dict(front.test_instances),
    }
    if front.curve:
        document["curve"] = [point._asdict() for point in front.curve]
    first = front.members[0].agent
    if isinstance(first, EvolvedRule):
        return document | {"format": FRONT_FORMAT}
    if first.setup.fingerprint:
        document["fingerprint"] = dict(part for agent in front.agents for part in cast(EHH, agent).setup.fingerprint)
    if first.setup.features != DEFAULT_FEATURES:
        document["features"] = first.setup.features
    if isinstance(first, PricedAgent):
        numbers = [entry.number for entry in first.setup.heuristics]
        document["network"] = {"heuristics": numbers, **first.network.document()}
    is_weighted = any(isinstance(agent, EHH) and agent.weights is not None for agent in front.agents)
    if is_weighted or "features" in document or "network" in document:
        document["format"] = _FORMAT_OF_FEATURES
    return document


def write_front(front: Front, path: StrPath) -> None:
    """Store a front atomically. Equal fronts give equal bytes."""
    write_json(path, front_document(front), indent=None if isinstance(front.members[0].agent, PricedAgent) else 1)


def read_front(path: StrPath) -> Front:
    """Load `front.json`, given the file or its run folder."""
    file = Path(path) / FRONT_FILE if Path(path).is_dir() else Path(path)
    if not file.exists() and (file.parent / "checkpoint.json").exists() and file.name == FRONT_FILE:
        raise InputError(
            f"{file.parent}: the run has not finished. Finish it with: binpack2d evolve --resume --out DIR"
        )
    with stored_document(file, "front", FRONT_FORMAT) as document:
        if document.get("kind") != "front":
            raise InputError(f"{file}: not a front; `binpack2d evolve` writes one as {FRONT_FILE}")
        fault = "is corrupt or of another release" if is_placement(document.get("env_id")) else "is corrupt"
        with corruption_in(f"{file}: the front {fault}", file):
            return parse_front(document)


def parse_front(document: Document) -> Front:
    """The front of a `front_document`, with every value checked."""
    env_id = typed(document, "env_id", str)
    singles = tuple(_parse_single(entry) for entry in typed(document, "singles", list))
    if not typed(document, "members", list):
        raise InputError("it has no members")
    parse_agent: Callable[[Document], FrontAgent]
    if is_placement(env_id):
        settings = kept_whole(document, "settings", RULE_SETTING_NAMES)
        parse_agent = parse_rule
    else:
        settings = kept_whole(document, "settings", SETTING_NAMES)
        parse_agent = _heuristic_agent_parser(document, settings, singles)
    return Front(
        _parse_members(document["members"], parse_agent),
        singles,
        hypervolume=typed(document, "hypervolume", float),
        baseline_hypervolume=typed(document, "baseline_hypervolume", float),
        train_hypervolume=typed(document, "train_hypervolume", float),
        env_id=env_id,
        settings=settings,
        train_instances=_parse_identity(kept_whole(document, "train_instances", IDENTITY_KEYS)),
        test_instances=_parse_identity(kept_whole(document, "test_instances", IDENTITY_KEYS)),
        episodes=typed(document, "episodes", int),
        steps=typed(document, "steps", int),
        version=typed(document, "version", str),
        curve=tuple(_parse_curve_point(point) for point in document.get("curve", ())),
    )


def _member_document(member: Member) -> Document:
    document: Document = {
        "train": _score_document(member.train, member.train_fitness),
        "solved": member.solved,
        "test": _score_document(member.test, member.test_fitness),
        "kept": member.kept,
    }
    agent = member.agent
    if isinstance(agent, EvolvedRule):
        return document | rule_document(agent)
    if isinstance(agent, PricedAgent):
        document["time_weight"] = agent.time_weight
        return document
    if agent.weights is not None:
        document["weights"] = agent.weights.tolist()
    blocks = zip(agent.points.tolist(), agent.actions.tolist(), strict=True)
    document["blocks"] = [{"heuristic": action + 1, "features": point} for point, action in blocks]
    return document


def _single_document(single: ScoredHeuristic) -> Document:
    test = _score_document(single.test, single.test_fitness)
    return {"number": single.number, "name": single.name, "test": test, "kept": single.kept}


def _score_document(score: Score, fitness: float | None) -> Document:
    return score._asdict() if fitness is None else score._asdict() | {"fitness": fitness}


def _check_heuristics(document: Document, singles: Sequence[ScoredHeuristic]) -> None:
    """The single heuristics tell what each number stood for. Only those that a member uses must still do so."""
    used = set(document["network"]["heuristics"]) if "network" in document else set()
    used |= {block.get("heuristic") for entry in document["members"] for block in entry.get("blocks", ())}
    named = [single for single in singles if single.number in used]
    check_names(document["env_id"], [single.number for single in named], [single.name for single in named])


def _heuristic_agent_parser(
    document: Document, settings: Document, singles: Sequence[ScoredHeuristic]
) -> Callable[[Document], FrontAgent]:
    """A member is the front's one network at its own price of time or, if there is no network, an eHH."""
    features = document.get("features", DEFAULT_FEATURES)
    check_features(document["env_id"], features)
    conditions = Conditions.of(document["env_id"], features, settings.get("djd_max_group"))
    _check_heuristics(document, singles)
    check_definition(document["env_id"], document)
    if "network" not in document:
        return lambda entry: _parse_rules(entry, conditions)
    network = _parse_network(typed(document, "network", dict), conditions)
    return lambda entry: network.at(typed(entry, "time_weight", float))


def _parse_members(entries: list[Document], parse_agent: Callable[[Document], FrontAgent]) -> tuple[Member, ...]:
    members = []
    for index, entry in enumerate(entries):
        with corruption_in(f"member {index}"):
            member = Member(
                parse_agent(entry),
                train=_parse_score(entry["train"]),
                solved=typed(entry, "solved", int),
                test=_parse_score(entry["test"]),
                kept=typed(entry, "kept", bool),
                train_fitness=_parse_fitness(entry["train"]),
                test_fitness=_parse_fitness(entry["test"]),
            )
        members.append(member)
    return tuple(members)


def _parse_rules(entry: Document, conditions: Conditions) -> EHH:
    blocks = typed(entry, "blocks", list)
    return EHH(
        [typed(block, "features", list) for block in blocks],
        [typed(block, "heuristic", int) - 1 for block in blocks],
        conditions.env_id,
        features=conditions.features.name,
        weights=typed(entry, "weights", list) if "weights" in entry else None,
        djd_max_group=conditions.djd_max_group,
    )


def _parse_network(entry: Document, conditions: Conditions) -> PricedAgent:
    heuristics = select_heuristics(typed(entry, "heuristics", list), conditions.heuristics)
    return PricedAgent(PricedNetwork.parse(entry), 1.0, Setup.of(conditions, heuristics))


def _parse_single(entry: Document) -> ScoredHeuristic:
    return ScoredHeuristic(
        number=typed(entry, "number", int),
        name=typed(entry, "name", str),
        test=_parse_score(entry["test"]),
        kept=typed(entry, "kept", bool),
        test_fitness=_parse_fitness(entry["test"]),
    )


def _parse_score(entry: Document) -> Score:
    return Score(*(typed(entry, name, float) for name in Score._fields))


def _parse_fitness(score: Document) -> float | None:
    return typed(score, "fitness", float) if "fitness" in score else None


def _parse_curve_point(entry: Document) -> CurvePoint:
    return CurvePoint(typed(entry, "steps", int), typed(entry, "hypervolume", float))


def _parse_identity(entry: Document) -> Document:
    for key in ("names", "fingerprints", "shapes"):
        if key in entry and not all(isinstance(text, str) for text in typed(entry, key, list)):
            raise InputError(f"the instances' {key} must be text")
    return entry
