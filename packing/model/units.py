"""Units of length, and the one parser of lengths as people type them: "3", "1/8in", "23½", "~ 720 mm", "4 x 8 ft"."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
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
    "mm": r"mm|mill?[ií]m[eè]t(?:er|re|ro)[sn]?",
    "cm": r"cms?|[cz]ent[ií]m[eè]t(?:er|re|ro)[sn]?",
    "m": r"m|m[eè]t(?:er|re|ro)[sn]?",
    "in": r"""ins?|inch(?:es)?|"|zoll|po|pouces?|pulg|pulgadas?""",
    "ft": r"ft|foot|feet|'|pieds?|pies",
    "pt": r"pt|points?",
    "px": r"px|pixels?",
    "yd": r"yds?|yards?",
    "dm": r"dm|decimet(?:er|re)s?",
    "mil": r"mils?|thou",
    "µm": r"[uµμ]m|microns?|micromet(?:er|re)s?",
}
ROLL_WORD = re.compile(r"\b(?:roll(?:en?|os?|s)?|rouleaux?|bobinas?)(?![a-wyz])", re.IGNORECASE)

_LONGEST_TEXT = 100
_LONGEST_USUAL_SHEET_MM = 3700  # just over 12 ft
_PLAIN_SIGNS = str.maketrans("−–⁄’‘′´`”“″", "--/" + "'" * 5 + '"' * 3)
_FRACTION_SIGN = re.compile("[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+(?=/)")
_ROUGHLY = re.compile(r"^(?:[~≈]|(?:ca|circa|approx|aprox|about|env|environ)\b\.?) ?")
_NUMBER_AND_UNIT = re.compile(r"""([-+]?[\d.,](?:[\d.,/ '+-]*[\d.,])?(?:e[-+]?\d+)?) ?([^\W\d]+\.?|["'])?""")
_FEET_AND_INCHES = re.compile(
    r"""(\d{1,6}) ?(?:'|ft\.?|feet|foot)[ -]*(?!\d{3})(\.?\d[\d.,/ -]*?) ?(?:"|in\.?|inch|inches)?"""
)
_METRES_AND_CENTIMETRES = re.compile(r"(\d{1,2}) ?m ?(\d\d)")  # as in "1m20"
_FRACTION = re.compile(r"(?:(\d+)(?: ?[-+] ?| ))?(\d+) ?/ ?(\d+)")
_DENOMINATORS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 32, 64, 128)  # so that "600/400" is no length of 1.5
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(\1\d{3})*")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_TIMES = re.compile(r"(?<!p)(?<!ppro)(?<!apro)[x×✕*]|\s(?:by|par|por|mal)\s", re.IGNORECASE)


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


def without_noise(value: float) -> float:
    """18.0 for the 17.999999999999996 that converting to and fro leaves. Any other number stays as it is."""
    short = float(f"{value:.12g}")
    return short if math.isclose(short, value, rel_tol=1e-15) else value


@lru_cache(maxsize=1024)
def find_unit(text: str) -> str | None:
    """The unit that `text` spells, if any."""
    word = _plain(text).rstrip(".")
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, word)), None)


def known_unit(stated: str | None) -> str | None:
    """The short name of an instance's unit, which may be any text. None if it is no known one."""
    return stated if stated in MILLIMETRES else find_unit(stated or "")


def parse_unit(text: str | None) -> str | None:
    """The short name of a unit that the user gave."""
    if text is None:
        return None
    if unit := find_unit(str(text)):
        return unit
    raise InputError(f"unknown unit {text!r}: use one of {', '.join(_SPELLINGS)}")


@lru_cache(maxsize=4096)
def find_length(text: str, decimal_mark: str = ".") -> Length | None:
    """The length that `text` spells, if any. `decimal_mark` settles only a number such as 1.200 or 1,200."""
    if imperial := _FEET_AND_INCHES.fullmatch(_plain(text)):
        length = Length(12 * int(imperial[1]) + _value(imperial[2], "."), "in")
    else:
        number, unit = split_length(text)
        length = Length(_value(number, decimal_mark), unit)
    return length if math.isfinite(length.value) else None


def split_length(text: str) -> tuple[str, str | None]:
    """The number of a length, still as text, and its unit. The number is empty if `text` is something else."""
    text = _plain(text)
    if metric := _METRES_AND_CENTIMETRES.fullmatch(text):
        return f"{metric[1]}.{metric[2]}", "m"
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if match is None:
        return "", None
    if not match[2]:
        return match[1], None
    unit = find_unit(match[2])
    return (match[1], unit) if unit else ("", None)


def is_ambiguous(number: str) -> bool:
    """Whether its one mark may as well group thousands as begin the decimals."""
    return bool(_AMBIGUOUS.fullmatch(number))


def decimal_mark_of(number: str) -> str | None:
    """The decimal mark that a number shows. It is the last mark, unless that repeats and so groups thousands."""
    marks = [sign for sign in number if sign in ".,"]
    if not marks or is_ambiguous(number):
        return None
    if marks.count(marks[-1]) == 1:
        return marks[-1]
    return "," if marks[-1] == "." else "."


def is_too_large_for_metres(side: Length, other: Length) -> bool:
    """Whether a bare side cannot share the unit of the other, as in "50 m x 1500"."""
    return side.unit is None and other.unit == "m" and other.value < 100 <= side.value


def is_too_large_to_share_unit(side: Length, other: Length) -> bool:
    """Whether a bare side may well be in a smaller unit than the other, as in "1220 x 244 cm" and "8 ft x 48"."""
    if side.unit or other.unit in (None, "mm"):
        return False
    return side.value > 2 * other.value and side.to("mm", other.unit) > _LONGEST_USUAL_SHEET_MM


def split_sides(text: str) -> list[str]:
    """The sides of a size such as "600 x 400", still as text."""
    return [side.strip() for side in _TIMES.split(text)]


def roll_width(text: str) -> str | None:
    """The width in "roll 1500" or "60 in wide roll", still as text. None if `text` does not speak of a roll."""
    if not ROLL_WORD.search(text[:_LONGEST_TEXT]):
        return None
    rest = ROLL_WORD.sub("", text)
    return re.sub(r"(?i)\b(?:wide|width|breit|breite|de|large|laize|ancho)\b", "", rest).strip(" :,x×()")


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    """In lower case, with "23½" as "23 1/2", straight quotes and single spaces, and without a "~" or "ca."."""
    if len(text) > _LONGEST_TEXT:
        return ""
    spaced = _FRACTION_SIGN.sub(r" \g<0>", text.translate(_PLAIN_SIGNS))
    plain = unicodedata.normalize("NFKC", spaced).translate(_PLAIN_SIGNS).replace("''", '"')
    return _ROUGHLY.sub("", " ".join(plain.lower().split()))


def _value(number: str, decimal_mark: str) -> float:
    """NaN if it is no number."""
    if fraction := _FRACTION.fullmatch(number):
        whole, numerator, denominator = (int(digits or 0) for digits in fraction.groups())
        return whole + numerator / denominator if denominator in _DENOMINATORS else math.nan
    integer, _, decimals = number.partition(decimal_mark_of(number) or decimal_mark)
    if _GROUPED.fullmatch(integer):
        integer = re.sub("[., ']", "", integer)
    try:
        return float(f"{integer}.{decimals}" if decimals else integer)
    except ValueError:
        return math.nan


def parse_length(given: object, what: str) -> Length:
    """A length of at least 0, from a number or from text with an optional unit."""
    length = None
    if isinstance(given, str):
        number, _ = split_length(given)
        if is_ambiguous(number) and "," in number:
            plain = number.replace(",", "")
            raise InputError(f"{what} {given!r} is ambiguous: write {plain} or {number.replace(',', '.')}")
        length = find_length(given)
    elif isinstance(given, SupportsFloat):
        length = Length(float(given))
    if length is None or not 0 <= length.value < math.inf:
        raise InputError(
            f"{what} must be a number of at least 0, with or without a unit (3, 0.25in, 1/8in), not {given!r}"
        )
    return length


def parse_sheet(given: object) -> tuple[Length, Length]:
    """As `typed_sides`, but a unit on one side holds for both."""
    length, width = typed_sides(given)
    return Length(length.value, length.unit or width.unit), Length(width.value, width.unit or length.unit)


def typed_sides(given: object) -> tuple[Length, Length]:
    """A sheet's length and width from a pair or from text, each with the unit that it was given.

    "roll 1500" and (math.inf, 1500) are rolls, whose length is infinite.
    """
    sides: list[object] = []
    if isinstance(given, str):
        if width_of_roll := roll_width(given):
            return parse_roll(width_of_roll)
        sides += split_sides(given)
    elif isinstance(given, Iterable):
        sides += given
    if len(sides) != 2:
        raise InputError(f"the sheet must be WIDTHxHEIGHT, such as 2440x1220 or 96x48in, not {given!r}")
    if sides[0] == math.inf:
        return parse_roll(sides[1])
    width = parse_length(sides[0], "the sheet's width")
    height = parse_length(sides[1], "the sheet's height")
    if width.value == 0 or height.value == 0:
        raise InputError(f"the sheet must have a positive width and height, not {given!r}")
    if is_too_large_for_metres(width, height) or is_too_large_for_metres(height, width):
        raise InputError(f"the sheet {given!r} seems to mix metres with another unit: give each side its own")
    return width, height


def parse_roll(given: object) -> tuple[Length, Length]:
    """The endless length and the width of a roll, from its width."""
    width = parse_length(given, "the roll's width")
    if width.value == 0:
        raise InputError(f"the roll must have a positive width, not {given!r}")
    return Length(math.inf, width.unit), width
