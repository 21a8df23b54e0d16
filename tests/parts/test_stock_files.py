"""Sheets, rolls, stock tables and offcuts, and the columns that say which stock a part needs."""

import math

import openpyxl
import pytest
import shapely

from binpack2d import InputError, read_instance
from binpack2d.packing.formats.base.parts import InputWarning
from binpack2d.packing.formats.stock.reader import read_stock
from binpack2d.packing.model.sheet import Sheet

SAVED = "name,length,width,unit,quantity,price,material,thickness,grain,outline\n"


@pytest.fixture
def parts(save):
    return save("parts.csv", "name,width (mm),height (mm)\nA,30,20\n")


def test_one_plain_sheet_or_roll_is_a_sheet_and_anything_more_is_stock(parts):
    for sheet in ("100x50", ["100x50"], (100, 50), ("10cm", "5cm"), [(100, 50)], ["100x50", "100 x 50"]):
        instance = read_instance(parts, sheet=sheet)
        assert (instance.sheet, instance.stock) == ((100, 50), ())
    for options in ({"roll": 50}, {"roll": ["5cm"]}, {"sheet": "roll 50"}, {"sheet": (math.inf, 50)}):
        instance = read_instance(parts, **options)
        assert (instance.sheet, instance.stock) == ((math.inf, 50), ())
    mixed = read_instance(parts, sheet=["100x50", (60, 60)], roll=40, stock=Sheet((70, 70)))
    assert [sheet.size for sheet in mixed.stock] == [(100, 50), (60, 60), (math.inf, 40), (70, 70)]


def test_a_saved_table_is_read_whole(save):
    disc = shapely.Point(50, 50).buffer(50, 1500) - shapely.Point(50, 50).buffer(9)
    assert len(disc.wkt) > 2**17  # the csv module's own limit for a cell
    rows = (
        f"""'=full,2440,1220,mm,,80.5,'-oak,18.0,0.0,\nr,roll,1500,mm,2,0.01,,,none,\n,100,100,mm,1,0,,,90,"{disc}"\n"""
    )
    full, roll, offcut = read_stock(save("left.csv", SAVED + rows))
    assert full == Sheet((2440, 1220), "=full", 80.5, material="-oak", thickness=18)
    assert roll == Sheet((math.inf, 1500), "r", 0.01, 2, grain=None)
    assert (offcut.polygon.equals_exact(disc, 1e-9), offcut.price, offcut.quantity, offcut.grain) == (True, 0, 1, 90)


def test_a_table_of_no_rows_is_no_stock(save, parts):
    assert read_stock(save("left.csv", SAVED)) == ()
    with pytest.raises(InputError, match=r"left.csv: there is no stock left.*--sheet"):
        read_instance(parts, stock=save("left.csv", SAVED))


def test_a_table_as_people_type_it(save):
    text = "Lager\n\nName;Size;Qty;Price;Thickness\nfull;8 x 4 ft;3 pcs;80,50 €;18 mm\nfelt;roll 150 cm;;12/m;\n"
    full, felt = read_stock(save("stock.csv", text))
    assert (*full.size, full.quantity, full.price, full.thickness) == pytest.approx((2438.4, 1219.2, 3, 80.5, 18))
    assert (*felt.size, felt.price) == pytest.approx((math.inf, 1500, 0.012))


def test_an_offcut_errs_inwards_and_its_flaws_outwards(dxf, save):
    dxf.space.add_circle((100, 100), 100)
    dxf.space.add_circle((100, 100), 20)
    truth = shapely.Point(100, 100).buffer(100.0001, 999) - shapely.Point(100, 100).buffer(19.9999, 999)
    (drawn,) = read_stock(dxf.file("disc.dxf"))
    assert truth.covers(drawn.polygon) and drawn.area == pytest.approx(truth.area, rel=0.005)
    table = save("stock.csv", "name,drawing,quantity,price\nround,disc.dxf,2,5\n")
    assert read_stock(table) == (Sheet(drawn.polygon, "round", 5, 2),)
    with pytest.raises(InputError, match="line 2: a drawing cannot be named"):
        read_stock(table, follow_drawings=False)


def test_stock_with_and_without_prices_is_told(save, parts):
    with pytest.warns(InputWarning, match="some has a price, but not 100 × 50 sheet"):
        read_instance(parts, sheet="100x50", stock=save("stock.csv", "length,width,price\n90,90,3"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2", "no header row"),
        ("name,size\nA,large", "line 2: the size must be like"),
        ("length,width\n0,5", "line 2: the sheet must be a positive"),
        ("length,width,price\n5,5,-1", "line 2: the price must be"),
        ("length,width,price\nroll,5,2/m", "needs a unit"),
        ("length,width,grain\n5,5,wavy", "the grain must be"),
        ("name,drawing\nA,gone.dxf", "line 2: .*gone.dxf: no such file"),
        ('name,outline\nA,"POLYGON ((0 0, 1"', "WKT"),
        ('name,outline\nA,"POLYGON ((0 0, 9 9, 9 0, 0 9, 0 0))"', "crosses"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(save, text, cause):
    with pytest.raises(InputError, match=f"stock.csv: .*{cause}"):
        read_stock(save("stock.csv", text))


def test_material_thickness_grain_and_priority_are_read(save):
    text = "name,length,width,material,thickness,grain,priority,rotations\nA,3,2,oak,18,length,2,\nB,3,2,ash,,W,,0 90\n"
    pieces = read_instance(save("a.csv", text + "C,3,2,,,none,low,"), sheet=(9, 9)).pieces
    found = [(each.material, each.thickness, each.grain, each.priority, each.free_rotation) for each in pieces]
    assert found == [("oak", 18, 0, 2, True), ("ash", None, 90, 0, False), ("", None, None, -1, False)]


def test_a_quantity_for_each_file_and_changes_to_single_parts(save, parts):
    kit = save("kit.csv", "name,width (mm),height (mm),qty\nB,3,2,2\nC,3,2,\n")
    names = [piece.name for piece in read_instance([parts, f"{kit}:3"], sheet=(99, 99), quantity=2).pieces]
    assert "".join(names) == "AABBBBBBCCC"
    changes = {(0, 0): {"quantity": 0}, (1, 1): {"quantity": 1, "rotations": "none", "material": "oak"}}
    with pytest.warns(InputWarning, match="quantity is empty, so 1 is assumed, in line 3"):
        *others, last = read_instance([parts, kit], sheet=(99, 99), changes=changes).pieces
    assert (len(others), last.name, last.rotations, last.material) == (2, "C", (0,), "oak")
    with pytest.raises(InputError, match=r"no \(file, part\) \(1, 0\)"):
        read_instance(parts, sheet=(99, 99), changes={(1, 0): {"quantity": 1}})


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_one_workbook_holds_the_parts_and_the_stock(tmp_path):
    parts = [["Kitchen"], [], ["Name", "Length", "Width", "Qty"], ["Tür", 1.125, "2,5", 2.0]]
    path = workbook(tmp_path / "job.xlsx", Stock=[["Length", "Width"], [20, 10]], Parts=parts)
    instance = read_instance(path, stock=path)
    assert [(piece.name, *piece.polygon.bounds[2:]) for piece in instance.pieces] == [("Tür", 1.125, 2.5)] * 2
    assert instance.stock == (Sheet((20, 10)),)


def test_a_workbook_that_cannot_be_read_is_refused_with_its_cause(tmp_path, save):
    causes = {
        "formula without a value": workbook(tmp_path / "a.xlsx", A=[["length", "width", "qty"], [1, 2, "=1+1"]]),
        "columns in a worksheet": workbook(tmp_path / "b.xlsx", A=[[None] * 2000 + [1]]),
        "unpacks to more": workbook(tmp_path / "c.xlsx", A=[[f"{row}{'a' * 32_000}"] for row in range(1100)]),
        "corrupt": save("d.xlsx", "length,width\n1,2"),
    }
    for cause, path in causes.items():
        with pytest.raises(InputError, match=f"{path.name}: .*{cause}"):
            read_instance(path, sheet=(9, 9))
