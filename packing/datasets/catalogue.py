"""The named sets of real instances: which files each has, their checksums, and their place in the user's cache."""

import hashlib
from functools import cache
from importlib import resources
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..formats.terashima.files import OPTIMUM_PREFIX, paper_kind
from ..model.errors import InputError
from ..model.storage import cache_folder

SET_NAMES = ("paper", "terashima1", "terashima2")


class SetStatus(NamedTuple):
    """How much of a set is in the cache, in instances. An instance counts when its `Op*` file is there too."""

    name: str
    present: int
    total: int


def data_folder() -> Path:
    """Where fetched files lie."""
    return cache_folder() / "data"


@cache
def checksums() -> dict[str, str]:
    """The SHA-256 of every public file, by a path such as "terashima1/TA001.txt"."""
    lines = resources.files("binpack2d.packing.datasets").joinpath("terashima.sha256").read_text("ascii").splitlines()
    return {entry: digest for digest, entry in map(str.split, lines)}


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
    """The instance files of a set. Part of a set is refused, since results on it would pass for the whole."""
    entries = _instance_entries(name)
    missing = _missing(entries)
    if len(missing) == len(entries):
        raise InputError(f"the set {name!r} has not been fetched. Run: binpack2d data fetch")
    if missing:
        raise InputError(
            f"the set {name!r} is incomplete: {len(missing)} of its {len(entries)} instances are missing or damaged "
            f"({PurePosixPath(missing[0]).stem} to {PurePosixPath(missing[-1]).stem}). "
            "Run binpack2d data fetch, from a source that has them"
        )
    folder = data_folder()
    return [folder / entry for entry in entries]


def is_cached(entry: str) -> bool:
    """Whether the cache has this file, undamaged."""
    try:
        return intact(entry, (data_folder() / entry).read_bytes())
    except OSError:
        return False


def _instance_entries(name: str) -> list[str]:
    paths = [path for path in map(PurePosixPath, sorted(checksums())) if not path.name.startswith(OPTIMUM_PREFIX)]
    return [str(path) for path in paths if (paper_kind(path.stem) if name == "paper" else path.parent.name == name)]


def _missing(entries: list[str]) -> list[str]:
    def whole(entry: str) -> bool:
        optimum = entry.replace("/", f"/{OPTIMUM_PREFIX}")
        return is_cached(entry) and (optimum not in checksums() or is_cached(optimum))

    return [entry for entry in entries if not whole(entry)]
