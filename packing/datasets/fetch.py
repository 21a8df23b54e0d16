"""Putting the public Terashima sets and the real jobs into the user's cache, from the web, a zip or a folder.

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
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from ..formats.base.text import read_bytes
from ..model.errors import InputError
from ..model.storage import StrPath, write_atomic
from .catalogue import JOB_FOLDER, JOB_SETS, SET_NAMES, checksums, data_folder, intact, is_cached, jobs_named, real_jobs

ESICUP_COMMIT = "5fba5c4f676807df0ff3db22271450b15a0741b2"
PUBLIC_URL = f"https://github.com/ESICUP/datasets/archive/{ESICUP_COMMIT}.zip"
PUBLIC_JOB_URL = "https://raw.githubusercontent.com/{job.repository}/{job.commit}/{job.path}"
MAX_DOWNLOAD_BYTES = 4 * 2**30
MAX_TERASHIMA_BYTES = 2**16  # the largest public file has a few thousand
MAX_REAL_JOB_BYTES = 2**23  # the largest has under half as many
MAX_INNER_ZIP_BYTES = 64 * 2**20
MAX_COPIES = 8
TIMEOUT_SECONDS = 60
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)

Progress = Callable[[int, int | None], None]
"""Called with the bytes downloaded so far, and their total if the server states it."""
FoundFiles = Iterable[tuple[str, bytes]]
"""The entry and the content of each."""


class Fetched(NamedTuple):
    """How many files were added, and which are still absent because their copy failed its checksum."""

    added: int
    rejected: list[str]


def fetch(source: StrPath | None = None, progress: Progress | None = None, sets: Sequence[str] = ()) -> Fetched:
    """Add to the cache what `source` has: a folder, a zip, or the URL of a zip. The default is the pinned commits.

    `sets` may narrow that to some sets or jobs; the Terashima sets come together.
    Nothing of a source is written until the whole of it has been read, and then each file atomically.
    """
    wanted = _wanted_entries(sets)
    if source is None:
        return _fetch_public(wanted, progress)
    source = os.fspath(source)
    return _keep(_find(source, wanted, progress), source)


def _wanted_entries(sets: Sequence[str]) -> list[str]:
    wanted: set[str] = set()
    for name in sets or SET_NAMES:
        if name in JOB_SETS or name in real_jobs():
            wanted.update(job.entry for job in jobs_named(name))
        elif name in SET_NAMES:
            wanted.update(entry for entry in checksums() if not _is_job(entry))
        else:
            raise InputError(f"{name!r} cannot be fetched: name one of {', '.join(SET_NAMES)}, or a real job")
    return sorted(wanted)


def _fetch_public(wanted: list[str], progress: Progress | None) -> Fetched:
    """The jobs and the Terashima sets are at different addresses, and one that fails does not stop the other."""
    missing = [entry for entry in wanted if not is_cached(entry)]
    job_urls = {job.entry: PUBLIC_JOB_URL.format(job=job) for job in real_jobs().values() if job.entry in missing}
    terashima = [entry for entry in wanted if not _is_job(entry)]
    results = []
    failures = []
    try:
        for entry, url in job_urls.items():
            content = io.BytesIO()
            _download(url, content, MAX_REAL_JOB_BYTES, progress)
            results.append(_keep([(entry, content.getvalue())], url))
    except InputError as error:
        failures.append(str(error))
    try:
        if not all(map(_is_job, missing)):
            results.append(_keep(_find(PUBLIC_URL, terashima, progress), PUBLIC_URL))
    except InputError as error:
        failures.append(str(error))
    added = sum(result.added for result in results)
    if failures:
        kept = [f"Other files were added: {added:,}. `binpack2d data list` shows what is ready"] if added else []
        raise InputError("\n".join(failures + kept))
    return Fetched(added, [entry for result in results for entry in result.rejected])


def _keep(found: FoundFiles, source: str) -> Fetched:
    """Write the files that have their checksums."""
    good = {}
    bad = set()
    for entry, content in found:
        if intact(entry, content):
            good[entry] = content
        else:
            bad.add(entry)
    if bad and not good:
        raise InputError(f"{source}: nothing was fetched: its files fail their checksums, such as {min(bad)}")
    if not good:
        raise InputError(f"{source}: nothing was fetched: it holds none of the files that are wanted")
    if not any(map(_is_job, good)):  # in a source of no jobs, a file such as table.json is something else
        bad = {entry for entry in bad if not _is_job(entry)}
    new = [entry for entry in good if not is_cached(entry)]
    for entry in new:
        write_atomic(data_folder() / entry, good[entry])
    return Fetched(len(new), sorted(entry for entry in bad if not is_cached(entry)))


def _find(source: str, wanted: list[str], progress: Progress | None) -> FoundFiles:
    """Every file of the source that bears the name of a wanted file, with that file's entry."""
    entries = {_base_name(entry): entry for entry in wanted}
    path = os.path.expanduser(source)
    if "://" in source:
        with tempfile.TemporaryFile() as file:
            _download(source, file, MAX_DOWNLOAD_BYTES, progress)
            yield from _in_zip(file, source, entries)
    elif os.path.isdir(path):
        yield from _in_folder(path, entries)
    elif os.path.exists(path):
        yield from _in_zip(path, source, entries)
    else:
        raise InputError(f"{source}: no such folder or zip; a URL must start with https:// or http://")


def _in_folder(folder: str, entries: dict[str, str]) -> FoundFiles:
    for parent, _, names in os.walk(folder):
        for name in names:
            path = Path(parent, name)
            entry = entries.get(_base_name(name))
            if entry and path.is_file():
                content = b""  # an empty, huge or unreadable file fails its checksum
                with suppress(InputError):
                    content = read_bytes(path, _size_limit(entry))
                yield entry, content
            elif _is_set_zip(name) and path.is_file():
                yield from _in_zip(str(path), str(path), entries)


def _in_zip(file: str | IO[bytes], label: str, entries: dict[str, str], outermost: bool = True) -> FoundFiles:
    """Members are read into memory up to a limit, never extracted. A set's own zip inside is opened too."""
    try:
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
            wanted = [member for member in members if _base_name(member.filename) in entries]
            if len(wanted) > MAX_COPIES * len(entries):
                raise ValueError("it has too many copies of the files")
            for member in wanted:
                entry = entries[_base_name(member.filename)]
                yield entry, _unpack(archive, member, _size_limit(entry))
            if not outermost:
                return
            inner = [member for member in members if _is_set_zip(member.filename)]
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


def _download(url: str, file: IO[bytes], limit: int, progress: Progress | None) -> None:
    if not url.lower().startswith(("https://", "http://")):
        raise InputError(f"{url}: a URL must start with https:// or http://")
    try:
        with urllib.request.urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            total = getattr(response, "length", None)
            while block := response.read(2**18):
                file.write(block)
                if max(file.tell(), total or 0) > limit:
                    raise ValueError(f"it is larger than the limit of {limit:,} bytes")
                if progress:
                    progress(file.tell(), total)
            if total and file.tell() < total:
                raise ValueError(f"the connection ended after {file.tell():,} of {total:,} bytes")
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = error.reason if type(error) is urllib.error.URLError else error
        raise InputError(f"{url}: cannot download: {cause}. A folder or zip can be given with --from") from None


def _is_job(entry: str) -> bool:
    return entry.startswith(f"{JOB_FOLDER}/")


def _size_limit(entry: str) -> int:
    return MAX_REAL_JOB_BYTES if _is_job(entry) else MAX_TERASHIMA_BYTES


def _base_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2].casefold()


def _is_set_zip(path: str) -> bool:
    return _base_name(path).startswith("terashima") and _base_name(path).endswith(".zip")
