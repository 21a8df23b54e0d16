"""The kernel's data: what never changes (`Geometry`), an episode (`State`) and a thread's workspace (`Scratch`).

Lengths are in grid cells. Areas are twice the number of cells, which makes those of lattice polygons whole.
`first` and `last` delimit rows of another table, `last` excluded.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.tables import Row, Single, Table, opener, record

i4, i8, f8 = np.int32, np.int64, np.float64

NONE = -1
FAR = 1 << 60
"""More than any length, area or cost, with room to add to it."""
FIXED_POINT = float(1 << 32)
"""Features are summed as whole multiples of 1 / FIXED_POINT, so that removing a piece leaves no rounding error."""
MAX_GROUP = 8
"""The most that `djd_max_group` may be. Larger groups would use up the trials of a step before one is complete."""

GRID = record(
    width=i8,  # of the usable sheet
    height=i8,
    area=i8,
    sheet_area=f8,  # margins included: utilisation is measured against this
    gap=i8,  # the spacing
    slack=i8,  # sides that are nearer to each other than gap + slack touch
    pieces=i8,
    identity=i8,  # differs between geometries; it keys the caches
    poses=i8,
    address=i8,  # of the geometry's block
    regions_needed=i8,  # the most that the obstacles of one bin can take
    facets_needed=i8,
)
MEASURES = record(
    area=i8, area_squared=i8, rectangularity=i8, rectangularity_squared=i8, height=i8, width=i8, width_squared=i8,
    huge=i8, concavity=i8,
)  # fmt: skip
SHAPE = record(first=i8, last=i8, area=i8, copies=i8)
"""All copies of a piece. Its rows are poses."""
POSE = record(
    shape=i8,
    orientation=i8,  # index into `Prepared.orientations`
    width=i8,
    height=i8,
    first=i8,  # its parts
    last=i8,
    first_side=i8,
    last_side=i8,
    on_left=f8,  # how much of its outline lies on each side of its box
    on_right=f8,
    on_bottom=f8,
    on_top=f8,
)
"""A shape in one orientation, with the lower-left corner of its box at the origin."""
PART = record(x0=i8, y0=i8, x1=i8, y1=i8, first=i8, last=i8, first_facet=i8, last_facet=i8, rounded=i8)
"""A convex part of a pose: its box, its vertices and its slanted facets. The box stands for the other facets.

If it is `rounded`, its true vertices lie up to half a cell from these. Its box and facets cover the true ones.
"""
VERTEX = record(x=i8, y=i8)
FACET = record(nx=np.float32, ny=np.float32, limit=f8)
"""The open half-plane nx·x + ny·y < limit. All three are whole numbers, small enough to keep the arithmetic exact."""
SIDE = record(x=i8, y=i8, dx=i8, dy=i8, length=f8)
"""An edge of a pose's outline, with the piece on its left."""


class Geometry(NamedTuple):
    grid: Row
    shapes: Table
    measures: Table  # per shape
    poses: Table
    parts: Table
    vertices: Table
    facets: Table  # their limits include the gap
    sides: Table
    shape_of: Table  # per piece
    largest_first: Table  # pieces
    smallest_first: Table


open_geometry = opener(Geometry, Single(GRID), SHAPE, MEASURES, POSE, PART, VERTEX, FACET, SIDE, i8, i8, i8)

PROGRESS = record(
    remaining=i8,
    bins=i8,
    steps=i8,
    time_score=f8,
    squares=f8,  # the sum over bins of squared utilisation
    salt=i8,  # the content of an empty bin
    next_in_file=i8,  # no piece remains before these places in the three orders
    next_largest=i8,
    next_smallest=i8,
)
SPOT = record(bin=i8, pose=i8, x=i8, y=i8, previous=i8, turn=i8)
"""Where a piece lies. `previous` is the piece placed before it in its bin, and `turn` counts all placed before it."""
BIN = record(
    newest=i8,  # piece
    free=i8,
    right=i8,  # how far its pieces reach
    top=i8,
    content=i8,  # a hash of its poses and positions
    earlier=i8,  # its content before the newest piece
    exhausted=i8,  # one bit per placement rule under which no remaining piece fits
)


class State(NamedTuple):
    progress: Row
    sums: Row  # of the measures of the remaining pieces
    spots: Table  # per piece
    bins: Table


open_state = opener(State, Single(PROGRESS), Single(MEASURES), SPOT, BIN)

POOL = record(
    owner=i8,  # the identity of the geometry whose regions it holds
    geometry=i8,  # its address
    scratch=i8,  # the address of the block that this pool is in
    regions=i8,
    facets=i8,
    region_capacity=i8,
    facet_capacity=i8,
)
PAIR = record(key=i8, first=i4, last=i4)
"""The regions of a fixed pose and a moving one."""
REGION = record(x0=i4, y0=i4, x1=i4, y1=i4, first=i4, last=i4, skip=i4, is_group=i4)
"""An open convex set of forbidden positions: a box and facets. A group is only the box of the regions up to `skip`."""
OBSTACLE = record(x0=i8, y0=i8, x1=i8, y1=i8, x=i8, y=i8, pose=i8, moving=i8, first=i8, last=i8)
"""A placed piece as a moving pose meets it: regions relative to (x, y), and the box around them.

`first` is NONE until the regions are needed.
"""
MEMO = record(check=i8, answer=i8)
SEARCH = record(memo=i8, memo_size=i8, memo_mask=i8, max_group=i8, attempts=i8)
"""`memo` is the address of the remembered placements, of which the job uses those up to `memo_mask`.

`attempts` counts those that had to be worked out.
"""
MEMBER = record(candidate=i8, area_before=i8)
"""One place in the group that DJD is trying."""
WINDOW = record(x0=i8, y0=i8, x1=i8, y1=i8, depth=i8)
BOUNDS = record(key=i8, x0=i4, y0=i4, x1=i4, y1=i4)
"""A box around all free positions of a pose in a bin. If there are none, x0 > x1."""


class Scratch(NamedTuple):
    pool: Row
    search: Row
    pairs: Table
    pairs_used: Table  # one bit for each
    regions: Table
    facets: Table
    obstacles: Table
    boxes: Table  # theirs again, in batches
    seen: Table  # positions that a slide has passed
    windows: Table
    bounds: Table
    candidates: Table  # pieces that DJD may group, and their areas
    areas: Table
    copies: Table  # per shape
    budgets: Table  # trial placements left in this step, for small groups and for large ones
    members: Table
    trial_bins: Table  # the bin after each member


open_scratch = opener(
    Scratch,
    Single(POOL),
    Single(SEARCH),
    PAIR,
    i8,
    REGION,
    FACET,
    OBSTACLE,
    i4,
    i8,
    WINDOW,
    BOUNDS,
    i8,
    i8,
    i8,
    i8,
    MEMBER,
    BIN,
)
