"""The unit of each length in the form.

A plain number has the unit that stood beside it when it was typed, for as long as its text stays the same. Other
files, other stock or another "Work in" change only what new numbers mean.
"""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..packing.model.errors import InputError
from ..packing.model.storage import Document
from ..packing.model.units import Length, find_unit, parse_length
from .form import Form


class _Entry(NamedTuple):
    """What is typed into one field, or into the two sides of a sheet, where a unit on one holds for both."""

    key: str
    """It has no number of a sheet, since those change when one is removed."""
    texts: list[str]
    own_unit: str | None
    is_plain: bool


class TypedLengths:
    """Fields have the names of their errors, such as "spacing" and "sheet:0". `kept` is from `units_to_keep`."""

    def __init__(self, form: Form, kept: Mapping[str, str], files_unit: str | None = None) -> None:
        self._form = form
        self._kept = kept
        self._files_unit = files_unit
        self._entries = {
            "gap": _entry("gap", form.gap),
            "tolerance": _entry("tolerance", form.tolerance),
            "spacing": _entry("spacing", form.spacing),
            "margin": _entry("margin", form.margin),
            "roll": _entry("roll", form.roll),
        }
        for number, sheet in enumerate(form.sheets):
            self._entries[f"sheet:{number}"] = _entry("sheet", sheet.get("length", ""), sheet.get("width", ""))
        self.plain_unit = find_unit(form.units) or self._unit_of_stock() or files_unit
        """That of a number that is typed now, by the rule of the command line."""

    def unit(self, field: str) -> str | None:
        return self._settled_unit(field) or self.plain_unit

    def spelled_out(self, field: str) -> str:
        """The text for an option, with its unit. That is in letters, since shells differ over an inch mark."""
        entry = self._entries[field]
        unit = (self.unit(field) or "") if entry.is_plain else ""
        times = "mx" if unit == "m" else "x"  # "150x1.5m" would be refused, as seeming to mix units
        text = times.join(entry.texts).replace('"', "in")
        return re.sub(r"(?<=\d) (?=[a-z])", "", text) + unit  # so that "2 mm" needs no quotes

    def units_to_keep(self) -> dict[str, str]:
        units = {entry.key: self.unit(field) for field, entry in self._entries.items() if entry.is_plain}
        return {key: unit for key, unit in units.items() if unit}

    def view(self) -> Document:
        """For the page, by field. One that `needs_unit` would mean something else if it were typed now."""
        if_typed_now = TypedLengths(self._form, {}, self._files_unit)
        return {
            field: {
                "texts": entry.texts,
                "unit": self.unit(field),
                "is_plain": entry.is_plain,
                "needs_unit": entry.is_plain and self.unit(field) != if_typed_now.unit(field),
            }
            for field, entry in self._entries.items()
        }

    def _settled_unit(self, field: str) -> str | None:
        entry = self._entries[field]
        return entry.own_unit or self._kept.get(entry.key)

    def _unit_of_stock(self) -> str | None:
        """That of the first size that has one."""
        if self._form.supply == "roll":
            return self._settled_unit("roll")
        if self._form.supply == "sheets":
            units = (self._settled_unit(f"sheet:{number}") for number in range(len(self._form.sheets)))
            return next(filter(None, units), None)
        return None


def _entry(kind: str, *typed: str) -> _Entry:
    texts = [text.strip() for text in typed]
    lengths = [length for length in map(_length_or_none, texts) if length is not None]
    own_unit = next((length.unit for length in reversed(lengths) if length.unit), None)
    is_readable = 0 < len(lengths) == len(list(filter(None, texts)))
    return _Entry(repr((kind, texts)), texts, own_unit, is_plain=is_readable and own_unit is None)


def _length_or_none(text: str) -> Length | None:
    try:
        return parse_length(text, "a length")
    except InputError:
        return None
