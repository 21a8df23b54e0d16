"""The kernel's data: what never changes (`Geometry`), an episode (`EpisodeState`) and a thread's workspace (`Scratch`).

Lengths are in grid cells. Areas are twice the number of cells, which makes those of polygons on the grid whole.
`first` and `last` delimit rows of another table, `last` excluded.
"""

from typing import Annotated, NamedTuple

from numpy import float32, float64, int32, int64

from ..compiler.tables import Row, Table, opener, record

FAR = 1 << 60
"""More than any length, area or cost, with room to add to it."""
FIXED_POINT = float(1 << 32)
"""Features are summed as whole multiples of 1 / FIXED_POINT, so that removing a piece leaves no rounding error."""
MAX_GROUP = 8
"""The most that `djd_max_group` may be. Larger groups would use up the trials of a step before one is complete."""

GRID = record(
    width=int64,  # of the usable sheet
    height=int64,
    area=int64,
    sheet_area=float64,  # margins included: utilisation is measured against this
    gap=int64,  # the spacing
    slack=int64,  # sides that are nearer to each other than gap + slack touch
    pieces=int64,
    identity=int64,  # differs between geometries; it keys the caches
    poses=int64,
    address=int64,  # of the geometry's tables
    regions_needed=int64,  # the most that the obstacles of one bin can take
    facets_needed=int64,
)
MEASURES = record(
    area=int64,
    area_squared=int64,
    rectangularity=int64,
    rectangularity_squared=int64,
    height=int64,
    width=int64,
    width_squared=int64,
    huge=int64,  # 1 if it takes over half a bin
    concavity=int64,
)
"""What the features are made of, in multiples of 1 / FIXED_POINT. Lengths and areas are shares of the sheet's."""
GRID_SHAPE = record(first=int64, last=int64, area=int64, copies=int64)
"""All copies of a piece. Its rows are poses."""
POSE = record(
    shape=int64,
    orientation=int64,  # index into `Prepared.orientations`
    width=int64,
    height=int64,
    first=int64,  # its parts
    last=int64,
    first_side=int64,
    last_side=int64,
    on_left=float64,  # how much of its outline lies on each side of its box
    on_right=float64,
    on_bottom=float64,
    on_top=float64,
)
"""A shape in one orientation, with the lower-left corner of its box at the origin."""
CONVEX_PART = record(
    x0=int64, y0=int64, x1=int64, y1=int64, first=int64, last=int64, first_facet=int64, last_facet=int64, rounded=int64
)
"""A convex part of a pose: its box, its vertices and its slanted facets. The box stands for the other facets.

If it is `rounded`, its true vertices lie up to half a cell from these. Its box and facets cover the true ones.
"""
VERTEX = record(x=int64, y=int64)
FACET = record(nx=float32, ny=float32, limit=float64)
"""The open half-plane nx·x + ny·y < limit. All three are whole numbers, small enough to keep the arithmetic exact."""
POSE_SIDE = record(x=int64, y=int64, dx=int64, dy=int64, length=float64)
"""An edge of a pose's outline, with the piece on its left."""


class Geometry(NamedTuple):
    grid: Annotated[Row, GRID]
    shapes: Annotated[Table, GRID_SHAPE]
    measures: Annotated[Table, MEASURES]  # per shape
    poses: Annotated[Table, POSE]
    parts: Annotated[Table, CONVEX_PART]
    vertices: Annotated[Table, VERTEX]
    facets: Annotated[Table, FACET]  # their limits include the gap
    sides: Annotated[Table, POSE_SIDE]
    shape_of: Annotated[Table, int64]  # per piece
    largest_first: Annotated[Table, int64]  # pieces
    smallest_first: Annotated[Table, int64]


open_geometry = opener(Geometry)

PROGRESS = record(
    remaining=int64,
    bins=int64,
    steps=int64,
    time_score=float64,
    squares=float64,  # the sum over bins of squared utilisation
    salt=int64,  # the `content` of an empty bin
    next_in_file=int64,  # no piece remains before these places in the three orders
    next_largest=int64,
    next_smallest=int64,
)
SPOT = record(bin=int64, pose=int64, x=int64, y=int64, previous=int64, rank=int64)
"""Where a piece lies. `previous` is the piece placed before it in its bin, and `rank` counts all placed before it."""
OPEN_BIN = record(
    newest=int64,  # piece
    free=int64,
    right=int64,  # how far its pieces reach
    top=int64,
    content=int64,  # a hash of its poses and positions
    earlier=int64,  # its content before the newest piece
    exhausted=int64,  # one bit per placement rule under which no remaining piece fits
)


class EpisodeState(NamedTuple):
    progress: Annotated[Row, PROGRESS]
    sums: Annotated[Row, MEASURES]  # over the remaining pieces
    spots: Annotated[Table, SPOT]  # per piece
    bins: Annotated[Table, OPEN_BIN]


open_state = opener(EpisodeState)

POOL = record(
    owner=int64,  # the identity of the geometry whose regions it holds
    geometry=int64,  # its address
    scratch=int64,  # the address of the tables that this pool is among
    regions=int64,
    facets=int64,
    region_capacity=int64,
    facet_capacity=int64,
)
"""How much is in use of the regions and facets, in which no-fit polygons are kept."""
NFP_ENTRY = record(key=int64, first=int32, last=int32)
"""The no-fit polygon of a fixed pose and a moving one. Its rows are regions."""
REGION = record(x0=int32, y0=int32, x1=int32, y1=int32, first=int32, last=int32, skip=int32, is_group=int32)
"""An open convex set of forbidden positions: a box and facets. A group is only the box of the regions up to `skip`."""
OBSTACLE = record(
    x0=int64, y0=int64, x1=int64, y1=int64, x=int64, y=int64, pose=int64, moving=int64, first=int64, last=int64
)
"""A placed piece as a moving pose meets it: regions relative to (x, y), and the box around them.

`first` is NONE until the regions are needed.
"""
MEMO = record(check=int64, answer=int64)
"""A remembered placement: see `placement.locate`."""
SEARCH = record(memo=int64, memo_size=int64, memo_mask=int64, max_group=int64, attempts=int64)
"""`memo` is the address of the remembered placements, of which a request uses those up to `memo_mask`.

`attempts` counts those that had to be worked out.
"""
MEMBER = record(candidate=int64, area_before=int64)
"""One place in the group that DJD is trying."""
WINDOW = record(x0=int64, y0=int64, x1=int64, y1=int64, halvings=int64)
"""A box of positions, and how often it may still be halved."""
BOUNDS = record(key=int64, x0=int32, y0=int32, x1=int32, y1=int32)
"""A box around all free positions of a pose in a bin. If there are none, x0 > x1."""


class Scratch(NamedTuple):
    pool: Annotated[Row, POOL]
    search: Annotated[Row, SEARCH]
    pairs: Annotated[Table, NFP_ENTRY]  # by pair of poses
    pairs_used: Annotated[Table, int64]  # one bit for each
    regions: Annotated[Table, REGION]
    facets: Annotated[Table, FACET]
    obstacles: Annotated[Table, OBSTACLE]
    boxes: Annotated[Table, int32]  # theirs again, in batches
    seen: Annotated[Table, int64]  # positions that a slide has passed
    windows: Annotated[Table, WINDOW]
    bounds: Annotated[Table, BOUNDS]
    candidates: Annotated[Table, int64]  # pieces that DJD may group
    areas: Annotated[Table, int64]  # of the candidates
    copies: Annotated[Table, int64]  # among the candidates, per shape
    budgets: Annotated[Table, int64]  # trial placements left in this step, for small groups and for large ones
    members: Annotated[Table, MEMBER]
    trial_bins: Annotated[Table, OPEN_BIN]  # the bin after each member


open_scratch = opener(Scratch)
