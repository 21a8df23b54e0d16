"""Parts that only just fit a curved hole of another.

The engine's plainer outlines would miss such a fit, and could not move the two together. So they are found here, on
the true outlines, and each pair becomes one shape: a *host* with its *guests*.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from ...model.fit import fits_turned
from ...model.instance import Instance
from ...model.layout import Placement
from ...model.materials import ANGLE_TOLERANCE, is_allowed_angle, orientations_on
from ...model.piece import QUARTER_TURNS, Piece, turn_matrix
from ...model.sheet import Sheet
from ..workers import Workers
from .batches import HaltedError, per_polygon
from .copies import Copies, Guest
from .outlines import hull_areas, longest_edges

_SNUG = 0.02  # of the hole's radius; where a guest has more to spare, the engine finds the fit itself
_LEAST_RADIUS = 0.85  # of the hole's enclosing circle, which the guest's reaches with the spacing
_LEAST_FILL = 0.4  # of the hole's area, which the guest's hull covers
_CUT_TO_FIT = (0.9, 1.01)  # of the hole less the spacing: the least and most that a guest covers, without a search
_CURVED = 16  # vertices; where both outlines have fewer, the engine keeps them as they are
_MOST_GUESTS = 6  # that are tried for one hole
_REFINED_STARTS = 3
_HOPELESS = -0.15  # of the hole's radius: a start with less clearance is not refined
_FIRST_STEP = 0.02  # of the hole's radius, in the search for the best place
_LAST_STEP = 2e-5
_LEAST_GAIN = 0.01  # of the step
_DIRECTIONS = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)])


class _Fit(NamedTuple):
    """A guest as it lies in its host, where the host was drawn."""

    polygon: shapely.Polygon
    angle: float
    mirrored: bool


def with_snug_fits(
    groups: list[Copies], instance: Instance, sheets: Sequence[Sheet], searches: float, workers: Workers
) -> list[Copies]:
    """The groups, with as many copies as possible joined to a host. Larger hosts choose first.

    A search for a guest's place is slow. After so many `searches`, guests are only tried in the middle of a hole.
    """
    if not instance.use_holes or not any(group.model.polygon.interiors for group in groups):
        return groups
    groups = [group._replace(pieces=list(group.pieces)) for group in groups]
    finder = _Finder(groups, instance, sheets, searches, workers)
    result = []
    hosts = deque(groups)
    while hosts:
        if workers.halted:
            raise HaltedError
        host = hosts.popleft()
        joined = finder.join_a_guest(host) if host.pieces else None
        if joined is None:
            result.append(host)
        else:
            hosts.extendleft([host, joined])  # both may have room for another guest
    return [group for group in result if group.pieces]


def guest_placements(host: Copies, copy: int, placement: Placement) -> Iterator[Placement]:
    """Where the guests lie, if this copy of the host has this placement."""
    matrix = turn_matrix(placement.angle, placement.mirrored).T
    shift = (placement.x, placement.y) - (shapely.get_coordinates(host.model.polygon) @ matrix).min(axis=0)
    for guest in host.guests:
        x, y = ((guest.points @ matrix).min(axis=0) + shift).tolist()
        angle = placement.angle - guest.angle if placement.mirrored else placement.angle + guest.angle
        yield Placement(guest.pieces[copy], x, y, angle % 360, placement.mirrored != guest.mirrored)


class _Finder:
    def __init__(
        self, groups: list[Copies], instance: Instance, sheets: Sequence[Sheet], searches: float, workers: Workers
    ) -> None:
        self._groups = groups
        self._instance = instance
        self._sheets = sheets
        self._searches_left = searches
        polygons = np.array([group.model.polygon for group in groups])
        self._least_area = float(shapely.area(polygons).min())
        self._hull_areas = per_polygon(hull_areas, polygons, workers)
        self._radii = per_polygon(shapely.minimum_bounding_radius, polygons, workers) + instance.spacing
        self._are_curved = shapely.get_num_coordinates(shapely.get_exterior_ring(polygons)) > _CURVED

    def join_a_guest(self, host: Copies) -> Copies | None:
        """Some of the host's copies with a guest each, which are taken out of their groups; or None."""
        holes = shapely.polygons(shapely.get_rings(host.model.footprint)[1:])
        for number in np.flatnonzero(shapely.area(holes) >= self._least_area):
            for guest in self._likely_guests(holes[number]):
                for fit in self._fits(guest.model, host.model, holes[number]):
                    model = self._joint_piece(host.model, guest.model, fit, int(number))
                    if model is not None:
                        return _joined(host, guest, model, fit)
        return None

    def _fits(self, guest: Piece, host: Piece, hole: shapely.Polygon) -> list[_Fit]:
        if self._searches_left <= 0:
            return _centred_fits(guest, host, hole, self._instance.spacing)
        self._searches_left -= 1
        return _snug_fits(guest, host, hole, self._instance.spacing)

    def _likely_guests(self, hole: shapely.Polygon) -> list[Copies]:
        radius = shapely.minimum_bounding_radius(hole)
        likely = (_LEAST_RADIUS * radius <= self._radii) & (self._radii <= radius * (1 + _LAST_STEP))
        likely &= (_LEAST_FILL * hole.area <= self._hull_areas) & (self._hull_areas <= hole.convex_hull.area)
        if shapely.get_num_coordinates(hole) <= _CURVED:
            likely &= self._are_curved
        indices = np.flatnonzero(likely)
        if self._searches_left <= 0:
            indices = self._cut_to_fit(hole, indices)
        guests = (self._groups[index] for index in indices)
        return list(islice((guest for guest in guests if guest.pieces), _MOST_GUESTS))

    def _cut_to_fit(self, hole: shapely.Polygon, indices: NDArray[np.intp]) -> NDArray[np.intp]:
        """Those of the guests that have about the size of the hole less the spacing, largest first."""
        hull = hole.convex_hull
        spacing = self._instance.spacing
        room = hull.area - spacing * hull.length + math.pi * spacing**2
        fills = self._hull_areas[indices]
        indices = indices[(_CUT_TO_FIT[0] * room <= fills) & (fills <= _CUT_TO_FIT[1] * room)]
        return indices[np.argsort(-self._hull_areas[indices], kind="stable")]

    def _joint_piece(self, host: Piece, guest: Piece, fit: _Fit, hole_number: int) -> Piece | None:
        """Host and guest as one piece that keeps the rules of both; or None if that would fit fewer sheets."""
        grain = host.grain
        if guest.grain is not None:
            grain = (-guest.grain if fit.mirrored else guest.grain) + fit.angle
            if host.grain is not None and abs((grain - host.grain + 90) % 180 - 90) > ANGLE_TOLERANCE:
                return None
        rotations = host.rotations
        if not guest.free_rotation:
            angles = [angle - fit.angle for angle in guest.rotations] if host.free_rotation else host.rotations
            rotations = tuple(angle for angle in angles if is_allowed_angle(guest, angle + fit.angle))
        mirror = host.mirror and guest.mirror and all(is_allowed_angle(guest, angle - fit.angle) for angle in rotations)
        polygon = self._joint_polygon(host.footprint, hole_number, fit.polygon)
        if not rotations or not polygon.is_valid:
            return None
        priority = max(host.priority, guest.priority)
        joint = replace(
            host, polygon=polygon, rotations=rotations, mirror=mirror, grain=grain, priority=priority, barred_holes=()
        )
        if (joint.orientations, joint.grain) == (host.orientations, host.grain):
            return joint
        return joint if all(self._holds(sheet, joint) for sheet in self._sheets) else None

    def _holds(self, sheet: Sheet, piece: Piece) -> bool:
        orientations = orientations_on(piece, sheet, self._instance.grain_tolerance)
        return fits_turned(piece, orientations, np.array(sheet.size) - 2 * self._instance.margin)

    def _joint_polygon(self, host: shapely.Polygon, hole_number: int, guest: shapely.Polygon) -> shapely.Polygon:
        """The host's other holes stay, as do the guest's, and whatever room the guest leaves beside it."""
        holes = list(host.interiors)
        hole = shapely.Polygon(holes.pop(hole_number))
        narrow = self._instance.spacing / 2 + 2 * _SNUG * shapely.minimum_bounding_radius(hole)
        beside = hole.difference(shapely.Polygon(guest.exterior)).buffer(-narrow).buffer(0.99 * narrow, quad_segs=2)
        rooms = [room for room in shapely.get_parts(beside) if room.area >= self._least_area and not room.interiors]
        return shapely.Polygon(host.exterior, [*holes, *guest.interiors, *(room.exterior for room in rooms)])


def _joined(host: Copies, guest: Copies, model: Piece, fit: _Fit) -> Copies:
    count = min(len(host.pieces), len(guest.pieces))
    points = shapely.get_coordinates(fit.polygon.convex_hull)
    new_guest = Guest(guest.pieces[-count:], points, fit.angle, fit.mirrored)
    kept = len(host.pieces) - count  # each earlier guest has a piece for every copy of the host, and perhaps more
    earlier = [each._replace(pieces=each.pieces[kept : kept + count]) for each in host.guests]
    joined = Copies(model, host.pieces[kept:], host.area + guest.area, (*earlier, new_guest))
    del host.pieces[kept:]
    del guest.pieces[-count:]
    return joined


def _snug_fits(guest: Piece, host: Piece, hole: shapely.Polygon, spacing: float) -> list[_Fit]:
    """Places in the hole that keep the spacing, unless there is a loose one. The guest starts centred in the hole."""
    radius = shapely.minimum_bounding_radius(hole)
    loose = spacing + _SNUG * radius
    centres = _centres(hole)
    starts = []
    for angle, mirrored in _relative_orientations(guest, host, hole):
        matrix = turn_matrix(angle, mirrored).T
        turned = shapely.set_coordinates(np.array([guest.footprint]), shapely.get_coordinates(guest.footprint) @ matrix)
        centred = [_moved(turned[0], shift) for shift in centres - _centres(turned[0])]
        clearance, polygon = max(((_clearance(each, hole), each) for each in centred), key=lambda entry: entry[0])
        if clearance >= loose:
            return []
        if clearance > _HOPELESS * radius:
            starts.append((round(clearance / radius, 6), _Fit(polygon, angle, mirrored)))
    starts.sort(key=lambda start: -start[0])
    fits = []
    for _, start in starts[:_REFINED_STARTS]:
        clearance, polygon = _climb(start.polygon, hole, radius, loose)
        if clearance >= loose:
            return []
        if clearance >= spacing:
            fits.append(start._replace(polygon=polygon))
    return fits


def _centred_fits(guest: Piece, host: Piece, hole: shapely.Polygon, spacing: float) -> list[_Fit]:
    """The first place that keeps the spacing with the guest's box in the middle of the hole's, unless it is loose."""
    points = shapely.get_coordinates(guest.footprint)
    hole_low, hole_high = np.reshape(hole.bounds, (2, 2))
    for angle, mirrored in _relative_orientations(guest, host, hole):
        turned = turn_matrix(angle, mirrored) @ points.T
        low, high = turned.min(axis=1), turned.max(axis=1)
        if (high - low + 2 * spacing > hole_high - hole_low).any():
            continue
        shift = (hole_low + hole_high - low - high) / 2
        polygon = shapely.set_coordinates(np.array([guest.footprint]), turned.T + shift)[0]
        if not hole.covers(polygon):
            continue
        spare = polygon.exterior.distance(hole.exterior) - spacing
        if spare >= _SNUG * shapely.minimum_bounding_radius(hole):
            return []
        if spare >= 0:
            return [_Fit(polygon, angle, mirrored)]
    return []


def _climb(
    polygon: shapely.Polygon, hole: shapely.Polygon, radius: float, enough: float
) -> tuple[float, shapely.Polygon]:
    """Shift the polygon to ever more clearance, by a compass search. Give that, and the polygon."""
    clearance = _clearance(polygon, hole)
    step = _FIRST_STEP * radius
    while clearance < enough and step > _LAST_STEP * radius:
        for direction in _DIRECTIONS:
            neighbour = _moved(polygon, step * direction)
            gained = _clearance(neighbour, hole) - clearance
            if gained > _LEAST_GAIN * step:
                polygon = neighbour
                clearance = _clearance(polygon, hole)
                break
        else:
            step /= 2
    return clearance, polygon


def _relative_orientations(guest: Piece, host: Piece, hole: shapely.Polygon) -> list[tuple[float, bool]]:
    """Where either rotates freely, their main directions are laid along each other too."""
    angles = [(angle - host.rotations[0]) % 360 for angle in guest.rotations]
    orientations = [(angle, False) for angle in angles]
    if guest.mirror:
        orientations += [(angle, True) for angle in angles]
    if guest.free_rotation or host.free_rotation:
        for own, wanted in zip(_main_directions(guest.polygon), _main_directions(hole), strict=True):
            orientations += [((wanted - own + turn) % 360, False) for turn in QUARTER_TURNS]
            if guest.mirror:
                orientations += [((wanted + own + turn) % 360, True) for turn in QUARTER_TURNS]
    return orientations


def _main_directions(polygon: shapely.Polygon) -> tuple[float, float]:
    """In degrees: of the smallest rectangle's long side, and the mean of the hull's edges, which suits an oval."""
    x, y = longest_edges(shapely.get_coordinates(shapely.oriented_envelope(polygon)), 1)[0]
    edges = np.diff(shapely.get_coordinates(polygon.convex_hull) @ (1, 1j))
    return math.degrees(math.atan2(y, x)), float(np.angle((edges * edges / abs(edges)).sum(), deg=True)) / 2


def _centres(polygon: shapely.Polygon) -> NDArray[np.float64]:
    """Of its outline's area, of its box, and of its enclosing circle."""
    shapes = [shapely.Polygon(polygon.exterior), polygon.envelope, shapely.minimum_bounding_circle(polygon)]
    return shapely.get_coordinates(shapely.centroid(shapes))


def _moved(polygon: shapely.Polygon, shift: NDArray[np.float64]) -> shapely.Polygon:
    return shapely.transform(polygon, lambda points: points + shift)


def _clearance(polygon: shapely.Polygon, hole: shapely.Polygon) -> float:
    """The gap to the hole's edge. Where the polygon is not inside, it falls with the area that sticks out."""
    if hole.covers(polygon):
        return polygon.exterior.distance(hole.exterior)
    return -math.sqrt(shapely.make_valid(polygon).difference(hole).area) - math.ulp(0)
