"""A drawing before its outlines are found, and the user's choices for reading it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import shapely

from ..base.strokes import Drawing as Drawing  # pickles of earlier releases look for it here, as for Stroke
from ..base.strokes import Groups, Lettering, Stroke

CUT_CLASS = "binpack2d-cut"
MARK_CLASS = "binpack2d-mark"
PART_CLASS = "binpack2d-part"
"""The classes of cuts, of marks and of a part's group in an SVG that binpack2d writes."""
RoleList = tuple[tuple[str, str], ...]


class DrawnLabel(NamedTuple):
    """A text, a point or a hatch: no outline, but it travels with the part that lies at `place`.

    A text has `lines`. A point may have a `depth` and a unit `direction`, as a garment's notch does.
    """

    place: complex
    kind: str
    layer: str
    entity: int
    text: str = ""
    groups: Groups = ()
    part: int = 0
    lines: tuple[Lettering, ...] = ()
    depth: float = 0.0
    direction: complex = 0j


class StatedPart(NamedTuple):
    """What a file says of a part besides its lines."""

    name: str
    quantity: int | None = None
    grain: float | None = None
    material: str = ""


@dataclass
class Sketch:
    """All that a file draws, in its own unit and with y upwards.

    In a file that `is_svg`, y counts downwards, colours tell operations apart, and layers may be mere groups.
    `units_from` says how the unit was found. An SVG has a `page` and an `origin`.
    `inner_cuts` are colours in which the program that wrote the file is known to draw holes. In a plot that
    `is_circuit`, filled circles are drilled. `stated` is by `Stroke.part`.
    A garment pattern has `cut_pattern`, which gives the lines and labels of the pieces that are wanted.
    `groups` has the ids of those of `Stroke.groups` that are no layers. `user_unit` is the length of the file's 1.
    """

    path: Path
    units: str | None
    strokes: list[Stroke] = field(default_factory=list)
    labels: list[DrawnLabel] = field(default_factory=list)
    source: str | bytes | None = None
    is_svg: bool = False
    units_from: str = ""
    page: shapely.Polygon | None = None
    origin: complex = 0j
    inner_cuts: tuple[str, ...] = ()
    is_circuit: bool = False
    cut_pattern: "Callable[[Sketch, SketchRules], tuple[list[Stroke], list[DrawnLabel]]] | None" = None
    stated: dict[int, StatedPart] = field(default_factory=dict)
    groups: dict[int, str] = field(default_factory=dict)
    user_unit: float = 1.0
    is_size_guessed: bool = False

    def as_shown(self, point: complex) -> complex:
        """A point as the program that drew it would show it, or the other way round."""
        return point.conjugate() if self.is_svg else point

    def position(self, point: complex) -> str:
        point = self.as_shown(point)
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
    roles: RoleList = ()
    sizes: tuple[tuple[str, int], ...] = ()
    offcut: bool = False
    millimetres: float | None = None

    def chosen(self, keyword: str) -> str:
        """The role that the user gave to a kind of guess, such as "@frame"; empty if none."""
        return dict(self.roles).get(keyword, "")
