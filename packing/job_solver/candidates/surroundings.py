"""Measuring what lies around a place: exact distances from points on the outline, and rays through the raster."""

import math

from ...compiler.decorators import compiled, inlined
from ...compiler.tables import NONE, Row
from ...primitives.simd import LANES, below, first_bit, greater, lesser, load, multiply_add, splat, store
from ..engine.bodies import BOX_ROWS, box_row, boxes_meeting, find_near, get_box
from ..engine.workspace import Workspace
from .feature_names import SURROUNDING_FEATURES
from .tables import (
    AFTER,
    AT_CORNER,
    BEFORE,
    DISTANCES,
    NORMALS_X,
    NORMALS_Y,
    OUTLINE_ROWS,
    PLACE_MEASURES,
    POINTS_Y,
    SAMPLES,
    Offer,
)

_TOUCH, _CLOSE, NEAR, _WALL_TOUCH, _SLANTED, _CLOSED, _ODD, _MET = range(8)
_MATCHED, _MATCHED_SLANTS, _ANY_SLANT = range(8, 11)
_ENCLOSURE, _SLIVERS, GAPS, _GAP_BEHIND, _OPEN_SIDES, _SHADOW = range(11, len(SURROUNDING_FEATURES))

_TOUCHING = 2e-3  # of a cell of the raster
_OUTWARDS = 1.2  # cells, at which contact is estimated
# Of the part's size, which is the root of its area.
_CLOSE_RANGE = 0.04
NEAR_RANGE = 0.16
RAY_RANGE = 0.7
_SLIVER_RANGE = 0.25
_RAY_STEPS = 8
_SHADOW_STEPS = 20
_AXIS_SINE = 1e-4  # an edge that strays more from an axis is slanted


@compiled
def measure_place(workspace: Workspace, offer: Offer, slot: Row, place_index: int) -> None:
    """Write the place's row of `measures`."""
    place = offer.places[place_index]
    rotation = workspace.rotations[slot.rotation]
    traits = offer.traits[slot.shape]
    size = math.sqrt(traits.area)
    row = place_index * PLACE_MEASURES
    _pose_outline(offer, slot.shape, rotation, place.x, place.y)
    wall_touches = _start_distances(workspace, offer)
    met_corners = _add_neighbours(workspace, offer, rotation, place.x, place.y, NEAR_RANGE * size)
    offer.measures[row + _WALL_TOUCH] = wall_touches / SAMPLES
    _sum_contacts(workspace, offer, row, size)
    _sum_corners(workspace, offer, row, traits, met_corners)
    _cast_rays(workspace, offer, row, size)
    _cast_shadow(workspace, offer, row, traits)
    workspace.state.work += 250


@compiled
def estimate_contact(workspace: Workspace, offer: Offer, slot: Row, x: float, y: float) -> float:
    """The share of every other sample that has a covered cell or a wall just outside it."""
    rotation = workspace.rotations[slot.rotation]
    bin_ = workspace.bins[0]
    outlines = offer.outlines
    per_cell = 1 / workspace.state.cell
    outwards = _OUTWARDS * workspace.state.cell
    base = slot.shape * OUTLINE_ROWS
    hits = 0
    for sample in range(base, base + SAMPLES, 2):
        own_x = outlines[sample] + outwards * outlines[NORMALS_X + sample]
        own_y = outlines[POINTS_Y + sample] + outwards * outlines[NORMALS_Y + sample]
        point_x = x + rotation.xx * own_x + rotation.xy * own_y
        point_y = y + rotation.yx * own_x + rotation.yy * own_y
        if bin_.x0 < point_x < bin_.x1 and bin_.y0 < point_y < bin_.y1:
            hits += workspace.raster[int(point_x * per_cell + 0.5) * bin_.rows + int(point_y * per_cell + 0.5)] > 0
        else:
            hits += 1
    workspace.state.work += 30
    return hits / (SAMPLES // 2)


@inlined
def _pose_outline(offer: Offer, shape: int, rotation: Row, x: float, y: float) -> None:
    base = shape * OUTLINE_ROWS
    xx, xy, yx, yy = splat(rotation.xx), splat(rotation.xy), splat(rotation.yx), splat(rotation.yy)
    for row in range(0, POINTS_Y, LANES):
        xs, ys = load(offer.outlines, base + row), load(offer.outlines, base + POINTS_Y + row)
        store(offer.numbers, row, multiply_add(xs, xx, multiply_add(ys, xy, splat(x))))
        store(offer.numbers, POINTS_Y + row, multiply_add(xs, yx, multiply_add(ys, yy, splat(y))))
    for row in range(0, SAMPLES, LANES):
        xs, ys = load(offer.outlines, base + NORMALS_X + row), load(offer.outlines, base + NORMALS_Y + row)
        store(offer.numbers, NORMALS_X + row, multiply_add(xs, xx, ys * xy))
        store(offer.numbers, NORMALS_Y + row, multiply_add(xs, yx, ys * yy))


@inlined
def _start_distances(workspace: Workspace, offer: Offer) -> int:
    """Set each point's distance to that from the nearest wall. Give how many samples touch one."""
    bin_ = workspace.bins[0]
    for row in range(0, AT_CORNER, LANES):
        xs, ys = load(offer.numbers, row), load(offer.numbers, POINTS_Y + row)
        across = lesser(xs - splat(bin_.x0), splat(bin_.x1) - xs)
        store(offer.numbers, DISTANCES + row, lesser(across, lesser(ys - splat(bin_.y0), splat(bin_.y1) - ys)))
    touches = 0
    for sample in range(SAMPLES):
        if offer.numbers[DISTANCES + sample] < _TOUCHING * workspace.state.cell:
            touches += 1
    return touches


@inlined
def _add_neighbours(workspace: Workspace, offer: Offer, rotation: Row, x: float, y: float, reach: float) -> int:
    """Lower the distances by the patches nearby. Give a bit for each corner that meets one of their vertices."""
    trial = workspace.bodies[workspace.state.trial]
    trial.left, trial.bottom, trial.right, trial.top = rotation.x0, rotation.y0, rotation.x1, rotation.y1
    met_corners = 0
    for rank in range(find_near(workspace, trial, NONE, 0, x, y, reach)):
        other = workspace.bodies[workspace.near[rank]]
        grown = reach + other.gap
        left, bottom = x - other.x + rotation.x0 - grown, y - other.y + rotation.y0 - grown
        right, top = x - other.x + rotation.x1 + grown, y - other.y + rotation.y1 + grown
        for first in range(0, other.patches, LANES):
            row = other.box_base + first // LANES * BOX_ROWS
            hits = boxes_meeting(workspace.patch_boxes, row, left, bottom, right, top)
            while hits:
                met_corners |= _add_patch(workspace, offer, other, first + first_bit(hits), grown)
                hits &= hits - 1
    return met_corners


@inlined
def _add_patch(workspace: Workspace, offer: Offer, other: Row, number: int, grown: float) -> int:
    """A point's distance from a convex patch is taken as that from its farthest facet, less the gap."""
    numbers = offer.numbers
    patch = workspace.patches[other.first_patch + number]
    vertices = patch.last_vertex - patch.first_vertex
    first_limit = workspace.shapes[other.shape].first_facet
    x0, y0, x1, y1 = get_box(workspace.patch_boxes, box_row(other.box_base, number))
    for row in range(0, AT_CORNER, LANES):
        xs, ys = load(numbers, row) - splat(other.x), load(numbers, POINTS_Y + row) - splat(other.y)
        distance = greater(greater(splat(x0) - xs, xs - splat(x1)), greater(splat(y0) - ys, ys - splat(y1)))
        workspace.state.work += 3
        if below(distance, splat(grown)):
            for facet in range(patch.first_facet, patch.first_facet + vertices):
                nx, ny = workspace.posed_x[other.facet_base + facet], workspace.posed_y[other.facet_base + facet]
                limit = splat(-workspace.limits[first_limit + facet])
                distance = greater(distance, multiply_add(xs, splat(nx), multiply_add(ys, splat(ny), limit)))
            store(numbers, DISTANCES + row, lesser(load(numbers, DISTANCES + row), distance - splat(other.gap)))
            workspace.state.work += vertices

    xs, ys = load(numbers, AT_CORNER) - splat(other.x), load(numbers, POINTS_Y + AT_CORNER) - splat(other.y)
    radius = other.gap + _TOUCHING * workspace.state.cell
    met_corners = 0
    for index in range(other.vertex_base + patch.first_vertex, other.vertex_base + patch.last_vertex):
        dx, dy = xs - splat(workspace.posed_vertices[index].x), ys - splat(workspace.posed_vertices[index].y)
        met_corners |= below(multiply_add(dx, dx, dy * dy), splat(radius * radius))
    workspace.state.work += 5 + vertices
    return met_corners


@inlined
def _sum_contacts(workspace: Workspace, offer: Offer, row: int, size: float) -> None:
    numbers = offer.numbers
    per_close = 1 / (_CLOSE_RANGE * size)
    per_near = 1 / (NEAR_RANGE * size)
    touch = close = near = slanted = 0.0
    for sample in range(SAMPLES):
        distance = max(0.0, numbers[DISTANCES + sample])
        close += max(0.0, 1 - distance * per_close)
        near += max(0.0, 1 - distance * per_near)
        if distance < _TOUCHING * workspace.state.cell:
            touch += 1
            if abs(numbers[NORMALS_X + sample] * numbers[NORMALS_Y + sample]) > _AXIS_SINE:
                slanted += 1
    offer.measures[row + _TOUCH] = touch / SAMPLES
    offer.measures[row + _CLOSE] = close / SAMPLES
    offer.measures[row + NEAR] = near / SAMPLES
    offer.measures[row + _SLANTED] = slanted / SAMPLES


@inlined
def _sum_corners(workspace: Workspace, offer: Offer, row: int, traits: Row, met_corners: int) -> None:
    """A corner is closed if both its edges touch. An edge is matched if it touches from one such end to the next."""
    touching = splat(_TOUCHING * workspace.state.cell)
    before = below(load(offer.numbers, DISTANCES + BEFORE), touching)
    after = below(load(offer.numbers, DISTANCES + AFTER), touching)
    closed_corners = before & after
    ends = closed_corners | met_corners
    corners = traits.corners
    closed = odd = met = matched = matched_slants = any_slant = 0
    for corner in range(corners):
        following = (corner + 1) % corners
        closed += closed_corners >> corner & 1
        odd += (closed_corners & traits.odd_corners) >> corner & 1
        met += (met_corners & (before | after)) >> corner & 1
        is_matched = (ends & after) >> corner & (ends & before) >> following & 1
        matched += is_matched
        dx = offer.numbers[AFTER + corner] - offer.numbers[AT_CORNER + corner]
        dy = offer.numbers[POINTS_Y + AFTER + corner] - offer.numbers[POINTS_Y + AT_CORNER + corner]
        if abs(dx * dy) > _AXIS_SINE * (dx * dx + dy * dy):
            matched_slants += is_matched
            any_slant |= ((ends & after) >> corner | (ends & before) >> following) & 1
    offer.measures[row + _CLOSED] = closed / max(corners, 4)
    offer.measures[row + _ODD] = odd / max(corners, 4)
    offer.measures[row + _MATCHED_SLANTS] = min(1.0, matched_slants / 2)
    offer.measures[row + _ANY_SLANT] = any_slant
    offer.measures[row + _MET] = met / max(corners, 4)
    offer.measures[row + _MATCHED] = matched / max(corners, 4)


@inlined
def _cast_rays(workspace: Workspace, offer: Offer, row: int, size: float) -> None:
    """From each sample that is not close to anything, outwards: the gap before the first covered cell or wall."""
    numbers = offer.numbers
    longest = RAY_RANGE * size
    enclosed = slivers = gaps = behind = sides = open_sides = 0.0
    for sample in range(SAMPLES):
        nx, ny = numbers[NORMALS_X + sample], numbers[NORMALS_Y + sample]
        gap = max(0.0, numbers[DISTANCES + sample])
        if gap >= _CLOSE_RANGE * size:
            x, y = numbers[sample], numbers[POINTS_Y + sample]
            gap = _free_length(workspace, x, y, nx, ny, longest / _RAY_STEPS, _RAY_STEPS)
        sides += abs(ny)
        if gap < longest:
            enclosed += 1
            gaps += gap
            if _TOUCHING * workspace.state.cell < gap < _SLIVER_RANGE * size:
                slivers += 1
        else:
            open_sides += abs(ny)
        behind += min(gap, longest) * max(0.0, -nx)
    offer.measures[row + _ENCLOSURE] = enclosed / SAMPLES
    offer.measures[row + _SLIVERS] = slivers / SAMPLES
    offer.measures[row + GAPS] = min(1.0, 2 * gaps / (SAMPLES * longest))
    offer.measures[row + _GAP_BEHIND] = min(1.0, 4 * behind / (SAMPLES * longest))
    offer.measures[row + _OPEN_SIDES] = open_sides / max(sides, 1e-9)


@inlined
def _cast_shadow(workspace: Workspace, offer: Offer, row: int, traits: Row) -> None:
    """The free area straight to the left of the part, over the part's own."""
    numbers = offer.numbers
    size = math.sqrt(traits.area)
    lengths = 0.0
    for sample in range(SAMPLES):
        facing_left = -numbers[NORMALS_X + sample]
        if facing_left > _AXIS_SINE and numbers[DISTANCES + sample] > _TOUCHING * workspace.state.cell:
            x, y = numbers[sample], numbers[POINTS_Y + sample]
            length = _free_length(workspace, x, y, -1.0, 0.0, RAY_RANGE * size / _RAY_STEPS, _SHADOW_STEPS)
            lengths += facing_left * length
    share = lengths * traits.perimeter / (SAMPLES * traits.area)
    offer.measures[row + _SHADOW] = 2 * share / (1 + 2 * share)


@inlined
def _free_length(workspace: Workspace, x: float, y: float, dx: float, dy: float, step: float, steps: int) -> float:
    """How far a ray goes on the raster, to within a step. One that meets nothing counts a little longer."""
    bin_ = workspace.bins[0]
    per_cell = 1 / workspace.state.cell
    taken = 0
    while taken < steps:
        x, y = x + step * dx, y + step * dy
        if not (bin_.x0 < x < bin_.x1 and bin_.y0 < y < bin_.y1):
            break
        if workspace.raster[int(x * per_cell + 0.5) * bin_.rows + int(y * per_cell + 0.5)]:
            break
        taken += 1
    workspace.state.work += 1 + taken
    return (taken + 0.5) * step
