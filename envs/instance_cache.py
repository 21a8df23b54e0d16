"""Keeping what was worked out for the latest instances, so that their next episodes start at once."""

import threading
from collections import OrderedDict
from typing import Generic, TypeVar

from ..packing.model.instance import Instance

_Value = TypeVar("_Value")

KEPT_PIECES = 100_000
"""A cache holds instances with up to so many pieces in all."""
_PIECES_PER_INSTANCE = 100  # that an instance weighs beside its pieces


class InstanceCache(Generic[_Value]):
    """A value for each instance. The one that was used least lately goes first. Threads may share it."""

    def __init__(self) -> None:
        self._values: OrderedDict[Instance, _Value] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, instance: Instance) -> _Value | None:
        with self._lock:
            if instance in self._values:
                self._values.move_to_end(instance)
            return self._values.get(instance)

    def keep(self, instance: Instance, value: _Value) -> None:
        with self._lock:
            self._values[instance] = value
            weight = sum(map(_weight, self._values))
            while len(self._values) > 1 and weight > KEPT_PIECES:
                oldest, _ = self._values.popitem(last=False)
                weight -= _weight(oldest)


def _weight(instance: Instance) -> int:
    return len(instance) + _PIECES_PER_INSTANCE
