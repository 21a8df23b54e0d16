"""JSON files, with errors that name the place, and checks of what they hold."""

import json
import re
from pathlib import Path

from ...model.errors import InputError
from ...model.piece import MAX_COORDINATE
from .text import read_text

JsonObject = dict[str, object]


def read_json(path: Path, encoding: str | None) -> JsonObject:
    """The file's object; an empty one if it holds anything else."""
    text = read_text(path, encoding)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: the JSON is corrupt or truncated ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError:
        raise InputError("the JSON holds a number that is too long") from None
    return document if isinstance(document, dict) else {}


def objects(entries: object, key: str) -> list[JsonObject]:
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f'"{key}" must be a list of objects')
    return entries


def member(entry: JsonObject, key: str, *, optional: bool = False) -> JsonObject:
    """The object under a key. One that is `optional` and absent is empty."""
    value = entry.get(key)
    if value is None and optional:
        return JsonObject()
    if not isinstance(value, dict):
        raise InputError(f'"{key}" must be an object, not {value!r:.40}')
    return value


def flag(entry: JsonObject, key: str) -> bool | None:
    """True or false; None where the key is absent."""
    value = entry.get(key)
    if not isinstance(value, bool | None):
        raise InputError(f'"{key}" must be true or false, not {value!r:.40}')
    return value


def label(entry: JsonObject, index: int) -> str:
    """What to call an entry: its `name`, or else its `id`, or else its place in the list."""
    identifier = entry.get("id", index)
    stated = entry.get("name") or identifier
    return f"{stated:.15g}" if isinstance(stated, float) else str(stated)


def number(value: object, key: str) -> float:
    """A number, also one that was stored as text."""
    if isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)?", value):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < MAX_COORDINATE:
        raise InputError(f'"{key}" must be a number, not {value!r:.40}')
    return float(value)


def amount(value: object, key: str) -> float:
    if (found := number(value, key)) < 0:
        raise InputError(f'"{key}" must be at least 0, not {found:g}')
    return found
