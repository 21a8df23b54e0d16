"""How a table writes its numbers: the decimal mark, and the unit that a title or a note states."""

import math
import re
import statistics
from collections.abc import Iterable
from typing import NamedTuple

from ...model.units import WORKSHOP_UNITS, decimal_mark_of, find_length, find_unit, is_ambiguous, split_length
from .headings import SIDES, read_heading
from .values import word_of

_LONGEST_SIDE = 20_000
"""A number such as 600.000 would be no side if its mark grouped thousands."""
_UNIT_IN_WORDS = re.compile(r"(?<![\d/\w])(?<![\d/] )([a-z]+|\")(?![\w²])")
_OF_THE_MACHINE = re.compile(r"\b(?:kerf|blade|trim|margin)s?\b")
_BEFORE_A_UNIT = re.compile(r"(?:\b(?:in|en|units?|einheit|unites?|unidad(?:es)?)|[(\[:=]) ?$")


class DecimalMark(NamedTuple):
    """How to read a number such as 1.200. `mark` is None where the table leaves that open, and `usual` its custom."""

    mark: str | None
    usual: str
    doubt: str = ""

    @property
    def likeliest(self) -> str:
        return self.mark or self.usual


class StatedUnits(NamedTuple):
    """The units that titles and notes state for the sides, and for the thickness."""

    sides: list[str]
    thickness: str | None


def find_decimal_mark(
    sides: list[str], others: list[str], unit: str | None, custom: str | None, are_sides: bool
) -> DecimalMark:
    """From the numbers that can be read in one way only, or else from which reading gives likely sides.

    `others` are the cells of more columns of numbers. `custom` is the mark that the language or the delimiter suggests.
    Coordinates are no sides: they are as likely to be small as large.
    """
    numbers = [split_length(cell)[0] for cell in sides]
    usual = custom or "."
    for evidence in (numbers, [split_length(cell)[0] for cell in others]):
        marks = {decimal_mark_of(number) for number in evidence} - {None}
        if len(marks) == 1:
            return DecimalMark(marks.pop(), usual)
    open_cells = [cell for cell, number in zip(sides, numbers, strict=True) if is_ambiguous(number)]
    open_numbers = [split_length(cell)[0] for cell in open_cells]
    if len({number[-4] for number in open_numbers}) != 1 or not are_sides:
        return DecimalMark(None, usual)

    example = open_numbers[0]
    sign = example[-4]
    plain = [find_length(number) for number in numbers if not is_ambiguous(number)]
    unit = split_length(open_cells[0])[1] or unit
    groups = _groups_thousands(open_numbers, [length.value for length in plain if length and length.value > 0], unit)
    if groups is None:
        return DecimalMark(None, usual)
    mark = {".": ",", ",": "."}[sign] if groups else sign
    if mark == custom or not groups:
        return DecimalMark(mark, usual)
    reading = example.replace(sign, "")
    return DecimalMark(mark, usual, f"{example!r} is read as {reading}, and other such numbers likewise")


def _groups_thousands(numbers: list[str], plain: list[float], unit: str | None) -> bool | None:
    """Whether numbers such as 1.200 are likelier thousands than decimals, beside the table's `plain` sides."""
    thousands = statistics.median_low(abs(int(re.sub("[.,]", "", number))) for number in numbers)
    if unit in ("m", "in", "ft") or thousands >= _LONGEST_SIDE:
        return False
    if not plain:
        return True if unit == "mm" or all(number.endswith("0") for number in numbers) else None
    typical = statistics.median(plain)
    if abs(math.log(thousands / typical)) < abs(math.log(thousands / 1000 / typical)) and typical >= 50:
        return True
    return False if all(int(number[-3:]) % 125 == 0 for number in numbers) else None  # eighths of an inch


def stated_units(texts: Iterable[str]) -> StatedUnits:
    """From words such as "All sizes in cm" or "Cut list (inches)", but not from "18 mm birch" or "Kerf in mm"."""
    sides = []
    thickness = None
    for text in texts:
        for clause in re.split(r"[,;]|\. | - | and | und | et | y (?=\w+ en )", word_of(text)):
            subject = read_heading(clause)
            unit = _unit_in(clause)
            if unit is None:
                continue
            if subject.has(*SIDES, "size"):
                sides.append(unit)
            elif subject.has("thickness"):
                thickness = unit
            elif not (subject.has("edge", "price", "money") or _OF_THE_MACHINE.search(clause)):
                sides.append(unit)
    return StatedUnits(list(dict.fromkeys(sides)), thickness)


def _unit_in(clause: str) -> str | None:
    clause = clause.replace("imperial", "inches")
    for match in _UNIT_IN_WORDS.finditer(clause):
        unit = find_unit(match[1])
        is_introduced = bool(_BEFORE_A_UNIT.search(clause[: match.start()]))
        is_last = not clause[match.end() :].strip(" .)]!")
        is_unmistakable = match[1] in ("mm", "cm", "inches") or match[1].startswith(("milli", "centi", "zenti"))
        if unit in WORKSHOP_UNITS and (is_unmistakable or (is_introduced and (is_last or len(match[1]) > 2))):
            return unit
    return None
