"""An environment's spec as JSON, with its instances, so that a library such as Minari can make it again."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Self

import numpy as np
from gymnasium.envs.registration import EnvSpec

from ..packing.datasets.sources import Sources
from ..packing.model.heuristics import Heuristic
from ..packing.model.instance import Instance

_INSTANCE_FORMAT = 2  # of a layout's file


class StorableSpec(EnvSpec):
    """Its arguments may be paths, instances and heuristics. Functions need an id of their own, by `register_env`."""

    @classmethod
    def of(cls, spec: EnvSpec, arguments: dict[str, Any]) -> Self:
        twin = object.__new__(cls)
        vars(twin).update(vars(spec), kwargs=arguments)
        return twin

    def to_json(self) -> str:
        return EnvSpec.to_json(replace(self, kwargs={name: _plain(value) for name, value in self.kwargs.items()}))


def restored_sources(sources: Any) -> Sources:
    """With an `Instance` in place of each that a spec stored."""
    if isinstance(sources, list):
        return [restored_sources(entry) for entry in sources]  # type: ignore[misc]
    if isinstance(sources, dict) and sources.keys() == {"format", "instance"}:
        from ..packing.formats.layout_json.instances import read_stored_instance  # late, to save start-up time

        return read_stored_instance(sources["instance"], sources["format"])
    return sources


def _plain(value: object) -> object:
    if isinstance(value, Instance):
        from ..packing.formats.layout_json.instances import stored_instance  # late, to save start-up time

        return {"format": _INSTANCE_FORMAT, "instance": stored_instance(value, _INSTANCE_FORMAT)}
    if isinstance(value, Heuristic):
        return value.name
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Iterable) and not isinstance(value, str | dict):
        return [_plain(entry) for entry in value]
    return value
