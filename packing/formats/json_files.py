"""Which reader takes a `.json` file of parts. Its keys decide, since three formats share the suffix."""

from pathlib import Path

from ..model.errors import InputError
from .base.json_tree import JsonObject, read_json, warn_of_unread_keys
from .base.parts import PartFile
from .jagua.reader import read_jagua
from .job_json.reader import read_job
from .packingsolver.reader import read_packingsolver


def read_json_parts(path: Path, encoding: str | None) -> PartFile:
    """Read a job of our own format, of jagua-rs and sparrow, or of PackingSolver, and warn of unknown keys."""
    document = read_json(path, encoding)
    parts = _read_by_keys(document, path)
    warn_of_unread_keys(document, path)
    return parts


def _read_by_keys(document: JsonObject, path: Path) -> PartFile:
    if "item_types" in document:
        return read_packingsolver(document, path)
    if "items" in document:
        return read_jagua(document, path)
    if "format" in document:
        raise InputError("this is a binpack2d result: it has no list of parts to pack")
    if "parts" in document:
        return read_job(document)
    raise InputError(
        "this is neither a job nor an instance of jagua-rs or PackingSolver: "
        'it has no list of "parts", "items" or "item_types" to pack'
    )
