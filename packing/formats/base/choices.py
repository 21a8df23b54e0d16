"""Values as people type them: counts, layers, roles and garment sizes."""

import re
from collections.abc import Mapping, Sequence

from ...model.errors import InputError

CUT = "cut"
MARK = "mark"
IGNORE = "ignore"
OWN_PART = "part"
ROLES = (CUT, MARK, IGNORE, OWN_PART)
GUESSES = ("@frame", "@marker", "@groups", "@counterbore", "@shared", "@scrap", "@slits")
"""Patterns that name no lines, but a kind of guess."""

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


def parse_roles(given: Roles) -> tuple[tuple[str, str], ...]:
    """Pairs of a case-folded pattern and a role."""
    if isinstance(given, Mapping):
        given = [f"{pattern}={role}" for pattern, role in given.items()]
    elif isinstance(given, str):
        given = [given]
    pairs = []
    for text in given:
        pattern, _, role = (word.strip().casefold() for word in str(text).rpartition("="))
        if not pattern or role not in ROLES:
            raise InputError(
                f"a role must be a colour, a layer or a pattern, then = and one of {', '.join(ROLES)}, "
                f'as in "#0000ff=cut" or "POCKET*=mark", not {text!r:.60}'
            )
        if pattern.startswith("@") and pattern not in GUESSES:
            raise InputError(f"role: {pattern!r:.40} is not one of {', '.join(GUESSES)}")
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
