"""From what a user asked for to a run that is ready to start: its settings, instances and folder."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...agents.documents import corruption_in, typed
from ...envs.registry import definition_of
from ...packing.datasets.sources import Sources, TrainAndTest, describe_instances, split_instances
from ...packing.model.errors import InputError
from ...packing.model.storage import Document, StrPath
from ..evaluation import Evaluator
from ..runs import RUN_FILE, check_free, identify, seen_instances
from .folder import EVOLUTION_OUTPUTS, stored_run
from .settings import EvolutionSettings


@dataclass(frozen=True)
class EvolutionPlan:
    """`claim` holds the keywords with which `out` is claimed, and `resuming` says that it holds this run already."""

    settings: EvolutionSettings
    train: Evaluator
    test: Evaluator
    out: Path | None
    claim: dict[str, Any]
    resuming: bool

    def identities(self) -> Document:
        """The stored identity of both sets of instances."""
        return {"train": identify(self.train.instances), "test": identify(self.test.instances)}

    def describe(self) -> list[str]:
        """What is about to happen, in a few lines."""
        settings = self.settings
        tested = self.test.instances
        lines = [
            f"Training on {describe_instances(self.train.instances)}; testing on {describe_instances(tested)}.",
            f"{settings.algorithm}, {settings.recipe} recipe: population {settings.population}, "
            f"{settings.generations} generations, {settings.features} features, seed {settings.seed}.",
        ]
        if settings.seeding == "policy" and not self.resuming:
            lines.append(f"First a policy trains for {settings.policy_steps:,} steps, which takes minutes.")
        seen = seen_instances(identify(self.train.instances), tested)
        if seen:
            lines.append(f"warning: {len(seen)} of the {len(tested)} test instances are training instances too.")
        if self.claim["resume"]:
            lines.append(f"Resuming {self.out}." if self.resuming else f"{self.out} holds no evolution yet.")
        return lines


def make_plan(
    sources: Mapping[str, Sources | Evaluator],
    changes: Mapping[str, object],
    *,
    read_options: Mapping[str, object] | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int | None = None,
) -> EvolutionPlan:
    """Check the request and load its instances. `sources` has the keys "instances", "train" and "test"."""
    if out is None and resume:
        raise InputError("resume needs `out`, the folder of the run")
    if out is not None and not (resume or overwrite):
        check_free(out, EVOLUTION_OUTPUTS)
    stored = stored_run(out) if out is not None and resume else {}
    given: Document = {role: source for role, source in sources.items() if source is not None}
    ready = {role: source for role, source in given.items() if isinstance(source, Evaluator)}
    inherited: Document = {}
    for evaluator in ready.values():
        inherited |= _shared(evaluator)
    settings = EvolutionSettings.from_dict(inherited | stored.get("settings", {}) | dict(changes))

    options = dict(read_options or {})
    if stored and not given:
        given, options = _stored_sources(stored, Path(out or "") / RUN_FILE, options)
    given = {role: ready[role].instances if role in ready else _listed(source) for role, source in given.items()}
    training_set, test_set = _split(given, settings, options)
    train = _evaluator(ready.get("train"), training_set, settings, workers)
    test = _evaluator(ready.get("test"), test_set, settings, workers)
    claim = {"resume": resume, "overwrite": overwrite, "sources": _storable(given, options)}
    return EvolutionPlan(settings, train, test, None if out is None else Path(out), claim, bool(stored))


def _shared(evaluator: Evaluator) -> dict[str, object]:
    """The settings on which a run and its evaluators must agree. Default features leave the choice to the run."""
    conditions = evaluator.conditions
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


def _split(given: Mapping[str, Sources], settings: EvolutionSettings, options: Document) -> TrainAndTest:
    for role, source in given.items():
        if not source:
            raise InputError(f"no instances were given: {role} is empty")
    instances, train, test = map(given.get, ("instances", "train", "test"))
    default = definition_of(settings.env_id).instances
    return split_instances(instances, train, test, settings.seed, default, **options)


def _listed(source: Sources) -> Sources:
    """A list in place of a single path, or of an iterator, which could be read only once."""
    if isinstance(source, str | os.PathLike):
        return [source]
    return list(source) if isinstance(source, Iterator) else source


def _storable(given: Document, options: Document) -> Document | None:
    """Where a resumed run finds its instances from any working folder. None unless all came from files or names."""
    paths = {}
    for role, listed in given.items():
        if not isinstance(listed, list | tuple) or not all(isinstance(entry, str | os.PathLike) for entry in listed):
            return None
        paths[role] = [os.path.abspath(entry) if os.path.exists(entry) else os.fspath(entry) for entry in listed]
    if not all(_is_plain(value) for value in options.values()):
        return None
    return {"paths": paths, "read_options": options}


def _is_plain(value: object) -> bool:
    """Whether JSON holds it as it is: a number, text or None, or a list of these."""
    entries = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(entry, str | int | float | None) for entry in entries)


def _stored_sources(stored: Document, file: Path, options: dict[str, object]) -> tuple[Document, dict[str, object]]:
    if stored.get("sources") is None:
        raise InputError(f"cannot resume {file.parent}: its instances were given as objects, so give them again")
    with corruption_in(f"{file}: the run record is corrupt"):
        return typed(stored["sources"], "paths", dict), typed(stored["sources"], "read_options", dict) | options
