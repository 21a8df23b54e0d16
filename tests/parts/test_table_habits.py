"""Cut lists and stock tables as people and programs keep them: read right, and with a word wherever that is a guess."""

import datetime
import math
import re
from collections import Counter

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

import binpack2d
from binpack2d import InputError, read_instance, read_stock
from binpack2d.packing.formats.base.parts import InputWarning, collected_warnings
from binpack2d.packing.formats.tables import grid

TWO = [(600, 400, 2), (300, 200, 3)]
QUARTERS = (0, 90, 180, 270)
PLAIN = "Part,Length,Width,Qty\nSide,600,400,2\nShelf,300,200,3\n"
ROWS = [["Part", "Length", "Width", "Qty"], ["Side", 600, 400, 2], ["Shelf", 300, 200, 3]]


class Reading:
    """A file's distinct pieces, their sizes in mm with their counts, and all that was told."""

    def __init__(self, path, **options):
        with collected_warnings() as told:
            instance = read_instance(path, sheet=(1e5, 1e5), units="mm", **options)
        counts = Counter(map(id, instance.pieces))
        self.pieces = instance.distinct_pieces
        self.sizes = [(*(round(side, 6) for side in each.polygon.bounds[2:]), counts[id(each)]) for each in self.pieces]
        self.told = " ".join(told)

    def each(self, field):
        return [getattr(piece, field) for piece in self.pieces]


@pytest.fixture
def workbook(tmp_path):
    """workbook(rows, change) gives the path. `change` is called with the worksheet."""

    def write(rows, change=lambda sheet: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        change(book.active)
        book.save(tmp_path / "list.xlsx")
        return tmp_path / "list.xlsx"

    return write


@pytest.mark.parametrize(
    "header",
    [
        "Part;Finished Length;Finished Width;QTY (pcs)",
        "Item;Lenght;Widht;No. of pieces",
        "partName;cutLengthMm;cutWidthMm;qtyRequired",
        "Component;L;W;No. off",
        "Panel;Length, mm;Width, mm;Req'd",
        "Part no.;Size X;Size Y;Count",
        "Bezeichnung;Länge;Breite;Stückzahl",
        "Bauteil;Zuschnittlaenge;Zuschnittbreite;Anz.",
        "Teilename;LÃ¤nge;Breite;StÃ¼ck",
        "Teil;B;T;Stk.",
        "Désignation;Longueur en mm;Largeur en mm;Nombre",
        "Pièce;L;l;Nb de pièces",
        "Repère;Long.;Larg.;Qté",
        "Nombre;Longitud;Anchura;Unidades",
        "Pieza;L;A;Nº de piezas",
        "Descripción;Alto;Fondo;Cant.",
        ";Cut size;;\nPart;Length;Width;Qty",
        "Part;Size (mm);;Qty\n;L;W;",
        "Part;Length;Width;Qty\nTeil;Länge;Breite;Anzahl",
        "Sheet length;2440;Sheet width;1220\nKerf (in);0.125\nPart;Length;Width;Qty",
    ],
)
def test_headings_are_known_by_their_words_without_a_warning(save, header):
    reading = Reading(save("a.csv", f"{header}\nSide;600;400;2\nShelf;300;200;3\n"))
    assert (reading.sizes, reading.each("name"), reading.told) == (TWO, ["Side", "Shelf"], "")


SILENT = {
    "a thickness beside a size": "Part,Size,T,Qty\nA,600 x 400,18,2\nB,300 x 200,18,3",
    "cells that look like headings": "Part,Size,Grain,Unit,Qty\nA,600x400,,mm,2\nL,300x200,width,mm,x3",
    "a unit for each side": "Length,Unit,Width,Unit,Qty\n0.6,m,400,mm,2\n30,cm,200,mm,3",
    "pairs and spares": "Part,Length,Width,Qty\nA,600,400,1 pair\nB,300,200,2+1",
    "a number beside money": "Length,Breadth,Nos.,Rate,Amount\n600,400,2,9,18\n300,200,3,9,27",
    "money is no quantity": "Part,Length,Width,Pcs,Rate,Amount\nSide,600,400,2,15,30\nShelf,300,200,3,10,30",
    "positions are no quantity": "No.,Length,Width,Qty,Area m²,Notes\n1,600,400,2,0.48,sand\n2,300,200,3,0.18,",
    "a unit of count": "Teil;Länge;Breite;Menge;Einheit\nA;600;400;2;Stk\nB;300;200;3;Stk",
    "counts with words": "Part,Length,Width,Qty\nA,600,400,2 ea\nB,300,200,x3",
    "a unit in the title": "All sizes in cm\nPart,Length,Width,Qty\nA,60,40,2\nB,30,20,3",
    "a unit in two cells": "Einheit:;m\nTeil;Länge;Breite;Anzahl\nA;0,6;0,4;2\nB;0,3;0,2;3",
    "a thickness in the title": "Chêne 2 cm\nNom;Longueur;Largeur;Qté\nA;600;400;2\nB;300;200;3",
    "a unit above its group": "Pieza;Medidas (cm);;Uds\n;Largo;Ancho;\nA;60;40;2\nB;30;20;3",
    "sizes in one cell": "Teil;Maße (L×B×S);Anzahl\nA;600 x 400 x 18;2\nB;L300xB200xT18;3",
    "the thickness first": "Part,T x W x L,Qty\nA,18 x 400 x 600,2\nB,18 x 200 x 300,3",
    "the width first": "Teil;Maß (B x L);Losgröße\nA;400 x 600;2\nB;200 x 300;3",
    "letters in a size": "Part,Size,Qty\nA,400W x 600L,2\nB,L300 x W200,3",
    "a header of three rows": "Pièce;Dimensions;;Qté\n;Long.;Larg.;\n;(cm);(mm);\nA;60;400;2\nB;30;200;3",
    "glass": "Glasbreite;Glashöhe;Scheiben\n600;400;2\n300;200;3",
    "plain totals": PLAIN + "Subtotal,,,5\nTotal parts,,,5",
    "unused lines of a form": "Pos,L,W,Qty,m²\n1,600,400,2,0.48\n2,300,200,3,0.18\n3,,,,0.00\n4,,,,0.00",
    "edges beside cutting sizes": "Cut length,Cut width,Qty,Edge L1\n600,400,2,ABS\n300,200,3,",
    "the thinnest of three": "Part,Length,Width,Height,Qty\nA,600,18,400,2\nB,300,18,200,3",
    "markdown": "| Part | Length | Width | Qty |\n|---|--:|--:|--:|\n| A | 600 | 400 | 2 |\n| B | 300 | 200 | 3 |",
    "aligned": "Part    Note  Length  Width  Qty\nA side  oak   600     400    2\nShelf         300     200    3",
    "turned": "Part,Side,Shelf\nLength,600,300\nWidth,400,200\nQty,2,3",
    "side by side": "Part,Length,Width,Qty,,Part,Length,Width,Qty\nA,600,400,2,,B,300,200,3",
    "kept as text": 'Part,Length,Width,Qty\nA,"=""600""",400,2\nB,300,200,3',
    "a part named total": "Part,Length,Width,Qty\nTotal station lid,600,400,2\nB,300,200,3",
}
TOLD = {
    "'Cut' is read as the quantity": "Piece,Cut,L,W\nFront,Cut 2,600,400\nPocket,3,300,200",
    "only the number is read in line 2": "Length,W,Qty\n600 (grain),400,2\n300*,200,3 (1 spare)",
    "'Gauge' is not used, so parts that differ": "L,W,Qty,Gauge\n600,400,2,16 ga\n300,200,3,11 ga",
    "a count in a name": "Part,L,W\n2x Side,600,400\nShelf (x3),300,200",
    "quantity is 0: 'Old'": PLAIN + "Old,9,9,-",
    "from line 5 on is stock": PLAIN + "Offcuts available\nOld top,900,600,1",
    "'Hardware' is skipped": PLAIN + "Hardware\nItem,Size,Qty\nScrew,4 x 40,50",
    "a grain of 0": "L,W,Qty,Grain\n600,400,2,0\n300,200,3,0",
    "beside a side in m is read in mm": "L,W,Qty\n0.6 m,400,2\n0.3 m,200,3",
    "multiplied by 'Cabinets'": "L,W,Qty/cabinet,Cabinets\n600,400,1,2\n300,200,3,1",
    "'Base' and 'Altura' are read as": "Cantidad,Base,Altura\n2,600,400\n3,300,200",
    "taken from 'Item'": "Item,Qty\nSide 600x400x18,2\nShelf 300 x 200,3",
    "yes for 'À couper'": "L;l;Qté;À couper\n600;400;2;oui\n9;9;1;non\n300;200;3;oui",
    "no columns": "côtés : 2 x 0m60 x 40cm\n3 Stk. 30 x 20 cm (Böden)",
    "each line is read": "Walls: 2 @ 600 x 400\nShelf 300 x 200 x3",
    "ignored: column 5": "Part,Length,Width,Qty\nA,600,400,2,check this\nB,300,200,3",
    "line 4 .'Oak total'.*line 5 .'Number of parts'": PLAIN + "Oak total,,,5\nNumber of parts,,,5",
    "'Foo' and 'Bar' are read as": "Part,Qty,Foo,Bar\nA,2,600,400\nB,3,300,200",
    "labour: line 4.*line 5 .'Shelf supports'": PLAIN + "Drawer slides 450mm,,,4\nShelf supports,,,12",
    "edge banding is not taken off the sizes: 'L1'": "L,W,Qty,L1\n600,400,2,ABS\n300,200,3,",
    "labour: line 5 .'Minifix 15'": PLAIN + "Hardware\nMinifix 15,,,8",
    "disabled: line 4": "L,W,Qty,Name,Skip\n600,400,2,A,\n300,200,3,B,\n,,1,Back,x",
    "total: line 4": PLAIN + ",900,600,5",
    "total: line 4 .'Summe Korpus'": PLAIN + "Summe Korpus,900,600,5",
    "labour: line 4 .'Hinge'.*line 5": PLAIN + "Hinge,-,-,8\nSpanplattenschrauben 4x30,,,50",
    "commented out: line 4": PLAIN + "# Old,500,500,1",
    "as disabled: line 3": "Length,Width,Qty,Label,Enabled\n600,400,2,A,true\n9,9,4,Old,false\n300,200,3,B,true",
    "disabled: line 3": "Länge;Breite;Anzahl;aktiv\n600;400;2;x\n9;9;4;\n300;200;3;x",
    "cancelled: line 3": "Length,Width,Qty,Status\n600,400,2,open\n9,9,4,cancelled\n300,200,3,open",
    "hardware.*line 3": "Type,Length,Width,Qty\nInput Panel,600,400,2\nInput Edging,9,9,4\nInput Panel,300,200,3",
    "cm is assumed for line 3": "Length,Width,Qty\n60 cm,40 cm,2\n30,20,3",
    "mm is assumed for line 3": "Length,Width,Qty\n0.6 m,0.4 m,2\n300,200,3",
    "not of 'Fertigmaß Länge'": ";Fertigmaß;;Rohmaß;\nStk;Länge;Breite;Länge;Breite\n2;590;390;600;400\n3;300;200;;",
    "'Qty per unit' is not used.*'Total qty' alone": "L,W,Qty per unit,Total qty\n600,400,1,2\n300,200,1,3",
    "'Sets' is not used.*--column Sets=sets": "L,W,Qty,Sets\n600,400,2,4\n300,200,3,4",
    "'No.' is read as the quantity": "Part,L,W,No.\nA,600,400,2\nB,300,200,3",
    "'Fixera' is not used, so it locks no part": "L,W,Qty,Fixera\n600,400,2,yes\n300,200,3,no",
    "'Enhet' is read as the unit": "L,W,Qty,Enhet\n600,400,2,mm\n300,200,3,mm",
    "notes change no.*do not rotate": "L,W,Qty,Notes\n600,400,2,do not rotate\n300,200,3,",
    "notes change no.*make 2": "Bedside table (make 2)\n" + PLAIN,
    "sides of rectangles": "Name,X,Y,Qty\nA,600,400,2\nB,300,200,3",
    "thickness in line 2, line 3": "Name,Width,Height,Depth,Qty\nA,18,600,400,2\nB,300,18,200,3",
    "line 7 on is stock": PLAIN + "\nStock sheets\nLength,Width,Qty\n2440,1220,5",
    "column 1 as the length, column 2 as the width, column 3 as the quantity": "600, 400, 2\n300, 200, 3",
    "column 3 as the quantity, column 4 as the length": "1;Side;2;600,0;400;18\n2;Shelf;3;300;200,0;18",
    "no header.*column 3 as the quantity;": "600 400 2\n300 200 3",
    "no columns.*a size such as": "Cabinet\n- 2 x Side 600 x 400\n- Shelf: 300x200 (3)",
}


@pytest.mark.parametrize("kind", SILENT)
def test_what_is_plain_is_read_without_a_warning(save, kind):
    reading = Reading(save("a.csv", SILENT[kind]))
    assert (reading.sizes, reading.told) == (TWO, "")


@pytest.mark.parametrize("message", TOLD)
def test_what_is_skipped_or_guessed_is_told(save, message):
    reading = Reading(save("a.txt", TOLD[message]))
    assert reading.sizes == TWO
    assert re.search(message, reading.told)


@pytest.mark.parametrize("heading", ["Stock", "Aantal"])
def test_numbers_that_may_be_a_quantity_are_told_and_can_be_chosen(save, heading):
    path = save("a.csv", PLAIN.replace("Qty", heading))
    assert f"each row counts as one part; if it is the quantity, give --column {heading}=quantity" in Reading(path).told
    chosen = Reading(path, column=f"{heading.upper()}=quantity")
    assert (chosen.sizes, chosen.told) == (TWO, "")


def test_columns_are_chosen_by_name_or_number_for_parts_and_stock(save):
    path = save("a.csv", "nimi,pituus,leveys,kpl\nA,600,400,2\nB,300,200,3")
    names = {"nimi": "name", "pituus": "length", "leveys": "width", "kpl": "quantity"}
    assert Reading(path, column=names).sizes == TWO
    assert Reading(path, column=["2=length", "3=width", "4=quantity"]).sizes == TWO
    assert [(*sheet.size, sheet.quantity) for sheet in read_stock(path, column=names)] == TWO
    assert "no column is named 'kpls'" in Reading(path, column=names | {"kpls": "lock"}).told
    assert "no column is named '9'" in Reading(path, column=names | {"9": "lock"}).told
    assert Reading(save("b.csv", PLAIN), column="Qty=ignore").sizes == [(600, 400, 1), (300, 200, 1)]
    assert "name it by its heading, 'Qty'" in Reading(save("b.csv", PLAIN), column="4=length").told
    with pytest.raises(InputError, match="length to 2 columns"):
        Reading(path, column=names | {"kpl": "length"})
    with pytest.raises(InputError, match="one of name, length"):
        Reading(path, column="kpl=lots")


@pytest.mark.parametrize(
    ("text", "length", "is_told"),
    [
        ("Teil\tLänge (mm)\tBreite (mm)\nA\t1.200\t400", 1200, False),
        ("Teil;Länge;Breite\nA;1.200;400", 1200, False),
        ('Part,Length,Width\nA,"1,200",400', 1200, False),
        ("Part\tLength\tWidth\nA\t1.200\t400", 1200, True),
        ("Teil;Länge (m);Breite (m)\nA;1,200;0,4", 1200, False),
        ("Part;Length;Width\nA;600.000;400.000", 600, False),
        ("Part;Length (in);Width (in)\nA;1.125;12", 28.575, False),
        ("Part,Length,Width\nA,1.2,400\nB,600,400.5", 1.2, True),
    ],
)
def test_three_digits_after_a_mark(save, text, length, is_told):
    reading = Reading(save("a.csv", text))
    assert (reading.sizes[0][0], bool(reading.told)) == (length, is_told)


@pytest.mark.parametrize(
    ("heading", "may_turn", "may_not"),
    [
        ("Rotation", "1", "0"),
        ("Can Rotate (https://example.com/rotation)", "1", "0"),
        ("Drehbar", "x", ""),
        ("Rotation autorisée", "VRAI", "FAUX"),
        ("Girar (S/N)", "S", "N"),
        ("No rotate", "0", "1"),
        ("Nicht drehen", "", "x"),
        ("Ne pas pivoter", "", "x"),
        ("Lock rotation", "no", "yes"),
        ("No grain", "yes", "no"),
        ("Ignore grain", "true", "false"),
    ],
)
def test_whether_a_part_may_turn(save, heading, may_turn, may_not):
    reading = Reading(save("a.csv", f"L;W;{heading}\n600;400;{may_turn}\n300;200;{may_not}"))
    assert (reading.each("rotations"), reading.told) == ([QUARTERS, (0,)], "")


@pytest.mark.parametrize("name", ["Back panel", "Hinge block", "Grand côté"])
def test_a_part_with_a_quantity_but_no_size_is_refused(save, name):
    with pytest.raises(InputError, match=f"line 4 .'{name}'. has a quantity but no size"):
        Reading(save("a.csv", f"{PLAIN}{name},,,1"))
    assert Reading(save("a.csv", f"{PLAIN}{name},,,0")).sizes == TWO


def test_a_quantity_with_thousands(save):
    assert Reading(save("a.csv", "L;B;Anzahl\n60;40;1.200")).sizes == [(60, 40, 1200)]
    with pytest.raises(InputError, match="whole number"):
        Reading(save("a.csv", "L;B;Anzahl\n60;40;1,200"))


def test_the_grain_follows_the_sides_that_the_heading_of_a_size_names(save):
    assert Reading(save("a.csv", "W x H,Grain\n400 x 600,width\n400 x 600,height")).each("grain") == [0, 90]
    assert Reading(save("a.csv", "W x L,Grain\n600 x 400,length")).each("grain") == [0]


@pytest.mark.parametrize(
    ("text", "millimetres", "told"),
    [
        ("Size (in),Qty\n3/4 x 10 x 20,1", (508, 254, 19.05), "the greatest as the length"),
        ("Size (in),Qty\n3/4 x 20 x 10,1", (508, 254, 19.05), "the greatest as the length"),
        ("Size,Qty\n3/4in x 10 x 20,1", (508, 254, 19.05), "the greatest as the length"),
        ("Thickness x Width x Length (in),Qty\n3/4 x 20 x 10,1", (254, 508, 19.05), "^$"),
        ("Size,Unit,Qty\n60 x 10 x 18mm,cm,1", (600, 100, 18), "^$"),
        ("All sizes in cm\nSize,Qty\n60 x 40 x 18mm,1", (600, 400, 18), "^$"),
        ("Size,Qty\n60 x 10 cm x 18,1", (600, 100, 18), "thickness that is too much in cm is read in mm"),
        ("L x W x T,Qty\n600 x 15 x 18,1", (600, 15, 18), "^$"),
        ("L x B x S,Qty\n600 x 5 x 18,1", (600, 5, 18), "^$"),
        ("W x H x D,Qty\n18 x 600 x 400,1", (600, 400, 18), "read as the thickness; a heading"),
        ("Size,Qty\n244cm x 1220 x 18mm,1", (2440, 12200, 18), "beside a side in cm is read in that too"),
        ("T,W,L\n3/4,10,20", (20, 10, 0.75), "--file-units in"),
        ("T,W,L\n3/4in,10,20", (20, 10, 19.05), "^$"),
    ],
)
def test_which_of_three_numbers_is_the_thickness_and_in_which_unit(save, text, millimetres, told):
    reading = Reading(save("a.csv", text))
    assert (*reading.sizes[0][:2], *reading.each("thickness")) == pytest.approx(millimetres)
    assert re.search(told, reading.told)


def test_a_thickness_keeps_its_own_unit_beside_bare_sides(save):
    path = save("a.csv", "Length,Width,Thickness\n60,40,18 mm")
    with pytest.warns(InputWarning, match="cm is assumed"):
        job = read_instance(path, stock=path, units="cm")
    assert (job.pieces[0].thickness, read_stock(path, "cm")[0].thickness) == pytest.approx((1.8, 1.8))
    assert job.stock[0].thickness == pytest.approx(1.8)
    assert Reading(path, file_units="in").each("thickness") == pytest.approx([18])


def test_fractions_in_columns_of_their_own(save):
    reading = Reading(save("a.csv", "Width (in),Frac,Height (in),Frac\n23,1/2,11,¼\n30,,12,0"))
    assert (reading.sizes, reading.told) == ([(596.9, 285.75, 1), (762, 304.8, 1)], "")
    assert Reading(save("a.csv", "Length (in),Width (in),Ply\n30,12,3/4")).sizes == [(762, 304.8, 1)]


def test_fractions_that_are_read_as_millimetres_are_told(save):
    path = save("a.csv", "L,W\n23 1/2,12")
    assert "--file-units in" in Reading(path).told
    assert Reading(path, file_units="in").told == ""


def test_kinds_of_glass_are_materials(save):
    assert Reading(save("a.csv", "W,H,Glass type\n6,4,clear\n3,2,satin")).each("material") == ["clear", "satin"]


def test_thousands_do_not_pass_for_the_thickness(save):
    reading = Reading(save("a.csv", "St.;L [mm];B [mm];D [mm]\n2;1.996;497;19"))
    assert (reading.sizes, reading.each("thickness"), reading.told) == ([(1996, 497, 2)], [19], "")


def test_feet_and_inches_in_two_columns(save):
    assert Reading(save("a.csv", "Length ft,Length in,Width in\n6,4,12")).sizes == [(1930.4, 304.8, 1)]


def test_the_grain_in_words(save):
    words = {"largeur": 90, "längs": 0, "a lo largo": 0, "a lo ancho": 90, "across the grain": 90, "sans": None}
    path = save("a.csv", "Longueur;Largeur;Sens du fil\n" + "".join(f"600;400;{word}\n" for word in words))
    assert Reading(path).each("grain") == list(words.values())


def test_sections_and_dittos_give_the_material(save):
    sections = Reading(save("a.csv", "L,W\n18 mm birch ply\n600,400\n500,400\nMaterial: 6mm MDF\n300,200"))
    assert (sections.each("material"), sections.each("thickness")) == (["birch ply", "birch ply", "MDF"], [18, 18, 6])
    assert Reading(save("a.csv", "L;W;Material\n600;400;Eiche\n300;200;dto.")).each("material") == ["Eiche"] * 2


def test_a_section_with_a_thickness_is_of_a_material(save):
    reading = Reading(save("a.csv", "L,W\nWhite 18mm\n6,4\nBase unit 600mm\nEdging 2mm\n5,4\nGrey 8mm\n3,2"))
    assert (reading.each("material"), reading.each("thickness")) == (["White", "White", "Grey"], [18, 18, 8])


def test_a_second_price_is_told(save):
    with pytest.warns(InputWarning, match="the price is that of 'Precio sin IVA'"):
        (sheet,) = read_stock(save("a.csv", "Largo;Ancho;Precio sin IVA;Precio con IVA\n2000;1000;45;54,45"))
    assert sheet.price == 45


def test_a_material_in_the_first_row_of_each_group_holds_for_the_group(save):
    reading = Reading(save("a.csv", "Material,L,W\nOak,6,4\n,5,4\nMDF,3,2\n,2,2"))
    assert reading.each("material") == ["Oak", "Oak", "MDF", "MDF"]
    assert "that of the row above" in reading.told


def test_a_thickness_and_its_material_in_one_cell(save):
    reading = Reading(save("a.csv", "L,W,Thickness\n600,400,18mm MDF"))
    assert (reading.each("material"), reading.each("thickness")) == (["MDF"], [18])


def test_a_bare_thickness_beside_centimetres(save):
    reading = Reading(save("a.csv", "Largo (cm);Ancho (cm);Grosor\n60;40;19\n60;40;1,9"))
    assert reading.each("thickness") == pytest.approx([19, 19])
    assert "read in mm" in reading.told


def test_merged_cells_hold_for_their_rows_but_make_no_new_ones(workbook):
    def merge(sheet):
        for cells in ("A1:D1", "D3:D4", "A5:A6", "B5:B6", "C5:C6", "D5:D6"):
            sheet.merge_cells(cells)

    rows = [["Kitchen"], ROWS[0], ["L", 600, 400, 2], ["R", 500, 400], ["Shelf", 300, 200, 3]]
    assert Reading(workbook(rows, merge)).sizes == [(600, 400, 2), (500, 400, 2), (300, 200, 3)]


def test_hidden_and_struck_rows_are_not_cut(workbook):
    def hide(sheet):
        sheet["B3"] = CellRichText(TextBlock(InlineFont(strike=True), "350"), " 300")
        sheet.row_dimensions[4].hidden = True
        for cell in (*sheet[5], sheet["D2"]):
            cell.font = Font(strike=True)

    reading = Reading(workbook([*ROWS, ["Old", 9, 9, 1], ["Wrong", 8, 8, 1]], hide))
    assert reading.sizes == TWO
    assert re.search("hides or filters them: line 4.*struck through: line 5.*but counts.*line 2", reading.told)


def test_a_unit_in_the_number_format_and_a_note_beside_the_table(workbook):
    def show_units(sheet):
        for cell, shown in {"B2": "0 [$cm]", "C2": r"0.0\ \c\m", "B3": '# ?/?\\"', "C3": '0.00" in"'}.items():
            sheet[cell].number_format = shown

    reading = Reading(workbook([ROWS[0], ["A", 60, 40, 2, None, "check"], ["B", 10.5, 10, 3]], show_units))
    assert reading.sizes == [(600, 400, 2), (266.7, 254, 3)]


@pytest.mark.parametrize(
    ("name", "rows", "is_told"),
    [
        ("Bath", ROWS, True),
        ("Bath", ROWS[1:], True),
        ("Bath", [["2 x Side 600 x 400"]], True),
        ("Bath", list(zip(*ROWS, strict=True)), True),
        ("Stockbett", ROWS, True),
        ("Stock sheets", ROWS, False),
        ("Notes", [["Due in week", 12]], False),
        ("Blank form", ROWS[:1], False),
    ],
)
def test_another_worksheet_with_sizes_is_named(workbook, name, rows, is_told):
    def add(sheet):
        other = sheet.parent.create_sheet(name)
        for row in rows:
            other.append(row)

    reading = Reading(workbook(ROWS, add))
    assert (reading.sizes, f"not {name!r}" in reading.told) == (TWO, is_told)


def test_another_worksheet_beside_the_stock_is_named(workbook):
    def add(sheet):
        sheet.parent.copy_worksheet(sheet).title = "Offcuts"
        sheet.title = "Plywood"

    with pytest.warns(InputWarning, match="only the worksheet 'Offcuts' is read, not 'Plywood'"):
        read_stock(workbook(ROWS, add))


def test_a_fraction_that_excel_made_a_date_is_refused(workbook):
    with pytest.raises(InputError, match="line 2, column 'Width': 'a date"):
        Reading(workbook([ROWS[0], ["A", 6, datetime.date(2024, 3, 4), 1]]))


def test_a_list_past_the_limit_is_refused_without_reading_on(save, monkeypatch):
    cells = []
    monkeypatch.setattr(grid, "_trimmed", lambda cell: cells.append(cell) or cell)
    with pytest.raises(InputError, match="more rows than the limit of 100,000"):
        Reading(save("a.csv", "L,W\n" + "6,4\n" * 1_000_000))
    assert len(cells) < 210_000


@pytest.mark.parametrize(
    ("text", "size", "quantity", "price"),
    [
        ("Name,Length,Width,Qty on hand,Price/sheet\nfull,2000,1000,3,$45", (2000, 1000), 3, 45),
        ("Platte;Format;Lagerbestand;Preis €/m²\nA;2.000 x 1.000 x 19 mm;3 Stk;22,50", (2000, 1000), 3, 45),
        ("Panneau;Longueur (mm);Largeur (mm);En stock;Prix HT\nA;2000;1000;illimité;45,00 €", (2000, 1000), None, 45),
        ("Tablero;Largo;Ancho;Existencias;Stock mínimo;Precio\nA;2000;1000;3;1;45", (2000, 1000), 3, 45),
        ("Fabric,Roll width (mm),Price per metre\nfelt,1500,12", (math.inf, 1500), None, 0.012),
        ("Type,Length,Width (mm),Cost\nroll,,1500,12/m", (math.inf, 1500), None, 0.012),
        ("Länge;Breite;Preis/m²\n2000;1000;10\n", (2000, 1000), None, 20),
        ("Length,Width,Cost per sq ft\n96,48,1.50", (96, 48), None, 48),
        ("Blech;Format;Tafeln;€/kg\nS235;2000x1000;3;1,20", (2000, 1000), 3, None),
        ("Name,Length,Width,Qty\nPly,2000,1000,3\nVarnish,,,2", (2000, 1000), 3, None),
        ("Länge;Breite;Soll-Bestand;Ist-Bestand\n2000;1000;10;3", (2000, 1000), 3, None),
        ("Length,Width,QOH,Price\n2000,1000,out of stock,POA", (2000, 1000), 0, None),
        ("Tissu;Laize (mm);Prix au mètre\nLin;1500;12", (math.inf, 1500), None, 0.012),
        ("Rest-Nr.;Länge;Breite\nR-1;2000;1000", (2000, 1000), 1, None),
        (PLAIN + "Stock\nLength,Width,Qty\n2000,1000,3", (2000, 1000), 3, None),
    ],
)
def test_stock_tables(save, text, size, quantity, price):
    with collected_warnings():
        (sheet,) = read_stock(save("stock.csv", text))
    assert (sheet.size, sheet.quantity, sheet.price) == (size, quantity, pytest.approx(price))


def test_saved_stock_comes_back_from_a_job_in_inches(save, tmp_path):
    stock = save("stock.csv", "name,length,width,unit,price,material,thickness\nŁódź,2440,1220,mm,80,Birch,18\n")
    job = read_instance(save("a.csv", "length (in),width (in)\n20,10"), stock=stock)
    binpack2d.write_layout(binpack2d.pack(job, "fast", workers=1), stock_path=tmp_path / "left.csv")
    assert (tmp_path / "left.csv").read_bytes().startswith(b"\xef\xbb\xbfname,")
    full, offcut = read_stock(tmp_path / "left.csv")
    assert (full, offcut.thickness) == (job.stock[0], job.stock[0].thickness)
    assert [sheet.thickness for sheet in read_stock(tmp_path / "left.csv", "mm")] == [18, 18]
    full_width = read_instance(save("b.csv", "length (mm),width (mm)\n1500,1220"), stock=tmp_path / "left.csv")
    assert binpack2d.pack(full_width, "fast", workers=1).cost == 0


def test_a_thickness_that_was_rounded_in_inches_still_matches(save):
    stock = save("stock.csv", "length,width,unit,thickness,price\n900,900,mm,6,80\n30,30,in,0.2362,0\n30,30,in,0.25,0")
    job = read_instance(save("a.csv", "length (mm),width (mm),thickness\n500,300,6"), stock=stock)
    assert binpack2d.pack(job, "fast", workers=1).stock == (1,)
