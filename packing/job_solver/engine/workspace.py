"""The engine's data: the shapes of a problem, which never change, and the tables in which one thread lays them out.

A *shape* is a distinct part, or an obstacle of a sheet, cut into convex *patches*. Its origin is its centroid.
A *body* is a shape that is rotated and placed. `first` and `last` delimit rows of another table, `last` excluded.
Lengths are the problem's, which are the instance's divided by a power of two.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ...compiler.decorators import inlined
from ...compiler.tables import Row, Table, opener, record
from ...primitives.hashing import mix
from .parameters import PARAMETERS

integer = np.int64
real = np.float64

NOWHERE = 1e300
GROUP = 64
"""Bodies that share one box, so that a search for neighbours can pass over them all."""

SHAPE = record(
    first_patch=integer,
    last_patch=integer,
    first_vertex=integer,
    last_vertex=integer,
    first_facet=integer,
    last_facet=integer,
    first_rotation=integer,
    last_rotation=integer,
    first_probe=integer,
    last_probe=integer,
    spans=integer,  # the most that it can paint on the raster
    area=real,
    size_weight=real,  # how much its overlaps count
    rotates_freely=integer,  # whether it may take any angle
)
PATCH = record(first_vertex=integer, last_vertex=integer, first_facet=integer, last_facet=integer)
"""Its rows count from its shape's first. Facets come in whole vectors, padded with copies."""
POINT = record(x=real, y=real)
_MATRIX = {"xx": real, "xy": real, "yx": real, "yy": real}
ROTATION = record(**_MATRIX, x0=real, y0=real, x1=real, y1=real, grains=integer)
"""A listed orientation: its matrix, the box of the true part, and a bit for each grain of stock that it suits."""
_PLACED = {"shape": integer, "rotation": integer, **_MATRIX, "x": real, "y": real, "bin": integer}
ITEM = record(**_PLACED)
"""A placed shape, as Python holds it. Its matrix differs from its rotation's only if the shape rotates freely."""

BODY = record(
    **_PLACED,
    x0=real,  # the box that must stay inside the walls, around its origin
    y0=real,
    x1=real,
    y1=real,
    left=real,  # the box of its patches
    bottom=real,
    right=real,
    top=real,
    gap=real,  # what others must keep from it
    size_weight=real,
    first_patch=integer,  # of its shape
    patches=integer,
    box_base=integer,  # where its own rows start in the workspace's tables
    vertex_base=integer,
    facet_base=integer,
    span_base=integer,
    spans=integer,
    painted_x=real,
    painted_y=real,
    overlaps=integer,  # how many others it overlaps
)
BIN = record(
    x0=real,  # its walls
    y0=real,
    x1=real,
    y1=real,
    grain=integer,  # its bit in `ROTATION.grains`
    shift=real,  # added to x in the boxes of its bodies, which keeps bins apart
    raster_base=integer,
    columns=integer,
    rows=integer,
)
SPAN = record(start=np.int32, count=np.int32)
"""Cells of the raster, up to one vector of them."""
LINE = record(nx=real, ny=real, depth=real)
"""A facet of a region. At the offset (x, y) from the window's centre, the depth behind it is depth + nx·x + ny·y."""
NEIGHBOUR = record(last_region=integer, weight=real, body=integer)
CONTACT = record(one=np.int32, other=np.int32, nx=real, ny=real, depth=real, share=real)
"""A line that one body must get out from behind, which moves with the other. Each takes `share` of a push."""
SHIFT = record(x=real, y=real, x0=real, y0=real, x1=real, y1=real)
"""How far compaction moves a body, and may be."""
PAIR = record(one=np.int32, other=np.int32)
PROSPECT = record(cover=integer, rotation=integer, bin=integer, x=real, y=real)
"""A place that looks promising on the raster."""

STATE = record(
    bodies=integer,
    fixed=integer,  # the first bodies, which never move
    trial=integer,  # the body that is tried in other orientations
    bins=integer,
    next_box=integer,
    next_vertex=integer,
    next_facet=integer,
    next_span=integer,
    spacing=real,
    margin=real,
    slack=real,  # an overlap no deeper than this is none
    cell=real,
    neighbours=integer,
    line_capacity=integer,
    contact_capacity=integer,
    next_compaction=integer,  # the work until then
    lines=integer,
    pairs=integer,
    prospects=integer,
    least_loss=real,
    idle=integer,  # rounds without progress
    random=integer,
    work=integer,  # counted effort
)


class Workspace(NamedTuple):
    state: Annotated[Row, STATE]
    parameters: Annotated[Row, PARAMETERS]
    halt: Annotated[Table, integer]  # another thread sets its one row to end every search soon

    # The problem
    shapes: Annotated[Table, SHAPE]
    patches: Annotated[Table, PATCH]
    vertices: Annotated[Table, POINT]
    normals_x: Annotated[Table, real]  # a facet is the half-plane normal · point < limit
    normals_y: Annotated[Table, real]
    limits: Annotated[Table, real]
    rotations: Annotated[Table, ROTATION]
    probes: Annotated[Table, POINT]  # points inside a shape, spread so that any first few are far apart
    stencils: Annotated[Table, real]

    # The layout
    bins: Annotated[Table, BIN]
    bodies: Annotated[Table, BODY]
    items: Annotated[Table, ITEM]  # what Python hands over and takes back
    boxes: Annotated[Table, real]  # of the bodies, in vectors of x0, y0, x1 and y1
    group_boxes: Annotated[Table, real]
    patch_boxes: Annotated[Table, real]  # of each body's patches, likewise
    posed_vertices: Annotated[Table, POINT]
    posed_x: Annotated[Table, real]  # normals
    posed_y: Annotated[Table, real]
    raster: Annotated[Table, np.uint16]  # per cell of each bin, by columns: how many bodies cover it
    spans: Annotated[Table, SPAN]

    # The search for one body's place
    offsets: Annotated[Table, integer]  # of the probes in the raster
    near: Annotated[Table, integer]  # bodies
    neighbours: Annotated[Table, NEIGHBOUR]
    region_ends: Annotated[Table, integer]
    lines: Annotated[Table, LINE]
    chosen_lines: Annotated[Table, LINE]
    numbers: Annotated[Table, real]  # room for vectors
    prospects: Annotated[Table, PROSPECT]
    order: Annotated[Table, integer]  # the bodies that separation moves, or the rotations that a fill tries
    cursors: Annotated[Table, integer]  # per rotation that a fill tries: the first tile that may be free

    # Separation and compaction
    weights: Annotated[Table, np.float32]  # matrices over the bodies; this one holds the weight less one
    losses: Annotated[Table, np.float32]
    listed: Annotated[Table, np.uint8]
    pairs: Annotated[Table, PAIR]  # those that overlap or have weight
    contacts: Annotated[Table, CONTACT]
    shifts: Annotated[Table, SHIFT]


open_workspace = opener(Workspace)


@inlined
def random_share(state: Row) -> float:
    """The next number in [0, 1) of the seeded stream."""
    state.random += 1
    return (mix(0, state.random) & 0xFFFFFFFF) / 4294967296.0


@inlined
def random_index(state: Row, count: int) -> int:
    return int(random_share(state) * count)


@inlined
def clamp(value: float, low: float, high: float) -> float:
    """The nearest value in the range, or `low` if the range is empty."""
    value = high if value > high else value
    return low if value < low else value
