"""The sheets that are typed into the form."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

from ..packing.formats.base.safe_csv import Cell, csv_text
from ..packing.model.units import Length, is_ambiguous, parse_length, parse_sheet

_COLUMNS = ("length", "width", "unit", "quantity", "price", "material")


class TypedSheet(NamedTuple):
    """`size` is as `--sheet` takes it. The details stay text, for the reader of stock tables to check."""

    size: str
    length: Length
    width: Length
    quantity: str
    price: str
    material: str

    @classmethod
    def parse(cls, typed: Mapping[str, str], size: str) -> Self:
        """`size` is that of the `typed` sides, with their unit."""

        def text(name: str) -> str:
            return typed.get(name, "").strip()

        parse_length(text("length"), "the sheet's length")  # for errors with the names that the page gives the sides
        parse_length(text("width"), "the sheet's width")
        parse_sheet(f"{text('length')}x{text('width')}")  # and with the text as it was typed
        length, width = parse_sheet(size)
        return cls(size, length, width, text("quantity"), text("price"), text("material"))

    @property
    def has_details(self) -> bool:
        """Whether it says more than `--sheet` can, so that it needs a table."""
        return bool(self.quantity or self.price or self.material)


def stock_table(sheets: Sequence[TypedSheet]) -> bytes:
    """The content of a stock file."""
    return csv_text(_COLUMNS, map(_row, sheets)).encode(errors="replace")


def _row(sheet: TypedSheet) -> list[Cell]:
    unit = sheet.width.unit
    return [
        _digits(sheet.length.to(unit)),
        _digits(sheet.width.value),
        unit,
        sheet.quantity,
        sheet.price,
        sheet.material,
    ]


def _digits(number: float) -> str:
    """23.125 gets a zero, or beside a price such as 12,50 the table's reader could take its point for thousands."""
    text = f"{number:.13g}"
    return text + "0" if is_ambiguous(text) else text
