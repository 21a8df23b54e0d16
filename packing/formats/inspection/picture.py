"""A picture of how each line of some files was read, drawn with Matplotlib."""

import io
import math
import warnings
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
_MATERIAL, _DASHES = "#f5e6c8", (0, (3, 1.5))
_PANEL, _WIDEST, _DOTS_PER_INCH = 9.0, 22.0, 110  # inches: one file's picture, and a row of them
_MOST_NAMES, _NAME_LENGTH = 60, 24


def draw(files: Sequence[FileFacts], suffix: str) -> bytes:
    """One panel for each file, as the content of a file with this suffix."""
    columns = math.ceil(math.sqrt(len(files)))
    rows, side = math.ceil(len(files) / columns), min(_PANEL, _WIDEST / columns)
    figure = Figure((columns * side, rows * side * 0.8 + 0.5), _DOTS_PER_INCH, layout="constrained")
    for number, facts in enumerate(files, 1):
        _panel(figure.add_subplot(rows, columns, number), facts)
    keys = [Line2D([], [], color=colour, label=label) for colour, label in _LOOKS.values()]
    keys.append(Line2D([], [], color="#000000", linestyle=_DASHES, label="a guess"))
    keys.append(Line2D([], [], color=_LOOKS["open"][0], marker="o", fillstyle="none", linestyle="", label="open end"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False, fontsize=9)
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(content, format=suffix.lstrip(".").lower())
    return content.getvalue()


def _panel(axes: Axes, facts: FileFacts) -> None:
    parts = facts["parts"]
    shifts = [0j] * len(parts) if facts["lines"] else _side_by_side(parts)
    for part, shift in zip(parts, shifts, strict=True):
        rings = [np.array(ring) @ (1, 1j) + shift for ring in part["rings"]]
        turned = [ring if (curves.signed_area(ring) > 0) == (n == 0) else ring[::-1] for n, ring in enumerate(rings)]
        outline = Outline.make_compound_path(*(Outline(curves.coordinates(ring), closed=True) for ring in turned))
        axes.add_artist(PathPatch(outline, facecolor=_MATERIAL, edgecolor="none" if facts["lines"] else "#000000"))
        axes.update_datalim(outline.vertices)
        if len(parts) <= _MOST_NAMES:
            name = part["name"].removeprefix(f"{Path(facts['path']).stem} ")
            name = "".join(filter(str.isprintable, name))[-_NAME_LENGTH:]
            name += f" ×{part['quantity']}" * (part["quantity"] != 1)
            x, y = shapely.Polygon(curves.coordinates(rings[0])).point_on_surface().coords[0]
            axes.text(x, y, name, fontsize=7, ha="center", va="center", color="#6b5327", parse_math=False, clip_on=True)
    for kind, (colour, _) in reversed(_LOOKS.items()):
        for guess in (False, True):
            if lines := [line["points"] for line in facts["lines"] if (line["kind"], line["guess"]) == (kind, guess)]:
                axes.add_collection(
                    LineCollection(lines, colors=colour, linewidths=1, linestyles=[_DASHES if guess else "-"])
                )
    if facts["open_ends"]:
        axes.plot(*np.array(facts["open_ends"]).T, "o", color=_LOOKS["open"][0], fillstyle="none", markersize=10)
    count = "refused" if facts["error"] else f"parts: {sum(part['quantity'] for part in parts)}"
    axes.set_title(f"{Path(facts['path']).name} ({count})", fontsize=10, parse_math=False)
    axes.set_xlabel(facts["units"] or "no unit", fontsize=8)
    axes.tick_params(labelsize=7)
    axes.autoscale_view()
    axes.set_aspect("equal", "datalim")


def _side_by_side(parts: list[PartFacts]) -> list[complex]:
    """A table's parts all start at the origin, so they are moved into rows."""
    gap = 0.05 * max((max(part["size"]) for part in parts), default=0)
    width = math.sqrt(sum((part["size"][0] + gap) * (part["size"][1] + gap) for part in parts))
    shifts, x, y, height = [], 0.0, 0.0, 0.0
    for part in parts:
        if x > width:
            x, y, height = 0.0, y + height + gap, 0.0
        shifts.append(complex(x, y) - complex(*np.min(part["rings"][0], axis=0)))
        x, height = x + part["size"][0] + gap, max(height, part["size"][1])
    return shifts
