"""What `inspect_files` found, as text for a terminal."""

from collections import Counter

from ...drawing.words import counted, printable
from ...model.units import MILLIMETRES
from .facts import FileFacts, PartFacts

_MOST_ROWS = 200
_USUAL_SIZES = 5, 3200  # mm: a file whose longest part is outside these may state the wrong unit


def describe(facts: FileFacts) -> str:
    """The parts, the unit, the role of each colour or layer, and all warnings of one file."""
    parts = facts["parts"]
    unit = facts["units"]
    pieces = sum(part["quantity"] for part in parts)
    holes = sum(part["holes"] * part["quantity"] for part in parts)
    summary = "refused" if facts["error"] else f"{counted(pieces, 'part')}, {counted(holes, 'hole')}"
    lines = [f"{facts['path']}: {summary}"]
    if facts["units_from"]:
        lines.append(f"  Unit: {unit or 'unknown'} ({facts['units_from']})")
    longest = max((max(part["size"]) for part in parts), default=0) * MILLIMETRES.get(unit or "", 0)
    if longest and not _USUAL_SIZES[0] < longest < _USUAL_SIZES[1]:
        lines.append(f"  The longest part measures {longest:,.5g} mm. If the file's unit is wrong, give --file-units.")
    lines += [f"  Stock: {sheet}" for sheet in facts["stock"]]
    lines += _table(["Part", "Size", "Holes", "Quantity", ""], [_part_row(part) for part in parts])
    lines += _table(["Colour or layer", "Role", "Lines"], _pen_rows(facts))
    prefix = f"{facts['path']}: "
    lines += [f"  warning: {warning.removeprefix(prefix)}" for warning in facts["warnings"]]
    return "\n".join(map(printable, lines))


def _part_row(part: PartFacts) -> list[str]:
    size = "{:.6g} × {:.6g}".format(*part["size"])
    return [part["name"], size, str(part["holes"]), str(part["quantity"]), _more(part)]


def _pen_rows(facts: FileFacts) -> list[list[str]]:
    kinds = Counter((line["pattern"], line["kind"]) for line in facts["lines"])
    rows = []
    for pen in facts["pens"][:_MOST_ROWS]:
        role = f"{pen['role']} (a guess)" if pen["guess"] else pen["role"]
        counts = [f"{count} {kind}" for (pattern, kind), count in kinds.items() if pattern == pen["pattern"]]
        rows.append([pen["pattern"], role, ", ".join(counts)])
    return rows


def _more(part: PartFacts) -> str:
    words = [
        part["material"],
        "" if part["thickness"] is None else f"{part['thickness']:g} thick",
        "" if part["grain"] is None else f"grain at {part['grain']:.4g}°",
        counted(part["slits"], "slit") if part["slits"] else "",
        counted(part["marks"], "mark") if part["marks"] else "",
        f"no parts in {counted(part['barred_holes'], 'hole')}" if part["barred_holes"] else "",
    ]
    return ", ".join(filter(None, words))


def _table(header: list[str], rows: list[list[str]]) -> list[str]:
    if not rows:
        return []
    shown = [header, *rows[:_MOST_ROWS]]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in shown]
    if len(rows) > _MOST_ROWS:
        lines.append(f"  and {len(rows) - _MOST_ROWS:,} more")
    return lines
