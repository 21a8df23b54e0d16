"""Setting up the beam search for one instance: which sides can lie along which edges."""

import numpy as np

from ..compiler.tables import PinnedTables
from ..paper_kernel.geometry import Prepared
from ..paper_kernel.snapshots import GRID_ITEM
from .beam import BEAM_NODE, BEAM_SETTINGS, MATE, SPARE_STATES, Beam, search_beam
from .beam_moves import BEAM_MOVE
from .frontier import EAST, FREE_EDGE, MAX_EDGES, NORTH, SLANTED
from .items import tracing

_MOVES_PER_STATE = 8  # many moves turn out to be repeats or dead ends
_SPARE_MOVES = 64
_SEEN_PER_MOVE = 16  # slots, so that few repeats are forgotten
_MAX_NODES = 1 << 21  # 150 MB


def can_mate(geometry: Prepared) -> bool:
    """Sides can only meet exactly where every piece lies on the grid and no gap parts them."""
    return geometry.exact and geometry.whole_outlines and not geometry.tables.grid["gap"][0]


class Mating:
    """The sides of all poses, by direction."""

    def __init__(self, geometry: Prepared) -> None:
        self._address = geometry.address  # the geometry owns this index, so a link to it would make a circle
        self._tables = tables = geometry.tables
        poses = tables.poses[: tables.grid["poses"][0]]
        sides = tables.sides[: poses["last_side"][-1]]
        self._directions = _direction_numbers(sides["dx"], sides["dy"])
        self._direction_count = (self._directions.max() | 3) + 1  # with all axes, and each opposite
        lengths = np.abs(sides["dx"]) + np.abs(sides["dy"])
        order = np.lexsort((lengths, self._directions))
        self._mates = mates = np.empty(len(sides), MATE)
        mates["side"] = order
        mates["length"] = lengths[order]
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
        capacity = _MOVES_PER_STATE * width + _SPARE_MOVES
        seen = 1 << (_SEEN_PER_MOVE * _MOVES_PER_STATE * width).bit_length()
        settings = np.zeros(1, BEAM_SETTINGS)
        settings["width"] = width
        settings["capacity"] = capacity
        settings["seed"] = seed
        settings["goal"] = goal
        settings["seen_mask"] = seen - 1
        beam = Beam(
            settings=settings,
            directions=self._directions,
            mates=mates,
            first_mate=self._directions[mates["side"]].searchsorted(np.arange(self._direction_count + 1)),
            left=left,
            nodes=np.empty(width * depth + 2, BEAM_NODE),
            edges=np.empty(2 * (width + SPARE_STATES + 1) * MAX_EDGES, FREE_EDGE),
            moves=np.empty(capacity + 1, BEAM_MOVE),
            ranked=np.empty(capacity, BEAM_MOVE),
            seen=np.zeros(seen, np.int64),
        )
        pinned = PinnedTables(beam)
        shared = tracing(len(tables.shape_of))
        index = search_beam(self._address, pinned.address, shared.address, depth)
        shared.tables.control["work"] += beam.settings["work"]
        return self._items(beam.nodes, index, pieces, shapes)

    def _items(self, nodes: np.ndarray, index: int, pieces: np.ndarray, shapes: np.ndarray) -> np.ndarray:
        """The poses on the way to a node, each given to one of the pieces of its shape."""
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
        return np.array(items, GRID_ITEM)


def _direction_numbers(dx: np.ndarray, dy: np.ndarray) -> np.ndarray:
    """The number of each vector's direction, as FREE_EDGE has them."""
    backwards = (dx < 0) | ((dx == 0) & (dy < 0))
    divisor = np.gcd(dx, dy) * np.where(backwards, -1, 1)
    run, rise = dx // divisor, dy // divisor
    _, slopes = np.unique((run << 32) + rise, return_inverse=True)
    directions = SLANTED + 2 * slopes
    directions[dx == 0] = NORTH
    directions[dy == 0] = EAST
    directions[backwards] += 1
    return directions
