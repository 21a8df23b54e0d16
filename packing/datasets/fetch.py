"""Putting the public Terashima sets into the user's cache, from the web, a zip or a folder.

A file is kept only if it has the checksum of a public file of that name, and where it goes is decided by the list
of checksums, never by the source. So no source can put anything else, anywhere else.
"""

import http.client
import io
import os
import tempfile
import urllib.error
import urllib.request
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from ..formats.base.text import read_bytes
from ..model.errors import InputError
from ..model.storage import StrPath, write_atomic
from .catalogue import checksums, data_folder, intact, is_cached

ESICUP_COMMIT = "5fba5c4f676807df0ff3db22271450b15a0741b2"
PUBLIC_URL = f"https://github.com/ESICUP/datasets/archive/{ESICUP_COMMIT}.zip"
MAX_DOWNLOAD_BYTES = 4 * 2**30
MAX_FILE_BYTES = 2**16  # the largest public file has a few thousand
MAX_INNER_ZIP_BYTES = 64 * 2**20
MAX_COPIES = 8
TIMEOUT_SECONDS = 60
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)

Progress = Callable[[int, int | None], None]
"""Called with the bytes downloaded so far, and their total if the server states it."""
Found = Iterator[tuple[str, bytes]]


class Fetched(NamedTuple):
    """How many files were added, and which are still absent because their copy failed its checksum."""

    added: int
    rejected: list[str]


def fetch(source: StrPath | None = None, progress: Progress | None = None) -> Fetched:
    """Add to the cache what `source` has: a folder, a zip, or the URL of a zip. The default is the pinned commit.

    Nothing is written until the whole source has been read, and then each file atomically.
    """
    if source is None and all(map(is_cached, checksums())):
        return Fetched(0, [])
    source = PUBLIC_URL if source is None else os.fspath(source)
    good = {}
    bad = set()
    for entry, content in _find(source, progress):
        if intact(entry, content):
            good[entry] = content
        else:
            bad.add(entry)
    if not good:
        cause = f"its {len(bad)} Terashima files all fail their checksums" if bad else "it holds no Terashima files"
        raise InputError(f"{source}: nothing was fetched: {cause}")
    new = [entry for entry in good if not is_cached(entry)]
    for entry in new:
        write_atomic(data_folder() / entry, good[entry])
    return Fetched(len(new), sorted(entry for entry in bad if not is_cached(entry)))


def _find(source: str, progress: Progress | None) -> Found:
    """Every file of the source that bears the name of a public file, with that file's entry."""
    entries = {_base_name(entry): entry for entry in checksums()}
    path = os.path.expanduser(source)
    if "://" in source:
        with tempfile.TemporaryFile() as file:
            _download(source, file, progress)
            yield from _in_zip(file, source, entries)
    elif os.path.isdir(path):
        yield from _in_folder(path, entries)
    elif os.path.exists(path):
        yield from _in_zip(path, source, entries)
    else:
        raise InputError(f"{source}: no such folder or zip; a URL must start with https:// or http://")


def _in_folder(folder: str, entries: dict[str, str]) -> Found:
    for parent, _, names in os.walk(folder):
        for name in names:
            path = Path(parent, name)
            if (entry := entries.get(_base_name(name))) and path.is_file():
                content = b""  # an empty, huge or unreadable file fails its checksum
                with suppress(InputError):
                    content = read_bytes(path, MAX_FILE_BYTES)
                yield entry, content
            elif _is_set_zip(name) and path.is_file():
                yield from _in_zip(str(path), str(path), entries)


def _in_zip(file: str | IO[bytes], label: str, entries: dict[str, str], outermost: bool = True) -> Found:
    """Members are read into memory up to a limit, never extracted. A set's own zip inside is opened too."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            wanted = [member for member in members if _base_name(member.filename) in entries]
            if len(wanted) > MAX_COPIES * len(entries):
                raise ValueError("it has too many copies of the files")
            for member in wanted:
                yield entries[_base_name(member.filename)], _unpack(archive, member, MAX_FILE_BYTES)
            inner = [member for member in members if outermost and _is_set_zip(member.filename)]
            for member in inner[:MAX_COPIES]:
                content = io.BytesIO(_unpack(archive, member, MAX_INNER_ZIP_BYTES))
                yield from _in_zip(content, f"the zip {member.filename!r} in it", entries, outermost=False)
    except _ZIP_FAULTS as error:
        raise InputError(f"{label}: not a usable zip, or a truncated one: {error}") from None


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, limit: int) -> bytes:
    """At most `limit` bytes. Other methods than deflate are refused: `zipfile` unpacks those without a bound."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{member.filename!r} is not stored or deflated; unpack the zip and give the folder")
    with archive.open(member) as file:
        return file.read(limit)


def _download(url: str, file: IO[bytes], progress: Progress | None) -> None:
    if not url.lower().startswith(("https://", "http://")):
        raise InputError(f"{url}: a URL must start with https:// or http://")
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            total = getattr(response, "length", None)
            while block := response.read(2**18):
                file.write(block)
                if max(file.tell(), total or 0) > MAX_DOWNLOAD_BYTES:
                    raise ValueError(f"it is larger than the limit of {MAX_DOWNLOAD_BYTES:,} bytes")
                if progress:
                    progress(file.tell(), total)
            if total and file.tell() < total:
                raise ValueError(f"the connection ended after {file.tell():,} of {total:,} bytes")
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = error.reason if type(error) is urllib.error.URLError else error
        raise InputError(f"{url}: cannot download: {cause}. A folder or zip can be given with --from") from None


def _base_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2].casefold()


def _is_set_zip(path: str) -> bool:
    return _base_name(path).startswith("terashima") and _base_name(path).endswith(".zip")
