"""Setting up the beam search for one instance: which sides can lie along which edges."""

import numpy as np

from ..compiler.tables import PinnedTables
from ..paper_kernel.geometry import Prepared
from .beam import MATE, NODE, SETTINGS, SPARE_STATES, Beam, search_beam
from .frontier import EAST, EDGE, MAX_EDGES, NORTH, SLANTED
from .heap import MOVE
from .items import ITEM, tracing

_MOVES_PER_STATE, _SPARE_MOVES = 8, 64  # many moves turn out to be repeats or dead ends
_SEEN_PER_MOVE = 16  # slots, so that few repeats are forgotten
_MAX_NODES = 1 << 21  # 150 MB


def can_mate(geometry: Prepared) -> bool:
    """Sides can only meet exactly where every piece lies on the grid and no gap parts them."""
    return geometry.exact and geometry.whole_outlines and not geometry.tables.grid["gap"][0]


class Mating:
    """The sides of all poses, by direction."""

    def __init__(self, geometry: Prepared) -> None:
        self._address, self._tables = geometry.address, geometry.tables  # the geometry owns this index
        tables = geometry.tables
        poses = tables.poses[: tables.grid["poses"][0]]
        sides = tables.sides[: poses["last_side"][-1]]
        self._directions = _direction_numbers(sides["dx"], sides["dy"])
        self._direction_count = (self._directions.max() | 3) + 1
        lengths = np.abs(sides["dx"]) + np.abs(sides["dy"])
        order = np.lexsort((lengths, self._directions))
        self._mates = mates = np.empty(len(sides), MATE)
        mates["side"], mates["length"] = order, lengths[order]
        mates["pose"] = np.arange(len(poses)).repeat(poses["last_side"] - poses["first_side"])[order]
        mates["shape"] = poses["shape"][mates["pose"]]

    def fill(self, pieces: np.ndarray, width: int, seed: int) -> np.ndarray:
        """The items of the fullest bin that a beam of this width finds among the pieces."""
        tables = self._tables
        shapes = tables.shape_of[pieces]
        left = np.bincount(shapes, minlength=len(tables.shapes))
        mates = self._mates[left[self._mates["shape"]] > 0]
        areas = np.sort(tables.shapes["area"][shapes]).cumsum()
        goal = min(areas[-1], tables.grid["area"][0])
        depth = int(areas.searchsorted(goal, "right"))
        width = max(1, min(width, _MAX_NODES // max(depth, 1)))
        capacity, seen = (
            _MOVES_PER_STATE * width + _SPARE_MOVES,
            1 << (_SEEN_PER_MOVE * _MOVES_PER_STATE * width).bit_length(),
        )
        beam = Beam(
            settings=np.array([(width, capacity, seed, goal, 0, 0, 0, seen - 1, 0)], SETTINGS),
            directions=self._directions,
            mates=mates,
            first_mate=self._directions[mates["side"]].searchsorted(np.arange(self._direction_count + 1)),
            left=left,
            nodes=np.empty(width * depth + 2, NODE),
            edges=np.empty(2 * (width + SPARE_STATES + 1) * MAX_EDGES, EDGE),
            moves=np.empty(capacity, MOVE),
            ranked=np.empty(capacity, MOVE),
            seen=np.zeros(seen, np.int64),
        )
        block = PinnedTables(beam)
        shared = tracing(len(tables.shape_of))
        index = search_beam(self._address, block.address, shared.address, depth)
        shared.tables.control["work"] += beam.settings["work"]
        return self._items(beam.nodes, index, pieces, shapes)

    def _items(self, nodes: np.ndarray, index: int, pieces: np.ndarray, shapes: np.ndarray) -> np.ndarray:
        path = []
        while index > 0:
            index, pose, x, y, *_ = nodes[index].item()
            path.append((pose, x, y))
        unused = shapes.tolist()
        items = []
        for pose, x, y in reversed(path):
            position = unused.index(self._tables.poses["shape"][pose])
            unused[position] = None
            items.append((pieces[position], 0, pose, x, y))
        return np.array(items, ITEM)


def _direction_numbers(dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
    backwards = (dx < 0) | ((dx == 0) & (dy < 0))
    divisor = np.gcd(dx, dy) * np.where(backwards, -1, 1)
    slopes = np.unique((dx // divisor << 32) + dy // divisor, return_inverse=True)[1]
    return np.where(dy == 0, EAST, np.where(dx == 0, NORTH, SLANTED + 2 * slopes)) + backwards
