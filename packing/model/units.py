"""Units of length, and lengths as people type them: "3", "0.25in", "2440x1220", "4 x 8 ft"."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple, SupportsFloat

from .errors import InputError

WORKSHOP_UNITS = ("mm", "cm", "m", "in", "ft")
"""A result is in its files' unit if that is one of these, and otherwise in mm."""
_SURVEY_INCH = 1e5 / 3937  # a metre is 39.37 of them
MILLIMETRES = {
    **{"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8, "pt": 25.4 / 72, "px": 25.4 / 96},
    **{"yd": 914.4, "mil": 0.0254, "µin": 25.4e-6, "mi": 1_609_344.0},
    **{"Å": 1e-7, "nm": 1e-6, "µm": 1e-3, "dm": 100.0, "dam": 1e4, "hm": 1e5, "km": 1e6, "Gm": 1e12},
    **{"au": 1.495978707e14, "ly": 9.4607304725808e18, "parsec": 3.0856775814913673e19},
    **{f"survey {unit}": count * _SURVEY_INCH for unit, count in (("in", 1), ("ft", 12), ("yd", 36), ("mi", 63_360))},
}
"""Every unit that a file can state. Users can type those of `_SPELLINGS`."""
_SPELLINGS = {
    "mm": r"mm|millimet(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "in": r'in|inch(?:es)?|"|″|”',
    "ft": r"ft|foot|feet|'|′",
    "pt": r"pt|points?",
    "px": r"px|pixels?",
    "yd": r"yds?|yards?",
    "dm": r"dm|decimet(?:er|re)s?",
    "mil": r"mils?|thou",
    "µm": r"[uµμ]m|microns?|micromet(?:er|re)s?",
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
    raise InputError(f"unknown unit {text!r}: use one of {', '.join(_SPELLINGS)}")


def parse_length(given: object, what: str) -> Length:
    """A length of at least 0, from a number or from text with an optional unit."""
    value, unit = math.nan, None
    if not isinstance(given, str):
        value = float(given) if isinstance(given, SupportsFloat) else math.nan
    elif (match := _LENGTH.fullmatch(given[:100])) and (not match[2] or (unit := find_unit(match[2]))):
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", match[1]):
            plain, decimal = match[1].replace(",", ""), match[1].replace(",", ".")
            raise InputError(f"{what} {given!r} is ambiguous: write {plain} or {decimal}")
        value = float(match[1].replace(",", "."))
    if not 0 <= value < math.inf:
        raise InputError(f"{what} must be a number of at least 0, with or without a unit (3, 0.25in), not {given!r}")
    return Length(value, unit)


def parse_sheet(given: object) -> tuple[Length, Length]:
    """Length and width from a pair or from text. A unit on one side holds for both.

    "roll 1500" and (math.inf, 1500) are rolls, whose length is infinite.
    """
    sides: list[object] = []
    if isinstance(given, str):
        if roll := re.fullmatch(r"\s*(?:roll|rolle|rouleau|rollo)[\s:,x×]*(.+)|(.+?)\s*roll\s*", given[:100], re.I):
            return parse_roll((roll[1] or roll[2]).removesuffix("wide"))
        sides += re.split(r"(?<!p)[x×*]", given, flags=re.IGNORECASE)
    elif isinstance(given, Iterable):
        sides += given
    if len(sides) == 2 and sides[0] == math.inf:
        return parse_roll(sides[1])
    if len(sides) != 2:
        raise InputError(f"the sheet must be WIDTHxHEIGHT, such as 2440x1220 or 96x48in, not {given!r}")
    width, height = parse_length(sides[0], "the sheet's width"), parse_length(sides[1], "the sheet's height")
    if width.value == 0 or height.value == 0:
        raise InputError(f"the sheet must have a positive width and height, not {given!r}")
    return Length(width.value, width.unit or height.unit), Length(height.value, height.unit or width.unit)


def parse_roll(given: object) -> tuple[Length, Length]:
    """The endless length and the width of a roll, from its width."""
    width = parse_length(given, "the roll's width")
    if width.value == 0:
        raise InputError(f"the roll must have a positive width, not {given!r}")
    return Length(math.inf, width.unit), width
