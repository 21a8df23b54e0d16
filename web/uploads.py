"""Uploaded files. Each is stored under a random token, and its name is only ever text."""

import re
import secrets
from collections.abc import AsyncIterable, Iterable, Sequence
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from ..packing.model.errors import InputError

Purpose = Literal["parts", "stock", "front"]
PURPOSES: tuple[Purpose, ...] = get_args(Purpose)

MEGABYTE = 2**20
MAX_UPLOAD_BYTES = 64 * MEGABYTE
"""Half of what the readers take: the page also has to draw the file."""
MAX_SESSION_BYTES = 256 * MEGABYTE
MAX_UPLOADS = 500
SHEET_TABLE = "sheets.csv"
"""The name of the stock table that the page makes of typed sheets. No upload gets it."""
DOWNLOAD_FOLDER = "downloads"
"""Beside the uploads, in the job's folder."""
_LONGEST_STEM = 120  # characters: with its suffix, still a name that file systems take
_TOKEN_BYTES = 6


class TooLargeError(InputError):
    """An upload is beyond a limit."""


class Upload(NamedTuple):
    token: str
    name: str
    purpose: Purpose
    size: int = 0

    @property
    def stored(self) -> str:
        """Its name in the job's folder. The suffix chooses the reader, and a front is JSON whatever it is called."""
        _, suffix = _split(self.name)
        return self.token + (".json" if self.purpose == "front" else suffix.lower())


def new_upload(name: str, purpose: Purpose, others: Sequence[Upload]) -> Upload:
    """An entry whose name has no folder in it, and differs from the others'."""
    without_folder = re.split(r"[/\\]", name)[-1]
    stem, suffix = _split("".join(filter(str.isprintable, without_folder)).strip())
    stem = stem[:_LONGEST_STEM].replace(":", "-") or "file"
    if suffix.lower() == ".zip":
        raise InputError(
            f"{stem}{suffix}: the page takes no .zip. Unpack an archive of parts first. A policy can run code when it "
            "is loaded, so only `binpack2d pack --agent` takes one"
        )
    if len(others) >= MAX_UPLOADS:
        raise TooLargeError(f"{stem}{suffix}: there are more files than the limit of {MAX_UPLOADS}")
    taken = {SHEET_TABLE, *(other.name.casefold() for other in others)}
    free_name = stem + suffix
    number = 1
    while free_name.casefold() in taken:
        number += 1
        free_name = f"{stem} ({number}){suffix}"
    return Upload(new_token(), free_name, purpose)


def new_token() -> str:
    return "u" + secrets.token_hex(_TOKEN_BYTES)


def check_size(upload: Upload, size: int, others: Sequence[Upload]) -> None:
    """Refuse a file that is too large, by itself or with the others."""
    if size > MAX_UPLOAD_BYTES:
        limit = f"the page's limit of {MAX_UPLOAD_BYTES // MEGABYTE} MB"
        raise TooLargeError(f"{upload.name}: the file is larger than {limit}")
    if size + sum(other.size for other in others) > MAX_SESSION_BYTES:
        limit = f"the page's limit of {MAX_SESSION_BYTES // MEGABYTE} MB"
        raise TooLargeError(f"{upload.name}: the files together are larger than {limit}")


async def store(upload: Upload, blocks: AsyncIterable[bytes], folder: Path, others: Sequence[Upload]) -> Upload:
    """Write the whole file, or leave nothing."""
    path = folder / upload.stored
    size = 0
    try:
        with path.open("xb") as file:
            async for block in blocks:
                size += len(block)
                check_size(upload, size, others)
                file.write(block)
    except BaseException as error:
        path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise InputError(f"{upload.name}: cannot keep the file: {error.strerror or error}") from None
        raise
    return upload._replace(size=size)


class UploadNames:
    """Readers name messages and parts after the stored file. This puts the user's name in its place."""

    _TOKEN = re.compile(rf"(u[0-9a-f]{{{2 * _TOKEN_BYTES}}})(\.[a-z0-9]+)?")

    def __init__(self, uploads: Iterable[Upload]) -> None:
        self._names = {upload.token: upload.name for upload in uploads}

    def shown(self, text: str) -> str:
        return self._TOKEN.sub(self._name, text)

    def _name(self, match: re.Match[str]) -> str:
        name = self._names.get(match[1])
        if name is None:
            return match[0]
        return name if match[2] else _split(name)[0]


def _split(name: str) -> tuple[str, str]:
    """Only a few plain letters and digits count as a suffix."""
    match = re.fullmatch(r"(.*)(\.[A-Za-z0-9]{1,8})", name)
    return (match[1], match[2]) if match else (name, "")
