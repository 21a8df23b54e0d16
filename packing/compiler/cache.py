"""Where machine code is kept between runs. The store heals itself, and drops what no installation uses any more."""

import hashlib
import os
import pickle
import re
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

from ..model.instance import FIT_SLACK
from ..model.storage import DAY, cache_folder

UNUSED_DAYS = 7
"""Code that no process has loaded for so long is deleted. The age spares a second installation that is in use."""

_PACKING = Path(__file__).parent.parent
_SHARED = [_PACKING / "compiler", _PACKING / "primitives"]  # all compiled code can reach these
_ALSO_REACHED = {
    _PACKING / "jigsaw_search": [_PACKING / "paper_kernel"],
    _PACKING / "job_solver" / "candidates": [_PACKING / "job_solver" / "engine"],
}
_BAKED_IN = [_PACKING / "model" / name for name in ("features.py", "heuristics.py")]
_DIGEST_LENGTH = 10
_FOLDER_NAME = re.compile(rf"[0-9a-f]{{{_DIGEST_LENGTH}}}(-[0-9a-f]{{{_DIGEST_LENGTH}}})*")
_FILE_NAME = re.compile(r".+\.nb[ic](?P<unfinished>\.tmp\.\w+)?|last-used")
_LAST_USED = "last-used"


def base_folder() -> Path:
    """The folder that holds one subfolder for each version of the sources."""
    return Path(numba.config.CACHE_DIR) if numba.config.CACHE_DIR else cache_folder() / "compiled"


def open_cache(function: Callable[..., object]) -> FunctionCache | None:
    """The store of one function's machine code, or None if nothing can be written.

    Numba notices changes only in the file of the cached function, not in those of its callees. So the folder is
    named after all the sources that the function can reach: its own folder's, and those of the layers below.
    """
    own = Path(function.__code__.co_filename).parent
    reached = dict.fromkeys([*_SHARED, *_ALSO_REACHED.get(own, []), own])
    folder = base_folder() / "-".join(map(_digest, reached))
    if not _claim(folder):
        return None
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        store = FunctionCache(function)
    except RuntimeError:  # Numba found no place to write
        return None
    finally:
        numba.config.CACHE_DIR = users_choice
    store._cache_file = _CheckedFiles(store.cache_path, store._impl.filename_base, store._cache_file._source_stamp)
    return store


@cache
def _digest(folder: Path) -> str:
    sources = b"".join(path.read_bytes() for path in [*sorted(folder.rglob("*.py")), *_BAKED_IN])
    settings = repr((FIT_SLACK, bool(numba.config.BOUNDSCHECK))).encode()
    return hashlib.sha256(sources + settings).hexdigest()[:_DIGEST_LENGTH]


@cache
def _claim(folder: Path) -> bool:
    """Make the folder and mark it as used. Once a day, tidy up around it. Give whether it can be written."""
    mark = folder / _LAST_USED
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if not mark.exists() or time.time() - mark.stat().st_mtime > DAY:
            mark.touch()
            prune(folder.parent)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def prune(base: Path) -> None:
    """Delete unused folders, and files that a killed process left half written. Anything foreign stays.

    A process that loses its folder only has to compile again.
    """
    for folder in base.iterdir():
        if not _FOLDER_NAME.fullmatch(folder.name) or folder.is_symlink() or not folder.is_dir():
            continue
        with suppress(OSError):  # another process may be at the same work
            _prune_folder(folder)


def _prune_folder(folder: Path) -> None:
    files = {path: _FILE_NAME.fullmatch(path.name) for path in folder.rglob("*") if not path.is_dir()}
    all_ours = all(files.values())
    if all_ours and min(map(_days_unused, files or [folder])) > UNUSED_DAYS:
        shutil.rmtree(folder)
        return
    for path, name in files.items():
        if name and name["unfinished"] and _days_unused(path) > 1:
            path.unlink()


def _days_unused(path: Path) -> float:
    status = path.stat()
    last_use = status.st_mtime
    if not path.is_dir():  # the first release marks nothing, but most systems note the day on which a file was read
        last_use = max(last_use, status.st_atime)
    return (time.time() - last_use) / DAY


class _CheckedFiles(IndexDataCacheFile):
    """Numba's files, with a checksum: damaged machine code would crash or compute wrongly. Any fault is a miss."""

    warned = False

    def save(self, key: object, data: object) -> None:
        content = dumps((key, data))
        try:
            super().save(key, (hashlib.sha256(content).digest(), content))
        except OSError as error:
            if not _CheckedFiles.warned:
                _CheckedFiles.warned = True
                print(f"binpack2d: cannot keep compiled code in {self._cache_path}: {error.strerror}", file=sys.stderr)

    def load(self, key: object) -> object:
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            checksum, content = super().load(key)
            if hashlib.sha256(content).digest() == checksum:
                stored_key, data = pickle.loads(content)
                return data if stored_key == key else None
        return None

    def _load_index(self) -> dict[object, str]:
        with suppress(Exception):
            index = super()._load_index()
            if set(index.values()) == {self._data_name(number + 1) for number in range(len(index))}:
                return index
        return {}
