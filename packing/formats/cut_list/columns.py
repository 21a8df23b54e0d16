"""What the columns of a cut list or a stock table mean, and the values in their cells."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path

from ...model.errors import InputError
from ...model.units import Length, parse_unit
from ..base.choices import whole_number
from ..base.parts import naming, some, warn
from .rows import HeadedTable, Heading, TableRow

_SPELLINGS = {
    "name": "name partname piecename sheetname part piece label item polyno polygon poly polygonid shape partid "
    "pieceid partno partnumber description designation bezeichnung teil nom nombre id",
    "width": "width w cuttingwidth cutwidth breite largeur ancho",
    "height": "height h hohe hoehe hauteur alto",
    "length": "length l len cuttinglength cutlength lange laenge longueur largo",
    "size": "size dimensions sheetsize format masse abmessungen taille medidas",
    "quantity": "quantity qty count copies demand amount pcs pieces stock instock available anzahl menge stuck stk "
    "quantite qte cantidad",
    "rotations": "rotations rotation angles orientations allowedrotations rotate canrotate",
    "mirror": "mirror mirrored mirroring flip",
    "material": "material materials materialname mat fabric werkstoff materiau matiere",
    "thickness": "thickness thick thk t cuttingthickness dicke starke staerke epaisseur espesor grosor",
    "grain": "grain graindirection grainline grainangle maserung faserrichtung fil veta",
    "priority": "priority prio prioritat priorite prioridad",
    "price": "price cost unitprice unitcost priceeach pricepersheet costpersheet priceper costper preis kosten prix "
    "cout precio priceeur priceusd pricegbp costeur costusd costgbp",
    "drawing": "drawing file filename dxf svg zeichnung datei",
    "outline": "outline wkt",
    "x": "x",
    "y": "y",
    "order": "pointno point vertex vertexno pointid",
    "ring": "ring hole loop contour",
    "unit": "unit units einheit",
}
"""The spellings of each column, best first."""
YES, NO = ("yes", "y", "true", "ja", "oui", "si", "sí", "wahr"), ("no", "n", "false", "nein", "non", "falsch")
_SIDES = ("length", "width", "height")
_NOTHING = ("", "-", "–", "—", "n/a", "na", "none", "null", "any")
_TOTAL = re.compile(r"(grand |sub ?)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_ALONG = (*YES, "l", "length", "lengthwise", "along", "long", "längs", "laengs", "länge", "longueur", "largo")
_ACROSS = ("across", "cross", "crosswise", "short", "quer")
_GRAIN_CODES = {"0": "none", "1": "along", "2": "across"}  # as the lists of panel saws have them


def find_columns(headings: list[Heading]) -> dict[str, int]:
    """For each role that the header has, the index of its column."""
    keys = [heading.key for heading in headings]
    found = {role: [key for key in names.split() if key in keys] for role, names in _SPELLINGS.items()}
    return {role: keys.index(names[0]) for role, names in found.items() if names}


def is_header(headings: list[Heading]) -> bool:
    """Whether a row names the columns that sizes or vertices need."""
    roles = find_columns(headings).keys()
    return len(roles & set(_SIDES)) >= 2 or roles >= {"x", "y"} or ("size" in roles and len(roles) > 1)


def common_unit(lengths: Mapping[int, Length], more: Iterable[Length] = ()) -> str | None:
    """The unit that the lengths of these lines share, or mm if they have several."""
    units = {length.unit for length in (*lengths.values(), *more)}
    if len(units - {None}) > 1 and None in units:
        line = next(line for line, length in lengths.items() if length.unit is None)
        raise InputError(f"line {line} has no unit, and the other lines have different ones")
    return "mm" if len(units - {None}) > 1 else next(filter(None, units), None)


class Columns:
    """A table's cells by role. `axes` are the roles that give a size: two sides, x and y, or "size" alone."""

    def __init__(self, path: Path, table: HeadedTable) -> None:
        self.path, self.index = path, find_columns(table.headings)
        sides = tuple(role for role in _SIDES if role in self.index)
        if len(sides) == len(_SIDES):
            self.index.setdefault("thickness", self.index.pop("height"))
        self.axes = sides[:2] if len(sides) > 1 else ("x", "y") if self.index.keys() >= {"x", "y"} else ("size",)
        self.table = table.with_decimal_mark([self.index[role] for role in self.axes if role in self.index])

    def check_used(self, roles: Iterable[str]) -> None:
        """Refuse a column that stands twice, and tell of those that have none of these roles."""
        headings = self.table.headings
        taken = {self.index[role] for role in (*roles, *self.axes) if role in self.index}
        others = [index for index in range(len(headings)) if index not in taken]
        filled = [index for index in others if any(row.cells[index] for row in self.table.rows)]
        for index in filled:
            if headings[index].key in {headings[column].key for column in taken}:
                raise InputError(f"there are two columns named {headings[index].text!r}")
        if filled:
            names = [repr(headings[index].text or f"column {index + 1}") for index in filled]
            warn(self.path, f"these columns are ignored: {some(names)}")

    def rows(self, shapes: Iterable[str] = ()) -> list[TableRow]:
        """Without totals, and without rows that have no size unless a quantity or a name shows that it is missing.

        `shapes` are more roles that can stand for a size.
        """
        rows, roles = self.table.rows, (*self.axes, *shapes)
        blank = {row.line for row in rows if not any(self._has_size(row, role) for role in roles)}
        names = {self.cell(row, "name") for row in rows if row.line not in blank} - {""} if blank else set()

        def is_remark(row: TableRow) -> bool:
            if _TOTAL.fullmatch(self.cell(row, "name")) or _TOTAL.fullmatch(next(filter(None, row.cells))):
                return True
            return row.line in blank and not (self.cell(row, "quantity") or self.cell(row, "name") in names)

        remarks = {row.line for row in rows if is_remark(row)}
        if remarks:
            warn(self.path, f"skipped as a remark or a total: {some([f'line {line}' for line in sorted(remarks)])}")
        return [row for row in rows if row.line not in remarks]

    def heading(self, role: str) -> Heading:
        return self.table.headings[self.index[role]]

    def cell(self, row: TableRow, role: str) -> str:
        return row.cells[self.index[role]] if role in self.index else ""

    def text(self, row: TableRow, role: str) -> str:
        """With plain spaces and accents, and without the apostrophe that guards against formulas."""
        text = unicodedata.normalize("NFKC" if role == "material" else "NFC", " ".join(self.cell(row, role).split()))
        return re.sub(r"^'(?='*[=+\-@])", "", text)

    def length(self, row: TableRow, role: str, cell: str | None = None) -> Length:
        return self.table.length(row, self.index[role], cell)

    def unit(self, row: TableRow) -> str | None:
        with naming(f"line {row.line}"):
            return parse_unit(self.cell(row, "unit") or None)

    def size(self, row: TableRow) -> tuple[Length, Length]:
        """The row's two numbers, each with its own unit, or else the row's, or else the other's."""
        if len(self.axes) == 2:
            x, y = (self.length(row, role) for role in self.axes)
        elif len(sides := re.split(r"(?<!p)[x×*]", self.cell(row, "size"), flags=re.IGNORECASE)) == 2:
            x, y = (self.length(row, "size", side.strip()) for side in sides)
        else:
            raise InputError(f"line {row.line}: the size must be like 600 x 400, not {self.cell(row, 'size')!r:.40}")
        own = self.unit(row)
        return x._replace(unit=x.unit or own or y.unit), y._replace(unit=y.unit or own or x.unit)

    def quantity(self, row: TableRow) -> int | None:
        text = self.cell(row, "quantity")
        if not text:
            return None
        count = re.sub(r"^[x×] ?(?=\d)|(?<=\d) ?([x×]|pcs?\.?|pieces?|stk\.?|off)$", "", text, flags=re.IGNORECASE)
        return whole_number(self.length(row, "quantity", count).value, f"line {row.line}: the quantity")

    def thickness(self, row: TableRow, unit: str | None) -> float | None:
        """In `unit`, which is also that of a bare number in a row without one."""
        if self.cell(row, "thickness").lower() in _NOTHING:
            return None
        thickness = self.length(row, "thickness")
        if thickness.value < 0:
            raise InputError(f"line {row.line}: the thickness must be above 0, not {thickness.value:g}")
        return thickness.to(unit, self.unit(row)) or None

    def grain(self, row: TableRow, size: tuple[float, float], default: float | None) -> float | None:
        """In degrees from the x axis. "Along" is the length column, or else the longer side."""
        text = self.cell(row, "grain").lower().removesuffix("°").strip()
        text = _GRAIN_CODES.get(text, text) if self._grain_is_coded else text
        if not text:
            return default
        if text in (*_NOTHING, *NO):
            return None
        along = 0.0 if "length" in self.axes or size[0] >= size[1] else 90.0
        words = {"x": 0.0, "h": 0.0, "horizontal": 0.0, "v": 90.0, "vertical": 90.0, "height": 90.0}
        words |= dict.fromkeys(("w", "width", "widthwise", "breite"), 0.0 if self.axes[0] == "width" else 90.0)
        words |= dict.fromkeys(_ALONG, along) | dict.fromkeys(_ACROSS, 90 - along)
        if text in words:
            return words[text]
        if not re.fullmatch(r"[-+]?\d+([.,]\d*)?(e[-+]?\d+)?", text) or math.isinf(float(text.replace(",", "."))):
            raise InputError(f"line {row.line}: the grain must be length, width, none or degrees, not {text!r:.40}")
        return float(text.replace(",", "."))

    @cached_property
    def _grain_is_coded(self) -> bool:
        """Nobody lays a grain at 1° or 2°."""
        cells = {self.cell(row, "grain") for row in self.table.rows} - {""}
        coded = bool(cells - {"0"}) and cells <= _GRAIN_CODES.keys()
        if coded:
            warn(self.path, "the grain is read as 0 for none, 1 for along and 2 for across; write 1.0 for one degree")
        return coded

    def _has_size(self, row: TableRow, role: str) -> bool:
        """Words in the first column are a remark, whatever its heading, unless it may hold words."""
        text = self.cell(row, role)
        wordy = role in ("drawing", "outline") or text.lower().startswith("roll")
        return bool(text) and (wordy or not (self.index[role] == 0 and text[0].isalpha()))
