"""The pieces as given, on their way to becoming the kernel's geometry."""

from typing import NamedTuple

from ..compiler.tables import Row, Single, Table, opener, record
from .records import f8, i4, i8

POINT = record(x=f8, y=f8)
TURN = record(xx=f8, xy=f8, yx=f8, yy=f8)
RING = record(first=i8, last=i8, area=f8, width=f8, height=f8, concavity=f8, reflex=i8, barred=i8)
"""Its rows are points. The measures are in the input's units; `reflex` counts the vertices with an angle over 180°.

No piece may lie in a hole that is `barred`.
"""
PLAN = record(
    first_ring=i8,  # the outline, then its holes
    last_ring=i8,
    first_part=i8,  # the rings of its convex parts, or NONE while they are not known
    last_part=i8,
    first_turn=i8,
    last_turn=i8,
    area=f8,  # the true shape's, in cells, like the next three
    width=f8,
    height=f8,
    concavity=f8,
    tolerance=f8,  # how far a convex part may grow when facets are dropped
    shortest_side=f8,  # shorter ones are ignored when contact is measured
)
"""How to build one shape."""
SHEET = record(
    width=f8,  # of the usable sheet, in the input's units
    height=f8,
    spacing=f8,
    turned=i8,  # whether a piece may turn by other than quarter turns
    use_concavities=i8,
    pieces=i8,  # distinct objects
    cells=i8,  # along the longer side
    snap=f8,  # a coordinate this near to the grid, as a fraction of the longer side, lies on it
    thinnest=f8,  # the least area of an outline over the longer side of its box, as such a fraction
    exact=i8,  # whether every pose lies on the grid
    plans=i8,  # from here on, the rows written
    rings=i8,
    points=i8,
)


class Outlines(NamedTuple):
    drawn: Table  # the points of all rings as given, each ring closed
    sizes: Table  # points per drawn ring
    holes: Table  # per piece
    setting_of: Table  # per piece: which set of turns it has
    first_turns: Table  # per set, and one more
    turns: Table
    sheet: Row
    rings: Table
    points: Table  # in cells
    plans: Table
    plan_of: Table  # per piece
    spare: Table  # integers


open_outlines = opener(Outlines, POINT, i4, i4, i8, i8, TURN, Single(SHEET), RING, POINT, PLAN, i8, i8)
