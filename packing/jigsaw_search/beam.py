"""Filling a bin by beam search over pieces laid side to side.

Each state branches on one corner only, the one with the fewest ways to go on, so no layout is reached twice by
another order. States are ranked by coincidences: ends of a side that meet the ends of the edge it lies on, which are
rare by chance. A state with an edge that no piece can lie along is sure to waste area, and waits for a free place.
"""

from typing import Annotated, NamedTuple

from numpy import float64, int64

from ..compiler.decorators import compiled, entry, inlined
from ..compiler.tables import NONE, Row, Table, opener, record
from ..paper_kernel.records import FAR, Geometry, open_geometry
from ..primitives.hashing import mix
from .beam_moves import BEAM_MOVE, offer, sort_moves
from .frontier import (
    CLOSED,
    CORNER_AT_END,
    CORNER_AT_START,
    FREE_EDGE,
    MAX_EDGES,
    SLANTED,
    along,
    empty_bin,
    is_clear,
    lay,
)
from .items import open_tracing

# A state's score sums these. They were chosen on the Terashima instances numbered 016 to 027.
_MATCH = 1.0  # a side is exactly as long as the edge that it lies on
_SLANTED_MATCH = 1.5
_ONE_END = 0.15  # an end of a side meets an end of the edge
_CONTACT = 0.5  # times the squared share of the piece's outline that lies on edges
_CLOSED_EDGE = 2.0  # a penalty, which doubles for an edge as long as the bin
_NOISE = 0.1

_FEW = 8  # a slanted edge's mates are counted up to this; edges along an axis come after, shortest first
_OPEN_END = 4  # an edge with one corner counts as this much longer than one between two
_TWO_CORNERS = CORNER_AT_START | CORNER_AT_END
_OFFER_ALL = 0  # in place of a number of mates that is enough
_NODE_WORK = 300  # see `items.CONTROL`
_TRIAL_WORK = 20
_OFFER_WORK = 40
_NOISE_STEPS = 1 << 16
SPARE_STATES = 3  # a level's edges have room for these too, since a state grows before it is checked

BEAM_SETTINGS = record(
    width=int64,
    capacity=int64,  # of the moves
    seed=int64,
    goal=int64,  # the area at which to stop
    nodes=int64,  # the rows in use, like the next
    moves=int64,
    best=int64,  # the fullest node
    seen_mask=int64,
    work=int64,
)
BEAM_NODE = record(
    parent=int64, pose=int64, x=int64, y=int64, area=int64, key=int64, score=float64, first=int64, last=int64
)
"""A state: its parent with one more pose. `first` and `last` delimit its edges while it is in the beam."""
MATE = record(side=int64, pose=int64, shape=int64, length=int64)
"""A side of an available pose. They are sorted by direction, then by length, measured as |dx| + |dy|."""


class Beam(NamedTuple):
    settings: Annotated[Row, BEAM_SETTINGS]
    directions: Annotated[Table, int64]  # per side
    mates: Annotated[Table, MATE]
    first_mate: Annotated[Table, int64]  # per direction, and one more
    left: Annotated[Table, int64]  # copies per shape
    nodes: Annotated[Table, BEAM_NODE]
    edges: Annotated[Table, FREE_EDGE]  # of this level's states and the last one's
    moves: Annotated[Table, BEAM_MOVE]  # the best ways to extend this level
    ranked: Annotated[Table, BEAM_MOVE]  # those of the last level, best first; `parent` is NONE once one is spent
    seen: Annotated[Table, int64]  # keys of nodes


_open_beam = opener(Beam)


@entry
def search_beam(geometry_address: int, beam_address: int, tracing_address: int, depth: int) -> int:
    """Search up to `depth` pieces deep, and give the fullest node."""
    geometry = open_geometry(geometry_address)
    beam = _open_beam(beam_address)
    control = open_tracing(tracing_address).control
    settings = beam.settings
    root = beam.nodes[0]
    root.parent = NONE
    root.area = root.key = root.first = 0
    root.score = 0.0
    root.last = empty_bin(geometry, beam.edges)
    settings.nodes = 1
    settings.moves = settings.best = 0
    _expand(geometry, beam, 0, True)
    for level in range(1, depth + 1):
        count = settings.moves
        sort_moves(beam.moves, count, beam.ranked)
        settings.moves = 0
        level_end = settings.nodes + settings.width
        next_edge = (level % 2) * (settings.width + SPARE_STATES) * MAX_EDGES  # levels use two halves in turn
        for with_waste in (False, True):
            for rank in range(count):
                if settings.nodes == level_end or control.stop:
                    break
                move = beam.ranked[rank]
                if move.parent == NONE or (not with_waste and _is_repeat(beam, move)):
                    move.parent = NONE
                    continue
                node = _make_node(geometry, beam, move, next_edge)
                if node.area >= settings.goal:
                    return settings.nodes
                if node.last - node.first <= MAX_EDGES and _expand(geometry, beam, settings.nodes, with_waste):
                    if node.area > beam.nodes[settings.best].area:
                        settings.best = settings.nodes
                    settings.nodes += 1
                    next_edge = node.last
                    move.parent = NONE
    return settings.best


@inlined
def _key_after(beam: Beam, move: Row) -> int:
    """A hash of the layout that a move makes. It is a sum, so the order of the pieces does not matter."""
    return beam.nodes[move.parent].key + mix(mix(1, move.pose), move.x << 32 | move.y)


@inlined
def _is_repeat(beam: Beam, move: Row) -> bool:
    key = _key_after(beam, move)
    slot = key & beam.settings.seen_mask
    repeat = beam.seen[slot] == key
    beam.seen[slot] = key
    return repeat


@inlined
def _make_node(geometry: Geometry, beam: Beam, move: Row, first: int) -> Row:
    """Write the move's node after the last one in use, and its edges from row `first` on."""
    parent = beam.nodes[move.parent]
    pose = geometry.poses[move.pose]
    node = beam.nodes[beam.settings.nodes]
    node.parent = move.parent
    node.pose = move.pose
    node.x, node.y = move.x, move.y
    node.score = move.score
    node.area = parent.area + geometry.shapes[pose.shape].area
    node.key = _key_after(beam, move)
    inherited = parent.last - parent.first
    for index in range(inherited):
        beam.edges[first + index] = beam.edges[parent.first + index]
    node.first = first
    node.last = lay(geometry, beam.directions, beam.edges, first, first + inherited, pose, move.x, move.y)
    beam.settings.work += _NODE_WORK
    return node


@compiled
def _expand(geometry: Geometry, beam: Beam, index: int, with_waste: bool) -> bool:
    """Offer the moves of a node. Give False, and offer none, if it has a newly closed edge and waste is not allowed."""
    node = beam.nodes[index]
    _take_pieces(geometry, beam, index, 1)
    chosen, least_rank = NONE, FAR
    alive = True
    for slanted in (True, False):
        for number in range(node.first, node.last):
            edge = beam.edges[number]
            if not alive or edge.flags & CLOSED or (edge.direction >= SLANTED) != slanted:
                continue
            has_corner = edge.flags != 0
            if has_corner:
                ways = _try_mates(geometry, beam, index, edge, _FEW if slanted else 1)
            else:
                ways = 1 if _has_mate(beam, edge) else 0
            if ways == 0:
                alive = with_waste
                edge.flags |= CLOSED
                node.score -= _CLOSED_EDGE * (1 + _length(edge) / geometry.grid.width)
            elif has_corner:
                stretch = 1 if edge.flags == _TWO_CORNERS else _OPEN_END
                rank = ways if slanted else _FEW + _length(edge) * stretch
                if rank < least_rank:
                    chosen, least_rank = number, rank
    if alive and chosen != NONE:
        _try_mates(geometry, beam, index, beam.edges[chosen], _OFFER_ALL)
    _take_pieces(geometry, beam, index, -1)
    return alive


@inlined
def _take_pieces(geometry: Geometry, beam: Beam, index: int, count: int) -> None:
    """Take the node's pieces from those that are left, or with −1 put them back."""
    while index > 0:
        beam.left[geometry.poses[beam.nodes[index].pose].shape] -= count
        index = beam.nodes[index].parent


@inlined
def _length(edge: Row) -> int:
    return abs(edge.x1 - edge.x0) + abs(edge.y1 - edge.y0)


@inlined
def _has_mate(beam: Beam, edge: Row) -> bool:
    for number in range(beam.first_mate[edge.direction], beam.first_mate[edge.direction + 1]):
        if beam.left[beam.mates[number].shape]:
            return True
    return False


@compiled
def _try_mates(geometry: Geometry, beam: Beam, index: int, edge: Row, enough: int) -> int:
    """Count the poses that fit along the edge from its corner, up to `enough`, or offer them all as moves."""
    node = beam.nodes[index]
    settings = beam.settings
    ways = 0
    longest = _length(edge) if edge.flags == _TWO_CORNERS else FAR
    for number in range(beam.first_mate[edge.direction], beam.first_mate[edge.direction + 1]):
        mate = beam.mates[number]
        if mate.length > longest:
            break
        if beam.left[mate.shape] == 0:
            continue
        side = geometry.sides[mate.side]
        pose = geometry.poses[mate.pose]
        if edge.flags & CORNER_AT_START:
            x, y = edge.x0 - side.x, edge.y0 - side.y
        else:
            x, y = edge.x1 - side.x - side.dx, edge.y1 - side.y - side.dy
        if x < 0 or y < 0 or x + pose.width > geometry.grid.width or y + pose.height > geometry.grid.height:
            continue
        settings.work += _TRIAL_WORK
        if not is_clear(geometry, beam.edges, node.first, node.last, pose, x, y):
            continue
        ways += 1
        if ways == enough:
            break
        if enough == _OFFER_ALL:
            settings.work += _OFFER_WORK
            noise = (mix(mix(settings.seed, node.key), number) & (_NOISE_STEPS - 1)) / _NOISE_STEPS
            score = node.score + _merit(geometry, beam, node, pose, x, y) + _NOISE * noise
            settings.moves = offer(beam.moves, settings.moves, settings.capacity, score, index, mate.pose, x, y)
    return ways


@inlined
def _merit(geometry: Geometry, beam: Beam, node: Row, pose: Row, x: int, y: int) -> float:
    """What laying the pose here adds to the node's score."""
    merit = shared = perimeter = 0.0
    for number in range(pose.first_side, pose.last_side):
        side = geometry.sides[number]
        direction = beam.directions[number]
        perimeter += side.length
        for index in range(node.first, node.last):
            edge = beam.edges[index]
            if edge.direction != direction:
                continue
            start, end, length = along(edge, side, x, y)
            common = min(end, length) - max(start, 0)
            if common <= 0:
                continue
            shared += common / side.length
            if start == 0 and end == length:
                merit += _SLANTED_MATCH if direction >= SLANTED else _MATCH
                merit += 2 * _ONE_END
            elif start == 0 or end == length:
                merit += _ONE_END
    return merit + _CONTACT * (shared / perimeter) * (shared / perimeter)
