"""One parser reads the lengths of tables, of flags and of the page."""

import math

import pytest

from binpack2d import InputError, read_instance
from binpack2d.packing.formats.base.parts import collected_warnings
from binpack2d.packing.model.units import parse_length, parse_sheet

TYPED = {
    "1/8in": (0.125, "in"),
    "23½": (23.5, None),
    '23 ¹⁄₂"': (23.5, "in"),
    "23-1/2''": (23.5, "in"),
    "⅜″": (0.375, "in"),
    "1’ 11 1/2”": (23.5, "in"),
    "1'-11½\"": (23.5, "in"),
    "2 ft 6 in": (30, "in"),
    "2'6": (30, "in"),
    "0 ft .75 in": (0.75, "in"),
    "8'": (8, "ft"),
    "~ 720 mm": (720, "mm"),
    "ca. 72,5 cm": (72.5, "cm"),
    "1 200,5": (1200.5, None),
    "1'200 mm": (1200, "mm"),
    "1.200,5": (1200.5, None),
    "1,200.5": (1200.5, None),
    "3.175": (3.175, None),
    "1m20": (1.2, "m"),
    "12 Zoll": (12, "in"),
    "12 pulgadas": (12, "in"),
    ".5e1MM": (5, "mm"),
}


@pytest.mark.parametrize("text", TYPED)
def test_a_length_is_the_same_in_a_flag_and_in_a_cell(save, text):
    assert parse_length(text, "spacing") == TYPED[text]
    instance = read_instance(save("a.csv", f"length|width\n{text}|{text}"), sheet=(9999, 9999))
    assert (instance.pieces[0].polygon.bounds[2], instance.units) == TYPED[text]


@pytest.mark.parametrize(
    "text", ["", "1/0", "600/400", "600-620", "1 2", "1.2.3", "3 furlongs", "1e999", "-1", "1,200"]
)
def test_what_is_not_one_length_is_refused(text):
    with pytest.raises(InputError, match="spacing"):
        parse_length(text, "spacing")


def test_the_sides_of_a_sheet_are_such_lengths():
    assert parse_sheet("96 1/2 x 48½in") == ((96.5, "in"), (48.5, "in"))
    assert parse_sheet("8' by 4'") == ((8, "ft"), (4, "ft"))
    assert parse_sheet("100pxx50px") == ((100, "px"), (50, "px"))
    for text in ("roll 60in", "rollx60in", "roll60in", "60 in wide roll", "rouleau de 60 po"):
        assert parse_sheet(text) == ((math.inf, "in"), (60, "in"))


@pytest.mark.parametrize("text", ["50m x 1500", "1220 x 2.44 m"])
def test_millimetres_beside_metres_are_not_taken_for_metres(text):
    with pytest.raises(InputError, match="give each side its own"):
        parse_sheet(text)


@pytest.mark.parametrize(
    ("sheet", "is_told"),
    [
        *((sheet, True) for sheet in ("244cmx1220", "1220x244cm", "2440mm x 48", "48 x 8ft", ("96in", 1220))),
        *((sheet, False) for sheet in ("96x48in", "300x60cm", "20x10ft", "6000x1500mm", "244cm x 1220mm", "roll 60in")),
    ],
)
def test_a_unit_that_may_be_meant_for_one_side_alone_is_told(save, sheet, is_told):
    with collected_warnings() as told:
        read_instance(save("a.csv", "length (mm),width (mm)\n9,9"), sheet=sheet)
    assert ["both sides are read in" in message for message in told] == [True] * is_told
