"""A drawing before its outlines are found, and the user's choices for reading it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..base.strokes import Drawing as Drawing  # pickles of earlier releases look for it here, as for Stroke
from ..base.strokes import Groups, Stroke

CUT_CLASS = "binpack2d-cut"
MARK_CLASS = "binpack2d-mark"
PART_CLASS = "binpack2d-part"
"""The classes of cuts, of marks and of a part's group in an SVG that binpack2d writes."""


class DrawnLabel(NamedTuple):
    """A text, a point or a hatch: no outline, but it travels with the part that lies at `place`.

    `notch` is how far, and which way, a garment's notch reaches from there.
    """

    place: complex
    kind: str
    layer: str
    entity: int
    text: str = ""
    groups: Groups = ()
    part: int = 0
    notch: complex = 0j


class StatedPart(NamedTuple):
    """What a file says of a part besides its lines."""

    name: str
    quantity: int | None = None
    grain: float | None = None
    material: str = ""


class LineVerdict(NamedTuple):
    """How a line was read: as "outline", "hole", "slit", "mark", "ignore" or "open", and whether that is a guess."""

    stroke: Stroke
    kind: str
    guess: bool = False


@dataclass
class Sketch:
    """All that a file draws, in its own unit and with y upwards.

    In a file that `is_svg`, y counts downwards, colours tell operations apart, and layers may be mere groups.
    `units_from` says how the unit was found. `page` is an SVG's length and width, and `origin` where its zero lies.
    `inner_cuts` are colours in which the program that wrote the file is known to draw holes. In a plot that
    `is_circuit`, filled circles are drilled. `stated` is by `Stroke.part`.
    `verdicts` and `open_ends` are filled in while the parts are sought.
    """

    path: Path
    units: str | None
    strokes: list[Stroke] = field(default_factory=list)
    labels: list[DrawnLabel] = field(default_factory=list)
    source: str | bytes | None = None
    is_svg: bool = False
    units_from: str = ""
    page: tuple[float, float] | None = None
    origin: complex = 0j
    inner_cuts: tuple[str, ...] = ()
    is_circuit: bool = False
    stated: dict[int, StatedPart] = field(default_factory=dict)
    verdicts: list[LineVerdict] = field(default_factory=list)
    open_ends: list[complex] = field(default_factory=list)

    def position(self, point: complex) -> str:
        """A point as the program that drew it would show it."""
        if self.is_svg:
            point = point.conjugate()
        x, y = round(point.real, 6) + 0.0, round(point.imag, 6) + 0.0  # adding 0 drops the sign of −0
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

    def chosen(self, keyword: str) -> str:
        """The role that the user gave to a kind of guess, such as "@frame"; empty if none."""
        return dict(self.roles).get(keyword, "")
