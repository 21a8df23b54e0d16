"""The true lines of a part, as a drawing's reader finds them and the writers of cut files use them.

`Stroke` and `Drawing` are in users' pickles, so their fields keep their order.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Curve = NDArray[np.float64]
"""Rational Bézier spans in a row. `lines/curves.py` describes the form, and works on it."""
Groups = tuple[tuple[int, str], ...]
"""The groups or block references around something, outermost first: each one's number, and its name if it has one."""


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
