"""The instances of an evolution: those that were asked for, or those of the run that is resumed."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ...agents.documents import corruption_in, typed
from ...packing.datasets.sources import Sources, TrainAndTest, describe_instances, split_instances
from ...packing.model.errors import InputError
from ...packing.model.storage import Document, StrPath
from ..outcomes import BaseEvaluator
from ..runs import RUN_FILE


class RunSources(NamedTuple):
    """`given` has some of the keys "instances", "train" and "test". `options` are for reading files."""

    given: Document
    options: Document
    split_seed: int | None = None

    @classmethod
    def of(
        cls,
        sources: Mapping[str, object],
        read_options: Mapping[str, object] | None,
        stored: Document,
        out: StrPath | None,
    ) -> "RunSources":
        """Where none are given, those of the `stored` record of the run in `out`, if there is one."""
        given: Document = {role: source for role, source in sources.items() if source is not None}
        split_seed = given.pop("split_seed", None)
        options = dict(read_options or {})
        if stored and not given:
            given, options = _stored_sources(stored, Path(out or "") / RUN_FILE, options)
            if split_seed is None:
                split_seed = stored["sources"].get("split_seed")
        return cls({role: _listed(source) for role, source in given.items()}, options, split_seed)

    def split(self, seed: int, default: Sources) -> TrainAndTest:
        for role, source in self.given.items():
            if not source:
                raise InputError(f"no instances were given: {role} is empty")
        instances, train, test = map(self.given.get, ("instances", "train", "test"))
        return split_instances(instances, train, test, seed, default, split_seed=self.split_seed, **self.options)

    def storable(self) -> Document | None:
        """Where a resumed run finds them from any working folder. None unless all came from files or names."""
        if not all(map(_are_paths, self.given.values())) or not all(map(_is_plain, self.options.values())):
            return None
        paths = {role: [_absolute(entry) for entry in listed] for role, listed in self.given.items()}
        return {"paths": paths, "read_options": self.options, "split_seed": self.split_seed}


def describe_sets(train: BaseEvaluator, test: BaseEvaluator) -> str:
    return f"Training on {describe_instances(train.instances)}; testing on {describe_instances(test.instances)}."


def _listed(source: Sources | BaseEvaluator) -> Sources:
    """A list in place of an evaluator, of a single path, or of an iterator, which could be read only once."""
    if isinstance(source, BaseEvaluator):
        return source.instances
    if isinstance(source, str | os.PathLike):
        return [source]
    return list(source) if isinstance(source, Iterator) else source


def _are_paths(listed: object) -> bool:
    return isinstance(listed, list | tuple) and all(isinstance(entry, str | os.PathLike) for entry in listed)


def _absolute(entry: StrPath) -> str:
    """The name of a set stays as it is."""
    return os.path.abspath(entry) if os.path.exists(entry) else os.fspath(entry)


def _is_plain(value: object) -> bool:
    """Whether JSON holds it as it is: a number, text or None, or a list of these."""
    entries = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(entry, str | int | float | None) for entry in entries)


def _stored_sources(stored: Document, file: Path, options: dict[str, object]) -> tuple[Document, dict[str, object]]:
    if stored.get("sources") is None:
        raise InputError(f"cannot resume {file.parent}: its instances were given as objects, so give them again")
    with corruption_in(f"{file}: the run record is corrupt"):
        return typed(stored["sources"], "paths", dict), typed(stored["sources"], "read_options", dict) | options
