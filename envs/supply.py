"""Where an environment's episodes get their instances, and the options of a reset."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Self, cast

import numpy as np

from ..packing.datasets.sources import Sources, draw_from, load_instances
from ..packing.model.errors import InputError
from ..packing.model.instance import Instance

ResetOptions = Mapping[str, object] | None

_SEEDS = 2**63


class InstanceName(str):
    """The name in `info["instance"]`. Names may repeat, so it also holds `key`: the instance's index, or its seed."""

    key: int | None = None

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self


class Supply:
    """A fixed set of `instances`, or a generator that makes a new one for each episode. Copies share one supply."""

    def __init__(self, sources: Sources) -> None:
        self.generator = sources if callable(sources) else None
        self.instances: Sequence[Instance] = load_instances(sources)

    def draw(
        self, rng: np.random.Generator, options: ResetOptions, last: Instance | None = None
    ) -> tuple[Instance, InstanceName]:
        """The instance that the options name, or else a random one. `last` is that of the episode before."""
        asked = (options or {}).get("instance")
        if asked is None:
            key = int(rng.integers(_SEEDS if self.generator else len(self.instances)))
            return _with_name(self._at(key), key)
        if isinstance(asked, Instance):
            return _with_name(asked)
        if isinstance(asked, InstanceName):
            known = self._by_key(asked)
            if known is not None:
                return _with_name(known, asked.key)
        return _with_name(self._find(asked, last))

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self

    def __getstate__(self) -> dict[str, object]:
        return {"generator": self.generator, "instances": None if self.generator else self.instances}

    def __setstate__(self, state: dict[str, object]) -> None:
        Supply.__init__(self, cast(Sources, state["generator"] or state["instances"]))

    def _by_key(self, name: InstanceName) -> Instance | None:
        """None if the name came from another supply."""
        if name.key is None or (self.generator is None and name.key >= len(self.instances)):
            return None
        instance = self._at(name.key)
        return instance if instance.name == name else None

    def _at(self, key: int) -> Instance:
        return draw_from(self.generator, key) if self.generator else self.instances[key]

    def _find(self, asked: object, last: Instance | None) -> Instance:
        if isinstance(asked, InstanceName) and asked.key is None and last is not None and last.name == asked:
            return last
        if isinstance(asked, str) and not os.path.isfile(asked):
            pool = [last] if self.generator else self.instances
            named = {each.fingerprint: each for each in pool if each is not None and each.name == asked}
            if len(named) > 1:
                raise InputError(f"{len(named)} instances are named {asked!r}: give the Instance or its file")
            if named:
                return named.popitem()[1]
        found = load_instances(cast(Sources, asked))
        if len(found) != 1:
            raise InputError(f'options["instance"] must be one instance, but {asked!r:.80} holds {len(found)}')
        return found[0]


def warn_of_unknown(options: ResetOptions, *known: str) -> None:
    """Options that a reset does not know are no error, since they may be meant for a wrapper."""
    unknown = [repr(key) for key in options or {} if key not in (*known, "minari_autoseed")]
    if unknown:
        text = f"reset() ignores the option {', '.join(unknown)}; it knows {', '.join(map(repr, known))}"
        warnings.warn(text, stacklevel=3)


def _with_name(instance: Instance, key: int | None = None) -> tuple[Instance, InstanceName]:
    name = InstanceName(instance.name)
    name.key = key
    return instance, name
