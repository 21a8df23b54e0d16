"""Values as people type them: counts, layers, roles and garment sizes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath

from ...model.errors import InputError
from ...model.units import parse_unit

CUT = "cut"
MARK = "mark"
IGNORE = "ignore"
OWN_PART = "part"
ROLES = (CUT, MARK, IGNORE, OWN_PART)
GUESSES = (
    *("@frame", "@marker", "@groups", "@counterbore", "@shared", "@scrap", "@slits"),
    *("@seam", "@lettering", "@offpage"),
)
"""Patterns that name no lines, but a kind of guess."""
DRAWING_SUFFIXES = (".dxf", ".svg")
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)\s*"
_POINT = re.compile(f"@{_NUMBER},{_NUMBER}")
_FOR_ONE_FILE = re.compile(r"(.+?\.(?:dxf|svg|csv|tsv|txt|xlsx|xlsm|json|xml)):(.+)", re.IGNORECASE | re.DOTALL)

FileUnits = str | Sequence[str] | Mapping[str, str] | None
"""A unit for all files, one or several "FILE:UNIT", or a mapping from a file to its unit."""
Roles = str | Sequence[str] | Mapping[str, str]
"""One or several "PATTERN=ROLE", or a mapping from pattern to role."""
COLUMN_MEANINGS = (
    *("name", "length", "width", "height", "thickness", "size", "unit", "quantity", "material", "grain", "rotations"),
    *(
        "sets",
        "lock",
        "mirror",
        "priority",
        "enabled",
        "disabled",
        "x",
        "y",
        "point",
        "ring",
        "price",
        "drawing",
        "outline",
    ),
    "ignore",
)
ColumnChoices = str | Sequence[str] | Mapping[str, str]
"""One or several "NAME=MEANING", or a mapping from a column's heading or number to its meaning."""
GarmentSizes = str | Mapping[str, int] | None
"""Text such as "M:2,L:1", or a mapping from size to the number of garments."""


def whole_number(value: object, what: str) -> int:
    """A count of at least 0, from a number or its text."""
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = -1.0
    if isinstance(value, bool) or number < 0 or not number.is_integer():
        raise InputError(f"{what} must be a whole number of at least 0, not {value!r:.40}")
    return int(number)


def parse_names(layers: str | Sequence[str]) -> tuple[str, ...]:
    """Names of layers, case-folded."""
    names = layers.split(",") if isinstance(layers, str) else layers
    return tuple(name.strip().casefold() for name in names if name.strip())


def listed(given: str | Sequence[str] | Mapping[str, str] | None, sign: str = "=") -> list[str]:
    """An option that takes one text, several, or a mapping whose keys and values `sign` joins, as a list of texts."""
    if isinstance(given, Mapping):
        return [f"{key}{sign}{value}" for key, value in given.items()]
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [str(text) for text in given]
    return [] if given is None else [str(given)]


def split_file(text: str) -> tuple[str, str]:
    """The two halves of "lid.svg:VALUE". The file is empty where the value is for all."""
    match = _FOR_ONE_FILE.fullmatch(text.strip())
    return (match[1], match[2]) if match else ("", text)


def names_file(name: str, path: PurePath) -> bool:
    """Whether it is the path, or its end, in any letter case."""
    return f"/{path.as_posix()}".casefold().endswith(f"/{PurePath(name).as_posix()}".casefold())


def for_file(texts: list[str], path: PurePath) -> list[str]:
    """The values that hold for a file: those for all, and then its own."""
    pairs = [split_file(text) for text in texts]
    own = [value for name, value in pairs if name and names_file(name, path)]
    return [value for name, value in pairs if not name] + own


def for_single_files(texts: list[str]) -> list[str]:
    """Without the values that are for all files."""
    return [text for text in texts if split_file(text)[0]]


def check_file_units(given: FileUnits) -> None:
    for text in listed(given, ":"):
        parse_unit(split_file(text)[1])


def parse_point(pattern: str) -> complex | None:
    """The place that "@X,Y" names. None for any other pattern."""
    match = _POINT.fullmatch(pattern)
    return complex(float(match[1]), float(match[2])) if match else None


def parse_roles(given: Roles) -> tuple[tuple[str, str], ...]:
    """Pairs of a case-folded pattern and a role."""
    pairs = []
    for text in listed(given):
        pattern, _, role = (word.strip().casefold() for word in str(text).rpartition("="))
        if not pattern or role not in ROLES:
            raise InputError(
                f"a role must be a colour, a layer or a pattern, then = and one of {', '.join(ROLES)}, "
                f'as in "#0000ff=cut" or "POCKET*=mark", not {text!r:.60}'
            )
        what = split_file(pattern)[1]
        if what.startswith("@") and what not in GUESSES and parse_point(what) is None:
            raise InputError(f"role: {what!r:.40} is neither a place, as in @120,45, nor one of {', '.join(GUESSES)}")
        pairs.append((pattern, role))
    return tuple(pairs)


def parse_columns(given: ColumnChoices) -> tuple[tuple[str, str], ...]:
    """Pairs of a column's heading or number, and one of `COLUMN_MEANINGS`."""
    if isinstance(given, Mapping):
        given = [f"{name}={meaning}" for name, meaning in given.items()]
    pairs = []
    for text in [given] if isinstance(given, str) else given:
        name, _, meaning = (word.strip() for word in str(text).rpartition("="))
        meaning = {"qty": "quantity", "rotation": "rotations"}.get(meaning.lower(), meaning.lower())
        if not name or meaning not in COLUMN_MEANINGS:
            raise InputError(
                f"a column must be its heading or its number, then = and one of {', '.join(COLUMN_MEANINGS)}, "
                f"as in Stk=quantity, not {text!r:.60}"
            )
        pairs.append((name, meaning))
    return tuple(pairs)


def parse_sizes(given: GarmentSizes) -> tuple[tuple[str, int], ...]:
    """Pairs of a size and a number of garments, which is 1 where none is given."""
    if given is None:
        return ()
    entries: list[tuple[object, object]] = []
    if isinstance(given, Mapping):
        entries += given.items()
    else:
        text = given if isinstance(given, str) else ",".join(given)
        for entry in filter(str.strip, re.split("[,;]", text)):
            size, colon, count = entry.partition(":")
            entries.append((size, count if colon else 1))
    sizes = [(str(size).strip(), whole_number(count, f"sizes: the number of size {size!r}")) for size, count in entries]
    if not any(count for _, count in sizes) or not all(size for size, _ in sizes):
        raise InputError(f"sizes must name at least one size, as in M:2,L:1, not {given!r:.60}")
    return tuple(sizes)
