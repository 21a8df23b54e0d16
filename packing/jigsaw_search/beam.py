"""Filling a bin by beam search over pieces laid side to side.

Each state branches on one corner only, the one with the fewest ways to go on, so no layout is reached twice by
another order. States are ranked by coincidences: ends of a side that meet the ends of the edge it lies on, which are
rare by chance. A state with an edge that no piece can lie along is sure to waste area, and waits for a free place.
"""

from typing import NamedTuple

from ..compiler.decorators import compiled, entry, inlined
from ..compiler.tables import Row, Single, Table, opener, record
from ..paper_kernel.records import FAR, NONE, Geometry, f8, i8, open_geometry
from ..primitives.hashing import mix
from .frontier import CLOSED, CORNER_AT_END, CORNER_AT_START, EDGE, MAX_EDGES, SLANTED, along, empty_bin, is_clear, lay
from .heap import MOVE, offer, sort_moves
from .items import open_tracing

# A state's score sums these. They were chosen on the Terashima instances numbered 016 to 027.
_MATCH, _SLANTED_MATCH = 1.0, 1.5  # a side is exactly as long as the edge that it lies on
_ONE_END = 0.15  # an end of a side meets an end of the edge
_CONTACT = 0.5  # times the squared share of the piece's outline that lies on edges
_CLOSED_EDGE = 2.0  # a penalty, which doubles for an edge as long as the bin
_NOISE = 0.1

_FEW = 8  # a slanted edge's mates are counted up to this; edges along an axis come after, shortest first
_OPEN_END = 4  # an edge with one corner counts as this much longer than one between two
_TWO_CORNERS = CORNER_AT_START | CORNER_AT_END
_NODE_WORK, _TRIAL_WORK, _OFFER_WORK = 300, 20, 40  # see CONTROL
_NOISE_STEPS = 1 << 16
SPARE_STATES = 3  # a level's edges have room for these too, since a state grows before it is checked

SETTINGS = record(
    width=i8,
    capacity=i8,  # of the moves
    seed=i8,
    goal=i8,  # the area at which to stop
    nodes=i8,
    moves=i8,
    best=i8,  # the fullest node
    seen_mask=i8,
    work=i8,
)
NODE = record(parent=i8, pose=i8, x=i8, y=i8, area=i8, key=i8, score=f8, first=i8, last=i8)
"""A state: its parent with one more pose. `first` and `last` delimit its edges while it is in the beam."""
MATE = record(side=i8, pose=i8, shape=i8, length=i8)
"""A side of an available pose. They are sorted by direction, then by length, measured as |dx| + |dy|."""


class Beam(NamedTuple):
    settings: Row
    directions: Table  # per side
    mates: Table
    first_mate: Table  # per direction, and one more
    left: Table  # copies per shape
    nodes: Table
    edges: Table  # of this level's states and the last one's
    moves: Table  # the best ways to extend this level
    ranked: Table  # those of the last level, best first
    seen: Table


_open_beam = opener(Beam, Single(SETTINGS), i8, MATE, i8, i8, NODE, EDGE, MOVE, MOVE, i8)


@entry
def search_beam(geometry_address: int, beam_address: int, tracing_address: int, depth: int) -> int:
    """Search up to `depth` pieces deep, and give the fullest node."""
    geometry, beam, control = (
        open_geometry(geometry_address),
        _open_beam(beam_address),
        open_tracing(tracing_address).control,
    )
    settings, root = beam.settings, beam.nodes[0]
    root.parent, root.area, root.key, root.score, root.first, root.last = (
        NONE,
        0,
        0,
        0.0,
        0,
        empty_bin(geometry, beam.edges),
    )
    settings.nodes, settings.moves, settings.best = 1, 0, 0
    _expand(geometry, beam, 0, True)
    for level in range(1, depth + 1):
        count = sort_moves(beam.moves, settings.moves, beam.ranked)
        settings.moves, full = 0, settings.nodes + settings.width
        free_edge = (level & 1) * (settings.width + SPARE_STATES) * MAX_EDGES
        for with_waste in (False, True):
            for rank in range(count):
                if settings.nodes == full or control.stop:
                    break
                move = beam.ranked[rank]
                if move.parent == NONE or (not with_waste and _is_repeat(beam, move)):
                    move.parent = NONE
                    continue
                node = _make_node(geometry, beam, move, free_edge)
                reached = node.area >= settings.goal
                if reached or (
                    node.last - node.first <= MAX_EDGES and _expand(geometry, beam, settings.nodes, with_waste)
                ):
                    if node.area > beam.nodes[settings.best].area:
                        settings.best = settings.nodes
                    if reached:
                        return settings.best
                    settings.nodes, free_edge, move.parent = settings.nodes + 1, node.last, NONE
    return settings.best


@inlined
def _is_repeat(beam: Beam, move: Row) -> bool:
    key = beam.nodes[move.parent].key + mix(mix(1, move.pose), move.x << 32 | move.y)
    repeat = beam.seen[key & beam.settings.seen_mask] == key
    beam.seen[key & beam.settings.seen_mask] = key
    return repeat


@inlined
def _make_node(geometry: Geometry, beam: Beam, move: Row, first: int) -> Row:
    parent, node, pose = beam.nodes[move.parent], beam.nodes[beam.settings.nodes], geometry.poses[move.pose]
    node.parent, node.pose, node.x, node.y, node.score = move.parent, move.pose, move.x, move.y, move.score
    node.area = parent.area + geometry.shapes[pose.shape].area
    node.key = parent.key + mix(mix(1, move.pose), move.x << 32 | move.y)
    for index in range(parent.last - parent.first):
        beam.edges[first + index] = beam.edges[parent.first + index]
    node.first = first
    node.last = lay(
        geometry, beam.directions, beam.edges, first, first + parent.last - parent.first, pose, move.x, move.y
    )
    beam.settings.work += _NODE_WORK
    return node


@compiled
def _expand(geometry: Geometry, beam: Beam, index: int, with_waste: bool) -> bool:
    """Offer the moves of a node. Give False, and offer none, if it has a newly closed edge and waste is not allowed."""
    node = beam.nodes[index]
    _take_pieces(geometry, beam, index, 1)
    chosen, least, alive = NONE, FAR, True
    for slanted in (True, False):
        for number in range(node.first, node.last):
            edge = beam.edges[number]
            if not alive or edge.flags & CLOSED or (edge.direction >= SLANTED) != slanted:
                continue
            ways = (
                _try_mates(geometry, beam, index, edge, _FEW if slanted else 1) if edge.flags else _any_mate(beam, edge)
            )
            if ways == 0:
                alive = with_waste
                edge.flags |= CLOSED
                node.score -= _CLOSED_EDGE * (1 + _length(edge) / geometry.grid.width)
            elif edge.flags:
                rank = ways if slanted else _FEW + _length(edge) * (1 if edge.flags == _TWO_CORNERS else _OPEN_END)
                if rank < least:
                    chosen, least = number, rank
    if alive and chosen != NONE:
        _try_mates(geometry, beam, index, beam.edges[chosen], 0)
    _take_pieces(geometry, beam, index, -1)
    return alive


@inlined
def _take_pieces(geometry: Geometry, beam: Beam, index: int, count: int) -> None:
    while index > 0:
        beam.left[geometry.poses[beam.nodes[index].pose].shape] -= count
        index = beam.nodes[index].parent


@inlined
def _length(edge: Row) -> int:
    return abs(edge.x1 - edge.x0) + abs(edge.y1 - edge.y0)


@inlined
def _any_mate(beam: Beam, edge: Row) -> int:
    for number in range(beam.first_mate[edge.direction], beam.first_mate[edge.direction + 1]):
        if beam.left[beam.mates[number].shape]:
            return 1
    return 0


@compiled
def _try_mates(geometry: Geometry, beam: Beam, index: int, edge: Row, enough: int) -> int:
    """Count the poses that fit along the edge from its corner, up to `enough`. With 0, offer them all as moves."""
    node, ways = beam.nodes[index], 0
    longest = _length(edge) if edge.flags == _TWO_CORNERS else FAR
    for number in range(beam.first_mate[edge.direction], beam.first_mate[edge.direction + 1]):
        mate = beam.mates[number]
        if mate.length > longest:
            break
        if beam.left[mate.shape] == 0:
            continue
        side, pose = geometry.sides[mate.side], geometry.poses[mate.pose]
        x, y = edge.x0 - side.x, edge.y0 - side.y
        if not edge.flags & CORNER_AT_START:
            x, y = edge.x1 - side.x - side.dx, edge.y1 - side.y - side.dy
        if x < 0 or y < 0 or x + pose.width > geometry.grid.width or y + pose.height > geometry.grid.height:
            continue
        beam.settings.work += _TRIAL_WORK
        if is_clear(geometry, beam.edges, node.first, node.last, pose, x, y):
            ways += 1
            if ways == enough:
                break
            if enough == 0:
                beam.settings.work += _OFFER_WORK
                noise = (mix(mix(beam.settings.seed, node.key), number) & (_NOISE_STEPS - 1)) / _NOISE_STEPS
                score = node.score + _merit(geometry, beam, node, pose, x, y) + _NOISE * noise
                beam.settings.moves = offer(
                    beam.moves, beam.settings.moves, beam.settings.capacity, score, index, mate.pose, x, y
                )
    return ways


@inlined
def _merit(geometry: Geometry, beam: Beam, node: Row, pose: Row, x: int, y: int) -> float:
    merit = shared = perimeter = 0.0
    for number in range(pose.first_side, pose.last_side):
        side, direction = geometry.sides[number], beam.directions[number]
        perimeter += side.length
        for index in range(node.first, node.last):
            edge = beam.edges[index]
            if edge.direction == direction:
                start, end, length = along(edge, side, x, y)
                if min(end, length) > max(start, 0):
                    shared += (min(end, length) - max(start, 0)) / side.length
                    if start == 0 and end == length:
                        merit += _SLANTED_MATCH if direction >= SLANTED else _MATCH
                    merit += _ONE_END * ((start == 0) + (end == length))
    return merit + _CONTACT * (shared / perimeter) * (shared / perimeter)
