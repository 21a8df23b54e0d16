"""Where instances come from (files, folders, named sets, the generator), and how they are split for learning."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from random import Random
from typing import Any

from ..formats.terashima.files import OPTIMUM_PREFIX
from ..model.errors import InputError
from ..model.instance import Instance
from ..model.storage import StrPath
from .catalogue import SET_NAMES, is_fetched, set_files
from .generator import GeneratedInstances

GENERATED = "generated"
Source = StrPath | Instance
Sources = Source | Iterable[Source] | None
Split = tuple[Sequence[Instance], Sequence[Instance]]


def load_instances(sources: Sources = None, **read_options: Any) -> Sequence[Instance]:
    """Load one or many of: a file, a folder, an `Instance`, "paper", "terashima1", "terashima2" and "generated".

    None means "generated". Each file is one instance, read by `read_instance` with `read_options`, and is taken once
    however often it is named. A folder gives its files in order of name, without `Op*.txt`, readme and hidden files.
    """
    if isinstance(sources, GeneratedInstances):
        return sources
    listed = _listed(GENERATED if sources is None else sources)
    if len(listed) == 1 and _set_name(listed[0]) == GENERATED:
        return GeneratedInstances()
    instances: list[Instance] = []
    seen: set[str] = set()
    for source in listed:
        if isinstance(source, Instance):
            instances.append(source)
        elif _set_name(source) == GENERATED:
            instances += GeneratedInstances()
        else:
            instances += _read_unseen(_files(source), seen, read_options)
    return instances


def halve(instances: Sequence[Instance], seed: int = 0) -> Split:
    """Split into (train, test) at random, so that each type, and the whole, is halved to within one instance."""
    if len(instances) < 2:
        raise InputError("one instance cannot be halved for training and testing: give more, or --train and --test")
    rng = Random(f"halve{seed}")
    groups = defaultdict(list)
    for index, kind in enumerate(_kinds(instances)):
        groups[kind or ""].append(index)
    dealt = [index for kind in sorted(groups) for index in sorted(groups[kind], key=lambda _: rng.random())]
    return _subset(instances, sorted(dealt[0::2])), _subset(instances, sorted(dealt[1::2]))


def split_instances(
    instances: Sources = None, train: Sources = None, test: Sources = None, seed: int = 0, **read_options: Any
) -> Split:
    """The (train, test) sets that the options --instances, --train and --test ask for.

    `instances` is halved by `seed`. Of `train` and `test`, one that is not given is that half of the generated pool.
    """
    if instances and (train or test):
        raise InputError("give either --instances, which is halved, or --train and --test, not both")
    halves = halve(load_instances(instances or None, **read_options), seed)
    return (
        load_instances(train, **read_options) if train else halves[0],
        load_instances(test, **read_options) if test else halves[1],
    )


def describe_instances(instances: Sequence[Instance]) -> str:
    """A phrase such as "390 generated instances of 26 types"."""
    total = len(instances)
    generated = total if isinstance(instances, GeneratedInstances) else sum(item.generated for item in instances)
    kinds = set(_kinds(instances))
    phrase = f"{total:,} {'generated ' if generated == total > 0 else ''}instance{'' if total == 1 else 's'}"
    if kinds and None not in kinds:
        phrase += f" of {len(kinds)} types" if len(kinds) > 1 else f" of type {kinds.pop()}"
    return phrase + (f" ({generated:,} generated)" if 0 < generated < total else "")


def _listed(sources: Any) -> list[Source]:
    listed = list(sources) if isinstance(sources, Iterable) and not isinstance(sources, str) else [sources]
    if not listed:
        raise InputError("no instances were given: the list is empty")
    for source in listed:
        if not isinstance(source, str | os.PathLike | Instance) or source == "":
            raise InputError(f"instances must be files, folders, names of sets or Instance objects, not {source!r:.60}")
    return listed


def _set_name(source: Source) -> str | None:
    """The set that a source names. A path of the same name wins if it is given as a `Path`, or the set is absent."""
    name = None if isinstance(source, Instance) else os.fspath(source)
    if name is None or name not in (GENERATED, *SET_NAMES):
        return None
    if os.path.exists(name) and not (isinstance(source, str) and (name == GENERATED or is_fetched(name))):
        return None
    return name


def _files(source: StrPath) -> list[Path]:
    if name := _set_name(source):
        return set_files(name)
    path = Path(os.path.expanduser(source))
    if not os.path.exists(path):
        raise InputError(f"{source}: no such file or folder, nor one of the sets {', '.join(SET_NAMES)}, {GENERATED}")
    return _folder_files(path) if path.is_dir() else [path]


def _folder_files(folder: Path) -> list[Path]:
    from ..formats.reading import INSTANCE_SUFFIXES

    try:
        entries = sorted((path for path in folder.iterdir() if path.name[0] != "."), key=lambda path: path.name)
    except OSError as error:
        raise InputError(f"{folder}: cannot read the folder: {error.strerror or error}") from None
    named = [path for path in entries if path.suffix.lower() in INSTANCE_SUFFIXES and not _is_companion(path)]
    if files := [path for path in named if not path.is_dir()]:
        return files
    inner = ", ".join([path.name for path in entries if path.is_dir()][:5])
    advice = f"; folders inside it are not searched, so name them: {inner}" if inner else ""
    raise InputError(f"{folder}: the folder has no instance files ({', '.join(sorted(INSTANCE_SUFFIXES))}){advice}")


def _is_companion(path: Path) -> bool:
    optimal_layout = path.name.startswith(OPTIMUM_PREFIX) and path.suffix.lower() == ".txt"
    return optimal_layout or "readme" in path.name.casefold()


def _read_unseen(files: list[Path], seen: set[str], read_options: dict[str, Any]) -> Iterable[Instance]:
    from ..formats.reading import read_instance

    for path in files:
        if (identity := os.path.realpath(path)) not in seen:
            seen.add(identity)
            yield read_instance(path, **read_options)


def _kinds(instances: Sequence[Instance]) -> list[str | None]:
    if isinstance(instances, GeneratedInstances):
        return [kind for kind, _ in instances.keys]
    return [instance.kind for instance in instances]


def _subset(instances: Sequence[Instance], indices: list[int]) -> Sequence[Instance]:
    if isinstance(instances, GeneratedInstances):
        return GeneratedInstances(instances.keys[index] for index in indices)
    return [instances[index] for index in indices]
