"""A layout in a few lines of text."""

import shapely

from ..model.layout import Layout

MOST_ROWS = 30


def layout_summary(layout: Layout) -> str:
    """Sheets and utilisation, and the free strip of the last sheet."""
    instance, used = layout.instance, layout.utilisation
    unit = f" {instance.units}" if instance.units else ""
    gaps = "".join(
        f", {key} {getattr(instance, key):g}{unit}" for key in ("spacing", "margin") if getattr(instance, key)
    )
    sheet = f"{instance.sheet[0]:g} x {instance.sheet[1]:g}{unit}"
    lines = [f"{_counted(sum(map(len, layout.bins)), 'part')} on {_counted(len(used), 'sheet')} of {sheet}{gaps}"]
    if not used:
        return lines[0]
    lines.append("sheet  parts  utilisation")
    rows = [f"{number + 1:>5}{len(layout.bins[number]):>7}{share:>13.1%}" for number, share in enumerate(used)]
    lines += rows if len(rows) <= MOST_ROWS else [*rows[: MOST_ROWS - 2], "  ...", rows[-1]]
    lines.append(f"  all{sum(map(len, layout.bins)):>7}{sum(used) / len(used):>13.1%}  (F = {layout.fitness:.3f})")
    width, height = _remnant(layout)
    if min(width, height) > instance.margin + 0.02 * min(instance.sheet):
        lines.append(f"The last sheet has a free strip of {width:.5g} x {height:.5g}{unit}.")
    return "\n".join(lines)


def _remnant(layout: Layout) -> tuple[float, float]:
    """The largest rectangle that one straight cut takes off the last sheet."""
    left, bottom, right, top = shapely.total_bounds([layout.polygon(placement) for placement in layout.bins[-1]])
    width, height = layout.instance.sheet
    strips = (max(left, width - right), height), (width, max(bottom, height - top))
    return max(strips, key=lambda strip: strip[0] * strip[1])


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
