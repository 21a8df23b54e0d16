"""Which runs a study consists of, and the settings of each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...envs.action_sets import DEFAULT_ENV
from ...envs.registry import definition_of
from ...packing.model.errors import InputError, is_whole
from ...packing.model.heuristics import DEFAULT_GROUP
from ..evolution.settings import PAPER_MODELS, EvolutionSettings
from ..rl.settings import DEFAULT_TIMESTEPS, HYPERPARAMETERS, PolicySettings, checked_weights
from .experiments import EXPERIMENTS, OWN_SPLIT

_T = TypeVar("_T", int, str)

VARIANTS = ("baseline", "paper", "ablation", "tuned", "rl")
MODEL_NAMES = {"sh": "SH", "ehh-nsga2": "NSGA-II", "ehh-spea2": "SPEA2", "ehh-gde3": "GDE3"}
MODEL_NAMES |= {algorithm: algorithm.upper() for algorithm in HYPERPARAMETERS}
_FROM_ENVIRONMENT: Any = None


class Model(NamedTuple):
    """An algorithm under one of the `VARIANTS`."""

    variant: str
    algorithm: str

    @property
    def label(self) -> str:
        return MODEL_NAMES[self.algorithm] + {"ablation": ", four heuristics", "tuned": ", tuned"}.get(self.variant, "")


BASELINE = Model("baseline", "sh")


class StudyJob(NamedTuple):
    """What one worker does in one go. A run of RL is a sweep, with one job per `time_weight`."""

    experiment: int
    model: Model
    run: int = 1
    time_weight: float | None = None

    @property
    def name(self) -> str:
        last = f"{self.run:02}" if self.time_weight is None else f"w{self.time_weight:.12g}"
        return f"e{self.experiment}-{self.model.variant}-{self.model.algorithm}-{last}"


@dataclass(frozen=True)
class StudyPlan:
    """The part of the study to run, and its settings. The defaults are the paper's study with its ablation.

    `paper`, `ablation` and `tuned` each ask for `runs` runs; the first two with each of the `models`. `rl` asks for one
    policy per algorithm and time weight. `population` and `generations` replace those of the recipes.
    The environment gives the default `time_weights` and `features`, and the heuristics of the ablation, if it has one.
    """

    experiments: Sequence[int] = EXPERIMENTS
    models: Sequence[str] = PAPER_MODELS
    runs: int = 10
    paper: bool = True
    ablation: bool = True
    tuned: bool = False
    rl: bool = False
    rl_algorithms: Sequence[str] = tuple(HYPERPARAMETERS)
    time_weights: Sequence[float] = _FROM_ENVIRONMENT
    timesteps: int = _FROM_ENVIRONMENT
    population: int | None = None
    generations: int | None = None
    seed: int = 0
    env_id: str = DEFAULT_ENV
    djd_max_group: int = DEFAULT_GROUP
    features: str = _FROM_ENVIRONMENT

    def __post_init__(self) -> None:
        values = vars(self)  # the way round `frozen`, while the plan is completed
        if self.experiments != (OWN_SPLIT,):
            values["experiments"] = _among("experiment", self.experiments, EXPERIMENTS)
        values["models"] = _among("model", self.models, PAPER_MODELS)
        values["rl_algorithms"] = _among("RL algorithm", self.rl_algorithms, tuple(HYPERPARAMETERS))
        definition = definition_of(self.env_id)
        values["env_id"] = definition.env_id
        values["features"] = definition.features(self.features).name
        if values["timesteps"] is None:
            values["timesteps"] = definition.learning.get("timesteps", DEFAULT_TIMESTEPS)
        values["ablation"] = self.ablation and bool(definition.ablation)
        if values["time_weights"] is None:
            values["time_weights"] = definition.time_weights
        values["time_weights"] = checked_weights(self.time_weights)
        for name, least in (("runs", 1), ("seed", 0)):
            if not is_whole(values[name], least):
                raise InputError(f"{name} must be a whole number of at least {least}, not {values[name]!r}")
        for job in self.jobs():
            self.settings(job)  # which refuses a bad value now, and not hours into the study

    def jobs(self) -> list[StudyJob]:
        """Experiment by experiment, so that a worker's caches stay useful, and the longest jobs of each first."""
        models = []
        if self.tuned:
            models.append(Model("tuned", EvolutionSettings().algorithm))
        if self.paper:
            models += [Model("paper", algorithm) for algorithm in self.models]
        if self.ablation:
            models += [Model("ablation", algorithm) for algorithm in self.models]
        learners = []
        if self.rl:
            learners = [Model("rl", algorithm) for algorithm in self.rl_algorithms]
        jobs = []
        for experiment in self.experiments:
            jobs.append(StudyJob(experiment, BASELINE))
            jobs += [StudyJob(experiment, model, 1, weight) for weight in self.time_weights for model in learners]
            jobs += [StudyJob(experiment, model, run) for model in models for run in range(1, self.runs + 1)]
        return jobs

    def settings(self, job: StudyJob) -> EvolutionSettings | PolicySettings:
        """The job's settings. Its seed depends on the study's and on the job, not on what else is run."""
        variant, algorithm = job.model
        entropy = [self.seed, job.experiment, job.run, *f"{variant} {algorithm}".encode()]
        seed = int(np.random.SeedSequence(entropy).generate_state(1)[0])
        common: dict[str, Any] = {
            "seed": seed,
            "env_id": self.env_id,
            "djd_max_group": self.djd_max_group,
            "features": self.features,
        }
        if variant == "rl":
            return PolicySettings(algorithm, self.timesteps, **common)
        common |= {"population": self.population, "generations": self.generations}
        if variant == "baseline":
            return EvolutionSettings(recipe="paper", **common)
        heuristics = definition_of(self.env_id).ablation if variant == "ablation" else None
        recipe = "tuned" if variant == "tuned" else "paper"
        return EvolutionSettings(algorithm, recipe, heuristics=heuristics, **common)

    def shared_settings(self) -> dict[str, object]:
        """What all parts of one study must agree on."""
        return {
            "seed": self.seed,
            "population": self.population,
            "generations": self.generations,
            "env_id": self.env_id,
            "djd_max_group": self.djd_max_group,
            "features": self.features,
        }


def _among(what: str, given: Sequence[_T] | _T, choices: Sequence[_T]) -> tuple[_T, ...]:
    """The choices that `given` names, in their own order."""
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    unknown = [value for value in listed if value not in choices]
    if unknown or not listed:
        wrong = unknown[0] if unknown else None
        raise InputError(f"unknown {what} {wrong!r}; choose from {', '.join(map(str, choices))}")
    return tuple(choice for choice in choices if choice in listed)
