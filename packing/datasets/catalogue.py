"""The named sets of real instances: which files each has, their checksums, and their place in the user's cache."""

import hashlib
import json
from functools import cache
from importlib import resources
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..formats.terashima.files import OPTIMUM_PREFIX, paper_kind
from ..model.errors import InputError
from ..model.storage import cache_folder

TERASHIMA_SETS = ("paper", "terashima1", "terashima2")
JOB_SETS = {"real-jobs": "", "real-rolls": "roll_", "real-sheets": "sheet_"}
"""Each has the real jobs whose names start so."""
SET_NAMES = (*TERASHIMA_SETS, *JOB_SETS)
JOB_FOLDER = "real-jobs"


class SetStatus(NamedTuple):
    """How much of a set is in the cache, in instances. An instance counts when its `Op*` file is there too."""

    name: str
    present: int
    total: int


class RealJob(NamedTuple):
    """Where a job's authors publish it. The job has `batch` times the quantities of that file."""

    name: str
    repository: str
    commit: str
    path: str
    sha256: str
    batch: int

    @property
    def entry(self) -> str:
        """Its file's place in the cache."""
        return f"{JOB_FOLDER}/{PurePosixPath(self.path).name}"


def data_folder() -> Path:
    """Where fetched files lie."""
    return cache_folder() / "data"


@cache
def real_jobs() -> dict[str, RealJob]:
    """The real jobs, in order of name."""
    jobs = []
    for repository, pinned in json.loads(_shipped("real_jobs.json")).items():
        for path, file in pinned["files"].items():
            for name, batch in file["jobs"].items():
                jobs.append(RealJob(name, repository, pinned["commit"], path, file["sha256"], batch))
    return {job.name: job for job in sorted(jobs)}


def jobs_named(name: str) -> list[RealJob]:
    """The real jobs of a set, or the one of this name. Any other name has none."""
    if name in JOB_SETS:
        return [job for job in real_jobs().values() if job.name.startswith(JOB_SETS[name])]
    return [real_jobs()[name]] if name in real_jobs() else []


@cache
def checksums() -> dict[str, str]:
    """The SHA-256 of every public file, by a path such as "terashima1/TA001.txt"."""
    lines = _shipped("terashima.sha256").splitlines()
    terashima = {entry: digest for digest, entry in map(str.split, lines)}
    return terashima | {job.entry: job.sha256 for job in real_jobs().values()}


def intact(entry: str, content: bytes) -> bool:
    """Whether `content` is the public file `entry`, byte for byte."""
    return hashlib.sha256(content).hexdigest() == checksums()[entry]


def set_status(name: str) -> SetStatus:
    """Count a set's instances in the cache."""
    entries = _instance_entries(name)
    return SetStatus(name, len(entries) - len(_missing(entries)), len(entries))


def is_fetched(name: str) -> bool:
    """Whether the whole set is in the cache."""
    return not _missing(_instance_entries(name))


def set_files(name: str) -> list[Path]:
    """The file of each instance of a set. Part of a set is refused, since results on it would pass for the whole."""
    entries = _instance_entries(name)
    missing = _missing(entries)
    if len(missing) == len(entries):
        raise InputError(f"{name!r} has not been fetched. Run: {fetch_command(name)}")
    if missing:
        raise InputError(
            f"the set {name!r} is incomplete: {len(missing)} of its {len(entries)} instances are missing or damaged "
            f"({PurePosixPath(missing[0]).stem} to {PurePosixPath(missing[-1]).stem}). "
            f"Run {fetch_command(name)}, from a source that has them"
        )
    folder = data_folder()
    return [folder / entry for entry in entries]


def fetch_command(name: str) -> str:
    """The command that fetches a set or a job. The jobs are small, and need not wait for the ESICUP collection."""
    return "binpack2d data fetch real-jobs" if jobs_named(name) else "binpack2d data fetch"


def is_cached(entry: str) -> bool:
    """Whether the cache has this file, undamaged."""
    try:
        return intact(entry, (data_folder() / entry).read_bytes())
    except OSError:
        return False


def _shipped(name: str) -> str:
    return resources.files("binpack2d.packing.datasets").joinpath(name).read_text("ascii")


def _instance_entries(name: str) -> list[str]:
    if name not in TERASHIMA_SETS:
        return [job.entry for job in jobs_named(name)]
    paths = [path for path in map(PurePosixPath, sorted(checksums())) if not path.name.startswith(OPTIMUM_PREFIX)]
    if name == "paper":
        return [str(path) for path in paths if paper_kind(path.stem)]
    return [str(path) for path in paths if path.parent.name == name]


def _missing(entries: list[str]) -> list[str]:
    def is_whole(entry: str) -> bool:
        optimum = entry.replace("/", f"/{OPTIMUM_PREFIX}")
        return is_cached(entry) and (optimum not in checksums() or is_cached(optimum))

    return [entry for entry in entries if not is_whole(entry)]
