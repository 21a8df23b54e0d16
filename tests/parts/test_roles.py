"""Which lines are cuts, marks or nothing: colours, layers, frames, markers and groups."""

import pytest
from svg_shapes import circle, ell, path, rect

from binpack2d import InputError


@pytest.mark.parametrize(
    ("outline", "inner", "holes", "barred"),
    [
        ("#000", "#010000", 1, ()),
        ("#231f20", "#000", 1, ()),
        ("#000", "#00f", 1, (0,)),
        ("#00f", "#f00", 1, (0,)),
        ("#f00", "#f0f", 1, (0,)),
        ("#000", "#0f0", 0, ()),
    ],
)
def test_a_second_colour_is_a_guess_unless_it_looks_the_same(svg, read, outline, inner, holes, barred):
    found = read(svg(rect(0, 0, 100, 80, outline) + rect(10, 10, 40, 40, inner)))
    assert (found.holes, found.pieces[0].barred_holes) == ([holes], barred)
    assert ("--role" in found.told) == (bool(barred) or not holes)


def test_the_user_settles_a_role_by_colour_name_or_pattern(svg, read):
    file = svg(rect(0, 0, 100, 80) + f'<g id="Window_1">{rect(10, 10, 40, 40, "#0000fe")}</g>')
    for role in ("#0000fe=cut", "#00F=cut", "blue=cut", {"window*": "cut"}, ["*=mark", "#000=cut", "blue=cut"]):
        found = read(file, role=role)
        assert (found.holes, found.pieces[0].barred_holes, found.told) == ([1], (), "")
    assert len(read(file, role="blue=mark").pieces[0].drawing.marks) == 1
    assert read(file, role="blue=ignore").pieces[0].drawing.marks == ()
    assert read(file, role="window_1=part").holes == [0, 0]
    assert "matches no line; there are '#000000', '#0000fe'" in read(file, role="red=cut").told
    for role in ("blue", "blue=hole", "@nothing=cut"):
        with pytest.raises(InputError, match="role"):
            read(file, role=role)


def test_with_blue_inner_cuts_red_is_a_label(svg, read):
    body = rect(0, 0, 100, 80) + rect(10, 10, 9, 9, "#00f") + rect(30, 10, 9, 9, "#f00") + path("M5 50h50", "#00f")
    drawing = read(svg(body)).pieces[0].drawing
    assert [[line.colour for line in lines] for lines in (drawing.cuts, drawing.slits, drawing.marks)] == [
        ["#000000", "#0000ff"],
        ["#0000ff"],
        ["#ff0000"],
    ]


def test_filled_shapes_are_artwork_on_a_part_lettering_beside_it_and_nothing_under_its_outline(svg, read):
    art = path("M20 20h30v30h-30z m10 10v10h10v-10z", "none", "#000") + circle(25, 25, 2, "none", "#fff")
    bleed, caption = rect(90, 30, 12, 9, "none", "#333"), rect(0, 90, 4, 5, "none", "#000")
    found = read(svg(rect(0, 0, 100, 80, "none", "#eee") + rect(0, 0, 100, 80) + art + bleed + caption))
    assert (found.holes, found.sizes) == ([0], [(100, 80)])
    assert [mark.closed for mark in found.pieces[0].drawing.marks] == [True, True, True, False]
    assert "lettering" in found.told


def test_overlapping_rings_of_one_fill_are_one_part_and_even_odd_makes_holes(svg, read):
    found = read(svg(path("M0 0h60v10H0z M0 40h60v10H0z M5 -5h10v60H5z M45 -5h10v60H45z", "none", "#000")))
    assert (found.holes, found.pieces[0].polygon.area) == ([1], pytest.approx(2000))
    assert read(svg(path("M0 0h60v60H0z m9 9h9v9h-9z", "none", "#000", 'fill-rule="evenodd"'))).holes == [1]


def test_a_router_operation_goes_through_only_at_full_depth(dxf, read):
    dxf.box(-50, -50, 1200, 700, layer="BOARD")
    dxf.box(900, 0, 200, 90, layer="00_NOPRINT")
    dxf.box(0, 0, 600, 400, layer="TOP-CUT-OUTSIDE_18.000MM")
    dxf.box(20, 20, 100, 100, layer="TOP-CUT-INSIDE_18.000MM")
    dxf.box(200, 20, 100, 100, layer="TOP-POCKET-INSIDE_6.000MM")
    dxf.box(400, 20, 100, 100, layer="TOP-CUT-INSIDE_9.000MM")
    for x, depth in ((250, "18.000"), (30, "10.000")):
        dxf.space.add_circle((x, 70 if x > 99 else 300), 4, {"layer": f"TOP-HOLE-8.000MM-DIA_{depth}MM"})
    found = read(dxf.file())
    assert (found.holes, found.sizes, found.pieces[0].barred_holes) == ([2], [(600, 400)], ())
    assert [mark.closed for mark in found.pieces[0].drawing.marks] == [True] * 3


def test_dxf_colours_come_from_the_entity_its_layer_or_its_block(dxf, read):
    dxf.document.layers.add("cut", color=1)
    dxf.document.blocks.new("bolt").add_circle((0, 0), 3, {"color": 0})
    dxf.box(0, 0, 100, 100, layer="cut")
    dxf.box(10, 10, 9, 9, layer="cut", true_color=0x123456)
    dxf.space.add_blockref("bolt", (50, 50), {"color": 5})
    assert [cut.colour for cut in read(dxf.file()).pieces[0].drawing.cuts] == ["#ff0000", "#123456", "#0000ff"]


FRAMES = {
    "parts with holes in it": rect(0, 0, 450, 333) + "".join(ell(x, 9, 90) + circle(x + 9, 20, 3) for x in (9, 200)),
    "the page in another colour": rect(0, 0, 500, 500, "#f80") + ell(9, 9, 300) + ell(320, 9, 170),
    "a named rectangle": rect(0, 0, 450, 333, "#888", more='id="stock"') + ell(9, 9, 90) + ell(200, 9, 90),
    "a background": rect(0, 0, 500, 500, "none", "#deb887") + ell(9, 9, 90) + ell(200, 9, 90),
    "a double border": rect(0, 0, 420, 297) + rect(9, 9, 402, 279) + ell(20, 20, 90) + circle(30, 30, 3)
    + ell(200, 20, 90) + circle(210, 30, 3),
    "a title block": rect(0, 0, 400, 280) + path("M280 280v-40h120M280 260h120") + ell(20, 20, 90) + ell(200, 20, 90)
    + "".join(f'<text x="290" y="{y}">a</text>' for y in (250, 270, 275)),
}  # fmt: skip


@pytest.mark.parametrize("kind", FRAMES)
def test_a_frame_is_no_part(svg, read, kind):
    found = read(svg(FRAMES[kind]))
    assert len(found.pieces) == 2 and max(max(found.sizes)) <= 300
    assert "@frame=cut" in found.told


def test_a_plate_is_no_frame_and_the_user_can_say_either(svg, read):
    plate = svg(rect(0, 0, 300, 200) + circle(9, 9, 2) + rect(30, 30, 200, 100) + ell(40, 40, 50) + circle(50, 50, 2))
    assert read(plate).holes == [2, 1]
    assert read(svg(FRAMES["parts with holes in it"]), role="@frame=cut").holes[0] == 2
    doubtful = svg(rect(0, 0, 450, 333) + ell(9, 9, 250) + ell(270, 9, 150))
    assert "@frame=ignore" in read(doubtful).told
    assert read(doubtful, role="@frame=ignore").holes == [0, 0]


def test_markers_scale_bars_and_centre_lines_are_no_parts_and_make_none_larger(svg, read):
    target = circle(0, 0, 2) + path("M-4 0h8M0 -4v8")
    centred = circle(50, 40, 5) + path("M43 40h14M50 33v14") + path("M-9 60h118", more='stroke-dasharray="4 1"')
    bar = rect(0, 100, 50, 5) + '<text x="9" y="103">5 cm</text>'
    found = read(svg(rect(0, 0, 100, 80) + target + centred + bar + path("M0 90h100")))
    assert (found.holes, found.sizes, found.pieces[0].drawing.slits) == ([1], [(100, 80)], ())


def test_counterbores_nut_pockets_and_the_counters_of_letters_are_no_parts(svg, read):
    nut = path("M56 40l-3 5h-6l-3 -5l3 -5h6z") + circle(50, 40, 2)
    letter = path("M80 10h10v14h-10z") + path("M82 12h5v4h-5z")
    file = svg(rect(0, 0, 200, 80) + circle(20, 40, 7) + circle(20, 40, 4) + nut + letter)
    found = read(file)
    assert (found.holes, found.pieces[0].barred_holes) == ([3], (0, 1, 2))
    assert len(read(file, role="@counterbore=cut").pieces) == 4


def test_groups_part_only_what_is_stacked(svg, read):
    plate, holes = rect(0, 0, 200, 100), circle(150, 50, 5) + circle(170, 50, 5)
    assert read(svg(f'<g id="plate">{plate}</g><g id="mounts">{holes}</g><g>{rect(9, 9, 30, 30)}</g>')).holes == [3]
    stacked = svg(f'<g id="plate">{plate}{holes}</g><g id="lid">{rect(0, 0, 180, 90)}{circle(20, 20, 4)}</g>')
    assert [(piece.name, len(piece.polygon.interiors)) for piece in read(stacked).pieces] == [("plate", 2), ("lid", 1)]
    unnamed = f"<g>{plate}{circle(20, 20, 4)}</g><g>{rect(0, 0, 50, 150)}{circle(30, 30, 4)}</g>"
    assert read(svg(unnamed)).holes == [1, 1]


def test_what_binpack2d_wrote_is_read_as_it_says(svg, dxf, read):
    cut, mark = 'class="binpack2d-cut" data-layer="Engrave"', 'class="binpack2d-mark"'
    lines = rect(0, 0, 99, 99, more=cut) + rect(9, 9, 30, 30, "#0f0", more=cut) + rect(50, 9, 9, 9, more=mark)
    inner = rect(12, 12, 4, 4, more=cut)
    groups = [f'<g class="binpack2d-part"><title>{n}</title>{body}</g>' for n, body in (("a", lines), ("b", inner))]
    found = read(svg("".join(groups).replace("</g>", path("M70 0v99", more=cut) + "</g>", 1)))
    first = found.pieces[0]
    assert ([piece.name for piece in found.pieces], found.holes, found.told) == (["a", "b"], [1, 0], "")
    assert (first.drawing.cuts[0].layer, len(first.drawing.marks), len(first.drawing.slits)) == ("Engrave", 1, 1)

    dxf.document.appids.add("BINPACK2D")
    for box, role, number in (((0, 0, 99, 99), "cut", 1), ((9, 9, 9, 9), "mark", 1), ((30, 30, 9, 9), "cut", 2)):
        dxf.box(*box).set_xdata("BINPACK2D", [(1000, role), (1000, f"part {number}"), (1071, number)])
    found = read(dxf.file())
    assert ([piece.name for piece in found.pieces], found.holes, found.told) == (["part 1", "part 2"], [0, 0], "")


def test_a_plate_with_holes_of_a_second_colour_is_no_frame(svg, read):
    keys = "".join(rect(x, y, 14, 14, "#00f") for x in range(5, 280, 19) for y in range(5, 180, 19))
    found = read(
        svg(f'<g id="plate">{rect(0, 0, 300, 200)}{keys}</g>', 'width="300mm" height="200mm" viewBox="0 0 300 200"')
    )
    assert found.holes == [150]


def test_a_plotted_frame_whose_texts_are_lines_is_left_out_with_them(svg, read):
    ticks = "".join(f"M{x} 10v2M{x} 198v2" for x in range(60, 280, 50))
    border = path("M10 10h277v190H10z") + path(f"M12 12h273v186H12z{ticks}M177 198v-32h108M177 180h108")
    letters = path("M180 170h2v3h-2zM184 170l1 3l1 -3")
    assert read(svg(border + letters + ell(30, 30, 90) + circle(40, 40, 3))).sizes == [(90, 90)]


def test_lettering_in_a_pen_of_its_own_and_rings_round_holes_are_not_cut(svg, read):
    caption = "".join(ell(x, 110, 4, "#f00") for x in range(0, 40, 8))
    found = read(svg(rect(0, 0, 200, 100) + rect(9, 9, 90, 50, "#f0f") + circle(30, 30, 9) + caption))
    assert (found.holes, found.pieces[0].polygon.area) == ([1], pytest.approx(20_000 - 254, abs=2))


def test_boxes_py_is_read_by_its_own_colours_without_a_guess(svg, read):
    body = rect(0, 0, 200, 100) + circle(30, 30, 12, "#00f") + circle(30, 30, 9) + circle(90, 30, 9, "#0ff")
    found = read(svg(body, head="<!-- Created with Boxes.py -->"))
    assert (found.holes, found.pieces[0].barred_holes) == ([1, 0], ())
