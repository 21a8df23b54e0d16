"""From what a user asked for to a run that is ready to start: its settings, instances and folder."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...envs.fingerprints import require_latest
from ...envs.registry import definition_of
from ...envs.settings import warn_of_no_effect
from ...packing.datasets.sources import Sources
from ...packing.model.errors import InputError
from ...packing.model.storage import Document, StrPath
from ..evaluation import Evaluator
from .base_plan import BasePlan
from .folder import check_folder, stored_run
from .instances import RunSources, describe_sets
from .placement.choosing import refuse_rule_settings
from .settings import PAPER_MODELS, POLICY_SEEDINGS, EvolutionSettings


@dataclass(frozen=True)
class EvolutionPlan(BasePlan[Evaluator]):
    """An evolution of eHHs."""

    settings: EvolutionSettings

    def describe(self) -> list[str]:
        """What is about to happen, in a few lines."""
        settings = self.settings
        lines = [
            describe_sets(self.train, self.test),
            f"{settings.algorithm}, {settings.recipe} recipe: population {settings.population}, "
            f"{settings.generations} generations, {settings.features} features, seed {settings.seed}.",
        ]
        if settings.seeding in POLICY_SEEDINGS and not self.resuming:
            lines.append(f"First a policy trains for {settings.policy_steps:,} steps, which takes minutes.")
        return lines + self._closing_lines()


def make_plan(
    sources: Mapping[str, object],
    changes: Mapping[str, object],
    *,
    read_options: Mapping[str, object] | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int | None = None,
) -> EvolutionPlan:
    """Check the request and load its instances. `sources` has "instances", "train", "test" and "split_seed"."""
    refuse_rule_settings(sources, changes)
    check_folder(out, resume, overwrite)
    stored = stored_run(out) if out is not None and resume else {}
    ready = {role: source for role, source in sources.items() if isinstance(source, Evaluator)}
    inherited: Document = {}
    for evaluator in ready.values():
        inherited |= _shared(evaluator)
    settings = EvolutionSettings.from_dict(inherited | stored.get("settings", {}) | dict(changes))
    _warn_of_idle(settings, changes)

    chosen = RunSources.of(sources, read_options, stored, out)
    training_set, test_set = chosen.split(settings.seed, definition_of(settings.env_id).instances)
    train = _evaluator(ready.get("train"), training_set, settings, workers)
    test = _evaluator(ready.get("test"), test_set, settings, workers)
    claim = {"resume": resume, "overwrite": overwrite, "sources": chosen.storable()}
    return EvolutionPlan(train, test, None if out is None else Path(out), claim, stored, settings)


def _warn_of_idle(settings: EvolutionSettings, changes: Mapping[str, object]) -> None:
    """Of each setting that is not the recipe's, although the rest of the settings never read it."""
    readers = {
        "crossover": PAPER_MODELS,
        "mutation": ("ehh-nsga2", "ehh-spea2"),
        "scale": ("ehh-gde3",),
        "archive": ("ehh-spea2",),
    }
    usual = EvolutionSettings(recipe=settings.recipe, env_id=settings.env_id, population=settings.population).to_dict()
    for name, algorithms in readers.items():
        if settings.algorithm not in algorithms and changes.get(name) not in (None, usual[name]):
            warn_of_no_effect(name, f"on {settings.algorithm}")
    if settings.policy_steps and settings.seeding not in POLICY_SEEDINGS:
        warn_of_no_effect("policy_steps", 'unless seeding is "policy" or "remixed"')


def _shared(evaluator: Evaluator) -> dict[str, object]:
    """The settings on which a run and its evaluators must agree. Default features leave the choice to the run."""
    conditions = evaluator.conditions
    require_latest(conditions.definition, "an evolution")
    if conditions.features not in conditions.definition.feature_sets:
        conditions.definition.features(conditions.features.function)  # refused, with the advice to register them
    shared: dict[str, object] = {"env_id": conditions.env_id, "djd_max_group": conditions.djd_max_group}
    if conditions.features != conditions.definition.features():
        shared["features"] = conditions.features.name
    return shared


def _evaluator(
    ready: Evaluator | None, instances: Sources, settings: EvolutionSettings, workers: int | None
) -> Evaluator:
    """The user's own, if it is `ready` and agrees with the settings, or else a new one of these instances."""
    if ready is None:
        return Evaluator(
            instances,
            env_id=settings.env_id,
            features=settings.features,
            djd_max_group=settings.djd_max_group,
            workers=workers,
        )
    if ready.conditions.features.name != settings.features:
        ready = ready.observing(settings.features)
    ours = settings.to_dict()
    for name, theirs in _shared(ready).items():
        if theirs != ours[name]:
            raise InputError(f"an Evaluator has {name} {theirs!r}, but the run has {ours[name]!r}")
    return ready
