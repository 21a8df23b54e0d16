"""The order in which the parts of a sheet are cut."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...model.layout import Placement
from ...model.placed_shapes import Poses, moved
from ..lines.curves import ComplexPoints

_MOST_FOR_A_TOUR = 20_000  # parts on one sheet; the search for the nearest takes quadratic time


class _Contact(NamedTuple):
    """With a part or a piece of scrap. `place` is in the middle of it."""

    face: int
    length: float
    place: complex


def cutting_order(poses: Poses, placements: Sequence[Placement]) -> list[Placement]:
    """From the origin on to the nearest part each time. Those in a hole come just before the part around them."""
    distinct, which, corners = poses.of(placements)
    centres = (corners + np.array([pose.size for pose in distinct])[which] / 2) @ (1, 1j)
    inside: dict[int | None, list[int]] = defaultdict(list)
    hosts = _hosts(poses, placements)
    for index in _tour(centres):
        inside[hosts.get(index)].append(index)
    backwards = []
    waiting = list(inside[None])
    while waiting:
        backwards.append(waiting.pop())
        waiting += inside[backwards[-1]]
    return [placements[index] for index in reversed(backwards)]


def held_order(
    poses: Poses, placements: Sequence[Placement], kerf: float, tolerance: float
) -> dict[Placement, complex]:
    """The nearest order to the given one in which each part hangs on to the sheet until its own turn, and where.

    A part whose lines its neighbours cut can come loose early. So the order is built backwards: from the sheet's rim,
    the next is always the latest part that is held by uncut parts, or by the scrap between them.
    """
    contacts = _contacts(poses, placements, kerf, tolerance)
    rim = len(placements)
    holds: dict[int, complex] = {}
    for root in range(rim, -1, -1):  # after the rim, only what is too small to be held is left
        waiting = [-root]
        while waiting:
            face = -heapq.heappop(waiting)  # scrap has the highest numbers, so it comes first
            if face not in holds:
                holding = [contact for contact in contacts[face] if contact.face in holds]
                holds[face] = max(holding, key=lambda contact: contact.length).place if holding else 0j
                for contact in contacts[face]:
                    heapq.heappush(waiting, -contact.face)
    return {placements[face]: holds[face] for face in reversed(holds) if face < rim}


def _contacts(
    poses: Poses, placements: Sequence[Placement], kerf: float, tolerance: float
) -> dict[int, list[_Contact]]:
    """Which parts and pieces of scrap meet in more than a corner. Scrap is numbered after the parts, the rim first."""
    distinct, which, corners = poses.of(placements)
    polygons = np.array([pose.polygon for pose in distinct])
    burnt = moved(shapely.buffer(polygons, kerf + tolerance, quad_segs=4)[which], corners)
    edges = moved(shapely.boundary(shapely.buffer(polygons, kerf + 2 * tolerance, quad_segs=4))[which], corners)
    taken = shapely.union_all(burnt)
    scrap = shapely.get_parts(taken.envelope.buffer(4 * tolerance).difference(taken))
    rim_first = scrap[shapely.bounds(scrap)[:, 0].argsort()]
    faces = np.concatenate([burnt, rim_first])
    parts, others = shapely.STRtree(faces).query(edges, "intersects")
    lines = shapely.intersection(edges[parts], faces[others])
    held = np.flatnonzero((shapely.length(lines) > 3 * kerf + 10 * tolerance) & (parts != others))
    contacts: dict[int, list[_Contact]] = defaultdict(list)
    for part, other, line in zip(parts[held].tolist(), others[held].tolist(), lines[held], strict=True):
        middle = shapely.line_merge(line).interpolate(0.5, normalized=True)
        contacts[part].append(_Contact(other, line.length, complex(middle.x, middle.y)))
        contacts[other].append(_Contact(part, line.length, complex(middle.x, middle.y)))
    return contacts


def _tour(centres: ComplexPoints) -> list[int]:
    if len(centres) > _MOST_FOR_A_TOUR:
        return np.lexsort((centres.imag, centres.real)).tolist()
    x, y = centres.real.copy(), centres.imag.copy()
    rest = np.arange(len(centres))
    tour = []
    here = 0.0, 0.0
    for count in range(len(centres), 0, -1):
        nearest = ((x[:count] - here[0]) ** 2 + (y[:count] - here[1]) ** 2).argmin()
        tour.append(int(rest[nearest]))
        here = x[nearest], y[nearest]
        last = count - 1  # it takes the place of the one that was visited
        x[nearest], y[nearest] = x[last], y[last]
        rest[nearest] = rest[last]
    return tour


def _hosts(poses: Poses, placements: Sequence[Placement]) -> dict[int, int]:
    """For each part that lies in a hole, the smallest part around it."""
    distinct, which, corners = poses.of(placements)
    holed = np.flatnonzero(np.array([bool(pose.piece.polygon.interiors) for pose in distinct])[which])
    if not len(holed):
        return {}
    filled = np.array([pose.filled for pose in distinct])
    areas = shapely.area(filled)[which]
    spots = shapely.point_on_surface([pose.polygon for pose in distinct])
    tree = shapely.STRtree(moved(spots[which], corners))
    around, guests = tree.query(moved(filled[which[holed]], corners[holed]), "contains")
    pairs = zip(guests.tolist(), holed[around].tolist(), strict=True)
    largest_host_first = sorted(pairs, key=lambda pair: -areas[pair[1]])
    return {guest: host for guest, host in largest_host_first if areas[guest] < areas[host]}
