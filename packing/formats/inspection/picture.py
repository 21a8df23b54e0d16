"""A picture of how each line of some files was read, drawn with Matplotlib."""

import io
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from ...drawing.paths import missing_letters_allowed
from ..lines import curves
from .facts import FileFacts, PartFacts

_LOOKS = {  # Okabe and Ito's colours, which the colour-blind can tell apart
    "outline": ("#000000", "outline"),
    "hole": ("#0072b2", "hole"),
    "slit": ("#cc79a7", "open cut"),
    "mark": ("#009e73", "mark"),
    "ignore": ("#a0a0a0", "ignored"),
    "open": ("#d55e00", "not closed"),
}
_MATERIAL = "#f5e6c8"
_DASHES = (0, (3, 1.5))
_PANEL = 9.0  # inches: the width of one file's picture
_WIDEST = 22.0  # inches: that of a row of them
_DOTS_PER_INCH = 110
_MOST_NAMES = 60
_NAME_LENGTH = 24


def draw(files: Sequence[FileFacts], suffix: str) -> bytes:
    """One panel for each file, as the content of a file with this suffix."""
    columns = math.ceil(math.sqrt(len(files)))
    rows = math.ceil(len(files) / columns)
    side = min(_PANEL, _WIDEST / columns)
    figure = Figure((columns * side, rows * side * 0.8 + 0.5), _DOTS_PER_INCH, layout="constrained")
    for number, facts in enumerate(files, 1):
        _panel(figure.add_subplot(rows, columns, number), facts)
    keys = [Line2D([], [], color=colour, label=label) for colour, label in _LOOKS.values()]
    keys.append(Line2D([], [], color="#000000", linestyle=_DASHES, label="a guess"))
    keys.append(Line2D([], [], color=_LOOKS["open"][0], marker="o", fillstyle="none", linestyle="", label="open end"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False, fontsize=9)
    content = io.BytesIO()
    with missing_letters_allowed():
        figure.savefig(content, format=suffix.lstrip(".").lower())
    return content.getvalue()


def _panel(axes: Axes, facts: FileFacts) -> None:
    _draw_parts(axes, facts)
    _draw_lines(axes, facts)
    if facts["open_ends"]:
        axes.plot(*np.array(facts["open_ends"]).T, "o", color=_LOOKS["open"][0], fillstyle="none", markersize=10)
    count = "refused" if facts["error"] else f"parts: {sum(part['quantity'] for part in facts['parts'])}"
    axes.set_title(f"{Path(facts['path']).name} ({count})", fontsize=10, parse_math=False)
    axes.set_xlabel(facts["units"] or "no unit", fontsize=8)
    axes.tick_params(labelsize=7)
    axes.autoscale_view()
    axes.set_aspect("equal", "datalim")


def _draw_parts(axes: Axes, facts: FileFacts) -> None:
    """Their material and their names. A table has no lines, so its parts get an edge."""
    parts = facts["parts"]
    shifts = [0j] * len(parts) if facts["lines"] else _side_by_side(parts)
    for part, shift in zip(parts, shifts, strict=True):
        outer, *holes = (np.array(ring) @ (1, 1j) + shift for ring in part["rings"])
        rings = [_wound(outer, anticlockwise=True), *(_wound(hole, anticlockwise=False) for hole in holes)]
        outline = Outline.make_compound_path(*(Outline(curves.coordinates(ring), closed=True) for ring in rings))
        axes.add_artist(PathPatch(outline, facecolor=_MATERIAL, edgecolor="none" if facts["lines"] else "#000000"))
        axes.update_datalim(outline.vertices)
        if len(parts) <= _MOST_NAMES:
            name = _short_name(part, Path(facts["path"]))
            x, y = shapely.Polygon(curves.coordinates(outer)).point_on_surface().coords[0]
            axes.text(x, y, name, fontsize=7, ha="center", va="center", color="#6b5327", parse_math=False, clip_on=True)


def _wound(ring: curves.ComplexPoints, anticlockwise: bool) -> curves.ComplexPoints:
    return ring if (curves.signed_area(ring) > 0) == anticlockwise else ring[::-1]


def _short_name(part: PartFacts, path: Path) -> str:
    name = part["name"].removeprefix(f"{path.stem} ")
    name = "".join(filter(str.isprintable, name))[-_NAME_LENGTH:]
    return name if part["quantity"] == 1 else f"{name} ×{part['quantity']}"


def _draw_lines(axes: Axes, facts: FileFacts) -> None:
    for kind, (colour, _) in reversed(_LOOKS.items()):
        for guess in (False, True):
            lines = [line["points"] for line in facts["lines"] if line["kind"] == kind and line["guess"] == guess]
            if lines:
                style = _DASHES if guess else "-"
                axes.add_collection(LineCollection(lines, colors=colour, linewidths=1, linestyles=[style]))


def _side_by_side(parts: list[PartFacts]) -> list[complex]:
    """A table's parts all start at the origin, so they are moved into rows."""
    gap = 0.05 * max((max(part["size"]) for part in parts), default=0)
    width = math.sqrt(sum((part["size"][0] + gap) * (part["size"][1] + gap) for part in parts))
    shifts = []
    x = y = height = 0.0
    for part in parts:
        if x > width:
            x, y = 0.0, y + height + gap
            height = 0.0
        shifts.append(complex(x, y) - complex(*np.min(part["rings"][0], axis=0)))
        x += part["size"][0] + gap
        height = max(height, part["size"][1])
    return shifts
