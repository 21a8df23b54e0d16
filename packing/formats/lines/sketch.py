"""A drawing before its outlines are found, and what a part keeps of it for the writers."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from .curves import Curve

MARK_CLASS = "binpack2d-mark"
"""The class of engraving and bend lines in an SVG that binpack2d writes."""


class Stroke(NamedTuple):
    """One connected line. `pen` tells operations apart: the layer in DXF, the colour in SVG.

    `guide` marks a dashed line, which is never cut, and `void` a shape that is painted as a hole.
    `entity` counts the entities of a DXF file. `name` is that of the block or element that it came from.
    `colour` and `fill` are how the line and its inside were painted, as "#rrggbb"; empty where they were not.
    """

    curve: Curve
    closed: bool = False
    layer: str = "0"
    pen: str = "0"
    name: str = ""
    guide: bool = False
    void: bool = False
    entity: int = -1
    colour: str = ""
    fill: str = ""


class Label(NamedTuple):
    """A text, a point or a hatch: no outline, but it travels with the part that lies at `place`."""

    place: complex
    kind: str
    layer: str
    entity: int


class Verdict(NamedTuple):
    """How a line was read: as "outline", "hole", "slit", "mark", "ignore" or "open", and whether that is a guess."""

    stroke: Stroke
    kind: str
    guess: bool = False


@dataclass
class Sketch:
    """All that a file draws, in its own unit and with y upwards. `y_down` says that the file counts the other way.

    `units_from` says how the unit was found. `verdicts` and `open_ends` are filled in while the parts are sought.
    """

    path: Path
    units: str | None
    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    source: str | bytes | None = None
    y_down: bool = False
    units_from: str = ""
    verdicts: list[Verdict] = field(default_factory=list)
    open_ends: list[complex] = field(default_factory=list)

    def position(self, point: complex) -> str:
        """A point as the program that drew it would show it."""
        x, y = round(point.real, 6) + 0.0, round(-point.imag if self.y_down else point.imag, 6) + 0.0
        return f"({x:.8g}, {y:.8g})"


class SketchRules(NamedTuple):
    """The user's choices for reading a drawing. Lengths are in the drawing's unit, and layer names case-folded.

    `roles` are (pattern, role), of which the last that matches holds. `sizes` are a garment's (size, copies).
    In an `offcut`, the outermost outline is never a frame. `millimetres` is the length of one drawing unit, if known.
    """

    tolerance: float | None = None
    gap: float | None = None
    cut_layers: tuple[str, ...] = ()
    ignore_layers: tuple[str, ...] = ()
    skip_open: bool = False
    roles: tuple[tuple[str, str], ...] = ()
    sizes: tuple[tuple[str, int], ...] = ()
    offcut: bool = False
    millimetres: float | None = None


class Drawing(NamedTuple):
    """`Piece.drawing`: a part's true lines. Multiplied by `scale`, they lie on `Piece.polygon`.

    `cuts` are the closed outline and holes, the outline first, and `marks` the engraving and bend lines.
    `slits` are cuts that bound nothing, such as those of a living hinge.
    For a DXF file, `source` is its content, which all its parts share, and `entities` says which are this part's.
    `tolerance` is the user's limit for flattening, and `labels` counts the texts, points and hatches.
    """

    cuts: tuple[Stroke, ...]
    marks: tuple[Stroke, ...]
    entities: tuple[int, ...] = ()
    source: str | bytes | None = None
    tolerance: float | None = None
    labels: int = 0
    scale: float = 1.0
    slits: tuple[Stroke, ...] = ()
