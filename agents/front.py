"""An evolved front and its stored form, `front.json`. The file is plain data: loading it runs no code."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..envs.action_sets import DEFAULT_ENV, action_set
from ..packing.model.errors import InputError
from ..packing.model.storage import StrPath, read_json, write_json
from .rules import EHH

FRONT_FILE = "front.json"
FRONT_FORMAT = 1


class Score(NamedTuple):
    """Means over instances. `time` is the time score over the largest mean of a single heuristic on the same set."""

    waste: float
    time: float
    time_score: float
    bins: float


@dataclass(frozen=True)
class Member:
    """An eHH as it left training, where it solved `solved` instances. `kept` says that it is on the test front too."""

    agent: EHH
    train: Score
    solved: int
    test: Score
    kept: bool


@dataclass(frozen=True)
class Single:
    """A single heuristic on the test instances. `kept` says that it is on the front of the single heuristics."""

    number: int
    name: str
    test: Score
    kept: bool


@dataclass(frozen=True)
class Front:
    """The eHHs that left training, least training waste first, and how they and the single heuristics tested.

    `hypervolume` is that of the test front, `baseline_hypervolume` that of the single heuristics on the same
    instances, and `train_hypervolume` that of the training scores. `train_instances` and `test_instances` are
    identities (see `training.runs.identify`). `episodes` and `steps` are what training asked of the environment.
    """

    members: tuple[Member, ...] = field(repr=False)
    singles: tuple[Single, ...] = field(repr=False)
    hypervolume: float
    baseline_hypervolume: float
    train_hypervolume: float
    env_id: str = DEFAULT_ENV
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    train_instances: Mapping[str, Any] = field(default_factory=dict, repr=False)
    test_instances: Mapping[str, Any] = field(default_factory=dict, repr=False)
    episodes: int = 0
    steps: int = 0
    version: str = ""

    @property
    def agents(self) -> list[EHH]:
        """Every eHH that left training. No test result has a part in this choice or in its order."""
        return [member.agent for member in self.members]

    @property
    def test_front(self) -> list[Member]:
        """The members that no other dominates on the test instances, least test waste first."""
        return sorted((member for member in self.members if member.kept), key=lambda member: member.test)

    @property
    def baseline_front(self) -> list[Single]:
        """The single heuristics that no other dominates on the test instances, least waste first."""
        return sorted((single for single in self.singles if single.kept), key=lambda single: single.test)

    @property
    def gain(self) -> float:
        """Test hypervolume above that of the single heuristics."""
        return self.hypervolume - self.baseline_hypervolume


def front_document(front: Front) -> dict[str, Any]:
    """The front as JSON holds it. Blocks name their heuristic by its number, which counts from 1."""
    return {
        "format": FRONT_FORMAT,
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
        "singles": [vars(single) | {"test": single.test._asdict()} for single in front.singles],
        "train_instances": dict(front.train_instances),
        "test_instances": dict(front.test_instances),
    }


def write_front(front: Front, path: StrPath) -> None:
    """Store a front atomically. Equal fronts give equal bytes."""
    write_json(path, front_document(front))


def read_front(path: StrPath) -> Front:
    """Load `front.json`, given the file or its run folder."""
    file = Path(path) / FRONT_FILE if Path(path).is_dir() else Path(path)
    if not file.exists() and (file.parent / "checkpoint.json").exists() and file.name == FRONT_FILE:
        raise InputError(
            f"{file.parent}: the run has not finished. Finish it with: binpack2d evolve --resume --out DIR"
        )
    document = read_json(file, "front", FRONT_FORMAT)
    if document.get("kind") != "front":
        raise InputError(f"{file}: not a front; `binpack2d evolve` writes one as {FRONT_FILE}")
    with corruption_in(f"{file}: the front is corrupt"):
        return parse_front(document)


def parse_front(document: Mapping[str, Any]) -> Front:
    """The front of a `front_document`, with every value checked."""
    env_id = typed(document, "env_id", str)
    action_set(env_id)
    members = []
    for index, entry in enumerate(typed(document, "members", list)):
        with corruption_in(f"member {index}"):
            members.append(_parse_member(entry, env_id))
    if not members:
        raise InputError("it has no members")
    return Front(
        tuple(members),
        tuple(_parse_single(entry) for entry in typed(document, "singles", list)),
        hypervolume=typed(document, "hypervolume", float),
        baseline_hypervolume=typed(document, "baseline_hypervolume", float),
        train_hypervolume=typed(document, "train_hypervolume", float),
        env_id=env_id,
        settings=typed(document, "settings", dict),
        train_instances=_parse_identity(typed(document, "train_instances", dict)),
        test_instances=_parse_identity(typed(document, "test_instances", dict)),
        episodes=typed(document, "episodes", int),
        steps=typed(document, "steps", int),
        version=typed(document, "version", str),
    )


@contextmanager
def corruption_in(place: str) -> Iterator[None]:
    """Turn whatever a malformed stored document raises into an `InputError` that starts with `place`."""
    try:
        yield
    except KeyError as error:
        raise InputError(f"{place}: {error} is missing") from None
    except (TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(f"{place}: {error}") from None


def typed(document: Mapping[str, Any], key: str, kind: type) -> Any:
    """`document[key]`, which must be of this type. A float must be finite, and may be written as a whole number."""
    value = document[key]
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{key!r} cannot be {value!r:.40}")
    return value


def _member_document(member: Member) -> dict[str, Any]:
    blocks = zip(member.agent.points.tolist(), member.agent.actions.tolist(), strict=True)
    return {
        "train": member.train._asdict(),
        "solved": member.solved,
        "test": member.test._asdict(),
        "kept": member.kept,
        "blocks": [{"heuristic": action + 1, "features": point} for point, action in blocks],
    }


def _parse_member(entry: Mapping[str, Any], env_id: str) -> Member:
    blocks = typed(entry, "blocks", list)
    points = [typed(block, "features", list) for block in blocks]
    agent = EHH(points, [typed(block, "heuristic", int) - 1 for block in blocks], env_id)
    train, test = _parse_score(entry["train"]), _parse_score(entry["test"])
    return Member(agent, train, typed(entry, "solved", int), test, typed(entry, "kept", bool))


def _parse_single(entry: Mapping[str, Any]) -> Single:
    score = _parse_score(entry["test"])
    return Single(typed(entry, "number", int), typed(entry, "name", str), score, typed(entry, "kept", bool))


def _parse_score(entry: Mapping[str, Any]) -> Score:
    return Score(*(typed(entry, name, float) for name in Score._fields))


def _parse_identity(entry: dict[str, Any]) -> dict[str, Any]:
    for key in ("names", "fingerprints"):
        if key in entry and not all(isinstance(text, str) for text in typed(entry, key, list)):
            raise InputError(f"the instances' {key} must be text")
    return entry
