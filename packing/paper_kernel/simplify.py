"""Simplifying an outline for speed, so that the piece only grows.

The kernel's cost lies in concave stretches, which need one convex part per vertex. So those are bridged by chords.
Convex vertices all stay, which keeps the piece's box exact in every orientation.
"""

import numpy as np
import shapely

from ..primitives.convex import Coordinates

_RETRIES = 4
_REFINEMENT = 4  # each retry divides the tolerance by this; after the last, simplifying would gain nothing


def bridge_bays(rings: list[Coordinates], tolerance: float) -> list[Coordinates]:
    """Rings, outer one first, of a valid polygon that covers the given one and exceeds it by at most `tolerance`."""
    for _ in range(_RETRIES):
        bridged = [ring[_kept_vertices(ring, tolerance)] for ring in rings]
        if min(map(len, bridged)) >= 3 and shapely.Polygon(bridged[0], bridged[1:]).is_valid:
            return bridged
        tolerance /= _REFINEMENT  # a chord crossed a narrow slit
    return rings


def _kept_vertices(ring: Coordinates, tolerance: float) -> list[int]:
    """Douglas-Peucker, but a chord stands only where every vertex that it skips lies on the piece's side of it."""
    closed = np.vstack([ring, ring[:1]])
    opposite = int(np.abs(ring - ring[0]).sum(axis=1).argmax())
    kept = [0, opposite]
    stretches = [(0, opposite), (opposite, len(ring))]
    while stretches:
        first, last = stretches.pop()
        if last - first < 2:
            continue
        chord = closed[last] - closed[first]
        skipped = closed[first + 1 : last] - closed[first]
        length = np.sqrt(chord[0] ** 2 + chord[1] ** 2)
        depth = (chord[0] * skipped[:, 1] - chord[1] * skipped[:, 0]) / length
        split = depth.argmin()
        if depth[split] >= 0:
            along = (chord[0] * skipped[:, 0] + chord[1] * skipped[:, 1]) / length
            distance = depth + np.maximum(0, np.maximum(-along, along - length))
            split = distance.argmax()
            if distance[split] <= tolerance:
                continue
        middle = first + 1 + int(split)
        kept.append(middle)
        stretches += [(first, middle), (middle, last)]
    return sorted(kept)
