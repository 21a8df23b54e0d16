"""The true lines of a part, as a drawing's reader finds them and the writers of cut files use them.

`Stroke` and `Drawing` are in users' pickles, so their fields keep their order.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Curve = NDArray[np.float64]
"""Rational Bézier spans in a row. `lines/curves.py` describes the form, and works on it."""
Groups = tuple[tuple[int, str], ...]
"""The groups or block references around something, outermost first: each one's number, and its name if it has one."""
CAP_HEIGHT = 0.7
"""Of a capital letter, in font sizes. DXF measures text by it."""


class Stroke(NamedTuple):
    """One connected line. `pen` tells operations apart: by layer and colour in DXF, by colour in SVG.

    `guide` marks a dashed line, which is never cut, and `void` a shape that is painted as a hole.
    `entity` counts the entities or elements of the file. `name` is that of the block or element that it came from.
    `colour` and `fill` are how the line and its inside were painted, as "#rrggbb"; empty where they were not.
    `role` is "cut", "mark", "ignore" or "part" where that is settled. Lines of different `part` never join: the number
    is positive where the file states it, negative where it is inferred, and otherwise 0.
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
    groups: Groups = ()
    role: str = ""
    part: int = 0

    @property
    def is_paint(self) -> bool:
        """Whether it is only the edge of a filled area."""
        return bool(self.fill) and not self.colour


class Lettering(NamedTuple):
    """One line of text. `along` and `up` are one font size along its baseline, and upwards from it.

    `place` is on the baseline, `anchor` of the way from the text's start to its end. `font` has CSS properties.
    """

    text: str
    place: complex
    along: complex
    up: complex
    anchor: float = 0.0
    layer: str = "0"
    colour: str = ""
    font: tuple[tuple[str, str], ...] = ()

    @property
    def has_area(self) -> bool:
        """Whether its letters have a width and a height, which are finite."""
        return 0 < abs((self.along.conjugate() * self.up).imag) < math.inf

    def moved(self, turn: complex, shift: complex, mirror: bool) -> "Lettering":
        """As `curves.transformed`. A mirrored text takes the place of its mirror image, but can still be read."""
        if not mirror:
            return self._replace(place=turn * self.place + shift, along=turn * self.along, up=turn * self.up)
        place, along, up = (each.conjugate() for each in (self.place, -self.along, self.up))
        return self._replace(place=place, along=along, up=up, anchor=1 - self.anchor).moved(turn, shift, False)


class Drawing(NamedTuple):
    """`Piece.drawing`: a part's true lines. Multiplied by `scale`, they lie on `Piece.polygon`.

    `cuts` are the closed outline and holes, the outline first, and `marks` the engraving and bend lines.
    A rigid group has several `outlines`, which all stand before the holes.
    `slits` are cuts that bound nothing, such as those of a living hinge.
    For a DXF file, `source` is its content, which all its parts share, and `entities` says which are this part's.
    `tolerance` is the user's limit for flattening, and `labels` counts the texts, points and hatches among `entities`.
    `texts` are those of an SVG or of a garment pattern, which every format can hold.
    """

    cuts: tuple[Stroke, ...]
    marks: tuple[Stroke, ...]
    entities: tuple[int, ...] = ()
    source: str | bytes | None = None
    tolerance: float | None = None
    labels: int = 0
    scale: float = 1.0
    slits: tuple[Stroke, ...] = ()
    texts: tuple[Lettering, ...] = ()
    outlines: int = 1
