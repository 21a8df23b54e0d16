"""Telling one definition of an id from another, so that no agent or run is given code that it was not made for."""

import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from weakref import WeakKeyDictionary

from ..packing.formats.base.parts import InputWarning, some
from ..packing.jigsaw_search.extensions import EXTENDED_HEURISTICS
from ..packing.model.errors import InputError
from ..packing.model.heuristics import HEURISTICS, Heuristic
from .code_digests import digest_of, snapshot
from .definition import EnvDefinition, FeatureSet
from .registry import UnknownEnvironmentError, definition_of, is_built_in, is_registered

Fingerprint = dict[str, str]
"""For each part of a definition, its description and the digest of its code. "python" tells whose code that is."""

_PYTHON = {"python": f"{sys.implementation.name} {sys.version_info.major}.{sys.version_info.minor}"}
_EPISODES = "its kind of episode"

_snapshots: WeakKeyDictionary[EnvDefinition, EnvDefinition] = WeakKeyDictionary()


def note_first_use(definition: EnvDefinition) -> None:
    """Take its digests, unless it has them. At registration its functions may still name what is not defined yet."""
    if not definition.digests and not is_built_in(definition.env_id):
        definition.digests.update(_digests(definition))
        try:
            _snapshots[definition] = _snapshot_of(definition)
        except Exception:  # copying a user's objects can raise anything; a change to them is then refused
            _snapshots[definition] = replace(definition)


def fingerprint_of(
    definition: EnvDefinition, features: object = None, heuristics: Iterable[Heuristic] | None = None
) -> Fingerprint:
    """Of the features of this name and these heuristics, by default all. A built-in id never changes, and has none."""
    if is_built_in(definition.env_id):
        return {}
    note_first_use(definition)
    parts = [_EPISODES, *map(_heuristic_part, definition.heuristics if heuristics is None else heuristics)]
    parts += [_features_part(entry) for entry in definition.feature_sets if entry.name == features]
    return _PYTHON | {part: definition.digests[part] for part in parts if part in definition.digests}


def check_fingerprint(definition: EnvDefinition, stored: Mapping[str, str], needed: Iterable[str] = ()) -> None:
    """Refuse a definition that differs from the `stored` one, or has `needed` parts that this lacked."""
    if not stored:
        return
    note_first_use(definition)
    today = definition.digests
    parts = [part for part in stored if part != "python"]
    differences = [f"it had {part}" for part in parts if part not in today]
    differences += [f"it did not have {part}" for part in needed if part not in stored]
    changed = [part for part in parts if part in today and today[part] != stored[part]]
    if stored.get("python") == _PYTHON["python"]:
        differences += [f"there is other code, or other values, in {part}" for part in changed]
    elif changed:
        text = f"the code of {definition.env_id} cannot be compared with that which ran in {stored.get('python')}"
        warnings.warn(f"{text}; its names and time scores are compared", InputWarning, stacklevel=2)
    if not differences:
        return
    text = f"{definition.env_id} is not as it was when this was made: {some(differences)}"
    if not definition.accept_changes:
        raise UnknownEnvironmentError(f"{text}. Register it as it was then or, to go on, with accept_changes=True")
    warnings.warn(text, InputWarning, stacklevel=2)


def require_latest(definition: EnvDefinition, user: str) -> None:
    """For an `Evaluator` that is given to a `user` who knows only its id, and so might mean either definition."""
    latest = definition_of(definition.env_id)
    note_first_use(latest)
    if latest.digests != definition.digests:
        raise InputError(f"{latest.env_id} was registered again since the Evaluator was made: {user} needs a new one")


def as_first_used(definition: EnvDefinition) -> EnvDefinition:
    """Once another has taken its id, it keeps the values that its functions read, such as the variable of a loop."""
    kept = _snapshots.get(definition)
    if kept is None or is_registered(definition) or _digests(definition) == definition.digests:
        return definition
    if _digests(kept) != definition.digests:
        raise UnknownEnvironmentError(
            f"{definition.env_id} was registered again, and a class, module or object that the earlier functions read "
            "has changed since. Give each candidate objects of its own"
        )
    played = _snapshot_of(kept)
    played.digests.update(definition.digests)
    return played


def _digests(definition: EnvDefinition) -> Fingerprint:
    digests = {_EPISODES: digest_of(definition.new_episode)}
    for heuristic in definition.heuristics:
        if heuristic not in HEURISTICS:
            digests[_heuristic_part(heuristic)] = "" if heuristic in EXTENDED_HEURISTICS else digest_of(heuristic.apply)
    for entry in definition.feature_sets:
        if entry.function is not None or not definition.in_kernel:
            digests[_features_part(entry)] = digest_of(entry.function)
    return digests


def _snapshot_of(definition: EnvDefinition) -> EnvDefinition:
    copies: dict[int, object] = {}
    heuristics = [
        entry if entry in EXTENDED_HEURISTICS else replace(entry, apply=snapshot(entry.apply, copies))
        for entry in definition.heuristics
    ]
    feature_sets = [replace(entry, function=snapshot(entry.function, copies)) for entry in definition.feature_sets]
    new_episode = snapshot(definition.new_episode, copies)
    return replace(definition, heuristics=tuple(heuristics), feature_sets=tuple(feature_sets), new_episode=new_episode)


def _heuristic_part(heuristic: Heuristic) -> str:
    return f"heuristic {heuristic.number} ({heuristic.name}, time score {float(heuristic.time_score)!r})"


def _features_part(features: FeatureSet) -> str:
    return f"the features {features.name!r} ({', '.join(features.labels) or 'numbered'})"
