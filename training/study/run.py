"""The paper's study in one call: plan the jobs, run those that are missing, and report on all that are stored."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...envs.registry import DEFAULT_ENV, definition_of
from ...envs.settings import warn_of_no_effect
from ...packing.datasets.sources import (
    POOL_SIZE,
    Sources,
    describe_instances,
    load_instances,
    split_instances,
    warn_of_unused_options,
)
from ...packing.formats.base.parts import collected_warnings
from ...packing.model.errors import InputError, require
from ...packing.model.features import DEFAULT_FEATURES
from ...packing.model.instance import Instance
from ...packing.model.storage import Document, StrPath
from ..evolution import settings as evolution
from ..rl import settings as rl
from ..runs import claim_folder, identify, seen_instances
from ..workers import Parcel, run_jobs
from .analysis import Analysis
from .experiments import OWN_SPLIT, Split, make_splits
from .output import STUDY_OUTPUTS, Study, study_tables, write_study
from .plan import StudyJob, StudyPlan
from .results import read_results, store_result
from .tasks import kept_evaluator, run_job

ProgressCallback = Callable[[int, int], object]


def run_study(
    instances: Sources = None,
    *,
    out: StrPath,
    train: Sources = None,
    test: Sources = None,
    read_options: Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    report: bool = True,
    callback: ProgressCallback | None = None,
    **choices: Any,  # each has the type of its field
) -> Study:
    """Run the part of the study that `choices`, the fields of `StudyPlan`, ask for, unless `out` has it already.

    `instances` is divided as in the paper's experiments; `train` and `test` make one experiment, number 0, instead.
    Jobs run on `workers` local processes, for which a script must make this call under `if __name__ == "__main__":`,
    or on the Dask cluster at `scheduler`. `callback(finished, total)` is called at the start and after each job.
    """
    folder = Path(out)
    own_split = bool(train or test)
    if own_split and "experiments" in choices:
        raise InputError("--train and --test make one experiment of their own: give --instances with --experiments")
    if own_split:
        choices["experiments"] = (OWN_SPLIT,)
    plan = StudyPlan(**choices)
    _check_packages(plan, scheduler)
    _warn_of_idle(plan, choices | {"workers": workers}, scheduler)
    default = definition_of(plan.env_id).instances
    options = read_options or {}
    if own_split:
        training_set, test_set = split_instances(instances, train, test, plan.seed, default, split_seed=None, **options)
        sets = {"train": list(training_set), "test": list(test_set)}
    elif instances is None:
        warn_of_unused_options(options)
        sets = {"study": list(load_instances(default))}
    else:
        sets = {"study": list(load_instances(instances, **options))}
    splits = _splits(sets, plan.seed, plan.experiments)
    identities = {role: identify(members) for role, members in sets.items()}
    outputs = ["results", "agents", *STUDY_OUTPUTS]
    settings = plan.shared_settings()
    implied = {"features": DEFAULT_FEATURES}  # in the studies of release 0.1.0
    claim_folder(
        folder,
        "study",
        settings,
        identities,
        outputs=outputs,
        resume=not overwrite,
        overwrite=overwrite,
        implied=implied,
    )
    _run_missing(plan, splits, folder, workers, scheduler, callback or (lambda finished, total: None))

    results = read_results(folder)
    analysis = Analysis.of(results)
    splits = _splits(sets, plan.seed, analysis.experiments())
    everything = [instance for members in sets.values() for instance in members]
    summary = f"{describe_instances(everything)}; seed {plan.seed}"
    study = Study(folder, results, analysis, study_tables(analysis, results), summary, _warnings(splits, sets, plan))
    if report:
        write_study(study, splits)
    return study


def _check_packages(plan: StudyPlan, scheduler: str | None) -> None:
    """Say what is missing before any work starts."""
    if plan.rl:
        require("stable_baselines3", "rl")
    if scheduler is not None:
        require("distributed", "cluster")
    elif plan.paper or plan.ablation or plan.tuned:
        require("pygmo")


def _warn_of_idle(plan: StudyPlan, given: Mapping[str, object], scheduler: str | None) -> None:
    idle: dict[str, str] = {}
    if not plan.rl:
        idle |= dict.fromkeys(("rl_algorithms", "time_weights", "timesteps"), "on a study without rl")
    if not (plan.paper or plan.ablation):
        idle["models"] = "on a study with neither the paper's runs nor the ablation"
    if given.get("ablation") and not plan.ablation:
        idle["ablation"] = f"in {plan.env_id}, which names no heuristics for one"
    if scheduler is not None:
        idle["workers"] = "on a cluster"
    for name, where in idle.items():
        if given.get(name) is not None:
            warn_of_no_effect(name, where)


def _splits(sets: Mapping[str, list[Instance]], seed: int, experiments: Sequence[int]) -> dict[int, Split]:
    return make_splits(sets["study"], seed, experiments) if "study" in sets else {OWN_SPLIT: Split(**sets)}


def _run_missing(
    plan: StudyPlan,
    splits: dict[int, Split],
    folder: Path,
    workers: int | None,
    scheduler: str | None,
    tell: ProgressCallback,
) -> None:
    missing = _missing_jobs(plan, folder)
    total = len(plan.jobs())
    halves = {id(half): half for job in missing for half in splits[job.experiment]}  # swapped experiments share theirs
    parcels = {key: Parcel.of(half) for key, half in halves.items()}
    calls = []
    for job, settings in missing.items():
        train, test = splits[job.experiment]
        calls.append((job, settings, parcels[id(train)], parcels[id(test)]))
    tell(total - len(missing), total)
    try:
        with closing(run_jobs(run_job, calls, workers, scheduler, plan.env_id)) as finished:
            for count, (result, agents) in enumerate(finished, start=total - len(missing) + 1):
                store_result(folder, result, agents)
                tell(count, total)
    finally:
        kept_evaluator.cache_clear()


def _missing_jobs(plan: StudyPlan, folder: Path) -> dict[StudyJob, evolution.EvolutionSettings | rl.PolicySettings]:
    """With their settings. A study goes on with the tuned recipe that it began with, so that its runs are alike."""
    stored = _stored_settings(folder)
    begun = next((settings for job, settings in stored.items() if job.model.variant == "tuned"), None)
    missing = {}
    for job in plan.jobs():
        settings = plan.settings(job)
        if begun is not None and job.model.variant == "tuned":
            recipe = {name: begun[name] for name in (*evolution.RECIPES["tuned"], "archive")}
            settings = replace(settings, **recipe)
        if job in stored:
            _check_same_settings(folder, job, stored[job], settings.to_dict())
        else:
            missing[job] = settings
    return missing


def _stored_settings(folder: Path) -> dict[StudyJob, Document]:
    """Of each finished job."""
    with collected_warnings():  # they are given when the results are read again for the report
        results = read_results(folder)
    stored = {}
    for result in results:
        is_policy = result.job.model.variant == "rl"
        implied = rl.IMPLIED_POLICY_SETTINGS if is_policy else evolution.IMPLIED_EVOLUTION_SETTINGS
        stored[result.job] = implied | result.settings
    return stored


def _check_same_settings(folder: Path, job: StudyJob, stored: Document, wanted: Document) -> None:
    for name, value in json.loads(json.dumps(wanted)).items():  # as they would come back from the file
        if stored.get(name) != value:
            raise InputError(
                f"cannot resume {folder}: {job.name} has {name} {stored.get(name)!r}, not {value!r}. "
                "Choose another --out, or delete such runs from its folder results"
            )


def _warnings(splits: dict[int, Split], sets: Mapping[str, list[Instance]], plan: StudyPlan) -> list[str]:
    warnings = []
    for number, split in splits.items():
        seen = seen_instances(identify(split.train), split.test)
        if seen:
            warnings.append(f"experiment {number} tests on {len(seen)} instances that it also trains on")
    if "study" in sets and plan.env_id == DEFAULT_ENV and not _is_as_published(plan, sets["study"]):
        warnings.append("the paper's figures are for its 780 real instances and its recipe, which this study is not")
    return warnings


def _is_as_published(plan: StudyPlan, pool: list[Instance]) -> bool:
    same_recipe = plan.population is None and plan.generations is None and plan.features == DEFAULT_FEATURES
    return same_recipe and len(pool) == POOL_SIZE and not any(instance.generated for instance in pool)
