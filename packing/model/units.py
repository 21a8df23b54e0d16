"""Units of length, and lengths as people type them: "3", "0.25in", "2440x1220", "4 x 8 ft"."""

import math
import re
from typing import Any, NamedTuple

from .errors import InputError

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8, "pt": 25.4 / 72, "px": 25.4 / 96}
_SPELLINGS = {
    "mm": r"mm|millimet(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "in": r'in|inch(?:es)?|"|″|”',
    "ft": r"ft|foot|feet|'|′",
    "pt": r"pt|points?",
    "px": r"px|pixels?",
}
_LENGTH = re.compile(r"\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)\s*(\S*)\s*", re.IGNORECASE)


class Length(NamedTuple):
    """A number, and its unit if one was given."""

    value: float
    unit: str | None = None

    def to(self, unit: str | None, bare_unit: str | None = None) -> float:
        """The value in `unit`. A length without a unit of its own is in `bare_unit`, or else in `unit` already."""
        return self.value * factor(self.unit or bare_unit, unit)


def factor(source: str | None, target: str | None) -> float:
    """What turns a length in `source` into one in `target`; 1 if either is unknown."""
    return MILLIMETRES[source] / MILLIMETRES[target] if source and target else 1.0


def find_unit(text: str) -> str | None:
    """The unit that `text` spells, if any."""
    word = text.strip().rstrip(".").lower()
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word)), None)


def parse_unit(text: str | None) -> str | None:
    """The short name of a unit that the user gave."""
    if text is None:
        return None
    if unit := find_unit(str(text)):
        return unit
    raise InputError(f"unknown unit {text!r}: use one of {', '.join(MILLIMETRES)}")


def parse_length(given: Any, what: str) -> Length:
    """A length of at least 0, from a number or from text with an optional unit."""
    value, unit = math.nan, None
    if not isinstance(given, str):
        value = float(given) if hasattr(given, "__float__") else math.nan
    elif (match := _LENGTH.fullmatch(given[:100])) and (not match[2] or (unit := find_unit(match[2]))):
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]):
            plain, decimal = match[1].replace(",", ""), match[1].replace(",", ".")
            raise InputError(f"{what} {given!r} is ambiguous: write {plain} or {decimal}")
        value = float(match[1].replace(",", "."))
    if not 0 <= value < math.inf:
        raise InputError(f"{what} must be a number of at least 0, with or without a unit (3, 0.25in), not {given!r}")
    return Length(value, unit)


def parse_sheet(given: Any) -> tuple[Length, Length]:
    """Width and height from a pair or from text. A unit on one side holds for both."""
    try:
        sides = re.split(r"(?<!p)[x×*]", given, flags=re.IGNORECASE) if isinstance(given, str) else list(given)
    except TypeError:
        sides = []
    if len(sides) != 2:
        raise InputError(f"the sheet must be WIDTHxHEIGHT, such as 2440x1220 or 96x48in, not {given!r}")
    width, height = parse_length(sides[0], "the sheet's width"), parse_length(sides[1], "the sheet's height")
    if width.value == 0 or height.value == 0:
        raise InputError(f"the sheet must have a positive width and height, not {given!r}")
    return Length(width.value, width.unit or height.unit), Length(height.value, height.unit or width.unit)
