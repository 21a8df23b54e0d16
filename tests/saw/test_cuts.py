"""The cuts of a layout: how they are planned, replayed, stored and printed, and the offcuts that they leave."""

import json
from dataclasses import replace

import pytest
import shapely
from typer.testing import CliRunner

from binpack2d import InputError, Instance, Layout, Piece, Placement, read_instance, read_layout, read_stock
from binpack2d import verify_layout as verify
from binpack2d.cli import app
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.formats.layout_json.document import layout_document
from binpack2d.packing.formats.pdf import paper
from binpack2d.packing.formats.pdf.saw_steps import SawSteps, measure_words
from binpack2d.packing.formats.stock.writer import stock_left
from binpack2d.packing.formats.summary import layout_summary
from support import STORED


def laid(boxes, sheet, **settings):
    """A layout of one sheet, from each part's x, y, length and width."""
    pieces = tuple(Piece(shapely.box(0, 0, *box[2:]), name) for box, name in zip(boxes, "abcdefg", strict=False))
    placements = tuple(Placement(index, x, y) for index, (x, y, _, _) in enumerate(boxes))
    return Layout(Instance(pieces, sheet, **settings), (placements,))


@pytest.fixture
def layout():
    """Two strips. The second block holds two parts, of which one needs trimming."""
    boxes = [(10, 10, 500, 404), (514, 10, 300, 200), (514, 214, 280, 200), (10, 418, 900, 100)]
    return laid(boxes, (1000, 800), spacing=4, margin=10, units="mm", saw=True)


def test_the_cuts_come_in_order_with_the_measures_of_the_fence(layout):
    verify(layout)
    assert [(cut.stage, cut.along, cut.position, cut.fence) for cut in layout.cuts[0]] == [
        (0, "x", 6, 790),
        (0, "y", 6, 990),
        (1, "x", 414, 404),
        (1, "x", 518, 100),
        (2, "y", 510, 500),
        (2, "y", 814, 300),
        (3, "x", 210, 200),
        (4, "y", 794, 280),
        (2, "y", 910, 900),
    ]


def test_the_sawyer_is_told_what_each_cut_gives(layout):
    numbers = {id(piece): number for number, piece in enumerate(layout.instance.pieces, 1)}
    steps = SawSteps(layout, 0, layout.leftovers(0)[:1], numbers).steps
    assert [" | ".join(step) for step in steps] == [
        "1 | sheet | ↔ rip | 790 | trims 10 off the bottom edge",
        "2 |  | ↕ cross | 990 | trims 10 off the left edge",
        "3 |  | ↔ rip | 404 | strip A",
        "4 |  | ↔ rip | 100 | strip B",
        " |  |  |  | rest: offcut 990 × 278",
        "5 | A | ↕ cross | 500 | #1 a",
        "6 |  | ↕ cross | 300 | block A1",
        "7 | A1 | ↔ rip | 200 | #2 b",
        " |  |  |  | rest: block A1.1",
        "8 | A1.1 | ↕ cross | 280 | #3 c",
        "9 | B | ↕ cross | 900 | #4 d",
    ]


def test_inches_are_in_the_fractions_of_a_rule():
    assert [measure_words(length, "in") for length in (38.625, 0.125, 3, 3.3)] == ["38 5/8", "1/8", "3", "3.3"]
    assert measure_words(38.625, "mm") == "38.625"


@pytest.mark.parametrize("parts", [4, 150])
def test_the_pdf_has_every_cut(parts, tmp_path, monkeypatch):
    instance = Instance((Piece(shapely.box(0, 0, 37.5, 21)),) * parts, (600, 400), spacing=2.5, saw=2)
    layout = Layout(instance, (tuple(Placement(n, 40 * (n % 15), 23.5 * (n // 15)) for n in range(parts)),))
    written = []
    monkeypatch.setattr(paper.PdfPage, "write", lambda page, text, *_, **__: written.append(text))
    layout.save(tmp_path / "plan.pdf")
    assert written.count("37.5") == parts
    assert written.count("↔ rip") + written.count("↕ cross") == len(layout.cuts[0])


def test_offcuts_are_the_rectangles_that_the_cuts_leave(layout):
    assert layout.leftovers(0)[:2] == [(10, 522, 1000, 800), (818, 10, 1000, 414)]
    assert [sheet.size for sheet in stock_left(layout)] == [(1000, 800), (990, 278), (182, 404)]
    assert layout.remnant().area == 990 * 278
    assert "Offcuts to keep: 990 x 278 mm from sheet 1, 182 x 404 mm from sheet 1." in layout_summary(layout)


def test_strips_stay_together_where_that_leaves_one_offcut_for_two():
    layout = laid([(0, 0, 40, 30), (0, 30, 40, 30), (0, 60, 100, 40)], (100, 100), saw=3)
    verify(layout)
    assert layout.leftovers(0) == [(40, 0, 100, 60)]
    assert len(replace(layout, instance=replace(layout.instance, saw=2)).leftovers(0)) == 2


def test_parts_that_were_moved_by_hand_get_cuts_for_the_waste_between_them():
    layout = laid([(20, 7, 30, 30), (55, 12, 20, 10), (3, 60, 90, 39)], (100, 100), spacing=3, margin=1, saw=2)
    verify(layout)
    assert sum(cut.trims_edge for cut in layout.cuts[0] if cut.stage) >= 4


@pytest.mark.parametrize(
    ("boxes", "settings"),
    [
        ([(0, 0, 6, 4), (6, 0, 4, 6), (4, 6, 6, 4), (0, 4, 4, 6)], {"saw": 3}),  # a pinwheel
        ([(0, 0, 10, 2), (0, 2, 6, 8), (6, 2, 4, 4), (6, 6, 4, 4)], {"saw": 2}),
        ([(0, 0, 10, 2), (0, 2, 6, 8), (6, 2, 4, 4), (6, 6, 2, 4), (8, 6, 2, 4)], {"saw": 3}),
        ([(0, 0, 4, 4), (4.8, 4.8, 4, 4)], {"saw": 3, "spacing": 1}),  # far enough apart only on the diagonal
    ],
)
def test_a_valid_nest_that_the_saw_cannot_cut_is_refused(boxes, settings, tmp_path):
    verify(laid(boxes, (10, 10), **settings | {"saw": False}))
    with pytest.raises(InputError, match="bin 1 cannot be sawn"):
        laid(boxes, (10, 10), **settings).save(tmp_path / "plan.svg")


@pytest.mark.parametrize(
    ("row", "change", "cause"),
    [
        (2, {"fence": 405}, "cut 3 sets the fence to 405, where its place needs 404"),
        (2, {"position": 413, "fence": 403}, "cut 3 runs through piece 1"),
        (8, {"position": 911, "fence": 901}, "the cuts do not free piece 4"),
        (8, {"position": 1200}, "cut 9 misses its board"),
        (4, {"board": (10, 10, 1000, 300)}, "cut 5 is of a board that the cuts before it do not leave"),
        (6, {"stage": 2}, "cut 7 is stated as of stage 2, but is of stage 3"),
        (6, {"stage": 4}, "cut 7 is of stage 4, and the saw has only 3"),
        (2, {"stage": 0}, "cut 3 is of stage 0"),
        (2, {"position": float("nan")}, "finite"),
    ],
)
def test_wrong_cuts_are_found_by_replaying_them(layout, row, change, cause):
    cuts = list(layout.cuts[0])
    cuts[row] = cuts[row]._replace(**change)
    with pytest.raises(InputError, match=cause):
        verify(replace(layout, stated_cuts=(tuple(cuts),)))


def test_no_cut_can_be_left_out(layout):
    (cuts,) = layout.cuts
    for row in range(len(cuts)):
        with pytest.raises(InputError):
            verify(replace(layout, stated_cuts=(cuts[:row] + cuts[row + 1 :],)))


@pytest.mark.filterwarnings("error")
def test_a_stored_layout_keeps_its_cuts(layout, tmp_path):
    layout.save(tmp_path / "layout.json")
    for path in (tmp_path / "layout.json", STORED / "layout-3-saw.json"):
        read = read_layout(path)
        verify(read)
        assert (read.bins, read.stated_cuts, read.instance.stages) == (layout.bins, layout.cuts, 3)
    free = layout_document(Layout(replace(layout.instance, saw=False), layout.bins))
    assert free["format"] == 1 and not {"saw", "cuts"} & free.keys()


@pytest.mark.parametrize("junk", [{}, [[], 0.5], None, "z", [10**400] * 4])
def test_junk_in_the_stored_cuts_is_an_input_error(layout, tmp_path, junk):
    text = json.dumps(layout_document(layout))
    for key in ("saw", "cuts", *layout.cuts[0][0]._fields):
        document = json.loads(text)
        holder = document if key in document else document["cuts"][0][0]
        holder[key] = junk
        (tmp_path / "layout.json").write_text(json.dumps(document))
        with pytest.raises(InputError, match=r"layout\.json"):
            read_layout(tmp_path / "layout.json")


@pytest.fixture
def cut_list(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("name,length (mm),width (mm),qty\nside,720,560,2\nshelf,562,520,1\n")
    return path


def test_the_command_keeps_offcuts_that_the_next_job_saws(cut_list, tmp_path):
    left = tmp_path / "left.csv"
    words = ["pack", str(cut_list), "--spacing", "3.2", "--margin", "10", "--agent", "fast", "--saw"]
    first = CliRunner().invoke(app, [*words, "--sheet", "2440x1220", "--save-stock", str(left)])
    assert "kerf 3.2 mm, trim 10 mm" in first.output and "in 3 stages" in first.output
    assert [sheet.is_rectangle for sheet in read_stock(left)] == [True] * 3
    second = CliRunner().invoke(app, [*words, "--stages", "2", "--stock", str(left)])
    assert "Cost: 0." in second.output and "in 2 stages" in second.output


def test_the_kerf_of_a_saw_is_its_spacing(cut_list):
    instance = read_instance(cut_list, sheet="2440x1220", kerf=3.2, saw=2)
    assert (instance.spacing, instance.margin, instance.stages) == (3.2, 0, 2)
    with pytest.raises(InputError, match="the spacing is the kerf"):
        read_instance(cut_list, sheet="2440x1220", kerf=3.2, spacing=5, saw=True)
    with pytest.warns(InputWarning, match="no width"):
        read_instance(cut_list, sheet="2440x1220", saw=True)
