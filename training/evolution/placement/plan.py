"""From what a user asked for to an evolution of placement rules that is ready to start."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path

from ....agents.documents import corruption_in
from ....agents.origin import known_hashes
from ....agents.placement import EvolvedRule
from ....agents.rule_documents import blocks_document, parse_blocks
from ....envs.placement_episode import cached_job
from ....envs.placement_setup import PLACEMENT_INSTANCES
from ....envs.registry import PLACEMENT_ENV
from ....packing.model.errors import InputError
from ....packing.model.storage import Document, StrPath
from ...outcomes import BaseEvaluator
from ...placement_evaluation import PlacementEvaluator
from ...runs import RUN_FILE, read_run
from ..base_plan import BasePlan
from ..checkpoint import digest
from ..folder import check_folder
from ..instances import RunSources, describe_sets
from .bench import are_jigsaws
from .settings import LIMITS, RuleSettings
from .starting import fitted_start, named_start

_OBJECTIVES = {"material": "the least material", "fitness": "the paper's F"}


@dataclass(frozen=True)
class RulePlan(BasePlan[PlacementEvaluator]):
    """`chose_objective` says that the user left the objective to the instances.

    `inherited` are the hashes of the instances that the starting rule was trained on.
    """

    settings: RuleSettings
    start: EvolvedRule
    chose_objective: bool
    inherited: set[str]

    def identities(self) -> Document:
        identities = super().identities()
        train = identities["train"]
        train["shapes"] += sorted(self.inherited - known_hashes(train))
        return identities

    def describe(self) -> list[str]:
        """What is about to happen, in a few lines."""
        lines = [describe_sets(self.train, self.test), self._objective_line(), *self._settings_lines()]
        return lines + self._closing_lines()

    def _objective_line(self) -> str:
        objective = str(self.settings.objective)
        line = f"The objective is {_OBJECTIVES[objective]}"
        if not self.chose_objective:
            return f"{line}."
        if objective == "fitness":
            return f"{line}, as all training instances are jigsaws. For the least material, give --objective material."
        return f"{line}, as not all training instances are jigsaws. For the paper's F, give --objective fitness."

    def _settings_lines(self) -> list[str]:
        settings = self.settings
        rule = [f"{settings.candidates} candidates"]
        if settings.preview is not None:
            rule.append(f"preview {settings.preview}")
        if settings.block_count != 1:
            rule.append(f"{settings.block_count} blocks")
        limits = []
        if settings.budget is not None:
            limits.append(f"a time score of {settings.budget:,g}")
        if settings.generations is not None:
            limits.append(f"{settings.generations:,} generations")
        return [
            f"Starting from {settings.start or 'the built-in weights'}, with {', '.join(rule)}.",
            f"{settings.algorithm}: population {settings.population}, sample {settings.sample}, step size "
            f"{settings.step_size:g}, seed {settings.seed}. It ends after {' or '.join(limits)}.",
        ]


def make_rule_plan(
    sources: Mapping[str, object],
    changes: Mapping[str, object],
    *,
    read_options: Mapping[str, object] | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    overwrite: bool = False,
    workers: int | None = None,
) -> RulePlan:
    """Check the request and load its instances. `sources` has "instances", "train", "test" and "split_seed"."""
    check_folder(out, resume, overwrite)
    stored, stored_start = _stored_run(Path(out)) if out is not None and resume else ({}, None)
    ready = {role: _checked(source) for role, source in sources.items() if isinstance(source, BaseEvaluator)}
    changes = dict(changes)
    start = changes.get("start")
    if isinstance(start, EvolvedRule):
        changes["start"] = f"the given rule {digest(blocks_document(start))}"
    asked = _asked_settings(changes, stored, list(ready.values()))

    chosen = RunSources.of(sources, read_options, stored, out)
    training_set, test_set = chosen.split(asked.seed, PLACEMENT_INSTANCES)
    for instance in (*training_set, *test_set):
        cached_job(instance)  # unfit stock is refused before the folder is touched
    objective = asked.objective or ("fitness" if are_jigsaws(training_set) else "material")
    if not isinstance(start, EvolvedRule):
        start = stored_start or named_start(asked.start, objective)
    seen_before = start.origin.instances if start.origin else stored.get("instances", {}).get("train", {})
    start = fitted_start(start, asked)
    return RulePlan(
        settings=asked.completed(objective, asked.block_count or len(start.points)),
        start=start,
        train=ready.get("train") or PlacementEvaluator(training_set, workers=workers),
        test=ready.get("test") or PlacementEvaluator(test_set, workers=workers),
        out=None if out is None else Path(out),
        claim={"resume": resume, "overwrite": overwrite, "sources": chosen.storable()},
        stored=stored,
        chose_objective=asked.objective is None,
        inherited=known_hashes(seen_before),
    )


def _stored_run(folder: Path) -> tuple[Document, EvolvedRule | None]:
    """The record of the evolution in a folder, if there is one, and its starting rule, whose file may be gone."""
    record = read_run(folder)
    if record is None or record["command"] != "evolve":
        return {}, None
    with corruption_in(f"{folder / RUN_FILE}: cannot resume from the run record"):
        RuleSettings.from_dict(record["settings"])
        return record, EvolvedRule(*parse_blocks(record["start_rule"]))


def _checked(evaluator: BaseEvaluator) -> PlacementEvaluator:
    if not isinstance(evaluator, PlacementEvaluator):
        raise InputError(f"an Evaluator has env_id {evaluator.env_id!r}, but the run has {PLACEMENT_ENV!r}")
    return evaluator


def _asked_settings(changes: Document, stored: Document, ready: list[PlacementEvaluator]) -> RuleSettings:
    """The changes overrule the stored settings, and a new limit replaces both old ones. Evaluators must agree."""
    values = dict(stored.get("settings", {}))
    if any(changes.get(name) is not None for name in LIMITS):
        values |= dict.fromkeys(LIMITS)
    known = [entry.name for entry in fields(RuleSettings)]
    values |= {name: value for name, value in changes.items() if value is not None or name not in known}
    for evaluator in ready:
        for name, theirs in (("candidates", evaluator.candidates), ("preview", evaluator.preview)):
            if theirs is not None and values.setdefault(name, theirs) != theirs:
                raise InputError(f"an Evaluator has {name} {theirs!r}, but the run has {values[name]!r}")
    return RuleSettings.from_dict(values)
