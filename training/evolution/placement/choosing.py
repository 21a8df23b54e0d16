"""Whether `evolve` is asked for placement rules or for eHHs. Asking loads neither the solver nor pygmo."""

from collections.abc import Mapping
from dataclasses import fields

from ....envs.registry import PLACEMENT_ENV, is_placement
from ....packing.model.errors import InputError
from ....packing.model.storage import StrPath
from ...outcomes import BaseEvaluator
from ...runs import read_run
from ..settings import EvolutionSettings
from .settings import RULE_ALGORITHMS, RuleSettings


def asks_for_rules(sources: Mapping[str, object], changes: Mapping[str, object], resumed: StrPath | None) -> bool:
    """The environment decides: that of the run in the `resumed` folder, of the settings, or of a ready evaluator."""
    asked = changes.get("env_id")
    record = None if resumed is None else read_run(resumed)
    if record is not None and record["command"] == "evolve":
        stored = record["settings"].get("env_id")
        if asked is not None and is_placement(asked) != is_placement(stored):
            raise InputError(f"cannot resume {resumed}: that run has env_id {stored!r}, not {asked!r}")
        return is_placement(stored)
    if asked is not None:
        return is_placement(asked)
    return _has_placement_evaluator(sources)


def refuse_rule_settings(sources: Mapping[str, object], changes: Mapping[str, object]) -> None:
    """An evolution of eHHs cannot use what only placement rules have."""
    shared = [entry.name for entry in fields(EvolutionSettings)]
    for entry in fields(RuleSettings):
        if entry.name in changes and entry.name not in shared:
            raise InputError(f"the setting {entry.name!r} is for placement rules: it needs --env {PLACEMENT_ENV}")
    if changes.get("algorithm") in RULE_ALGORITHMS:
        raise InputError(f"{changes['algorithm']} evolves placement rules: it needs --env {PLACEMENT_ENV}")
    if _has_placement_evaluator(sources):
        raise InputError(f"an Evaluator has env_id {PLACEMENT_ENV!r}, but the run evolves eHHs")


def check_ehh_settings(values: Mapping[str, object]) -> None:
    refuse_rule_settings({}, values)
    EvolutionSettings.from_dict(values)


def _has_placement_evaluator(sources: Mapping[str, object]) -> bool:
    return any(isinstance(source, BaseEvaluator) and is_placement(source.env_id) for source in sources.values())
