"""Shared cut lines, overshoots, gaps, curls and damaged files."""

import itertools
import math
import random

import pytest
import shapely

from binpack2d import InputError
from binpack2d.packing.formats.lines import curves
from binpack2d.packing.formats.lines.enclosure import true_points


@pytest.fixture
def drawn(svg, read):
    """drawn(data, ...) reads one black path for each."""
    return lambda *paths, **options: read(
        svg("".join(f'<path d="{data}" fill="none" stroke="#000"/>' for data in paths)), **options
    )


def areas(found):
    """Of the true outlines, which must be whole."""
    rings = [true_points(piece.drawing.cuts[0].curve) for piece in found.pieces]
    assert all(abs(ring[0] - ring[-1]) < 1e-9 for ring in rings)
    return sorted(round(abs(curves.signed_area(ring))) for ring in rings)


SHARED = {
    "a line across an outline": (["M0 0h100v50H0z", "M40 0v50"], [2000, 3000]),
    "three sides on a neighbour": (["M0 0h40v50H0z", "M40 10h30v30h-30"], [900, 2000]),
    "two whole outlines": (["M0 0h40v50H0z", "M40 10h30v30h-30z"], [900, 2000]),
    "a grid of long lines": ([f"M0 {y}h60" for y in (0, 20, 40)] + [f"M{x} 0v40" for x in (0, 20, 40, 60)], [400] * 6),
    "a grid of nine": ([f"M0 {n}h60M{n} 0v60" for n in (0, 20, 40, 60)], [400] * 9),
    "drawn for both": (["M0 0h40M40 0v50M40 50H0M0 50V0", "M40 0h30M70 0v30M70 30H40M40 30V0"], [900, 2000]),
    "a shared arc": (["M0 0h100v40H0z", "M50 0a20 20 0 0 1 0 40"], [2000 - 628, 2000 + 628]),
    "fingers with scrap between": (
        ["M0 0h100v60H0z", "M50 0v20h3v20h-3v20", "M50 20v4h3"],
        [3000 - 60, 3000 + 48],
    ),
    "corners that touch round a scrap": (
        ["M0 0h60M60 0L30 20M30 20L0 0", "M0 0L25 30M25 30L30 70M30 70L0 60M0 60L0 0",
         "M60 0L35 30M35 30L30 70M30 70L60 60M60 60L60 0"],
        [600, 1325, 1325],
    ),
}  # fmt: skip


@pytest.mark.parametrize("kind", SHARED)
def test_neighbours_that_share_lines_come_apart_whole(drawn, kind):
    paths, expected = SHARED[kind]
    assert areas(drawn(*paths)) == expected


def test_the_user_can_keep_them_in_one(drawn):
    assert areas(drawn("M0 0h100v50H0z", "M40 0v50", role="@shared=mark")) == [5000]


@pytest.mark.parametrize("seed", range(12))
def test_a_guillotined_sheet_with_sloppy_ends_gives_its_rectangles(drawn, seed):
    chance, boxes, paths = random.Random(seed), [(0, 0, 400, 300)], ["M0 0h400v300H0z"]
    for _ in range(8):
        boxes.sort(key=lambda box: box[2] * box[3])
        x, y, width, height = boxes.pop()
        share, (before, after) = chance.uniform(0.3, 0.7), (chance.uniform(-0.2, 1) for _ in range(2))
        if width > height:
            cut = round(width * share)
            boxes += [(x, y, cut, height), (x + cut, y, width - cut, height)]
            paths.append(f"M{x + cut} {y - before}V{y + height + after}")
        else:
            cut = round(height * share)
            boxes += [(x, y, width, cut), (x, y + cut, width, height - cut)]
            paths.append(f"M{x - before} {y + cut}H{x + width + after}")
    assert areas(drawn(*chance.sample(paths, len(paths)))) == pytest.approx(
        sorted(b[2] * b[3] for b in boxes), rel=0.005
    )


def test_slits_and_lines_through_holes_part_nothing(drawn):
    hinge = [f"M{x} {y}v28" for x in range(40, 60, 2) for y in ((0, 32) if x % 4 else (16,))]
    found = drawn("M0 0h100v60H0z", *hinge)
    assert (areas(found), found.holes, len(found.pieces[0].drawing.slits)) == ([6000], [0], len(hinge))
    assert drawn("M0 0h100v60H0z", "M45 25h10v10h-10z", "M0 30h100").sizes == [(100, 60)]
    assert drawn("M0 0h100v60H0z", "M45 25h10v10h-10z", "M0 30h45M55 30h45").holes == [1]


def test_lettering_of_single_lines_makes_no_holes(drawn):
    assert drawn("M0 0h100v60H0z", "M10 30l8 -20l8 20M13 22.5h10", "M40 15h20M40 25h20M45 10v20M55 10v20").holes == [0]


@pytest.mark.parametrize("over", [-0.6, -0.2, 0.2, 0.9, 2.5])
def test_corners_that_fall_short_or_overshoot_are_joined(drawn, over):
    found = drawn(
        f"M{-over} 0H{80 + over}", f"M80 {-over}V{50 + over}", f"M{-over} 50H{80 + over}", f"M0 {-over}V{50 + over}"
    )
    assert (areas(found), found.sizes) == ([4000], [(80, 50)])
    assert found.told


def test_a_line_that_retraces_an_outline_is_cut_once(drawn):
    found = drawn("M0 0h100v60H0z", "M20 0h50")
    assert (areas(found), found.pieces[0].drawing.slits) == ([6000], ())


def test_a_curl_is_covered_and_stays_in_the_cut(drawn):
    (piece,) = drawn("M0 0H80V40.4h.4V40H0z").pieces
    assert piece.polygon.buffer(1e-6).covers(
        shapely.LineString(curves.coordinates(true_points(piece.drawing.cuts[0].curve)))
    )


def test_an_open_outline_is_refused_with_the_option_that_closes_it(drawn):
    paths = ("M0 0h9v9H0z", "M20 4V50h60", "M84 50V0H20")
    with pytest.raises(InputError, match=r"widest gap is 4\. .*--gap 4.04mm.*binpack2d inspect"):
        drawn(*paths)
    assert len(drawn(*paths, gap="4.04mm").pieces) == 2


def test_a_shape_across_an_edge_and_a_slot_right_through_stay_with_their_part(drawn):
    found = drawn("M0 0h100v60H0z", "M95 20h10v10h-10z", "M40 0h5v60h-5z")
    assert (found.holes, len(found.pieces[0].drawing.slits)) == ([0], 2)


def test_old_and_damaged_dxf_is_mended_aloud(save, read):
    corners = itertools.pairwise([(0, 0), ("80,5", 0), ("80,5", 50), (0, 50), (0, 0)])
    lines = "".join(f"0\nLINE\n8\nTür\n10\n{a}\n11\n{c}\n20\n{b}\n21\n{d}\n" for (a, b), (c, d) in corners)
    found = read(save("old.dxf", f"0\nSECTION\n2\nENTITIES\n{lines}0\nENDSEC\n"))
    assert (found.sizes, found.pieces[0].drawing.cuts[0].layer, "mended" in found.told) == ([(80.5, 50)], "Tür", True)
    with pytest.raises(InputError, match="corrupt or truncated"):
        read(save("cut.dxf", f"0\nSECTION\n2\nENTITIES\n{lines}"))


def test_a_drawing_of_hatches_or_in_paper_space_is_read(dxf, read):
    dxf.box(0, 0, 30, 20, dxf.document.paperspace())
    assert read(dxf.file()).sizes == [(30, 20)]
    dxf.space.add_hatch().paths.add_polyline_path([(0, 0, 1), (50, 0, 1)])
    assert read(dxf.file()).pieces[0].polygon.area == pytest.approx(math.pi * 625, rel=0.005)


def test_the_diagonals_of_a_rectangle_part_nothing(drawn):
    assert areas(drawn("M0 0h100v60H0z", "M0 0L100 60", "M100 0L0 60")) == [6000]


def test_a_small_twist_is_covered_and_a_sliver_is_no_part(drawn):
    found = drawn("M0 0H80V45h5V40H0z", "M0 60h9v.2H0z")
    assert (len(found.pieces), "curls" in found.told, "slivers" in found.told) == (1, True, True)
    assert found.pieces[0].polygon.covers(shapely.Point(83, -43))
