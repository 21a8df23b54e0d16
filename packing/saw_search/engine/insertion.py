"""Putting a part where it spoils the leftovers least: best fit with blinks (Gardeyn and Wauters, 2022).

A strip or a block may grow to take the part.
"""

import math

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import NONE, Row
from .forest import (
    Forest,
    attach,
    begin_step,
    changing,
    count_sheet,
    draw,
    new_node,
    open_forest,
    remeasure,
    value_leftovers,
)

_MOST_BLOCKS = 1000  # of one sheet, that are tried for a box; the newest come first
_OVERLOOKED = 2.0  # more than any loss


@entry
def fill(address: int, preferred: int) -> None:
    """Give each waiting part, in their order, the first sheet with room from that of the part before.

    New sheets are of the `preferred` blank where that serves, and else of the first that does.
    """
    forest = open_forest(address)
    state = forest.state
    begin_step(forest)
    failed_look = NONE
    current = left = 0
    for row in range(state.waiting):
        part = forest.waiting[row]
        look = forest.shapes[forest.shape_of[part]].look
        forest.spot.loss = math.inf
        if look != failed_look:
            current = _first_with_room(forest, part, current, preferred)
        if forest.spot.loss < math.inf:
            insert(forest, part)
        else:
            failed_look = look
            forest.waiting[left] = part
            left += 1
    state.waiting = left
    for row in range(state.sheets):
        value_leftovers(forest, forest.sheets[row])


@inlined
def _first_with_room(forest: Forest, part: int, start: int, preferred: int) -> int:
    """Find the part's spot, and give the row of its sheet."""
    state = forest.state
    for offset in range(state.sheets):
        row = (start + offset) % state.sheets
        seek_spot(forest, part, forest.sheets[row], 0.0)
        if forest.spot.loss < math.inf:
            return row
    blank = preferred
    if not may_open(forest, part, blank):
        blank = 0
        while blank < state.blanks and not may_open(forest, part, blank):
            blank += 1
    if blank == state.blanks:
        return start
    forest.sheets[state.sheets] = open_sheet(forest, part, blank)
    state.sheets += 1
    seek_spot(forest, part, forest.sheets[state.sheets - 1], 0.0)
    return state.sheets - 1


@compiled
def may_open(forest: Forest, part: int, row: int) -> bool:
    """Whether a blank is in stock, within the limit on cost, and holds the part."""
    state = forest.state
    blank = forest.blanks[row]
    state.work += 1
    if forest.in_stock[blank.kind] <= 0 or state.cost + blank.cost > state.cost_limit:
        return False
    listing = forest.shape_of[part] * state.sorts + blank.sort
    for box in range(forest.first_boxes[listing], forest.first_boxes[listing + 1]):
        along, across = _sides(forest.boxes[box], blank)
        if along <= blank.length + state.slack and across <= blank.width + state.slack:
            return True
    return False


@inlined
def open_sheet(forest: Forest, part: int, blank: int) -> int:
    """An empty sheet for the part's material."""
    sheet = new_node(forest, NONE)
    forest.nodes[sheet].row = blank
    forest.nodes[sheet].material = forest.shapes[forest.shape_of[part]].material
    count_sheet(forest, sheet, 1)
    return sheet


@inlined
def _sides(box: Row, blank: Row) -> tuple[float, float]:
    """Along the strips, and across them."""
    return (box.y, box.x) if blank.is_turned else (box.x, box.y)


@inlined
def seek_spot(forest: Forest, part: int, sheet: int, blink_chance: float) -> None:
    """Make `forest.spot` the best place on this sheet, if that is better. Each is overlooked with some chance."""
    shape = forest.shapes[forest.shape_of[part]]
    root = forest.nodes[sheet]
    blank = forest.blanks[root.row]
    slack = forest.state.slack
    forest.state.work += 1
    if root.material != shape.material or root.area + shape.area > (blank.length + slack) * (blank.width + slack):
        return
    listing = forest.shape_of[part] * forest.state.sorts + blank.sort
    for box in range(forest.first_boxes[listing], forest.first_boxes[listing + 1]):
        _seek_for_box(forest, box, sheet, blink_chance)


@inlined
def _seek_for_box(forest: Forest, box: int, sheet: int, blink_chance: float) -> None:
    state = forest.state
    root = forest.nodes[sheet]
    blank = forest.blanks[root.row]
    along, across = _sides(forest.boxes[box], blank)
    length = blank.length
    rest = blank.width - root.filled
    if along <= length + state.slack and across <= rest + state.slack:
        loss = _loss(along, across, length, rest, 0.0, length, 0.0, 0.0)
        _offer(forest, loss, sheet, NONE, NONE, box, blink_chance)

    blocks_left = _MOST_BLOCKS if state.stacks else 0
    index = root.child
    while index != NONE:
        strip = forest.nodes[index]
        tail = length - strip.filled
        widest = strip.size + rest + state.slack
        state.work += 1
        if across <= widest and along <= tail + state.slack:
            loss = _loss(along, across, length, rest, strip.size, tail, 0.0, 0.0)
            _offer(forest, loss, sheet, index, NONE, box, blink_chance)
        child = strip.child if across < widest else NONE
        while child != NONE and blocks_left > 0:
            blocks_left -= 1
            block = forest.nodes[child]
            state.work += 1
            if block.filled + across <= widest and along <= block.size + tail + state.slack:
                loss = _loss(along, across, length, rest, strip.size, tail, block.size, block.filled)
                _offer(forest, loss, sheet, index, child, box, blink_chance)
            child = block.sibling
        index = strip.sibling


@inlined
def _loss(
    along: float, across: float, length: float, rest: float, strip: float, tail: float, block: float, stack: float
) -> float:
    """By how much a part lowers the use of the leftovers of its sheet, its strip and its block.

    The sheet has this `length`, and `rest` of its width is free. The strip is `strip` wide, and `tail` of its length
    is free. The block is `block` long, and its parts take `stack` of the strip's width. A new one has a size of 0.
    """
    new_strip = max(strip, stack + across)
    new_block = max(block, along)
    before = _use(rest * length) + _use(tail * strip) + _use((strip - stack) * block)
    after = _use((rest + strip - new_strip) * length) + _use((tail + block - new_block) * new_strip)
    after += _use((new_strip - stack - across) * new_block) + _use((new_block - along) * across)
    return before - after


@inlined
def _use(area: float) -> float:
    """Of a leftover: one large one is of more use than two of half its area."""
    return area * math.sqrt(abs(area))


@inlined
def _offer(forest: Forest, loss: float, sheet: int, strip: int, block: int, box: int, blink_chance: float) -> None:
    """A place that is overlooked still serves if there is no other."""
    spot = forest.spot
    forest.state.work += 2
    if loss < spot.loss and draw(forest.state) < blink_chance:
        loss += _OVERLOOKED
    if loss < spot.loss:
        spot.loss = loss
        spot.sheet = sheet
        spot.strip = strip
        spot.block = block
        spot.box = box


@compiled
def insert(forest: Forest, part: int) -> None:
    """Put the part at `forest.spot`."""
    spot = forest.spot
    strip = new_node(forest, spot.sheet) if spot.strip == NONE else spot.strip
    block = new_node(forest, strip) if spot.block == NONE else spot.block
    node = changing(forest, part)
    node.filled, node.size = _sides(forest.boxes[spot.box], forest.blanks[forest.nodes[spot.sheet].row])
    node.area = node.filled * node.size
    node.parts = 1
    node.child = NONE
    node.row = spot.box
    attach(forest, part, block)
    remeasure(forest, block)
