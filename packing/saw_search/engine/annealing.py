"""Ruin and recreate, under simulated annealing.

A step takes some subtrees out of a few sheets, and puts their parts back along with some that were waiting. The energy
is the worth of the waiting parts, plus the weighted cost and area of the sheets, less the value of their leftovers.
"""

import math

from ...compiler.decorators import compiled, entry, inlined
from ...compiler.tables import NONE, Row, Table
from ...primitives.hashing import mix
from .forest import (
    Forest,
    as_fraction,
    begin_step,
    count_sheet,
    draw,
    open_forest,
    pick,
    restore_nodes,
    take_out,
    value_leftovers,
)
from .insertion import insert, may_open, open_sheet, seek_spot

_SCOPE = 4  # sheets that a step may put parts on, besides new ones
_RIVALS = 6  # the first of them is the emptiest of up to so many
_RUINED_SHEETS = 2  # the most
_REMOVALS = 4  # the most nodes that a step takes out
_SHEET_CHANCE = 0.06  # that such a node is a whole sheet
_NODE_CHANCE = 0.45  # and else that it is a strip, and else a block
_MANY_PARTS = 20  # a node with more is taken less often
_WAITING = 12  # the most waiting parts that a step tries
_ORDER_NOISE = 0.7
_BLINK_CHANCE = 0.08  # the most
_FIRST_BLINK_CHANCE = 0.3  # on a new sheet, where it decides which way round the first part lies
_LIKELY_GAIN = 0.01  # in the value of leftovers: a step is given up once it would need more to be kept
_STEP_WORK = 60
_PART_WORK = 12


@entry
def anneal(address: int, temperature: float, work: int, ends_when_whole: bool) -> None:
    """Take steps until so much work is counted, or if asked, until no part is waiting."""
    forest = open_forest(address)
    state = forest.state
    end = state.work + work
    while state.work < end and not (ends_when_whole and state.waiting == 0):
        _step(forest, -temperature * math.log(1.0 - draw(state)))


@entry
def clear_sheet(address: int, row: int) -> None:
    """Give a sheet back to the stock, and let its parts wait."""
    forest = open_forest(address)
    state = forest.state
    begin_step(forest)
    take_out(forest, forest.sheets[row])
    state.sheets -= 1
    forest.sheets[row] = forest.sheets[state.sheets]
    _keep(forest, 0, 0)


@inlined
def _step(forest: Forest, allowed_rise: float) -> None:
    """Ruin and recreate, and undo that if the energy has risen by more than is allowed."""
    state = forest.state
    unused = state.unused
    cost = state.cost
    begin_step(forest)
    state.work += _STEP_WORK
    sheets = _choose_sheets(forest)
    parts = _choose_waiting(forest)
    allowed_worth = allowed_rise + _queue_worth(forest)
    allowed = allowed_worth + _sheets_energy(forest)

    _ruin(forest)
    _sort_queue(forest)
    if _recreate(forest, allowed_worth):
        for row in range(state.scope):
            if forest.nodes[forest.scope[row]].noted == state.step:
                value_leftovers(forest, forest.scope[row])
        if _sheets_energy(forest) + _queue_worth(forest) <= allowed:
            _keep(forest, sheets, parts)
            return

    for row in range(state.scope):
        count_sheet(forest, forest.scope[row], -1)
    restore_nodes(forest)
    for row in range(state.sheets - sheets, state.sheets):
        count_sheet(forest, forest.sheets[row], 1)
    state.unused = unused
    state.cost = cost


@inlined
def _choose_sheets(forest: Forest) -> int:
    """Move some sheets to the end of their list, and make them the scope. The first is likely to hold little."""
    state = forest.state
    count = min(_SCOPE, state.sheets - state.frozen)
    for taken in range(count):
        end = state.sheets - taken
        row = state.frozen + pick(state, end - state.frozen)
        if taken == 0:
            for _ in range(pick(state, _RIVALS)):
                rival = state.frozen + pick(state, end - state.frozen)
                if forest.nodes[forest.sheets[rival]].area < forest.nodes[forest.sheets[row]].area:
                    row = rival
        forest.scope[taken] = _move_to_end(forest.sheets, row, end)
    state.scope = count
    return count


@inlined
def _choose_waiting(forest: Forest) -> int:
    """The same for the waiting parts, and the queue."""
    state = forest.state
    count = min(_WAITING, state.waiting)
    for taken in range(count):
        end = state.waiting - taken
        forest.queue[taken] = _move_to_end(forest.waiting, pick(state, end), end)
    state.queued = count
    return count


@inlined
def _move_to_end(table: Table, row: int, end: int) -> int:
    table[row], table[end - 1] = table[end - 1], table[row]
    return table[end - 1]


@compiled
def _sheets_energy(forest: Forest) -> float:
    state = forest.state
    energy = 0.0
    for row in range(state.scope):
        sheet = forest.nodes[forest.scope[row]]
        blank = forest.blanks[sheet.row]
        energy += state.cost_weight * blank.cost + state.area_weight * blank.length * blank.width
        energy -= state.value_weight * sheet.value
    return energy


@compiled
def _queue_worth(forest: Forest) -> float:
    worth = 0.0
    for row in range(forest.state.queued):
        worth += forest.worths[forest.shape_of[forest.queue[row]]]
    return worth


@inlined
def _ruin(forest: Forest) -> None:
    """Take out a few nodes of any level, from the first sheets of the scope."""
    state = forest.state
    sheets = 1 + pick(state, _RUINED_SHEETS)
    for turn in range(1 + pick(state, _REMOVALS)):
        if state.scope == 0:
            return
        index = forest.scope[turn % min(sheets, state.scope)]
        chance = _SHEET_CHANCE
        while forest.nodes[index].child != NONE:
            if draw(state) < chance * min(1.0, _MANY_PARTS / forest.nodes[index].parts):
                break
            index = _random_child(forest, forest.nodes[index])
            chance = _NODE_CHANCE
        take_out(forest, index)


@inlined
def _random_child(forest: Forest, node: Row) -> int:
    """That of a random part."""
    before = pick(forest.state, node.parts)
    child = node.child
    while before >= forest.nodes[child].parts:
        before -= forest.nodes[child].parts
        child = forest.nodes[child].sibling
    return child


@inlined
def _sort_queue(forest: Forest) -> None:
    """By falling worth, with a noise that keeps like parts together."""
    state = forest.state
    noise = _ORDER_NOISE * draw(state)
    salt = mix(state.seed, state.draws)
    for row in range(state.queued):
        part = forest.queue[row]
        shape = forest.shape_of[part]
        factor = 1.0 + noise * as_fraction(mix(salt, forest.shapes[shape].look))
        key = forest.worths[shape] * factor * factor
        place = row
        while place > 0 and forest.keys[place - 1] < key:
            forest.keys[place] = forest.keys[place - 1]
            forest.queue[place] = forest.queue[place - 1]
            place -= 1
        forest.keys[place] = key
        forest.queue[place] = part
        state.work += _PART_WORK + (row - place) // 4


@inlined
def _recreate(forest: Forest, allowed: float) -> bool:
    """Place the queue's parts, and leave in it those that find no room. Give up once they are worth too much."""
    state = forest.state
    to_spare = allowed + _LIKELY_GAIN * state.value_weight + state.cost_weight
    blink_chance = _BLINK_CHANCE * draw(state)
    failed_look = NONE
    left = 0
    for row in range(state.queued):
        part = forest.queue[row]
        look = forest.shapes[forest.shape_of[part]].look
        if look != failed_look and _find_spot(forest, part, blink_chance):
            insert(forest, part)
            continue
        failed_look = look
        forest.queue[left] = part
        left += 1
        to_spare -= forest.worths[forest.shape_of[part]]
        if to_spare < 0:
            return False
    state.queued = left
    return True


@inlined
def _find_spot(forest: Forest, part: int, blink_chance: float) -> bool:
    """On a sheet of the scope, or else on a new one."""
    state = forest.state
    forest.spot.loss = math.inf
    for row in range(state.scope):
        seek_spot(forest, part, forest.scope[row], blink_chance)
    if forest.spot.loss < math.inf:
        return True
    blank = _random_blank(forest, part)
    if blank == NONE:
        return False
    forest.scope[state.scope] = open_sheet(forest, part, blank)
    state.scope += 1
    seek_spot(forest, part, forest.scope[state.scope - 1], _FIRST_BLINK_CHANCE)
    return True


@inlined
def _random_blank(forest: Forest, part: int) -> int:
    """Any that may be opened for the part, or NONE."""
    chosen = NONE
    seen = 0
    for blank in range(forest.state.blanks):
        if may_open(forest, part, blank):
            seen += 1
            if pick(forest.state, seen) == 0:
                chosen = blank
    return chosen


@compiled
def _keep(forest: Forest, sheets: int, parts: int) -> None:
    """The scope and the queue take the place of so many of the last sheets and waiting parts."""
    state = forest.state
    state.sheets -= sheets
    for row in range(state.scope):
        forest.sheets[state.sheets] = forest.scope[row]
        state.sheets += 1
    state.waiting -= parts
    for row in range(state.queued):
        forest.waiting[state.waiting] = forest.queue[row]
        state.waiting += 1
