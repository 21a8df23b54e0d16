"""The pieces as given, on their way to becoming the kernel's geometry."""

from typing import Annotated, NamedTuple

from numpy import float64, int32, int64

from ..compiler.decorators import inlined
from ..compiler.tables import Row, Table, opener, record

RING_POINT = record(x=float64, y=float64)
TRANSFORM = record(xx=float64, xy=float64, yx=float64, yy=float64)
"""The matrix of one orientation: a rotation, perhaps with a reflection."""
RING = record(
    first=int64, last=int64, area=float64, width=float64, height=float64, concavity=float64, reflex=int64, barred=int64
)
"""Its rows are points. The measures are in the input's units; `reflex` counts the vertices with an angle over 180°.

No piece may lie in a hole that is `barred`.
"""
DRAFT = record(
    first_ring=int64,  # the outline, then its holes
    last_ring=int64,
    first_part=int64,  # the rings of its convex parts, or NONE while they are not known
    last_part=int64,
    first_transform=int64,
    last_transform=int64,
    area=float64,  # the true shape's, in cells, like the next three
    width=float64,
    height=float64,
    concavity=float64,
    tolerance=float64,  # how far a convex part may grow when facets are dropped
    shortest_side=float64,  # shorter ones are ignored when contact is measured
)
"""How to build one shape."""
SHEET_DRAFT = record(
    width=float64,  # of the usable sheet, in the input's units
    height=float64,
    spacing=float64,
    oblique=int64,  # whether any rotation is no multiple of 90°
    use_concavities=int64,
    pieces=int64,  # distinct objects
    cells=int64,  # along the longer side
    snap=float64,  # a coordinate this near to the grid, as a fraction of the longer side, lies on it
    thinnest=float64,  # the least area of an outline over the longer side of its box, as such a fraction
    exact=int64,  # whether every pose lies on the grid
    drafts=int64,  # from here on, the rows written
    rings=int64,
    points=int64,
)
DRAFT_SLOT = record(key=int64, drafts=int64)
"""A row of a hash table: a draft's hash, and the number of drafts up to that one. It is 0 in a free row."""


class Outlines(NamedTuple):
    drawn: Annotated[Table, RING_POINT]  # the points of all rings as given, each ring closed
    sizes: Annotated[Table, int32]  # points per drawn ring
    holes: Annotated[Table, int32]  # per piece
    setting_of: Annotated[Table, int64]  # per piece: which set of orientations it has
    first_transforms: Annotated[Table, int64]  # per set, and one more
    transforms: Annotated[Table, TRANSFORM]
    sheet: Annotated[Row, SHEET_DRAFT]
    rings: Annotated[Table, RING]
    points: Annotated[Table, RING_POINT]  # in cells
    drafts: Annotated[Table, DRAFT]
    draft_of: Annotated[Table, int64]  # per piece
    slots: Annotated[Table, DRAFT_SLOT]
    unsplit: Annotated[Table, int64]  # a stack, for splitting a ring into convex parts
    part_vertices: Annotated[Table, int64]  # which of that ring's vertices the part at hand has


open_outlines = opener(Outlines)


@inlined
def next_in_ring(index: int, first: int, last: int) -> int:
    return index + 1 if index + 1 < last else first


@inlined
def previous_in_ring(index: int, first: int, last: int) -> int:
    return index - 1 if index > first else last - 1
