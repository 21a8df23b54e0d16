"""A length that was typed into the page keeps its meaning."""

import json

import pytest

from binpack2d import read_layout
from binpack2d.packing.model.units import parse_sheet
from binpack2d.web.form import Form
from binpack2d.web.typed_lengths import TypedLengths

IN_MM = "name,length (mm),width (mm)\na,100,50\n"
IN_INCHES = "name,length (in),width (in)\nb,4,2\n"
INCH_SHEET = {"length": "24in", "width": "16"}
PLAIN_SHEET = {"length": "600", "width": "400"}
QUICKLY = {"agent": "fast", "time_limit": ""}


def packed(server):
    """In mm, the spacing and the first sheet's sides in the layout that the page makes now."""
    assert server.search()["phase"] == "done"
    path = server.folder.with_name("layout.json")
    path.write_bytes(server.download("json"))
    instance = read_layout(path).instance
    scale = {"mm": 1, "in": 25.4}[instance.units]
    return pytest.approx([length * scale for length in (instance.spacing, *instance.sheets[0].size)])


@pytest.mark.parametrize(
    "change",
    [
        {"sheets": [INCH_SHEET | {"price": "10"}]},
        {"sheets": [{"length": "12", "width": "8"}]},
        {"sheets": [{"length": "600mm", "width": "400"}, {"length": "12", "width": "8"}]},
        {"sheets": [{"length": "24i", "width": "16"}, {"length": "12", "width": "8"}]},
        {"supply": "roll", "roll": "1500mm"},
        {"supply": "stock"},
        {"units": "cm"},
    ],
)
def test_no_other_field_changes_a_plain_number(change):
    form = {"sheets": [INCH_SHEET, {"length": "12", "width": "8"}], "spacing": "0.25", "margin": "1", "gap": "0.01"}
    kept = TypedLengths(Form(**form), {}, "mm").units_to_keep()
    later = Form(**form | change)
    lengths = TypedLengths(later, kept, "mm")
    assert [lengths.spelled_out(field) for field in ("spacing", "margin", "gap")] == ["0.25in", "1in", "0.01in"]
    assert lengths.spelled_out(f"sheet:{len(later.sheets) - 1}") in ("12x8in", "24inx16")


def test_a_long_sheet_in_plain_metres_is_not_taken_for_one_of_mixed_units():
    form = Form(units="m", sheets=[{"length": "150", "width": "1.5"}])
    assert parse_sheet(TypedLengths(form, {}).spelled_out("sheet:0")) == ((150, "m"), (1.5, "m"))


def test_a_new_number_gets_the_unit_that_holds_now():
    kept = TypedLengths(Form(spacing="3", margin="5"), {}, "mm").units_to_keep()
    view = TypedLengths(Form(spacing="3", margin="0.5"), kept, "in").view()
    assert [(view[field]["unit"], view[field]["needs_unit"]) for field in ("spacing", "margin")] == [
        ("mm", True),
        ("in", False),
    ]


@pytest.mark.parametrize("detail", [{"price": "10"}, {"price": "12,50"}, {"quantity": "3"}])
def test_a_sheet_with_details_gives_its_unit_to_plain_numbers_too(server, detail):
    server.upload("a.csv", IN_MM)
    review = server.fill_in(sheets=[INCH_SHEET | detail, {"length": "12.125", "width": "8"}], spacing="0.25")
    assert (review["unit"], review["gaps"]["spacing"]) == ("in", "0.25")
    assert "307.975 × 203.2 mm" in review["stock"][1]


@pytest.mark.slow
@pytest.mark.parametrize("is_typed_first", [True, False])
def test_the_stock_of_the_last_job_keeps_its_unit_in_the_next(server, is_typed_first):
    form = {"sheets": [PLAIN_SHEET], "spacing": "2", **QUICKLY}
    if is_typed_first:
        server.fill_in(**form)
    server.upload("a.csv", IN_MM)
    server.until(lambda state: not state["reading"])
    if not is_typed_first:
        server.ask("PUT", "form", json.dumps(form))  # and no wait for its review
    server.ask("POST", "clear")
    server.upload("b.csv", IN_INCHES)
    assert packed(server) == [2, 600, 400]
    assert "--sheet 600x400mm --spacing 2mm" in server.ask("GET", "state")["search"]["command"]


@pytest.mark.slow
def test_a_second_file_in_another_unit_leaves_the_numbers_alone(server):
    server.upload("b.csv", IN_INCHES)
    server.fill_in(sheets=[{"length": "24", "width": "16"}], spacing="0.25", **QUICKLY)
    server.upload("a.csv", IN_MM)
    assert packed(server) == [6.35, 609.6, 406.4]


def test_numbers_that_come_with_a_new_unit_are_in_that_unit(server):
    server.upload("a.csv", IN_MM)
    server.fill_in()
    assert server.fill_in(file_units="cm", sheets=[PLAIN_SHEET])["lengths"]["sheet:0"]["unit"] == "cm"
    server.ask("POST", "clear")
    server.upload("b.csv", IN_INCHES)
    assert server.fill_in(sheets=[{"length": "24", "width": "16"}])["lengths"]["sheet:0"]["unit"] == "in"
