"""The PDF, the table of placements and the stock that is left."""

import csv
import dataclasses
import itertools
import math
import shutil
import subprocess

import numpy as np
import pytest
import shapely
from shelves import on_shelves

from binpack2d import InputError, Instance, Layout, Piece, Placement, Sheet, read_instance
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.formats.stock.offcuts import MOST_VERTICES, OffcutFinder
from binpack2d.packing.formats.stock.writer import stock_left
from binpack2d.packing.formats.writing import write_layout

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def pages_of(layout, folder):
    layout.save(folder / "job.pdf")
    text = subprocess.run(["pdftotext", "-layout", folder / "job.pdf", "-"], capture_output=True, check=True).stdout
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]


@needs_poppler
def test_the_pdf_has_a_page_per_distinct_sheet_and_a_parts_list(workshop, tmp_path):
    full, offcut, roll, listing = pages_of(workshop, tmp_path)
    assert "Sheets 1–2 of 4: cut 2 times" in full and "2 × #1 door" in full and full.count("#1 door") == 3
    assert full.count("400 × 300") == 3
    assert "Sheet 3 of 4: cut once" in offcut and "#2 =frame" in offcut
    assert "450 × 600 mm from a roll" in roll and "grain ↔" in roll
    assert "1 door 400 × 300 mm birch, 18 mm thick 5 1 1–2" in listing and "Cost: 160." in listing


@needs_poppler
def test_a_long_list_and_a_long_roll_lose_nothing(tmp_path):
    names = [f"$x_{number}$ größe" for number in range(70)]
    layout = on_shelves(Instance.from_polygons([shapely.box(0, 0, 10, 10)] * 70, (math.inf, 20), names=names))
    roll, *listing = pages_of(layout, tmp_path)
    assert "from 0 to" in roll and all(f"#{number}" in roll.split() for number in range(1, 71))
    assert len(listing) == 3 and all(name in " ".join(listing) for name in names)


@pytest.mark.slow
def test_letters_that_no_font_has_are_reported(tmp_path):
    layout = on_shelves(Instance.from_polygons([shapely.box(0, 0, 9, 9)], (10, 10), names=["\U00018b00\U0001e290"]))
    with pytest.warns(InputWarning, match="no installed TrueType font has"):
        layout.save(tmp_path / "job.pdf")


def test_the_placements_give_back_the_layout(workshop, tmp_path):
    workshop.save(tmp_path / "job.csv")
    *rows, left_over = rows_of(tmp_path / "job.csv")
    read = {
        (int(row["sheet"]), int(row["piece"]) - 1, *(float(row[key]) for key in ("x", "y", "angle")), row["mirrored"])
        for row in rows
    }
    assert read == {(n, *p[:4], "yes" if p.mirrored else "no") for n, one in enumerate(workshop.bins, 1) for p in one}
    assert [rows[4][key] for key in ("name", "stock", "material", "length")] == ["'=frame", "old", "birch", "200"]
    assert (left_over["sheet"], left_over["name"]) == ("", "door")


def test_tables_start_with_one_byte_order_mark_for_excel(workshop, tmp_path):
    placements, stock = write_layout(workshop, tmp_path / "job.csv", stock_path=tmp_path / "left.csv")
    assert placements.read_bytes().startswith(b"\xef\xbb\xbfsheet,")
    assert stock.read_bytes().startswith(b"\xef\xbb\xbfname,")


def test_the_stock_that_is_left_has_no_used_sheet_and_has_the_offcuts(workshop, tmp_path):
    more = (dataclasses.replace(workshop.instance.stock[0], name="-full", quantity=5), *workshop.instance.stock[1:])
    layout = dataclasses.replace(workshop, instance=dataclasses.replace(workshop.instance, stock=more))
    write_layout(layout, stock_path=tmp_path / "left.csv")
    assert (tmp_path / "left.csv").read_text("utf-8-sig").splitlines()[:3] == [
        "name,length,width,unit,quantity,price,material,thickness,grain,outline",
        "'-full,1000,700,mm,3,80,birch,18,0,",
        "bolt,roll,600,mm,,0.02,canvas,,0,",
    ]
    first, second = rows_of(tmp_path / "left.csv")[2:4]
    assert [first[key] for key in ("quantity", "price", "material", "thickness")] == ["2", "0", "birch", "18"]
    assert shapely.from_wkt(first["outline"]).equals(shapely.box(0, 0, 1000, 700) - shapely.box(0, 0, 818, 314))
    assert second["grain"] == "none"

    (tmp_path / "parts.csv").write_text("name,length (mm),width (mm),material\na,50,50,birch")
    read = read_instance(tmp_path / "parts.csv", stock=tmp_path / "left.csv").stock
    for sheet, saved in zip(read, stock_left(layout), strict=True):
        assert dataclasses.replace(sheet, shape=saved.shape) == saved
        assert sheet.size == pytest.approx(saved.size) and sheet.area == pytest.approx(saved.area)


def test_a_clean_strip_is_a_rectangle_and_scraps_are_not_kept():
    instance = Instance.from_polygons([shapely.box(0, 0, 500, 980)], (1000, 1000), spacing=5, margin=5)
    _, offcut = stock_left(on_shelves(instance))
    assert (offcut.is_rectangle, offcut.size) == (True, (490, 1000))
    assert len(stock_left(on_shelves(Instance.from_polygons([shapely.box(0, 0, 960, 960)], (1000, 1000))))) == 1


@pytest.mark.parametrize(("barred", "count"), [((), 1), ((0,), 0)])
def test_what_falls_out_of_a_large_hole_is_an_offcut_unless_the_hole_is_in_doubt(barred, count):
    frame = Piece(shapely.box(0, 0, 100, 100) - shapely.box(20, 20, 80, 80), barred_holes=barred)
    assert len(stock_left(on_shelves(Instance((frame,), stock=[Sheet((100, 100), quantity=1)])))) == count


def test_offcuts_lie_on_the_sheet_apart_from_each_other_and_clear_of_the_parts():
    random, found = np.random.default_rng(0), 0
    for trial in range(25):
        outline = shapely.Polygon([(0, 0), (1000, 0), (1000, 500), (600, 900), (0, 900)])
        sheet = Sheet(outline - shapely.Point(*random.uniform(100, 400, 2)).buffer(30))
        corners = random.uniform(0, 300, (2, 5, 2))
        shapes = [
            shapely.MultiPoint(corners[0]).convex_hull,
            shapely.MultiPoint(corners[1] / 3).convex_hull.buffer(25, 99),
        ]
        spacing = 7.0 * (trial % 2)
        instance = Instance.from_polygons(shapes, quantities=[9, 9], rotations="free", stock=[sheet], spacing=spacing)
        spots = (Placement(piece, *random.uniform(0, 800, 2), random.uniform(0, 360)) for piece in range(18))
        layout = Layout(instance, (tuple(spots),))
        offcuts = OffcutFinder(layout).offcuts(0)
        found += len(offcuts)
        for offcut in offcuts:
            assert offcut.is_valid and shapely.get_num_coordinates(offcut) <= MOST_VERTICES
            assert sheet.polygon.buffer(1e-6).contains(offcut)
            assert shapely.distance(offcut.buffer(-1e-6), layout.polygons()[0]).min() > spacing
        assert all(
            one.buffer(-1e-6).distance(other) > 0.98 * spacing for one, other in itertools.combinations(offcuts, 2)
        )
    assert found > 25


def test_the_stock_needs_a_table_of_its_own(workshop, tmp_path):
    with pytest.raises(InputError, match=r"must end in \.csv"):
        write_layout(workshop, stock_path=tmp_path / "left.svg")
    with pytest.raises(InputError, match="cannot share a file"):
        write_layout(workshop, tmp_path / "a.csv", stock_path=tmp_path / "a.csv")
