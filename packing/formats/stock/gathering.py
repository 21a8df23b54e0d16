"""The stock of one job, from the options or else from the files that hold its parts."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely

from ...model.errors import InputError
from ...model.piece import Piece
from ...model.sheet import Sheet
from ...model.storage import StrPath
from ...model.units import (
    Length,
    factor,
    is_too_large_to_share_unit,
    parse_length,
    parse_roll,
    parse_sheet,
    typed_sides,
)
from ..base.options import FileOptions, RollWidths, SheetSizes, StockSources
from ..base.parts import doubt, some
from ..opening import scaled_sheet, warn_of_missing_prices

_ADVICE = "give one with --sheet WIDTHxHEIGHT, --roll WIDTH or --stock FILE (sheet=, roll= or stock= in Python)"
_AMPLE_AREA = 4
"""Shelf packing of the parts' boxes needs at most so many times their area, and `_AMPLE_SPARE` sheets more."""
_AMPLE_SPARE = 3


class GivenStock:
    """The stock that the user gave, before the unit of the result is known."""

    def __init__(self, sheet: SheetSizes, roll: RollWidths, stock: StockSources, options: FileOptions) -> None:
        self.sizes: list[tuple[Length, Length]] = [*map(_typed_size, _sizes(sheet)), *map(parse_roll, _widths(roll))]
        given = _sources(stock)
        self.sheets = [entry for entry in given if isinstance(entry, Sheet)]
        self.paths = [entry for entry in given if not isinstance(entry, Sheet)]
        if not all(isinstance(path, str | os.PathLike) for path in self.paths):
            raise InputError(f"stock must be files or Sheet objects, not {stock!r:.60}")
        self.stated = []
        if self.paths:
            from .reader import load_stock  # it loads all that reads tables

            self.stated = load_stock(self.paths, options)

    def __bool__(self) -> bool:
        return bool(self.sizes or self.sheets or self.paths)

    @property
    def typed_unit(self) -> str | None:
        """The unit of the first size that was typed with one."""
        return next((width.unit for _, width in self.sizes if width.unit), None)

    def in_unit(self, unit: str | None, bare_unit: str | None) -> tuple[Sheet, ...]:
        """All of it. Sizes without a unit are in `bare_unit`, as are those of files that state none."""
        typed = dict.fromkeys(Sheet((x.to(unit, bare_unit), y.to(unit, bare_unit))) for x, y in self.sizes)
        read = [scaled_sheet(entry.sheet, factor(entry.unit or bare_unit, unit)) for entry in self.stated]
        silent = {str(entry.path) for entry in self.stated if not entry.unit}
        if silent and bare_unit not in (None, "mm"):
            doubt(some(sorted(silent)), f"no unit is stated, so {bare_unit} is assumed; a column 'unit' names another")
        sheets = (*typed, *self.sheets, *read)
        if all(sheet.quantity == 0 for sheet in sheets):
            files = some([str(path) for path in self.paths])
            raise InputError(f"{files or 'stock'}: there is no stock left in it: {_ADVICE}")
        warn_of_missing_prices(sheets)
        return sheets


def stock_of_files(stated: Mapping[Path, tuple[Sheet, ...]], pieces: Sequence[Piece]) -> tuple[Sheet, ...]:
    """The stock that the files of parts agree on."""
    kinds = {_simplified(stock, pieces): path for path, stock in stated.items() if stock}
    if len(kinds) > 1:
        listing = some([f"{path} has a {' and a '.join(map(str, stock[:3]))}" for stock, path in kinds.items()])
        raise InputError(f"the files have different sheets ({listing}): {_ADVICE}")
    if not kinds:
        raise InputError(f"{some(list(map(str, stated)))}: no sheet size is stated: {_ADVICE}")
    stock = next(iter(kinds))
    warn_of_missing_prices(stock)
    return stock


def is_plain(stock: tuple[Sheet, ...]) -> bool:
    """Whether its size says all about it."""
    return len(stock) == 1 and not isinstance(stock[0].shape, shapely.Polygon) and stock[0] == Sheet(stock[0].size)


def _typed_size(given: object) -> tuple[Length, Length]:
    """A unit at the end is usually meant for both sides, but one after the first side may be for that alone."""
    length, width = typed_sides(given)
    if (length.unit and not width.unit) or is_too_large_to_share_unit(length, width):
        unit = length.unit or width.unit
        doubt(f"the sheet {given!r}", f"both sides are read in {unit}; a unit on each side settles it")
    return parse_sheet(given)


def _widths(roll: RollWidths) -> list[object]:
    if roll is None:
        return []
    return list(roll) if isinstance(roll, list | tuple) else [roll]


def _sources(stock: StockSources) -> list[StrPath | Sheet]:
    if stock is None:
        return []
    return [stock] if isinstance(stock, str | os.PathLike | Sheet) else list(stock)


def _sizes(sheet: SheetSizes) -> list[object]:
    """One size or several: ("96in", "48in") is one, and ["96x48in", "48x48in"] two."""
    if sheet is None or (isinstance(sheet, list | tuple) and not sheet):
        return []
    if isinstance(sheet, str) or not isinstance(sheet, Iterable):
        return [sheet]
    entries: list[object] = list(sheet)
    return [entries] if any(map(_is_side, entries)) else entries


def _is_side(entry: object) -> bool:
    if not isinstance(entry, str):
        return not isinstance(entry, Iterable)
    try:
        parse_length(entry, "a side")
    except InputError:
        return False
    return True


def _simplified(stock: tuple[Sheet, ...], pieces: Sequence[Piece]) -> tuple[Sheet, ...]:
    """Equal rectangles of which there are plenty are identical bins, which the environments take too."""
    kinds = {(tuple(float(f"{side:.12g}") for side in sheet.size), sheet.price) for sheet in stock}
    if len(kinds) > 1 or not all(sheet.is_rectangle for sheet in stock) or is_plain(stock):
        return stock
    (length, width), price = kinds.pop()
    plain = Sheet((length, width), price=None if price == 1 else price)  # a cost of 1 only counts the bins
    if any(sheet.quantity is None for sheet in stock):
        return (plain,)
    bounds = shapely.bounds([piece.polygon for piece in pieces])
    boxes = np.prod(bounds[:, 2:] - bounds[:, :2], axis=1).sum()
    quantity = sum(sheet.quantity or 0 for sheet in stock)
    if quantity >= min(len(pieces), _AMPLE_AREA * boxes / plain.area + _AMPLE_SPARE):
        return (plain,)
    return (dataclasses.replace(plain, name=stock[0].name, price=price, quantity=quantity),)
