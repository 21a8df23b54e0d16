"""A layout in a few lines of text."""

from collections import Counter

from ..drawing.words import amount, counted, material_words, printable, sheet_words, size_words
from ..model.bounds import least_cost, least_length, least_sheets
from ..model.layout import Layout
from ..model.materials import Material
from .base.parts import some

MOST_ROWS = 30
"""Of a table of sheets, and of parts that are left over: about a screen."""
_LEAST_REMNANT = 0.02  # of the sheet's width, beyond the margin: a narrower strip is no remnant


def layout_summary(layout: Layout) -> str:
    """For each material the sheets, what is used of them and the lower bound. Then what is left over."""
    parts = by_material(layout)
    blocks = ["\n".join([headline(part), *_table(part, bins), *findings(part, bins)]) for bins, part in parts]
    if len(parts) > 1:
        blocks.append(f"In all: {counted(_placed(layout), 'part')}, {progress_words(layout)}.")
    return "\n\n".join(filter(None, [*(blocks or [headline(layout)]), _left_over(layout)]))


def progress_words(layout: Layout) -> str:
    """How good a layout is, in a few words."""
    if _is_all_rolls(layout):
        words = f"{amount(layout.length, layout.instance.units)} of roll, density {layout.density:.1%}"
    else:
        words = f"{layout.sheets_used:.3f} sheets used"
    cost = f", cost {amount(layout.cost)}" if _is_priced(layout) else ""
    missing = len(layout.instance) - _placed(layout)
    return words + cost + (f", {missing:,} left over" if missing else "")


def by_material(layout: Layout) -> list[tuple[list[int], Layout]]:
    """For each material, the indices of its bins, and a layout of those alone."""
    groups: dict[Material, list[int]] = {}
    for index in range(len(layout.bins)):
        groups.setdefault(layout.material(index), []).append(index)
    stock = layout.stock or (0,) * len(layout.bins)
    return [
        (bins, Layout(layout.instance, tuple(layout.bins[n] for n in bins), tuple(stock[n] for n in bins)))
        for bins in groups.values()
    ]


def headline(layout: Layout) -> str:
    """The parts and stock of a layout of one material."""
    instance, sheets, units = layout.instance, counted(len(layout.bins), "sheet"), layout.instance.units
    kinds = list({id(kind): kind for kind in map(layout.kind, range(len(layout.bins)))}.values())
    if len(kinds) == 1:
        words = sheet_words(kinds[0], units, "x")
        on_one_roll = kinds[0].is_roll and len(layout.bins) == 1
        sheets = "a " * (not kinds[0].name) + words if on_one_roll else f"{sheets} of {words}"
    gaps = (f", {key} {amount(gap, units)}" for key in ("spacing", "margin") if (gap := getattr(instance, key)))
    material = material_words(layout, layout.bins[0][0].piece) if layout.bins else ""
    return f"{material}: " * bool(material) + f"{counted(_placed(layout), 'part')} on {sheets}{''.join(gaps)}"


def findings(layout: Layout, bins: list[int]) -> list[str]:
    """What a layout of one material uses, beside the lower bounds. `bins` are its indices in the whole job."""
    instance, units = layout.instance, layout.instance.units
    pieces = [placement.piece for placements in layout.bins for placement in placements]
    if _is_all_rolls(layout):
        bound = least_length(instance, pieces)
        lines = [f"Length used: {amount(layout.length, units)}, at a density of {layout.density:.1%}."]
        lines[0] += f" Lower bound: {amount(bound, units)}." if bound else ""
    else:
        least = least_sheets(instance, pieces)
        reached = ", which this layout reaches" if least == len(bins) else ""
        lines = [f"Sheets used: {layout.sheets_used:.3f}. Lower bound: {counted(least, 'whole sheet')}{reached}."]
        lines += [f"Length of roll used: {amount(layout.length, units)}."] if layout.length else []
    if _is_priced(layout) or len(instance.sheets) > 1:
        unpriced = any(sheet.price is None for sheet in layout.sheets)
        note = ", counting the area of stock that has no price" if unpriced else ""
        lines.append(f"Cost: {amount(layout.cost)}{note}. Lower bound: {amount(least_cost(instance, pieces))}.")
    return lines + _remnant(layout, bins[-1])


def _table(layout: Layout, bins: list[int]) -> list[str]:
    if _is_all_rolls(layout) and len(bins) == 1:
        return []
    mixed, units = len(set(layout.stock)) > 1, layout.instance.units
    rows = [
        f"{index + 1:>5}{len(placements):>7}{share:>13.1%}" + f"  {sheet_words(sheet, units, 'x')}" * mixed
        for index, placements, share, sheet in zip(bins, layout.bins, layout.utilisation, layout.sheets, strict=True)
    ]
    return [
        "sheet  parts  utilisation" + "  stock" * mixed,
        *(rows if len(rows) <= MOST_ROWS else [*rows[: MOST_ROWS - 2], "  ...", rows[-1]]),
        f"  all{_placed(layout):>7}{layout.mean_utilisation:>13.1%}  (F = {layout.fitness:.3f})",
    ]


def _remnant(layout: Layout, index: int) -> list[str]:
    remnant, sheet = layout.remnant(), layout.sheets[-1]
    left, bottom, right, top = remnant.bounds
    size = right - left, top - bottom
    if remnant.is_empty or min(size) <= layout.instance.margin + _LEAST_REMNANT * min(sheet.size):
        return []
    words = size_words(size, layout.instance.units, "x")
    shape = (
        f"a free strip of {words}" if sheet.is_rectangle else f"{remnant.area / sheet.area:.0%} of it, within {words}"
    )
    return [f"Remnant of sheet {index + 1}: {shape}."]


def _left_over(layout: Layout) -> str:
    left_over, pieces = layout.left_over, layout.instance.pieces
    copies, example = Counter(id(pieces[index]) for index in left_over), {id(pieces[n]): n for n in left_over}
    listing = []
    for key, count in copies.items():
        name, material = printable(pieces[example[key]].name), material_words(layout, example[key])
        listing.append(f"{count:,} x {name or f'piece {example[key] + 1}'}" + f" ({material})" * bool(material))
    return f"Left over: {counted(len(left_over), 'part')}: {some(listing, MOST_ROWS)}." if left_over else ""


def _placed(layout: Layout) -> int:
    return sum(map(len, layout.bins))


def _is_all_rolls(layout: Layout) -> bool:
    return bool(layout.bins) and all(layout.kind(index).is_roll for index in range(len(layout.bins)))


def _is_priced(layout: Layout) -> bool:
    return any(sheet.price is not None for sheet in layout.instance.sheets)
