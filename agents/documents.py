"""Checking the stored documents that describe agents."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from ..envs.registry import UnknownEnvironmentError, definition_of
from ..packing.model.errors import InputError
from ..packing.model.storage import Document
from .setups import Normalisation, changed_environment

_T = TypeVar("_T")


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


def typed(document: Document, key: str, kind: type[_T]) -> _T:
    """`document[key]`, which must be of this type. A float must be finite, and may be written as a whole number."""
    value = document[key]
    if kind is float and type(value) is int:
        value = float(value)
    if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
        raise InputError(f"{key!r} cannot be {value!r:.40}")
    return value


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


def normalisation_document(normalisation: Normalisation) -> Document:
    """As JSON holds it."""
    return {"mean": list(normalisation.mean), "deviation": list(normalisation.deviation), "limit": normalisation.limit}


def parse_normalisation(entry: Document) -> Normalisation:
    """The normalisation of such a document, checked."""
    mean = tuple(map(float, typed(entry, "mean", list)))
    deviation = tuple(map(float, typed(entry, "deviation", list)))
    return Normalisation(mean, deviation, typed(entry, "limit", float))
