"""`BinPacking2DExtended-v1`: real jobs, and the solver's moves."""

from typing import TYPE_CHECKING

from ..packing.solver.moves import MOVE_HEURISTICS
from .definition import AnyEpisode, EnvDefinition, FeatureSet
from .job_features import JOB_FEATURE_NAMES

if TYPE_CHECKING:
    from ..packing.model.instance import Instance

JOBS_ENV = "BinPacking2DExtended-v1"


def job_episode(instance: "Instance", djd_max_group: int, features: str, *, reuse: bool) -> AnyEpisode:
    from .job_episode import JobEpisode  # late, as it loads the compiler

    return JobEpisode.start(instance, reuse)


JOBS = EnvDefinition(
    JOBS_ENV,
    MOVE_HEURISTICS,
    (FeatureSet("job", JOB_FEATURE_NAMES),),
    job_episode,
    instances="jobs",
    time_weight=0.01,
    time_weights=(0.001, 0.003, 0.01, 0.03, 0.1),
    counted_time=True,
    scout="PUSH1",
)
