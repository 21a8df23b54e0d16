"""The engine's data: the shapes of a job, which never change, and a workspace on which one thread lays them out.

A *shape* is a distinct part, or an obstacle of a sheet, cut into convex *patches*. Its origin is its centroid.
A *body* is a shape that is turned and placed. `first` and `last` delimit rows of another table, `last` excluded.
Lengths are the job's, divided by a power of two.
"""

from typing import NamedTuple

import numpy as np

from ...compiler.decorators import inlined
from ...compiler.tables import Row, Single, Table, opener, record
from ...primitives.hashing import mix

integer, real = np.int64, np.float64

NONE = -1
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
    free=integer,  # whether it may take any angle
)
PATCH = record(first_vertex=integer, last_vertex=integer, first_facet=integer, last_facet=integer)
"""Its rows count from its shape's first. Facets come in whole vectors, padded with copies."""
POINT = record(x=real, y=real)
ROTATION = record(xx=real, xy=real, yx=real, yy=real, x0=real, y0=real, x1=real, y1=real, grains=integer)
"""A listed orientation: its matrix, the box of the true part, and a bit for each grain of stock that it suits."""
ITEM = record(shape=integer, rotation=integer, xx=real, xy=real, yx=real, yy=real, x=real, y=real, bin=integer)
"""A placed shape, as Python holds it. Its matrix differs from its turn's only if the shape is free."""

BODY = record(
    shape=integer,
    rotation=integer,
    xx=real,
    xy=real,
    yx=real,
    yy=real,
    x=real,
    y=real,
    bin=integer,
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
    pinned=integer,  # whether it must stay in its bin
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
"""How far a body is eased, and may be."""
PAIR = record(one=np.int32, other=np.int32)
PROSPECT = record(cover=integer, rotation=integer, bin=integer, x=real, y=real)
"""A place that looks promising on the raster."""

PARAMETERS = record(
    least_depth=real,  # in cells, added to every overlap: few deep ones resolve sooner than many slight ones
    near_window=real,  # in cells, the reach of a search from where the body is
    far_window=real,  # the same from a prospect
    stencil_rounds=integer,
    stencil_shrink=real,  # from one round to the next
    corner_rounds=integer,
    give_up=real,  # a prospect is dropped that is this many times dearer than the best place, after two stencils
    scan_rotations=integer,  # that one move scans
    scan_vectors=integer,  # the most positions that a scan reads for one turn, in vectors
    prospects=integer,  # that one move searches exactly
    wiggles=integer,  # small turns that one move of a free shape tries
    most_wiggle=real,  # the tangent of half the angle
    ease_window=real,  # in cells
    ease_sweeps=integer,
    ease_progress=real,  # compaction ends unless the violation keeps falling below this share
    ease_rest=real,  # the work of single moves between two easings, over that of an compaction
    overshoot=real,  # a push goes this many times as far as needed
    least_growth=real,  # of the weight of the pair that overlaps least
    most_growth=real,
    decay=real,  # of the weight of a pair that is apart
    progress=real,  # only a loss below this share of the least so far counts as progress
)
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
    next_easing=integer,  # the work until then
    lines=integer,
    pairs=integer,
    prospects=integer,
    least_loss=real,
    idle=integer,  # rounds without progress
    random=integer,
    work=integer,  # counted effort; a unit takes about two nanoseconds
)


class Workspace(NamedTuple):
    state: Row
    parameters: Row
    halt: Table  # another thread sets its one row to end every search soon
    shapes: Table
    patches: Table
    vertices: Table
    normals_x: Table  # a facet is the half-plane normal · point < limit
    normals_y: Table
    limits: Table
    rotations: Table
    probes: Table  # points inside a shape, spread so that any first few are far apart
    stencils: Table
    bins: Table
    bodies: Table
    items: Table  # what Python hands over and takes back
    boxes: Table  # of the bodies, in vectors of x0, y0, x1 and y1
    group_boxes: Table
    patch_boxes: Table  # of each body's patches, likewise
    posed_vertices: Table
    posed_x: Table  # normals
    posed_y: Table
    raster: Table  # per cell of each bin, by columns: how many bodies cover it
    spans: Table
    offsets: Table  # of the probes in the raster
    near: Table  # bodies
    neighbours: Table
    region_ends: Table
    lines: Table
    chosen_lines: Table
    numbers: Table  # room for vectors
    weights: Table  # matrices over the bodies; this one holds the weight less one
    losses: Table
    listed: Table
    pairs: Table  # those that overlap or have weight
    order: Table
    cursors: Table  # per turn that a fill tries: the first tile that may be free
    prospects: Table
    contacts: Table
    shifts: Table


open_workspace = opener(
    Workspace,
    *(
        Single(STATE),
        Single(PARAMETERS),
        integer,
        SHAPE,
        PATCH,
        POINT,
        real,
        real,
        real,
        ROTATION,
        POINT,
        real,
        BIN,
        BODY,
        ITEM,
    ),
    *(real, real, real, POINT, real, real, np.uint16, SPAN, integer, integer, NEIGHBOUR, integer, LINE, LINE, real),
    *(np.float32, np.float32, np.uint8, PAIR, integer, integer, PROSPECT, CONTACT, SHIFT),
)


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
