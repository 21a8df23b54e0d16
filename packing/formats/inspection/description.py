"""What `inspect_files` found, as text for a terminal."""

from collections import Counter

from ...drawing.words import counted, printable
from .facts import FileFacts, PartFacts

_MOST_ROWS = 200


def summary(parts: list[PartFacts]) -> str:
    pieces = sum(part["quantity"] for part in parts)
    holes = sum(part["holes"] * part["quantity"] for part in parts)
    return f"{counted(pieces, 'part')}, {counted(holes, 'hole')}"


def describe(facts: FileFacts) -> str:
    """The doubts, the unit, the parts, the role of each colour or layer, and the notes of one file."""
    parts = facts["parts"]
    unit = facts["units"]
    warnings = [warning.removeprefix(f"{facts['path']}: ") for warning in facts["warnings"]]
    doubts = len(facts["doubts"])
    lines = [f"{facts['path']}: {'refused' if facts['error'] else summary(parts)}"]
    lines += [f"  doubt: {warning}" for warning in warnings[:doubts]]
    if facts["units_from"]:
        lines.append(f"  Unit: {unit or 'unknown'} ({facts['units_from']})")
    lines += [f"  Stock: {sheet}" for sheet in facts["stock"]]
    lines += _table(["Part", "Size", "Holes", "Quantity", ""], [_part_row(part) for part in parts])
    lines += _table(["Colour or layer", "Role", "Lines"], _pen_rows(facts))
    lines += [f"  note: {warning}" for warning in warnings[doubts:]]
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
