"""A tree of cuts for each sheet: a sheet holds strips, a strip holds blocks, and a block holds parts.

The children of a node lie side by side, and the direction alternates from level to level. A node is as small as its
children allow, so no position is stored, and what is taken out leaves no gap. Each part and each sheet is one kerf
larger than it is, and the largest sheet has an area of 1. Changes are noted in a journal, so that they can be undone.
"""

from typing import Annotated, NamedTuple

from numpy import float64, int32, int64

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import NONE, Row, Table, opener, record
from ...primitives.hashing import mix

PANEL = record(
    area=float64,
    material=int64,
    look=int64,  # equal for shapes that can stand in for each other
)
BOX = record(x=float64, y=float64)
BLANK = record(  # a kind of stock, with the direction of its strips
    length=float64,  # along the strips
    width=float64,
    cost=float64,
    kind=int64,
    sort=int64,  # sheets of one sort take the same boxes
    is_turned=int64,  # whether the strips run along y
)
FOREST_NODE = record(
    size=float64,  # what it takes of its parent: the most that one of its children has `filled`
    filled=float64,  # the sum of its children's sizes; for a part, its other side
    area=float64,  # of its parts
    value=float64,  # of a sheet: the sum of its leftovers' squared areas
    largest=float64,  # and the area of the largest
    noted=int64,  # the step in which it last went into the journal
    parent=int32,
    child=int32,  # the first
    sibling=int32,  # the next, also among the unused nodes
    parts=int32,
    row=int32,  # a part's box, or a sheet's blank
    material=int32,
)
FOREST_STATE = record(
    # The problem.
    sorts=int64,
    blanks=int64,
    stacks=int64,  # whether a block may hold several parts, which takes a third stage
    slack=float64,
    # The search's aim.
    cost_limit=float64,
    cost_weight=float64,
    area_weight=float64,
    value_weight=float64,
    frozen=int64,  # so many of the first sheets stay as they are
    # The forest.
    sheets=int64,
    waiting=int64,
    unused=int64,
    cost=float64,
    # The current step.
    step=int64,
    noted=int64,
    scope=int64,
    queued=int64,
    seed=int64,
    draws=int64,
    work=int64,
)
INSERTION = record(loss=float64, sheet=int64, strip=int64, block=int64, box=int64)


class Forest(NamedTuple):
    """The first nodes are the parts. The tables up to `blanks` are the problem's, and never change."""

    shape_of: Annotated[Table, int64]
    shapes: Annotated[Table, PANEL]
    first_boxes: Annotated[Table, int64]  # per shape and sort of sheet, and then the end
    boxes: Annotated[Table, BOX]
    blanks: Annotated[Table, BLANK]
    state: Annotated[Row, FOREST_STATE]
    spot: Annotated[Row, INSERTION]  # the best place so far for the part in hand
    worths: Annotated[Table, float64]  # per shape, what it costs to leave a copy out
    in_stock: Annotated[Table, int64]  # per kind, the sheets that are not in use
    nodes: Annotated[Table, FOREST_NODE]
    sheets: Annotated[Table, int64]
    waiting: Annotated[Table, int64]  # the parts that have no place
    scope: Annotated[Table, int64]  # the sheets that this step works on
    queue: Annotated[Table, int64]  # the parts that it tries to place
    keys: Annotated[Table, float64]  # by which those are sorted
    journal: Annotated[Table, FOREST_NODE]
    journal_rows: Annotated[Table, int64]


open_forest = opener(Forest)

_FRACTION_BITS = 53


@inlined
def as_fraction(bits: int) -> float:
    """A hash as a number in [0, 1)."""
    return (bits & ((1 << _FRACTION_BITS) - 1)) / (1 << _FRACTION_BITS)


@inlined
def draw(state: Row) -> float:
    """A random number in [0, 1)."""
    state.draws += 1
    return as_fraction(mix(state.seed, state.draws))


@inlined
def pick(state: Row, count: int) -> int:
    return int(draw(state) * count)


@inlined
def changing(forest: Forest, index: int) -> Row:
    """A node, after it is noted in the journal."""
    state = forest.state
    node = forest.nodes[index]
    if node.noted != state.step:
        forest.journal[state.noted] = node
        forest.journal_rows[state.noted] = index
        state.noted += 1
        node.noted = state.step
    return node


@inlined
def begin_step(forest: Forest) -> None:
    state = forest.state
    state.step += 1
    state.noted = state.scope = state.queued = 0


@inlined
def restore_nodes(forest: Forest) -> None:
    for entry in range(forest.state.noted):
        forest.nodes[forest.journal_rows[entry]] = forest.journal[entry]


@compiled
def new_node(forest: Forest, parent: int) -> int:
    """An empty child of the parent, or an empty sheet if that is NONE."""
    index = forest.state.unused
    node = changing(forest, index)
    forest.state.unused = node.sibling
    node.size = node.filled = node.area = 0.0
    node.parts = 0
    node.parent = node.child = node.sibling = NONE
    if parent != NONE:
        attach(forest, index, parent)
    return index


@inlined
def attach(forest: Forest, index: int, parent: int) -> None:
    node = changing(forest, index)
    above = changing(forest, parent)
    node.parent = parent
    node.sibling = above.child
    above.child = index


@compiled
def remeasure(forest: Forest, index: int) -> None:
    """Work out a node and those above it anew, from their children."""
    while index != NONE:
        node = changing(forest, index)
        size = filled = area = 0.0
        parts = 0
        child = node.child
        while child != NONE:
            below = forest.nodes[child]
            size = max(size, below.filled)
            filled += below.size
            area += below.area
            parts += below.parts
            child = below.sibling
            forest.state.work += 1
        node.size = size
        node.filled = filled
        node.area = area
        node.parts = parts
        index = node.parent


@compiled
def take_out(forest: Forest, index: int) -> None:
    """Put the parts of a node into the queue. Nodes that this empties go too, and a sheet returns to the stock."""
    nodes = forest.nodes
    while nodes[index].parent != NONE and nodes[nodes[index].parent].parts == nodes[index].parts:
        index = nodes[index].parent
    parent = nodes[index].parent
    if parent == NONE:
        count_sheet(forest, index, -1)
        _leave_scope(forest, index)
    else:
        _detach(forest, index)
        remeasure(forest, parent)
    _dissolve(forest, index)


@inlined
def count_sheet(forest: Forest, sheet: int, change: int) -> None:
    """Take a sheet from the stock, or with a change of -1 give it back."""
    blank = forest.blanks[forest.nodes[sheet].row]
    forest.in_stock[blank.kind] -= change
    forest.state.cost += change * blank.cost


@inlined
def _leave_scope(forest: Forest, sheet: int) -> None:
    kept = 0
    for entry in range(forest.state.scope):
        if forest.scope[entry] != sheet:
            forest.scope[kept] = forest.scope[entry]
            kept += 1
    forest.state.scope = kept


@inlined
def _detach(forest: Forest, index: int) -> None:
    node = forest.nodes[index]
    before = forest.nodes[node.parent].child
    if before == index:
        changing(forest, node.parent).child = node.sibling
        return
    while forest.nodes[before].sibling != index:
        before = forest.nodes[before].sibling
    changing(forest, before).sibling = node.sibling


@inlined
def _dissolve(forest: Forest, top: int) -> None:
    """The queue's end first holds the nodes that are still to be opened. Only a part has no child."""
    state = forest.state
    entry = state.queued
    forest.queue[entry] = top
    state.queued += 1
    while entry < state.queued:
        index = forest.queue[entry]
        child = forest.nodes[index].child
        if child == NONE:
            entry += 1
            continue
        state.queued -= 1
        forest.queue[entry] = forest.queue[state.queued]
        while child != NONE:
            forest.queue[state.queued] = child
            state.queued += 1
            child = forest.nodes[child].sibling
        changing(forest, index).sibling = state.unused
        state.unused = index


@compiled
def value_leftovers(forest: Forest, sheet: int) -> None:
    """Set a sheet's `value` and `largest`. Each node has one leftover: what its children leave of its parent's size."""
    nodes = forest.nodes
    root = changing(forest, sheet)
    blank = forest.blanks[root.row]
    root.value = root.largest = 0.0
    _add_leftover(root, blank.width, root.filled, blank.length)
    strip = root.child
    while strip != NONE:
        _add_leftover(root, blank.length, nodes[strip].filled, nodes[strip].size)
        block = nodes[strip].child
        while block != NONE:
            _add_leftover(root, nodes[strip].size, nodes[block].filled, nodes[block].size)
            part = nodes[block].child
            while part != NONE:
                _add_leftover(root, nodes[block].size, nodes[part].filled, nodes[part].size)
                part = nodes[part].sibling
            block = nodes[block].sibling
        strip = nodes[strip].sibling
    forest.state.work += 2 * root.parts


@inlined
def _add_leftover(sheet: Row, room: float, filled: float, size: float) -> None:
    area = (room - filled) * size
    sheet.value += area * area
    sheet.largest = max(sheet.largest, area)
