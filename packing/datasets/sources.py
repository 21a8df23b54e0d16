"""Where instances come from (files, folders, named sets, the generator), and how they are split for learning."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, overload

import numpy as np

from ..formats.base.parts import warn
from ..formats.terashima.files import OPTIMUM_PREFIX
from ..model.errors import InputError, is_whole
from ..model.instance import Instance
from ..model.storage import StrPath
from .catalogue import SET_NAMES, is_fetched, jobs_named, real_jobs, set_files
from .fixed_sets import FIXED_SETS, fixed_set
from .generator import GeneratedInstances
from .jobs.generator import GeneratedJobs
from .large_jobs import LargeJobs

GENERATED = "generated"
JOBS = "jobs"
JOB_COUNT = 60
"""In the set of generated jobs. It is small, since one move on one job can take a second."""
LARGE_JOBS = "large-jobs"
LARGE_JOB_COUNT = 160
POOL_SIZE = 780
"""How many instances a generator makes for a fixed set: as many as the paper has."""

InstanceGenerator = Callable[[np.random.Generator], Instance]
InstanceSource = StrPath | Instance | InstanceGenerator
Sources = InstanceSource | Iterable[InstanceSource] | None
TrainAndTest = tuple[Sequence[Instance], Sequence[Instance]]

_MADE_SETS: dict[str | None, Callable[[], Sequence[Instance]]] = {
    GENERATED: GeneratedInstances,
    JOBS: lambda: GeneratedJobs(JOB_COUNT),
    f"{GENERATED}:{JOBS}": lambda: GeneratedJobs(JOB_COUNT),
    LARGE_JOBS: lambda: LargeJobs(LARGE_JOB_COUNT),
    **{name: partial(fixed_set, name) for name in FIXED_SETS},
}


class DrawnInstances(Sequence[Instance]):
    """A fixed set from a user's generator: one instance per seed, each made on first use and then kept."""

    def __init__(self, generator: InstanceGenerator, seeds: Iterable[int] = range(POOL_SIZE)) -> None:
        self.generator = generator
        self.seeds = tuple(seeds)
        self._made: dict[int, Instance] = {}

    def __len__(self) -> int:
        return len(self.seeds)

    @overload
    def __getitem__(self, index: int) -> Instance: ...
    @overload
    def __getitem__(self, index: slice) -> list[Instance]: ...
    def __getitem__(self, index: int | slice) -> Instance | list[Instance]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        seed = self.seeds[index]
        if seed not in self._made:
            self._made.setdefault(seed, draw_from(self.generator, seed))  # of two racing threads, the first wins
        return self._made[seed]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Stored as the instances, since the generator may be a lambda."""
        return list, (list(self),)


def draw_from(generator: InstanceGenerator, seed: int) -> Instance:
    """The instance that a user's generator makes of this seed."""
    try:
        instance = generator(np.random.default_rng(seed))
    except IndexError as error:  # a loop over a sequence would take it for the end
        raise InputError(f"the instance generator failed with seed {seed}: IndexError: {error}") from error
    if not isinstance(instance, Instance):
        raise InputError(f"an instance generator must return an Instance, not {instance!r:.60}")
    return instance


def load_instances(sources: Sources = None, **read_options: object) -> Sequence[Instance]:
    """Load one or many of: a file, a folder, an `Instance`, a set's name, or a real job's, such as "roll_shirts".

    The sets are "generated", "jobs", "large-jobs", "paper", "terashima1", "terashima2", "real-jobs", "real-rolls" and
    "real-sheets", and the benchmark's "bench-train", "bench-valid" and "bench-test", which "bench-jobs-train" and so
    on repeat for jobs. None means "generated".
    Each file is one instance, read by `read_instance` with `read_options`, and is taken once however often it is
    named. A folder gives its files in order of name, without `Op*.txt`, readme and hidden files.
    A function that makes an `Instance` from a NumPy generator gives one for each of the seeds 0 to 779.
    """
    if isinstance(sources, GeneratedInstances | GeneratedJobs | DrawnInstances):
        return sources
    listed = _listed(GENERATED if sources is None else sources)
    if all(isinstance(source, Instance) or callable(source) or _set_name(source) in _MADE_SETS for source in listed):
        warn_of_unused_options(read_options)
    if len(listed) == 1 and _set_name(listed[0]) in _MADE_SETS:
        return _MADE_SETS[_set_name(listed[0])]()
    if len(listed) == 1 and callable(listed[0]):
        return DrawnInstances(listed[0])
    instances: list[Instance] = []
    seen: set[str] = set()
    for source in listed:
        name = _set_name(source)
        if isinstance(source, Instance):
            instances.append(source)
        elif callable(source):
            instances += DrawnInstances(source)
        elif name in _MADE_SETS:
            instances += _MADE_SETS[name]()
        elif name and jobs_named(name):
            instances += _unseen_jobs(name, seen, read_options)
        else:
            instances += _read_unseen(_files(source), seen, read_options)
    return instances


def warn_of_unused_options(read_options: Mapping[str, object]) -> None:
    """For instances that come from no file."""
    if read_options:
        warn("read_options", f"{', '.join(read_options)} has no effect on instances that are not read from files")


def halve(instances: Sequence[Instance], seed: int = 0) -> TrainAndTest:
    """Split into (train, test) at random, so that each type, and the whole, is halved to within one instance."""
    if len(instances) < 2:
        raise InputError("one instance cannot be halved for training and testing: give more, or --train and --test")
    rng = Random(f"halve{seed}")
    groups = defaultdict(list)
    for index, kind in enumerate(_kinds(instances)):
        groups[kind or ""].append(index)
    dealt = []
    for kind in sorted(groups):
        dealt += sorted(groups[kind], key=lambda _: rng.random())
    return _subset(instances, sorted(dealt[0::2])), _subset(instances, sorted(dealt[1::2]))


def split_instances(
    instances: Sources = None,
    train: Sources = None,
    test: Sources = None,
    seed: int = 0,
    default: Sources = None,
    *,
    split_seed: int | None = None,
    **read_options: object,
) -> TrainAndTest:
    """The (train, test) sets that the options --instances, --train and --test ask for.

    `instances` is halved by `split_seed`, or else by `seed`. Of `train` and `test`, one that is not given is that half
    of the `default` instances. A generator that makes the test set gets other seeds than one that makes a training set
    or both halves.
    """
    if instances and (train or test):
        raise InputError("give either --instances, which is halved, or --train and --test, not both")
    if split_seed is not None:
        if not is_whole(split_seed):
            raise InputError(f"split_seed must be a whole number of at least 0, not {split_seed!r}")
        if train and test:
            raise InputError("--split-seed has no effect, as --train and --test leave nothing to halve: leave it out")
        seed = split_seed
    if callable(test):
        test = DrawnInstances(test, range(POOL_SIZE, POOL_SIZE + POOL_SIZE // 2))
    if callable(train):
        train = DrawnInstances(train, range(POOL_SIZE // 2))
    if train and test:
        return load_instances(train, **read_options), load_instances(test, **read_options)
    if not (instances or train or test):
        warn_of_unused_options(read_options)
    whole = load_instances(instances, **read_options) if instances else load_instances(default)
    train_set, test_set = halve(whole, seed)
    if train:
        train_set = load_instances(train, **read_options)
    if test:
        test_set = load_instances(test, **read_options)
    return train_set, test_set


def fixed_set_name(sources: Sources) -> str | None:
    """That of the one of `FIXED_SETS` which the sources name, if they name nothing else."""
    if isinstance(sources, list | tuple) and len(sources) == 1:
        sources = sources[0]
    return sources if isinstance(sources, str) and sources in FIXED_SETS else None


def fixed_test_for(default: Sources) -> str | None:
    """The fixed test set of the same kind as an environment's default instances, if these are ours."""
    if default is None or default in (GENERATED, "bench-train"):
        return "bench-test"
    return "bench-jobs-test" if default in (JOBS, f"{GENERATED}:{JOBS}", LARGE_JOBS, "bench-jobs-train") else None


def describe_instances(instances: Sequence[Instance]) -> str:
    """A phrase such as "390 generated instances of 26 types"."""
    total = len(instances)
    generated = total if isinstance(instances, GeneratedInstances) else sum(item.generated for item in instances)
    kinds = set(_kinds(instances))
    noun = "instance" if total == 1 else "instances"
    phrase = f"{total:,} generated {noun}" if generated == total > 0 else f"{total:,} {noun}"
    if kinds and None not in kinds:
        phrase += f" of {len(kinds)} types" if len(kinds) > 1 else f" of type {kinds.pop()}"
    if 0 < generated < total:
        phrase += f" ({generated:,} generated)"
    return phrase


def _listed(sources: InstanceSource | Iterable[InstanceSource]) -> list[InstanceSource]:
    listed = list(sources) if isinstance(sources, Iterable) and not isinstance(sources, str) else [sources]
    if not listed:
        raise InputError("no instances were given: the list is empty")
    for source in listed:
        if not (isinstance(source, str | os.PathLike | Instance) or callable(source)) or source == "":
            raise InputError(
                f"instances must be files, folders, names of sets, Instance objects or a generator, not {source!r:.60}"
            )
    return listed


def _set_name(source: InstanceSource) -> str | None:
    """The set that a source names. A path of the same name wins if it is given as a `Path`, or the set is absent.

    A folder called jobs always wins: it is likely a workshop's own. "generated:jobs" is the set in any case.
    """
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    if name is None or name not in (*_MADE_SETS, *SET_NAMES, *real_jobs()):
        return None
    if not os.path.exists(name):
        return name
    if not isinstance(source, str) or name == JOBS:
        return None
    return name if name in _MADE_SETS or is_fetched(name) else None


def _files(source: StrPath) -> list[Path]:
    if name := _set_name(source):
        return set_files(name)
    path = Path(os.path.expanduser(source))
    if not os.path.exists(path):
        sets = ", ".join([*SET_NAMES, GENERATED, JOBS, LARGE_JOBS, *FIXED_SETS])
        raise InputError(f"{source}: no such file or folder, nor one of the sets {sets}")
    return _folder_files(path) if path.is_dir() else [path]


def _folder_files(folder: Path) -> list[Path]:
    from ..formats.reading import INSTANCE_SUFFIXES

    try:
        entries = sorted((path for path in folder.iterdir() if path.name[0] != "."), key=lambda path: path.name)
    except OSError as error:
        raise InputError(f"{folder}: cannot read the folder: {error.strerror or error}") from None
    named = [path for path in entries if path.suffix.lower() in INSTANCE_SUFFIXES and not _is_companion(path)]
    files = [path for path in named if not path.is_dir()]
    if files:
        return files
    inner = ", ".join([path.name for path in entries if path.is_dir()][:5])
    advice = f"; folders inside it are not searched, so name them: {inner}" if inner else ""
    raise InputError(f"{folder}: the folder has no instance files ({', '.join(sorted(INSTANCE_SUFFIXES))}){advice}")


def _is_companion(path: Path) -> bool:
    optimal_layout = path.name.startswith(OPTIMUM_PREFIX) and path.suffix.lower() == ".txt"
    excel_lock = path.name.startswith("~$")  # it lies beside a workbook for as long as that is open
    return optimal_layout or excel_lock or "readme" in path.name.casefold()


def _read_unseen(files: list[Path], seen: set[str], read_options: Mapping[str, Any]) -> Iterable[Instance]:
    from ..formats.reading import read_instance

    for path in files:
        identity = os.path.realpath(path)
        if identity not in seen:
            seen.add(identity)
            yield read_instance(path, **read_options)


def _unseen_jobs(name: str, seen: set[str], read_options: Mapping[str, Any]) -> Iterable[Instance]:
    """Jobs are told apart by name, since a batch has the file of another job."""
    from .real_jobs import read_real_job

    set_files(name)  # refuses what is not wholly fetched
    for job in jobs_named(name):
        if job.name not in seen:
            seen.add(job.name)
            yield read_real_job(job, read_options)


def _kinds(instances: Sequence[Instance]) -> list[str | None]:
    if isinstance(instances, GeneratedInstances):
        return [kind for kind, _ in instances.keys]
    return [instance.kind for instance in instances]


def _subset(instances: Sequence[Instance], indices: list[int]) -> Sequence[Instance]:
    if isinstance(instances, GeneratedInstances):
        return GeneratedInstances(instances.keys[index] for index in indices)
    return [instances[index] for index in indices]
