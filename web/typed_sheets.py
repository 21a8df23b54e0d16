"""The sheets that are typed into the form."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

from ..packing.formats.base.safe_csv import Cell, csv_text
from ..packing.model.units import Length, parse_length, parse_sheet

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
    def parse(cls, typed: Mapping[str, str]) -> Self:
        def text(name: str) -> str:
            return typed.get(name, "").strip()

        parse_length(text("length"), "the sheet's length")  # for errors with the names that the page gives the sides
        parse_length(text("width"), "the sheet's width")
        size = f"{text('length')}x{text('width')}"
        length, width = parse_sheet(size)
        return cls(size, length, width, text("quantity"), text("price"), text("material"))

    @property
    def has_details(self) -> bool:
        """Whether it says more than `--sheet` can, so that it needs a table."""
        return bool(self.quantity or self.price or self.material)


def stock_table(sheets: Sequence[TypedSheet], plain_unit: str | None) -> bytes:
    """The content of a stock file. Sides without a unit are in `plain_unit`."""
    rows = [_row(sheet, plain_unit) for sheet in sheets]
    return csv_text(_COLUMNS, rows).encode(errors="replace")


def _row(sheet: TypedSheet, plain_unit: str | None) -> list[Cell]:
    unit = sheet.width.unit
    return [sheet.length.to(unit), sheet.width.value, unit or plain_unit, sheet.quantity, sheet.price, sheet.material]
