"""From the places to the candidates: the likeliest places are shortlisted, and each gets its row of features."""

import math

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import Row
from ..engine.workspace import NOWHERE, Workspace, clamp
from .feature_names import PART_FEATURES, PLACE_FEATURES, PLACEMENT_FEATURES
from .surroundings import GAPS, NEAR, RAY_RANGE, measure_place
from .tables import (
    BANDS,
    CONFIRMED,
    FEATURES,
    MEASURED,
    NORMALS_X,
    NORMALS_Y,
    OUTLINE_ROWS,
    PLACE_MEASURES,
    SAMPLES,
    SCORED,
    Offer,
)

_SIZE, _AREA, _LENGTH, _CONVEXITY, _ELONGATION, _COPIES, _BOX_FILL, _LENGTHWISE, _FLAT_FRONT = range(9)
_BREADTH, _ROOM_SHARE, _USUAL_FIT, _WAITING = range(9, len(PART_FEATURES))
_FIRST_MEASURE = len(PART_FEATURES) + len(PLACE_FEATURES)
_LAG, _CENTRE_LAG, _ADVANCE, _DEPTH, _SIDE_DISTANCE, _FAR_STRIP = range(len(PART_FEATURES), _FIRST_MEASURE)
_CONTACT_LENGTH, _LOST_AREA = range(_FIRST_MEASURE + PLACE_MEASURES, SCORED)
_SHEET_FILL, _ROOM_LEFT, _WORK_LEFT, _PART_SCALE = range(SCORED, len(PLACEMENT_FEATURES))

_MEMORY = 16  # steps
_SAME_PLACE = 1e-6  # of a cell

_Scales = tuple[float, float, float, float, float, float]
"""Over the candidates: the largest area, length and perimeter, the mean size, and the least left end and centre."""


@compiled
def list_candidates(workspace: Workspace, offer: Offer) -> int:
    """Write `ranked` and `features`, largest shape first and then from left to right. Give the number of rows."""
    state = offer.state
    state.rows = 0
    if state.slots == 0:
        return 0
    _shortlist(workspace, offer)
    scales = _scales(workspace, offer)
    for row in range(state.rows):
        place_index = offer.ranked[row].place
        if offer.places[place_index].status == CONFIRMED:
            measure_place(workspace, offer, _slot_of(offer, row), place_index)
            offer.places[place_index].status = MEASURED
        _describe_part(workspace, offer, row, scales)
        _describe_place(workspace, offer, row, scales)
        _describe_state(workspace, offer, row, scales)
    _note_history(offer)
    workspace.state.work += 100 + 40 * state.rows + state.slots * BANDS
    return state.rows


@inlined
def _note_history(offer: Offer) -> None:
    """Tell each row how near its shape's best candidate has usually come, this step included."""
    first = 0
    while first < offer.state.rows:
        shape = offer.ranked[first].shape
        last = first
        best = 0.0
        while last < offer.state.rows and offer.ranked[last].shape == shape:
            best = max(best, offer.measures[offer.ranked[last].place * PLACE_MEASURES + NEAR])
            last += 1
        history = offer.history[shape]
        history.offers += 1
        history.usual_fit += (best - history.usual_fit) / min(history.offers, _MEMORY)
        for row in range(first, last):
            offer.features[row * FEATURES + _USUAL_FIT] = history.usual_fit
            offer.features[row * FEATURES + _WAITING] = _saturated(history.waiting / _MEMORY)
        history.waiting += 1
        first = last


@inlined
def _saturated(value: float) -> float:
    """From 0 on, it rises towards 1, and is a half at 1."""
    value = max(0.0, value)
    return value / (1 + value)


@inlined
def _scales(workspace: Workspace, offer: Offer) -> _Scales:
    area = length = perimeter = 0.0
    left = centre = NOWHERE
    for row in range(offer.state.rows):
        slot = _slot_of(offer, row)
        traits = offer.traits[slot.shape]
        area = max(area, traits.area)
        length = max(length, traits.length)
        perimeter = max(perimeter, traits.perimeter)
        left = min(left, offer.ranked[row].x + workspace.rotations[slot.rotation].x0)
        centre = min(centre, offer.ranked[row].x)
    return area, length, perimeter, offer.state.size, left, centre


@inlined
def _shortlist(workspace: Workspace, offer: Offer) -> None:
    """Of the free places, the largest shape's leftmost and the most promising."""
    state = offer.state
    ranked = offer.ranked
    count = 0
    for slot_index in range(state.slots):
        slot = offer.slots[slot_index]
        for band in range(slot.bands):
            place_index = slot_index * BANDS + band
            place = offer.places[place_index]
            is_first = place_index == state.first_place
            if is_first or (_is_free(place) and not _repeats_a_band(workspace, offer, place_index, band)):
                ranked[count].place = place_index
                ranked[count].shape = slot.shape
                ranked[count].x = place.x
                ranked[count].promise = NOWHERE if is_first else place.promise
                count += 1
    state.rows = min(count, state.wanted)
    _select_highest(offer, count, state.rows)
    spare = count  # an insertion sort, with this row to hold the one that moves
    for row in range(1, state.rows):
        ranked[spare] = ranked[row]
        while row and _comes_before(workspace, ranked[spare], ranked[row - 1]):
            ranked[row] = ranked[row - 1]
            row -= 1
        ranked[row] = ranked[spare]


@inlined
def _is_free(place: Row) -> bool:
    return place.status in (CONFIRMED, MEASURED)


@inlined
def _select_highest(offer: Offer, count: int, wanted: int) -> None:
    """Keep the wanted number of the most promising in the first rows, in their order. Of equal ones, the first stay."""
    ranked = offer.ranked
    if count <= wanted:
        return
    low, high = NOWHERE, -NOWHERE  # the threshold is found by bisection
    for row in range(count):
        if ranked[row].promise < NOWHERE:
            low, high = min(low, ranked[row].promise - 1), max(high, ranked[row].promise)
    above = 1
    for _ in range(24):
        middle = (low + high) / 2
        over = 0
        for row in range(count):
            over += ranked[row].promise > middle
        if over > wanted:
            low = middle
        else:
            high = middle
            above = over
            if over == wanted:
                break
    ties = wanted - above
    kept = 0
    for row in range(count):
        is_tie = low < ranked[row].promise <= high and ties > 0
        if is_tie:
            ties -= 1
        if is_tie or ranked[row].promise > high:
            ranked[kept] = ranked[row]
            kept += 1


@inlined
def _repeats_a_band(workspace: Workspace, offer: Offer, place_index: int, band: int) -> bool:
    """A part may slide out of its band, to where another band has it."""
    place = offer.places[place_index]
    for other_index in range(place_index - band, place_index):
        other = offer.places[other_index]
        if _is_free(other) and abs(other.x - place.x) + abs(other.y - place.y) < _SAME_PLACE * workspace.state.cell:
            return True
    return False


@inlined
def _comes_before(workspace: Workspace, one: Row, other: Row) -> bool:
    """Shapes are numbered from the largest on. Of one shape's places, that whose centre is further left comes first."""
    if one.shape != other.shape:
        return one.shape < other.shape
    return one.x < other.x - workspace.state.slack


@inlined
def _slot_of(offer: Offer, row: int) -> Row:
    return offer.slots[offer.ranked[row].place // BANDS]


@inlined
def _describe_part(workspace: Workspace, offer: Offer, row: int, scales: _Scales) -> None:
    slot = _slot_of(offer, row)
    traits = offer.traits[slot.shape]
    rotation = workspace.rotations[slot.rotation]
    largest_area, greatest_length, _, _, _, _ = scales
    length, width = rotation.x1 - rotation.x0, rotation.y1 - rotation.y0
    facing = forwards = 0.0
    base = slot.shape * OUTLINE_ROWS
    for sample in range(SAMPLES):
        nx = rotation.xx * offer.outlines[base + NORMALS_X + sample]
        nx = max(0.0, nx + rotation.xy * offer.outlines[base + NORMALS_Y + sample])
        facing += nx
        forwards += nx * nx * nx

    features = offer.features
    start = row * FEATURES
    features[start + _SIZE] = math.sqrt(traits.area / largest_area)
    features[start + _AREA] = traits.area / largest_area
    features[start + _LENGTH] = traits.length / greatest_length
    features[start + _CONVEXITY] = traits.convexity
    features[start + _ELONGATION] = traits.elongation
    features[start + _COPIES] = _saturated((offer.copies[slot.shape] - 1) / 4)
    features[start + _BOX_FILL] = min(1.0, traits.area / (length * width))
    features[start + _LENGTHWISE] = length / (length + width)
    features[start + _FLAT_FRONT] = min(1.0, forwards / max(facing, 1e-9))
    features[start + _BREADTH] = min(1.0, width / (workspace.bins[0].y1 - workspace.bins[0].y0))
    free_area = max(traits.area, offer.state.room - offer.state.placed_area)
    features[start + _ROOM_SHARE] = 0.0 if offer.state.is_roll else traits.area / free_area


@inlined
def _describe_place(workspace: Workspace, offer: Offer, row: int, scales: _Scales) -> None:
    slot = _slot_of(offer, row)
    traits = offer.traits[slot.shape]
    rotation = workspace.rotations[slot.rotation]
    place_index = offer.ranked[row].place
    place = offer.places[place_index]
    bin_ = workspace.bins[0]
    _, _, longest_perimeter, size, leftmost, leftmost_centre = scales
    right = place.x + rotation.x1
    to_side = min(place.y + rotation.y0 - bin_.y0, bin_.y1 - place.y - rotation.y1)
    to_end = (bin_.x1 - right) / size

    features = offer.features
    start = row * FEATURES
    features[start + _LAG] = _saturated((place.x + rotation.x0 - leftmost) / size)
    features[start + _CENTRE_LAG] = _saturated((place.x - leftmost_centre) / (2 * size))
    features[start + _ADVANCE] = _saturated((right - offer.state.front) / size)
    features[start + _DEPTH] = _saturated((offer.state.front - right) / (2 * size))
    features[start + _SIDE_DISTANCE] = _saturated(to_side / size)
    features[start + _FAR_STRIP] = 0.0 if offer.state.is_roll else max(0.0, 4 * to_end * (1 - to_end))
    for measure in range(PLACE_MEASURES):
        features[start + _FIRST_MEASURE + measure] = offer.measures[place_index * PLACE_MEASURES + measure]
    near = offer.measures[place_index * PLACE_MEASURES + NEAR]
    gap = offer.measures[place_index * PLACE_MEASURES + GAPS] * RAY_RANGE / 2 * math.sqrt(traits.area)
    features[start + _CONTACT_LENGTH] = near * traits.perimeter / longest_perimeter
    features[start + _LOST_AREA] = _saturated(gap * traits.perimeter / traits.area)


@inlined
def _describe_state(workspace: Workspace, offer: Offer, row: int, scales: _Scales) -> None:
    state = offer.state
    bin_ = workspace.bins[0]
    size = scales[3]
    width = bin_.y1 - bin_.y0
    start = row * FEATURES
    offer.features[start + _SHEET_FILL] = 0.0 if state.is_roll else clamp(state.placed_area / state.room, 0.0, 1.0)
    offer.features[start + _ROOM_LEFT] = 1.0 if state.is_roll else _saturated((bin_.x1 - state.front) / (2 * size))
    offer.features[start + _WORK_LEFT] = _saturated(state.area_left / (2 * size * width))
    offer.features[start + _PART_SCALE] = _saturated(4 * size / width)
