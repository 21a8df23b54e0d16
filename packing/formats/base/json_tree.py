"""JSON files, with errors that name the place, checks of what they hold, and a warning of keys that nobody read."""

import difflib
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ...model.piece import MAX_COORDINATE
from .parts import doubt, some
from .text import read_text

_MOST_KEYS_NAMED = 30


class JsonObject(dict[str, object]):
    """An object of a file, which notes the keys that its reader asks for with `get`, `[]` or a `match`.

    So a reader needs no list of the keys that it knows, and `warn_of_unread_keys` cannot disagree with it.
    """

    __slots__ = ("asked", "passed_over", "repeated")

    def __init__(self, pairs: Sequence[tuple[str, object]] = ()) -> None:
        super().__init__(pairs)
        self.asked: set[str] = set()
        self.passed_over: tuple[str, ...] = ()
        self.repeated: tuple[str, ...] = ()
        if len(self) < len(pairs):
            self.repeated = tuple(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)

    def __getitem__(self, key: str) -> object:
        self.asked.add(key)
        return super().__getitem__(key)

    def get(self, key: str, default: Any = None) -> Any:
        """A key that is null counts as absent."""
        self.asked.add(key)
        value = super().get(key)
        return default if value is None else value

    def pass_over(self, *keys: str) -> None:
        """Declare keys that the format has but packing does not need, with all that they hold."""
        self.passed_over += keys


def read_json(path: Path, encoding: str | None) -> JsonObject:
    """The file's object; an empty one if it holds anything else."""
    text = read_text(path, encoding)
    try:
        document = json.loads(text, object_pairs_hook=JsonObject)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: the JSON is corrupt or truncated ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError:
        raise InputError("the JSON holds a number that is too long") from None
    return document if isinstance(document, JsonObject) else JsonObject()


def warn_of_unread_keys(document: JsonObject, path: object) -> None:
    """Once a file is read, name what was left out of it, at any depth. A key that many entries have is named once."""
    first_places: dict[str, str] = {}
    counts: Counter[str] = Counter()
    repeated = []
    for place, entry in _read_objects(document, ""):
        repeated += [_place_of(key, place) for key in entry.repeated]
        for key in entry:
            if key not in entry.asked and key not in entry.passed_over:
                kind = _place_of(key, re.sub(r"\[\d+\]", "[]", place))
                counts[kind] += 1
                if kind not in first_places:
                    first_places[kind] = _place_of(key, place) + _suggestion(key, entry)
    unread = []
    for kind, first in first_places.items():
        unread.append(first if counts[kind] == 1 else f"{first} and {counts[kind] - 1:,} more like it")
    if unread:
        doubt(path, f"keys that are unknown in their place, and so were not used: {some(unread, _MOST_KEYS_NAMED)}")
    if repeated:
        doubt(path, f"keys that are given twice, of which the last value is used: {some(repeated)}")


def _read_objects(value: object, place: str) -> Iterator[tuple[str, JsonObject]]:
    """Every object that a reader has reached, with its place, such as items[2].shape."""
    if isinstance(value, JsonObject):
        yield place, value
        for key, inner in value.items():
            if key in value.asked and key not in value.passed_over and isinstance(inner, dict | list):
                yield from _read_objects(inner, _place_of(key, place))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            if isinstance(inner, dict) or (isinstance(inner, list) and inner and isinstance(inner[0], dict)):
                yield from _read_objects(inner, f"{place}[{index}]")


def _place_of(key: str, parent: str) -> str:
    """A key that is no plain word is quoted, so that a stray space shows."""
    shown = key if key.isidentifier() and len(key) <= 60 else f"{key!r:.60}"
    return f"{parent}.{shown}" if parent else shown


def _suggestion(key: str, entry: JsonObject) -> str:
    absent = sorted(entry.asked - entry.keys())
    similar = difflib.get_close_matches(key.lower(), absent, n=1, cutoff=0.7)
    return f' (is it "{similar[0]}"?)' if similar else ""


def objects(entries: object, key: str) -> list[JsonObject]:
    if not isinstance(entries, list) or not all(isinstance(entry, JsonObject) for entry in entries):
        raise InputError(f'"{key}" must be a list of objects')
    return entries


def member(entry: JsonObject, key: str, *, optional: bool = False) -> JsonObject:
    """The object under a key. One that is `optional` and absent is empty."""
    value = entry.get(key)
    if value is None and optional:
        return JsonObject()
    if not isinstance(value, JsonObject):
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


def numbers(values: object, key: str) -> list[float]:
    if not isinstance(values, list):
        raise InputError(f'"{key}" must be a list of numbers, not {values!r:.40}')
    return [number(value, key) for value in values]


def amount(value: object, key: str) -> float:
    found = number(value, key)
    if found < 0:
        raise InputError(f'"{key}" must be at least 0, not {found:g}')
    return found
