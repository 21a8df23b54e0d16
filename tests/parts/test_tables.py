"""Cut lists and vertex lists as spreadsheets save them."""

import pytest

from binpack2d import InputError, read_instance
from binpack2d.packing.formats.base.parts import InputWarning

CLEAN = "name,width,height,quantity\nTür,600.5,400,2\nSide,1200,300.25,1\n"
PARTS = [("Tür", 600.5, 400)] * 2 + [("Side", 1200, 300.25)]


def sizes(path, **options):
    return [(p.name, *p.polygon.bounds[2:]) for p in read_instance(path, sheet=(3000, 3000), **options).pieces]


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'name,width,height,quantity\nTür,"600,5",400,2\nSide,1200,"300,25",1',
    "grouped thousands": "name;width;height;quantity\nTür;600,5;400;2\nSide;1.200;300,25;1",
    "spaces in thousands": "name;width;height;quantity\nTür;600,5;400;2,0\nSide;1\xa0200,00;300,25;1",
    "case and spaces": CLEAN.replace("name,width,height,quantity", " Part Name , WIDTH,Height , Qty. "),
    "german": "Bezeichnung;Länge;Breite;Stück\nTür;600,5;400;2\nSide;1200;300,25;1",
    "other order": "Qty,Height,Name,Width\n2,400,Tür,600.5\n1,300.25,Side,1200",
    "title row": "sep=,\nKitchen; job 7\n\n" + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,\n\n" for line in CLEAN.splitlines()),
    "header on each page": CLEAN.replace("Side", "name,width,height,quantity\nSide"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them_read_as_the_clean_one(save, form):
    assert sizes(save("list.csv", SAVED[form])) == PARTS


def test_a_spreadsheet_saved_as_text_is_no_terashima_file(save):
    assert sizes(save("list.txt", SAVED["utf-16 with tabs"])) == PARTS


def test_a_code_page_is_assumed_aloud_or_can_be_named(save):
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert sizes(save("a.csv", CLEAN.encode("cp1252"))) == PARTS
    assert sizes(save("a.csv", "name,width,height\nДверь,1,2".encode("cp1251")), encoding="cp1251") == [("Дверь", 1, 2)]


def test_units_in_headers_and_cells_and_fractions_are_read(save):
    path = save("a.csv", 'name,Width (in),height_in\nA,23 5/8,1/2\nB,10",254 mm')
    assert sizes(path) == [("A", pytest.approx(600.075), 12.7), ("B", 254, 254)]
    assert read_instance(save("b.csv", "name,width [cm],height [cm]\nA,1,2"), sheet=(9, 9)).units == "cm"


def test_the_file_wins_over_the_flags_for_each_part(save):
    path = save("a.csv", "name;width;height;quantity;rotations;mirror\nA;1;2;2;0 180;no\nB;1;2;;;\nC;1;2;1;no;yes")
    pieces = read_instance(path, sheet=(9, 9), quantity=3, rotations="step:120", mirror=True).pieces
    expected = [((0, 180), False)] * 2 + [((0, 120, 240), True)] * 3 + [((0,), True)]
    assert [(piece.rotations, piece.mirror) for piece in pieces] == expected


def test_what_is_skipped_is_told(save):
    text = "name,length,width,height,qty,edging\nA,30,20,18,1,oak\nB,5,5,18,0,ash\nTotal,,,,1,\n"
    with pytest.warns(InputWarning) as told:
        assert sizes(save("a.csv", text)) == [("A", 30, 20)]
    text = " ".join(str(warning.message) for warning in told)
    assert all(word in text for word in ("'edging'", "quantity is 0: 'B'"))


def test_a_row_of_sums_is_no_part_and_a_row_of_units_is_read(save):
    path = save("a.csv", "name,width,height\n-,[cm],[cm]\nA,1,2\nB,３．５,4\nTotal,4.5,6")
    with pytest.warns(InputWarning, match="total: line 5"):
        assert sizes(path, units="mm") == [("A", 10, 20), ("B", 35, 40)]


def test_a_vertex_list_may_be_sorted_and_have_holes(save):
    outline = ["P;0;3;10;10;2", "P;0;1;0;0;", "P;0;4;0;10;", "P;0;2;10;0;"]
    rows = ["P;1;1;2;2;", "P;1;2;4;2;", "P;1;3;4;4,5;", *outline, "Q;;;0;0;", ";;;3;0;", ";;;0;2;"]
    pieces = read_instance(save("a.csv", "\n".join(["part;ring;point;X;Y;qty", *rows])), sheet=(20, 20)).pieces
    assert [(piece.name, piece.polygon.area) for piece in pieces] == [("P", 97.5), ("P", 97.5), ("Q", 3)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("nimi,pituus,leveys\nA,10,20", "no header row.*--column"),
        ("name,width,height", "no parts"),
        ("name,width,height\nA,10,abc", "line 2, column 'height': 'abc' is not a number"),
        ("name,width,height\nA,10,nan", "not a number"),
        ("name,width,height\nA,10", "line 2, column 'height': the cell is empty"),
        ("name,width,height,qty\nA,,,3", "the cell is empty"),
        ("name,width,height\nA,10,5,20,5", "line 2 has 5 cells"),
        ("name;width;height\nA;1.200;5", "'1.200' is ambiguous: write 1200 or 1,200"),
        ('name,width,height\nA,"1,200",5', "ambiguous"),
        ("name,width,height\nA,0,5", "above 0"),
        ("name,width,height,qty\nA,1,5,1.5", "line 2: the quantity must be a whole number"),
        ("name,width,height,width\nA,1,5,2", "two columns named 'width'"),
        ("name,width,height,mirror\nA,1,5,perhaps", "yes or no"),
        ("name,width,height,unit\nA,1,5,furlong", "furlong"),
        ("name,x,y\nA,0,0\nA,9,9\nA,9,0\nA,0,9", r"line 2: piece 'A': the outline crosses.*\(4.5, 4.5\)"),
        ("name,x,y\nA,0,0\nA,9,9", "at least three"),
        ("name,x,y\nA,0,0\nA,9,0\nA,,\nA,0,9", "line 4, column 'x': the cell is empty"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(save, text, cause):
    with pytest.raises(InputError, match=f"a.csv: .*{cause}"):
        sizes(save("a.csv", text))


def test_a_name_groups_its_vertices_however_its_accents_are_encoded(save):
    path = save("parts.csv", "name,x,y\nT\u00fcr,0,0\nTu\u0308r,80,0\nT\u00fcr,0,30\n")
    assert sizes(path) == [("Tür", 80, 30)]


def test_a_stray_byte_a_nul_and_a_ruled_row_spoil_nothing(save):
    text = CLEAN.replace("Tür,", "-,-,-,-\nTür\0,").encode() + "Süd,1,1,1\n".encode("cp1252")
    assert sizes(save("a.csv", text.replace(b"S\xfcd", b"Sud"))) == [*PARTS, ("Sud", 1, 1)]
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert sizes(save("a.csv", text.replace(b"\0", b""))) == [*PARTS, ("Süd", 1, 1)]
