"""A picture of how each line of some files was read, drawn with Matplotlib."""

import io
import math
import textwrap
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
from .description import summary
from .facts import FileFacts, LineFacts, PartFacts, ReadingFacts

_LOOKS = {  # Okabe and Ito's colours, which the colour-blind can tell apart
    "outline": ("#000000", "outline"),
    "hole": ("#0072b2", "hole"),
    "slit": ("#cc79a7", "open cut"),
    "mark": ("#009e73", "mark"),
    "ignore": ("#a0a0a0", "ignored"),
    "open": ("#d55e00", "not closed"),
}
_DOUBT = "#e69f00"
_MOST_ALTERNATIVES = 3
_TITLE_LENGTH = 70
_MATERIAL = "#f5e6c8"
_DASHES = (0, (3, 1.5))
_PANEL = 9.0  # inches: the width of one file's picture
_WIDEST = 22.0  # inches: that of a row of them
_DOTS_PER_INCH = 110
_MOST_NAMES = 60
_NAME_LENGTH = 24


def draw(files: Sequence[FileFacts], suffix: str) -> bytes:
    """One panel for each file, and beside it one for each other likely reading, as the content of such a file."""
    widths = [1 + len(facts["alternatives"][:_MOST_ALTERNATIVES]) for facts in files]
    columns = max(widths) * max(1, math.ceil(math.sqrt(sum(widths))) // max(widths))
    starts = _first_cells(widths, columns)
    rows = starts[-1] // columns + 1
    side = min(_PANEL, _WIDEST / columns)
    figure = Figure((columns * side, rows * side * 0.8 + 0.5), _DOTS_PER_INCH, layout="constrained")
    for facts, start in zip(files, starts, strict=True):
        _first_panel(figure.add_subplot(rows, columns, start + 1), facts)
        for number, other in enumerate(facts["alternatives"][:_MOST_ALTERNATIVES], start + 2):
            title = f"{textwrap.fill('with ' + other['flags'], _TITLE_LENGTH, max_lines=3)}\n{summary(other['parts'])}"
            _panel(figure.add_subplot(rows, columns, number), facts, other, title)
    keys = [Line2D([], [], color=colour, label=label) for colour, label in _LOOKS.values()]
    keys.append(Line2D([], [], color="#000000", linestyle=_DASHES, label="a guess"))
    keys.append(Line2D([], [], color=_LOOKS["open"][0], marker="o", fillstyle="none", linestyle="", label="open end"))
    keys.append(Line2D([], [], color=_DOUBT, marker="s", fillstyle="none", linestyle="", label="in doubt"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False, fontsize=9)
    content = io.BytesIO()
    with missing_letters_allowed():
        figure.savefig(content, format=suffix.lstrip(".").lower())
    return content.getvalue()


def _first_cells(widths: list[int], columns: int) -> list[int]:
    """Where in the grid each file's panels start. They stay in one row."""
    starts = []
    cell = 0
    for width in widths:
        if cell % columns + width > columns:
            cell += columns - cell % columns
        starts.append(cell)
        cell += width
    return starts


def _first_panel(axes: Axes, facts: FileFacts) -> None:
    if facts["open_ends"]:
        axes.plot(*np.array(facts["open_ends"]).T, "o", color=_LOOKS["open"][0], fillstyle="none", markersize=10)
    if places := [place for doubt in facts["doubts"] for place in doubt["places"]]:
        axes.plot(*np.array(places).T, "s", color=_DOUBT, fillstyle="none", markersize=9, zorder=3)
    result = summary(facts["parts"]) if facts["parts"] else "refused"
    _panel(axes, facts, facts, f"{Path(facts['path']).name}\n{result}")


def _panel(axes: Axes, facts: FileFacts, reading: FileFacts | ReadingFacts, title: str) -> None:
    """The axes count as the program that drew the file does, so that a place can be read off for `--role`."""
    _draw_parts(axes, reading, Path(facts["path"]))
    _draw_lines(axes, reading["lines"])
    axes.set_title(title, fontsize=10, parse_math=False)
    axes.set_xlabel(reading["units"] or "no unit", fontsize=8)
    axes.tick_params(labelsize=7)
    if facts["y_down"]:
        axes.yaxis.set_major_formatter(lambda y, _: f"{0 - y:g}")
    axes.autoscale_view()
    axes.set_aspect("equal", "datalim")


def _draw_parts(axes: Axes, reading: FileFacts | ReadingFacts, path: Path) -> None:
    """Their material and their names. A table has no lines, so its parts get an edge."""
    parts = reading["parts"]
    shifts = [0j] * len(parts) if reading["lines"] else _side_by_side(parts)
    for part, shift in zip(parts, shifts, strict=True):
        outer, *holes = (np.array(ring) @ (1, 1j) + shift for ring in part["rings"])
        rings = [_wound(outer, anticlockwise=True), *(_wound(hole, anticlockwise=False) for hole in holes)]
        outline = Outline.make_compound_path(*(Outline(curves.coordinates(ring), closed=True) for ring in rings))
        axes.add_artist(PathPatch(outline, facecolor=_MATERIAL, edgecolor="none" if reading["lines"] else "#000000"))
        axes.update_datalim(outline.vertices)
        if len(parts) <= _MOST_NAMES:
            name = _short_name(part, path)
            x, y = shapely.Polygon(curves.coordinates(outer)).point_on_surface().coords[0]
            axes.text(x, y, name, fontsize=7, ha="center", va="center", color="#6b5327", parse_math=False, clip_on=True)


def _wound(ring: curves.ComplexPoints, anticlockwise: bool) -> curves.ComplexPoints:
    return ring if (curves.signed_area(ring) > 0) == anticlockwise else ring[::-1]


def _short_name(part: PartFacts, path: Path) -> str:
    name = part["name"].removeprefix(f"{path.stem} ")
    name = "".join(filter(str.isprintable, name))[-_NAME_LENGTH:]
    return name if part["quantity"] == 1 else f"{name} ×{part['quantity']}"


def _draw_lines(axes: Axes, drawn: list[LineFacts]) -> None:
    for kind, (colour, _) in reversed(_LOOKS.items()):
        for guess in (False, True):
            lines = [line["points"] for line in drawn if line["kind"] == kind and line["guess"] == guess]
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
