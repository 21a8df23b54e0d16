"""The summary, and the lower bounds in it."""

import math

import numpy as np
import pytest
import shapely
from shelves import on_shelves

from binpack2d import Instance, Piece, Sheet
from binpack2d.packing.datasets.generator import generate_solved
from binpack2d.packing.formats.summary import layout_summary, progress_words
from binpack2d.packing.model.bounds import least_cost, least_length, least_sheets


def boxes(length, width, count, sheet=None, **settings):
    return Instance.from_polygons([shapely.box(0, 0, length, width)], sheet, quantities=[count], **settings)


@pytest.mark.parametrize(
    ("instance", "sheets"),
    [
        (boxes(10, 10, 200, (100, 100)), 2),
        (boxes(10, 10, 201, (100, 100)), 3),
        (boxes(10, 10, 100, (100, 100), margin=1), 2),
        (boxes(10, 10, 100, (100, 100), spacing=1), 2),
        (boxes(72, 72, 10, (100, 100)), 10),
        (boxes(10, 10, 51, stock=[Sheet([(0, 0), (100, 0), (0, 100)]), Sheet((200, 200), quantity=0)]), 2),
    ],
)
def test_the_least_number_of_sheets(instance, sheets):
    assert least_sheets(instance) == sheets


def test_the_bound_is_the_optimum_of_a_jigsaw():
    layout = generate_solved("X", 0)
    assert least_sheets(layout.instance) == len(layout.bins)


def test_each_material_needs_its_own_sheets():
    square = shapely.box(0, 0, 1, 1)
    instance = Instance((Piece(square, material="oak"), Piece(square, material="ash")), (50, 50))
    assert (least_sheets(instance), least_sheets(instance, [0])) == (2, 1)


def test_the_least_length_and_cost():
    assert least_length(boxes(10, 10, 30, (math.inf, 54), margin=2)) == pytest.approx(64, rel=1e-5)
    assert least_length(boxes(80, 1, 1, (math.inf, 50))) == 80
    stock = [Sheet((10, 10), price=1, quantity=2), Sheet((20, 10), price=6)]
    assert least_cost(boxes(10, 10, 6, stock=stock)) == pytest.approx(14, rel=1e-5)
    assert least_cost(boxes(1, 1, 1, stock=stock[1:])) == 6


def test_no_bound_exceeds_a_layout_that_is_as_tight_as_can_be():
    random = np.random.default_rng(0)
    for _ in range(60):
        (length, width), (columns, rows) = random.uniform(1, 9, 2), random.integers(1, 5, 2).tolist()
        gap, margin = random.choice([0, 0.5, 4], 2).tolist()
        size = [count * (side + gap) - gap + 2 * margin + 1e-9 for count, side in ((columns, length), (rows, width))]
        for shape in (size, (math.inf, size[1])):
            stock = [Sheet(shape, price=3)]
            layout = on_shelves(boxes(length, width, 3 * columns * rows, stock=stock, spacing=gap, margin=margin))
            assert 0 < least_sheets(layout.instance) <= len(layout.bins)
            assert least_length(layout.instance) <= layout.length
            assert 0 < least_cost(layout.instance) <= layout.cost


def test_the_summary_of_plain_sheets(layout):
    lines = layout_summary(layout).splitlines()
    assert lines[0] == "4 parts on 2 sheets of 400 x 250 mm, spacing 3 mm, margin 10 mm"
    assert lines[-3:] == [
        "Sheets used: 1.275. Lower bound: 1 whole sheet.",
        "Remnant of sheet 2: a free strip of 290 x 250 mm.",
        "Cut length: 2394.16 mm, with 5 pierces.",
    ]


def test_the_summary_of_a_roll():
    layout = on_shelves(boxes(10, 10, 5, (math.inf, 20), units="cm"))
    assert layout_summary(layout).splitlines() == [
        "5 parts on a roll 20 cm wide",
        "Length used: 30 cm, at a density of 83.3%. Lower bound: 25 cm.",
        "Cut length: 200 cm, with 5 pierces. --shared-lines would save 50 cm (25.0%).",
    ]
    assert progress_words(layout) == "30 cm of roll, density 83.3%"


def test_the_summary_has_a_part_for_each_material_and_lists_what_is_left_over(workshop):
    birch, canvas, total, left_over = layout_summary(workshop).split("\n\n")
    assert birch.startswith("birch, 18 mm thick: 5 parts on 3 sheets") and "Cost: 160." in birch
    assert "old, 700 x 500 mm, irregular" in birch
    assert canvas.startswith("canvas: 2 parts on bolt, roll 600 mm wide") and "Length used: 450 mm" in canvas
    assert total.startswith("In all: 7 parts, 3.351 sheets used, cost 169, 1 left over.\nCut length: ")
    assert left_over == "Left over: 1 part: 1 x door (birch, 18 mm thick)."
