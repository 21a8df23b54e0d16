"""The phrases that pictures, summaries and documents share."""

from ..model.layout import Layout
from ..model.materials import Material
from ..model.piece import Piece
from ..model.sheet import Sheet


def printable(text: str) -> str:
    """The text with a space for each control character, which XML cannot hold and a terminal would obey."""
    return text if text.isprintable() else "".join(letter if letter.isprintable() else " " for letter in text)


def shortened(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def amount(value: float, units: str | None = None) -> str:
    """A length or a price: six digits, or all those before the point."""
    digits = f"{value:.0f}" if 1e6 <= round(value) < 1e15 else f"{value:g}"
    return f"{digits} {units}" if units else digits


def size_words(size: tuple[float, float], units: str | None, times: str = "×") -> str:
    return f"{amount(size[0])} {times} {amount(size[1], units)}"


def sheet_words(sheet: Sheet, units: str | None, times: str = "×") -> str:
    """Such as "full, 2440 × 1220 mm" or "roll 1500 mm wide"."""
    size = f"roll {amount(sheet.size[1], units)} wide" if sheet.is_roll else size_words(sheet.size, units, times)
    return ", ".join(filter(None, (printable(sheet.name), size, "" if sheet.is_rectangle else "irregular")))


def spelled_material(layout: Layout, piece: int) -> Material:
    """The material of a piece, spelled as the stock has it, or else as the piece."""
    name, thickness = layout.instance.materials[piece]
    sources: list[Piece | Sheet] = [*layout.instance.sheets, layout.instance.pieces[piece]]
    spellings = (" ".join(source.material.split()) for source in sources)
    return Material(next(spelling for spelling in spellings if spelling.casefold() == name), thickness)


def material_words(layout: Layout, piece: int) -> str:
    """Such as "Birch, 18 mm thick". It is empty if nothing is stated."""
    name, thickness = spelled_material(layout, piece)
    thick = "" if thickness is None else f"{amount(thickness, layout.instance.units)} thick"
    return ", ".join(filter(None, (printable(name), thick)))


def grain_words(layout: Layout, index: int) -> str:
    """The direction of a bin's grain, if one of its pieces must follow it."""
    grain = layout.kind(index).grain
    pieces = layout.instance.pieces
    if grain is None or all(pieces[placement.piece].grain is None for placement in layout.bins[index]):
        return ""
    return {0.0: "grain ↔", 90.0: "grain ↕"}.get(grain % 180, f"grain at {grain:g}°")
