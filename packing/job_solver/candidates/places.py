"""Keeping the places up to date.

An exact search costs far more than a look at the raster. So a place that a part has covered is first only estimated,
and each step makes the most promising estimates exact.
"""

import math

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import NONE, Row
from ...primitives.simd import COUNT_LANES, first_bit
from ..engine.bodies import pose_listed, suits
from ..engine.bottom_left import MOST_ROTATIONS, TILE, cursor_at, first_free, put, tile_of
from ..engine.penetration import depth_between
from ..engine.raster import aim_probes, covers
from ..engine.workspace import NOWHERE, Workspace
from .surroundings import estimate_contact
from .tables import BANDS, CONFIRMED, ESTIMATED, EXHAUSTED, OFFERED, PLACE_MEASURES, UNFIT, WAITING, Offer

_FREE_ROTATIONS = 8  # of a shape that rotates freely: its two longest edges along each side
_MOST_CHANGED = 0.3  # of a shape's size: a part that is placed farther away leaves a place as it is
_LOOK_BACK = 150  # among many shapes, a new one is searched from this many columns of tiles before the front,
_FRESH_STARTS = 200  # but so many of them from the wall. That keeps the time linear on a long roll
_SLOPE = 0.2  # a part slides to the least x + this × its distance from the nearer side
_LAG_WEIGHT = 0.25
_MOST_LEAD = 1.0  # mean sizes
_ROUNDING = 1e-9


@compiled
def update_places(workspace: Workspace, offer: Offer) -> None:
    """A shape that has no place makes way for the next largest. If any slot remains, some place is free."""
    state = offer.state
    end = workspace.state.work + state.search_work
    while True:
        _drop_slots(offer)
        kept = state.slots
        _add_slots(workspace, offer)
        if state.slots > kept:
            continue  # some of the new ones may have no place
        if state.slots == 0:
            return
        if _search_largest(workspace, offer):
            _rate_places(workspace, offer)
            _search_promising(workspace, offer, end)
            return


@inlined
def _rate_places(workspace: Workspace, offer: Offer) -> None:
    state = offer.state
    total_area = 0.0
    state.largest_area = 0.0
    for slot_index in range(state.slots):
        area = offer.traits[offer.slots[slot_index].shape].area
        total_area += area
        state.largest_area = max(state.largest_area, area)
    state.size = math.sqrt(total_area / state.slots)
    first_rotation = workspace.rotations[offer.slots[state.first_place // BANDS].rotation]
    state.reference = offer.places[state.first_place].x + first_rotation.x0 / 2
    for slot_index in range(state.slots):
        slot = offer.slots[slot_index]
        for band in range(slot.bands):
            _rate(workspace, offer, slot, offer.places[slot_index * BANDS + band])
    workspace.state.work += 4 * state.slots * BANDS


@inlined
def _rate(workspace: Workspace, offer: Offer, slot: Row, place: Row) -> None:
    """Large parts that lie far to the left, and against much, are promising.

    Lying far behind the largest shape's place counts no further, or small parts in gaps would crowd out all others.
    """
    size = math.sqrt(offer.traits[slot.shape].area / offer.state.largest_area)
    left_half = place.x + workspace.rotations[slot.rotation].x0 / 2
    lag = (left_half - offer.state.reference) / offer.state.size
    place.promise = size + place.contact - _LAG_WEIGHT * max(lag, -_MOST_LEAD)


@inlined
def _search_largest(workspace: Workspace, offer: Offer) -> bool:
    """Find the largest shape's leftmost free place. Give whether it has one."""
    state = offer.state
    largest = state.shape_count
    for slot_index in range(state.slots):
        largest = min(largest, offer.slots[slot_index].shape)
    while True:
        state.first_place = _leftmost_place(offer, largest)
        if state.first_place == NONE:
            return False
        if offer.places[state.first_place].status != ESTIMATED:
            return True
        _search(workspace, offer, state.first_place)


@inlined
def _search_promising(workspace: Workspace, offer: Offer, end: int) -> None:
    """Find the step's number of free places, and more until the work has come to its `end`."""
    found = 0
    while found < offer.state.searches or workspace.state.work < end:
        place_index = _most_promising(workspace, offer)
        if place_index == NONE:
            return
        _search(workspace, offer, place_index)
        _rate(workspace, offer, offer.slots[place_index // BANDS], offer.places[place_index])
        if offer.places[place_index].status == CONFIRMED:
            found += 1


@inlined
def _leftmost_place(offer: Offer, shape: int) -> int:
    state = offer.state
    leftmost = NONE
    least = NOWHERE
    for slot_index in range(state.slots):
        if offer.slots[slot_index].shape == shape:
            first = slot_index * BANDS
            for index in range(first, first + offer.slots[slot_index].bands):
                if offer.places[index].status != EXHAUSTED and offer.places[index].x < least:
                    least = offer.places[index].x
                    leftmost = index
    return leftmost


@inlined
def _most_promising(workspace: Workspace, offer: Offer) -> int:
    """Of the estimated places."""
    state = offer.state
    best_index = NONE
    best = -NOWHERE
    for slot_index in range(state.slots):
        first = slot_index * BANDS
        for index in range(first, first + offer.slots[slot_index].bands):
            if offer.places[index].promise > best and offer.places[index].status == ESTIMATED:
                best = offer.places[index].promise
                best_index = index
    workspace.state.work += state.slots * BANDS // 4
    return best_index


@compiled
def _search(workspace: Workspace, offer: Offer, place_index: int) -> None:
    """Look for a free position in the estimate's column of tiles. If there is none, estimate further on."""
    slot = offer.slots[place_index // BANDS]
    band = place_index % BANDS
    place = offer.places[place_index]
    tiles = (band * slot.band_tiles, (band + 1) * slot.band_tiles)
    slope = _SLOPE if 2 * band < slot.bands else -_SLOPE
    column_start = tile_of(place.cursor)[0] * TILE * workspace.state.cell
    most_x = workspace.bins[0].x0 - workspace.rotations[slot.rotation].x0 + column_start
    x, y, cursor = first_free(workspace, slot.shape, slot.rotation, place.cursor, tiles, most_x, slope)
    place.cursor = cursor
    if x < NOWHERE:
        place.x, place.y = x, y
        place.status = CONFIRMED
        place.contact = estimate_contact(workspace, offer, slot, x, y)
    else:
        _estimate(workspace, offer, slot, band, place)


@compiled
def _estimate(workspace: Workspace, offer: Offer, slot: Row, band: int, place: Row) -> None:
    """Move the place's cursor to the first column of tiles in which the raster shows room, and the place there."""
    cell = workspace.state.cell
    shape = workspace.shapes[slot.shape]
    rotation = workspace.rotations[slot.rotation]
    bin_ = workspace.bins[0]
    columns, rows = aim_probes(workspace, shape, rotation, bin_)
    first_tile = band * slot.band_tiles
    rows = min(rows, (first_tile + slot.band_tiles) * TILE)
    for column in range(tile_of(place.cursor)[0] * TILE, columns):
        for row in range(first_tile * TILE, rows, COUNT_LANES):
            start = column * bin_.rows + row
            open_rows = covers(workspace, shape.last_probe - shape.first_probe, start, rows - row, 0)[1]
            if open_rows:
                inset = 1 if column else 0  # the probes lie so deep that the raster shows room too soon
                place.x = min(bin_.x0 - rotation.x0 + (column + inset) * cell, bin_.x1 - rotation.x1)
                place.y = bin_.y0 - rotation.y0 + (row + first_bit(open_rows)) * cell
                place.cursor = max(place.cursor, cursor_at(column // TILE, first_tile))
                place.status = ESTIMATED
                place.contact = estimate_contact(workspace, offer, slot, place.x, place.y)
                return
    place.status = EXHAUSTED


@compiled
def take_place(workspace: Workspace, offer: Offer, place_index: int) -> None:
    """Put a copy there, let the next part arrive, and note which other places this changes."""
    state = offer.state
    slot = offer.slots[place_index // BANDS]
    place = offer.places[place_index]
    put(workspace, slot.shape, slot.rotation, place.x, place.y)
    body = workspace.bodies[workspace.state.bodies - 1]
    area = offer.traits[slot.shape].area
    state.front = max(state.front, body.x + body.x1)
    state.placed_area += area
    state.area_left -= area
    offer.copies[slot.shape] -= 1
    offer.history[slot.shape].waiting = 0
    if state.arrived < state.queue_length:
        arrival = offer.queue[state.arrived]
        state.arrived += 1
        offer.copies[arrival] += 1
        state.next_shape = min(state.next_shape, arrival)
    for slot_index in range(state.slots):
        if offer.copies[offer.slots[slot_index].shape]:
            _note_changes(workspace, offer, slot_index, body)


@inlined
def _note_changes(workspace: Workspace, offer: Offer, slot_index: int, body: Row) -> None:
    slot = offer.slots[slot_index]
    rotation = workspace.rotations[slot.rotation]
    trial = workspace.bodies[workspace.state.trial]
    reach = _MOST_CHANGED * math.sqrt(offer.traits[slot.shape].area)
    is_posed = False
    for band in range(slot.bands):
        place = offer.places[slot_index * BANDS + band]
        if place.status == EXHAUSTED:
            continue
        x, y = place.x - body.x, place.y - body.y
        apart_x = max(body.left - x - rotation.x1, x + rotation.x0 - body.right)
        apart_y = max(body.bottom - y - rotation.y1, y + rotation.y0 - body.top)
        if max(apart_x, apart_y) > body.gap + reach:
            continue
        if place.status == ESTIMATED:
            _estimate(workspace, offer, slot, band, place)
            continue
        if not is_posed:
            pose_listed(workspace, trial, slot.shape, slot.rotation)
            is_posed = True
        if depth_between(workspace, trial, body, place.x, place.y) > 0:
            _estimate(workspace, offer, slot, band, place)
        else:
            place.status = CONFIRMED
            place.contact = estimate_contact(workspace, offer, slot, place.x, place.y)
    workspace.state.work += 3 * slot.bands


@inlined
def _drop_slots(offer: Offer) -> None:
    """Those of shapes that are used up, and those that have no place. The others keep their order."""
    state = offer.state
    for slot_index in range(state.slots):
        shape = offer.slots[slot_index].shape
        offer.standing[shape] = UNFIT if offer.copies[shape] else WAITING
    kept = 0
    for slot_index in range(state.slots):
        slot = offer.slots[slot_index]
        has_place = False
        for band in range(slot.bands):
            has_place |= offer.places[slot_index * BANDS + band].status != EXHAUSTED
        if not (has_place and offer.copies[slot.shape]):
            continue
        offer.standing[slot.shape] = OFFERED
        if kept < slot_index:
            for band in range(slot.bands):
                offer.places[kept * BANDS + band] = offer.places[slot_index * BANDS + band]
            for row in range(slot.bands * PLACE_MEASURES):
                offer.measures[kept * BANDS * PLACE_MEASURES + row] = offer.measures[
                    slot_index * BANDS * PLACE_MEASURES + row
                ]
            offer.slots[kept] = slot
        kept += 1
    state.slots = kept


@inlined
def _add_slots(workspace: Workspace, offer: Offer) -> None:
    """For the largest shapes that wait. The last may take the slots beyond the capacity, for which there is room."""
    state = offer.state
    while state.slots < state.slot_capacity and state.next_shape < state.shape_count:
        shape_index = state.next_shape
        state.next_shape += 1
        if offer.standing[shape_index] != WAITING or not offer.copies[shape_index]:
            continue
        offer.standing[shape_index] = UNFIT  # until one of its slots has a place
        if offer.traits[shape_index].area > state.room * (1 + _ROUNDING) - state.placed_area:
            continue
        shape = workspace.shapes[shape_index]
        end = state.slots + (_FREE_ROTATIONS if shape.rotates_freely else MOST_ROTATIONS)
        for rotation_index in range(shape.first_rotation, shape.last_rotation):
            if state.slots < end and suits(workspace, workspace.rotations[rotation_index], workspace.bins[0]):
                _add_slot(workspace, offer, shape_index, rotation_index)


@inlined
def _add_slot(workspace: Workspace, offer: Offer, shape_index: int, rotation_index: int) -> None:
    state = offer.state
    bin_ = workspace.bins[0]
    rotation = workspace.rotations[rotation_index]
    cell = workspace.state.cell
    tiles = int((bin_.y1 - bin_.y0 - rotation.y1 + rotation.y0) / cell + 0.5) // TILE + 1
    slot = offer.slots[state.slots]
    slot.shape = shape_index
    slot.rotation = rotation_index
    slot.band_tiles = (tiles + BANDS - 1) // BANDS
    slot.bands = (tiles + slot.band_tiles - 1) // slot.band_tiles
    first_column = 0
    if state.is_roll and shape_index % (state.shape_count // _FRESH_STARTS + 1):
        first_column = max(0, int(state.front / (TILE * cell)) - _LOOK_BACK)
    for band in range(slot.bands):
        place = offer.places[state.slots * BANDS + band]
        place.cursor = cursor_at(first_column, band * slot.band_tiles)
        _estimate(workspace, offer, slot, band, place)
    state.slots += 1
