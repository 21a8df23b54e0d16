"""Files that the package stores: atomic writes, versioned JSON and the user's cache folder."""

import json
import os
import platform
import re
import sys
import time
import uuid
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import platformdirs

from .errors import InputError

DAY = 24 * 60 * 60

StrPath = str | os.PathLike[str]
Document = dict[str, Any]
"""A JSON object as it was read. Whoever reads it checks its values."""

_SCRATCH_NAME = re.compile(r"\.[0-9a-f]{12}(-(?P<host>[0-9a-f]{8})-(?P<process>\d{1,9}))?\.tmp(\.[^.]*)?")
_HOST = f"{zlib.crc32(os.fsencode(platform.node())):08x}"
_RETRY_PAUSES = (0.05, 0.1, 0.2, 0.4)  # seconds


def cache_folder() -> Path:
    """Where fetched data and compiled code go: `$BINPACK2D_CACHE`, or the platform's cache folder."""
    return Path(os.environ.get("BINPACK2D_CACHE") or platformdirs.user_cache_dir("binpack2d"))


def file_identity(path: StrPath) -> tuple[int, int] | str | None:
    """What all names of one file have in common, or None if there is no such file.

    It sees through links, letter case, and a folder that is yet to be made, as in "new/../a.csv".
    """
    try:
        real = os.path.realpath(path)
        status = os.stat(real)
    except (OSError, ValueError):
        return None
    if status.st_ino == 0:  # as on some network drives
        return os.path.normcase(real)
    return status.st_dev, status.st_ino


def write_error(path: StrPath, error: OSError) -> InputError:
    """The error to raise in place of the system's."""
    message = f"{path}: cannot write the file: {error.strerror or error}"
    if sys.platform == "win32" and isinstance(error, PermissionError):
        message += ". If another program has it open, close it there"
    return InputError(message)


@contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Give a scratch path with the same suffix, which replaces `path` if the block ends well.

    A killed process cannot remove its scratch file, so the next one to write in that folder does.
    """
    target = Path(path)
    scratch = target.parent / f".{uuid.uuid4().hex[:12]}-{_HOST}-{os.getpid()}.tmp{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(target.parent.absolute())
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        _replace(scratch, target)
    except OSError as error:
        raise write_error(target, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace(scratch: Path, target: Path) -> None:
    """Windows refuses while either file is open, and virus scanners open each new file for a moment."""
    if sys.platform == "win32":
        for pause in _RETRY_PAUSES:
            with suppress(PermissionError):
                scratch.replace(target)
                return
            time.sleep(pause)
    scratch.replace(target)


@lru_cache(maxsize=1024)  # once per folder, or writing many files there would take quadratic time
def _remove_abandoned(folder: Path) -> None:
    """A scratch file is abandoned if its process has ended or, where that cannot be known, after a day."""
    with suppress(OSError):
        for name in filter(None, map(_SCRATCH_NAME.fullmatch, os.listdir(folder))):
            path = folder / name[0]
            with suppress(OSError):
                ended = name["host"] == _HOST and _has_ended(int(name["process"]))
                if ended or time.time() - path.lstat().st_mtime > DAY:
                    path.unlink()


def _has_ended(process: int) -> bool:
    if os.name != "posix":  # elsewhere, there is no harmless signal
        return False
    try:
        os.kill(process, 0)
    except OSError as error:
        return isinstance(error, ProcessLookupError)
    return False


def write_atomic(path: StrPath, content: str | bytes) -> None:
    """Write the whole file or leave the old one. Text is stored as UTF-8."""
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def write_json(path: StrPath, document: Mapping[str, object], indent: int | None = 1) -> None:
    """Store a JSON document atomically."""
    write_atomic(path, json.dumps(document, indent=indent, allow_nan=False) + "\n")


def read_json(path: StrPath, what: str, newest_format: int, object_type: type[Document] = dict) -> Document:
    """Load a stored JSON document and check its `format`. `what` names it in errors, such as "front"."""
    try:
        document = json.loads(Path(path).read_bytes(), object_pairs_hook=object_type)
    except OSError as error:
        raise InputError(f"{path}: cannot read the {what}: {error.strerror or error}") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path}, {place}: the {what} is corrupt or truncated ({error.msg})") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: the {what} is corrupt: it is not readable JSON text") from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f'{path}: not a binpack2d {what}: it has no valid "format" number')
    if version > newest_format:
        raise InputError(
            f"{path}: the {what} has format {version}, newer than this release reads ({newest_format}). "
            "Upgrade binpack2d."
        )
    return document
