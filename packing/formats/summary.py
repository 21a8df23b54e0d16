"""A layout in a few lines of text."""

from ..drawing.words import amount, counted, material_words, printable, sheet_words, size_words
from ..model.bounds import least_cost, least_length, least_sheets
from ..model.layout import Layout
from ..model.materials import Material
from .base.parts import some
from .cutting.cut_plan import CutPlan
from .cutting.report import cutting_words
from .saw_words import saw_findings

MOST_ROWS = 30
"""Of a table of sheets, and of parts that are left over: about a screen."""
_LEAST_REMNANT = 0.02  # of the sheet's width, beyond the margin: a narrower strip is no remnant


def layout_summary(layout: Layout, plan: CutPlan | None = None) -> str:
    """For each material the sheets, what is used of them and the lower bound. Then the cuts, and what is left over.

    The layout's `plan` brings the choices for its cut files.
    """
    materials = by_material(layout)
    blocks = ["\n".join([headline(part), *_table(part, bins), *findings(part, bins)]) for bins, part in materials]
    if not materials:
        blocks.append(headline(layout))
    if len(materials) > 1:
        blocks.append(f"In all: {counted(_placed(layout), 'part')}, {progress_words(layout)}.")
    if materials and not layout.instance.saw:
        blocks[-1] += "\n" + cutting_words(plan or CutPlan(layout))
    if layout.left_over:
        blocks.append(_left_over(layout))
    return "\n\n".join(blocks)


def progress_words(layout: Layout) -> str:
    """How good a layout is, in a few words."""
    if _is_all_rolls(layout):
        words = f"{amount(layout.length, layout.instance.units)} of roll, density {layout.density:.1%}"
    else:
        words = f"{layout.sheets_used:.3f} sheets used"
    if _is_priced(layout):
        words += f", cost {amount(layout.cost)}"
    if missing := len(layout.instance) - _placed(layout):
        words += f", {missing:,} left over"
    return words


def by_material(layout: Layout) -> list[tuple[list[int], Layout]]:
    """For each material, the indices of its bins, and a layout of those alone."""
    groups: dict[Material, list[int]] = {}
    for index in range(len(layout.bins)):
        groups.setdefault(layout.material(index), []).append(index)
    return [(bins, _only(layout, bins)) for bins in groups.values()]


def _only(layout: Layout, bins: list[int]) -> Layout:
    stock = layout.stock or (0,) * len(layout.bins)
    all_cuts = layout.cuts
    cuts = tuple(all_cuts[n] for n in bins) if all_cuts else ()
    return Layout(layout.instance, tuple(layout.bins[n] for n in bins), tuple(stock[n] for n in bins), stated_cuts=cuts)


def headline(layout: Layout) -> str:
    """The parts and stock of a layout of one material."""
    instance = layout.instance
    words = f"{counted(_placed(layout), 'part')} on {_used_stock(layout)}"
    spacing, margin = ("kerf", "trim") if instance.saw else ("spacing", "margin")
    if instance.spacing:
        words += f", {spacing} {amount(instance.spacing, instance.units)}"
    if instance.margin:
        words += f", {margin} {amount(instance.margin, instance.units)}"
    if instance.kerf and not instance.saw:
        words += f", which allow for a kerf of {amount(instance.kerf, instance.units)}"
    material = material_words(layout, layout.bins[0][0].piece) if layout.bins else ""
    return f"{material}: {words}" if material else words


def findings(layout: Layout, bins: list[int]) -> list[str]:
    """What a layout of one material uses, beside the lower bounds. `bins` are its indices in the whole job."""
    pieces = [placement.piece for placements in layout.bins for placement in placements]
    lines = [_length_used(layout, pieces)] if _is_all_rolls(layout) else _sheets_used(layout, pieces)
    if _is_priced(layout) or len(layout.instance.sheets) > 1:
        lines.append(_cost(layout, pieces))
    if layout.instance.saw:
        return lines + saw_findings(layout, bins)
    return lines + _remnant(layout, bins[-1])


def _used_stock(layout: Layout) -> str:
    sheets = counted(len(layout.bins), "sheet")
    if len({id(layout.kind(index)) for index in range(len(layout.bins))}) != 1:
        return sheets
    kind = layout.kind(0)
    words = sheet_words(kind, layout.instance.units, "x")
    if kind.is_roll and len(layout.bins) == 1:
        return words if kind.name else f"a {words}"
    return f"{sheets} of {words}"


def _length_used(layout: Layout, pieces: list[int]) -> str:
    units = layout.instance.units
    line = f"Length used: {amount(layout.length, units)}, at a density of {layout.density:.1%}."
    if bound := least_length(layout.instance, pieces):
        line += f" Lower bound: {amount(bound, units)}."
    return line


def _sheets_used(layout: Layout, pieces: list[int]) -> list[str]:
    least = least_sheets(layout.instance, pieces)
    reached = ", which this layout reaches" if least == len(layout.bins) else ""
    lines = [f"Sheets used: {layout.sheets_used:.3f}. Lower bound: {counted(least, 'whole sheet')}{reached}."]
    if layout.length:
        lines.append(f"Length of roll used: {amount(layout.length, layout.instance.units)}.")
    return lines


def _cost(layout: Layout, pieces: list[int]) -> str:
    unpriced = any(sheet.price is None for sheet in layout.sheets)
    note = ", counting the area of stock that has no price" if unpriced else ""
    return f"Cost: {amount(layout.cost)}{note}. Lower bound: {amount(least_cost(layout.instance, pieces))}."


def _table(layout: Layout, bins: list[int]) -> list[str]:
    if _is_all_rolls(layout) and len(bins) == 1:
        return []
    is_mixed = len(set(layout.stock)) > 1
    rows = []
    for index, placements, share, sheet in zip(bins, layout.bins, layout.utilisation, layout.sheets, strict=True):
        row = f"{index + 1:>5}{len(placements):>7}{share:>13.1%}"
        if is_mixed:
            row += f"  {sheet_words(sheet, layout.instance.units, 'x')}"
        rows.append(row)
    if len(rows) > MOST_ROWS:
        rows = [*rows[: MOST_ROWS - 2], "  ...", rows[-1]]
    header = "sheet  parts  utilisation  stock" if is_mixed else "sheet  parts  utilisation"
    total = f"  all{_placed(layout):>7}{layout.mean_utilisation:>13.1%}  (F = {layout.fitness:.3f})"
    return [header, *rows, total]


def _remnant(layout: Layout, index: int) -> list[str]:
    remnant = layout.remnant()
    sheet = layout.sheets[-1]
    left, bottom, right, top = remnant.bounds
    size = right - left, top - bottom
    if remnant.is_empty or min(size) <= layout.instance.margin + _LEAST_REMNANT * min(sheet.size):
        return []
    words = size_words(size, layout.instance.units, "x")
    if sheet.is_rectangle:
        return [f"Remnant of sheet {index + 1}: a free strip of {words}."]
    return [f"Remnant of sheet {index + 1}: {remnant.area / sheet.area:.0%} of it, within {words}."]


def _left_over(layout: Layout) -> str:
    pieces = layout.instance.pieces
    copies: dict[int, list[int]] = {}
    for index in layout.left_over:
        copies.setdefault(id(pieces[index]), []).append(index)
    listing = []
    for indices in copies.values():
        last = indices[-1]
        name = printable(pieces[last].name) or f"piece {last + 1}"
        if material := material_words(layout, last):
            name += f" ({material})"
        listing.append(f"{len(indices):,} x {name}")
    return f"Left over: {counted(len(layout.left_over), 'part')}: {some(listing, MOST_ROWS)}."


def _placed(layout: Layout) -> int:
    return sum(map(len, layout.bins))


def _is_all_rolls(layout: Layout) -> bool:
    return bool(layout.bins) and all(layout.kind(index).is_roll for index in range(len(layout.bins)))


def _is_priced(layout: Layout) -> bool:
    return any(sheet.price is not None for sheet in layout.instance.sheets)
