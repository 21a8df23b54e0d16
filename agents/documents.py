"""Checking the stored documents that describe agents."""

import json
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar, cast

from ..envs.fingerprints import check_fingerprint
from ..envs.registry import UnknownEnvironmentError, definition_of
from ..packing.formats.base.json_tree import JsonObject, warn_of_unread_keys
from ..packing.model.errors import InputError
from ..packing.model.storage import Document, StrPath, read_json
from .setups import Normalisation, changed_environment

_T = TypeVar("_T")

SETTING_NAMES = (
    "algorithm",
    "seed",
    "env_id",
    "heuristics",
    "djd_max_group",
    "features",
    "recipe",
    "population",
    "generations",
    "crossover",
    "mutation",
    "scale",
    "archive",
    "sample",
    "scoring",
    "blocks",
    "seeding",
    "prune",
    "weighting",
    "policy_steps",
    "timesteps",
    "front",
    "all_named",
    "hyperparameters",
)
"""The fields of `EvolutionSettings` and `PolicySettings`, which agents keep as the record of their training."""
IDENTITY_KEYS = ("count", "generated", "names", "fingerprints", "shapes")
"""Of the stored identity of a set of instances."""


@contextmanager
def corruption_in(place: str, source: object = None) -> Iterator[None]:
    """Turn whatever a malformed stored document raises into an `InputError` that starts with `place`.

    A missing environment is no fault of the document, so that error only gets the name of its `source`.
    """
    try:
        yield
    except UnknownEnvironmentError as error:
        raise UnknownEnvironmentError(error if source is None else f"{source}: {error}") from None
    except KeyError as error:
        raise InputError(f"{place}: {error} is missing") from None
    except (TypeError, ValueError, IndexError, AttributeError, OverflowError) as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def stored_document(path: StrPath, what: str, newest_format: int) -> Iterator[Document]:
    """The document of a file. Once the block has parsed it, a warning names the keys that it did not read."""
    document = cast(JsonObject, read_json(path, what, newest_format, JsonObject))
    yield document
    warn_of_unread_keys(document, path)


def typed(document: Document, key: str, kind: type[_T]) -> _T:
    """`document[key]`, which must be of this type. A float must be finite, and may be written as a whole number."""
    value = document[key]
    if kind is float and type(value) is int:
        value = float(value)
    found = dict if isinstance(value, dict) else type(value)
    if found is not kind or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{key!r} cannot be {value!r:.40}")
    return value


def kept_whole(document: Document, key: str, known: Sequence[str]) -> Document:
    """The object under `key` as a plain dict, with all that it holds. Keys that are not `known` count as unread."""
    entry = typed(document, key, dict)
    if isinstance(entry, JsonObject):
        entry.pass_over(*known)
    return json.loads(json.dumps(entry))


def check_names(env_id: str, numbers: Sequence[int], names: Sequence[str]) -> None:
    """Refuse an environment in which these heuristics no longer have the names that were stored with them."""
    today = {entry.number: entry.name for entry in definition_of(env_id).heuristics}
    for number, name in zip(numbers, names, strict=True):
        if today.get(number) != name:
            raise changed_environment(env_id, f"heuristic {number} was {name!r:.60}")


def check_features(env_id: str, features: str | None) -> None:
    """Refuse an environment that no longer has the feature set that was stored."""
    if features not in (None, *(entry.name for entry in definition_of(env_id).feature_sets)):
        raise changed_environment(env_id, f"it had the features {features!r:.60}")


def check_definition(env_id: str, document: Document) -> None:
    """Refuse an environment whose code is not that of the document's fingerprint. Earlier releases stored none."""
    if "fingerprint" in document:
        stored = typed(document, "fingerprint", dict)
        check_fingerprint(definition_of(env_id), {part: typed(stored, part, str) for part in stored})


def normalisation_document(normalisation: Normalisation) -> Document:
    """As JSON holds it."""
    return {"mean": list(normalisation.mean), "deviation": list(normalisation.deviation), "limit": normalisation.limit}


def parse_normalisation(entry: Document) -> Normalisation:
    """The normalisation of such a document, checked."""
    mean = tuple(map(float, typed(entry, "mean", list)))
    deviation = tuple(map(float, typed(entry, "deviation", list)))
    return Normalisation(mean, deviation, typed(entry, "limit", float))
