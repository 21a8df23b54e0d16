"""The definition of each environment id."""

from dataclasses import replace
from typing import TYPE_CHECKING

from ..packing.jigsaw_search.extensions import EXTENDED_HEURISTICS
from ..packing.job_solver.moves import MOVE_HEURISTICS
from ..packing.model.errors import InputError
from ..packing.model.features import FEATURE_SETS
from ..packing.model.heuristics import HEURISTICS
from .definition import AnyEpisode, EnvDefinition, FeatureSet
from .job_features import JOB_FEATURE_NAMES

if TYPE_CHECKING:
    from ..packing.model.instance import Instance

DEFAULT_ENV = "BinPacking2D-v0"
EXTENDED_ENV = "BinPacking2DExtended-v0"
JOBS_ENV = "BinPacking2DExtended-v1"
PLACEMENT_ENV = "BinPacking2DPlacement-v0"
"""Its actions are candidates and not heuristics, so it has no definition."""

EnvKey = str | EnvDefinition
"""An id, which stands for its latest definition, or a definition that may since have been replaced."""


def job_episode(instance: "Instance", djd_max_group: int, features: str, *, reuse: bool) -> AnyEpisode:
    """The episodes of the solver's moves."""
    from .job_episode import JobEpisode  # late, as it loads the compiler

    return JobEpisode.start(instance, reuse)


_PAPER = EnvDefinition(
    DEFAULT_ENV,
    HEURISTICS,
    tuple(FeatureSet(name, labels) for name, labels in FEATURE_SETS.items()),
    scout="NFD+BLI",  # the cheapest heuristic that takes the largest piece first, as the thrifty ones all do
    ablation=(8, 21, 29, 32),  # those of the paper's Table 9
)
_JOBS = EnvDefinition(
    JOBS_ENV,
    MOVE_HEURISTICS,
    (FeatureSet("job", JOB_FEATURE_NAMES),),
    job_episode,
    instances="generated:jobs",
    time_weight=0.01,  # a second's search is then worth a hundredth of the material, which is about what it gains
    time_weights=(0.001, 0.003, 0.01, 0.03, 0.1),
    counted_time=True,
    scout="PUSH1",
    learning={"population": 24, "generations": 12, "sample": 6, "timesteps": 4096},
)
BUILT_IN = (_PAPER, replace(_PAPER, env_id=EXTENDED_ENV, heuristics=EXTENDED_HEURISTICS), _JOBS)

_definitions = {entry.env_id: entry for entry in BUILT_IN}


class UnknownEnvironmentError(InputError):
    """An environment is not registered, or not as it was. A file that names it may be sound."""


def definition_of(env_id: EnvKey = DEFAULT_ENV) -> EnvDefinition:
    """The definition of an id, or of its `MO-` twin."""
    if isinstance(env_id, EnvDefinition):
        return env_id
    if is_placement(env_id):
        raise InputError(f"{env_id} cannot be used here: its actions are placements, and this needs heuristics")
    try:
        return _definitions[str(env_id).removeprefix("MO-")]
    except KeyError:
        raise UnknownEnvironmentError(
            f"unknown environment {env_id!r}; choose from {', '.join([*_definitions, PLACEMENT_ENV])}. If it is your "
            "own, register it first: run the code that calls register_env, or start the command with "
            "binpack2d --import FILE.py"
        ) from None


def definitions() -> list[EnvDefinition]:
    """All of them, the built-in ones first."""
    return list(_definitions.values())


def is_placement(env_id: object) -> bool:
    """Whether it is the id of the placement environment, or of its twin."""
    return env_id in (PLACEMENT_ENV, f"MO-{PLACEMENT_ENV}")


def is_built_in(env_id: str) -> bool:
    """Whether every process knows this id."""
    return is_placement(env_id) or any(entry.env_id == env_id.removeprefix("MO-") for entry in BUILT_IN)


def is_registered(definition: EnvDefinition) -> bool:
    """Whether its id stands for it at present."""
    return _definitions.get(definition.env_id) is definition


def keep_definition(definition: EnvDefinition) -> None:
    """Make `definition_of` give it, in place of any other of its id."""
    _definitions[definition.env_id] = definition
